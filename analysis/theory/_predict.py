"""The decays and fidelities that a noise file implies.

Every map here is a Pauli transfer matrix. That of an ideal gate is orthogonal, so its transpose undoes it,
and what is then left of the noisy gate is its error.
"""

from collections.abc import Sequence

import numpy as np

from ...sequencer.gates import transfer_matrix
from ...sequencer.protocols import INTERLEAVED, REFERENCE, Experiment, Protocol, Role, mixing_matrix
from ..simulation import Noise, NoisyGates, noisy_gates
from ._between import NoiseBetween, noise_between
from ._leading import leading_term
from ._prediction import PredictedCurve, Prediction
from ._slow import SlowSteps


def predict(experiment: Experiment, noise: Noise) -> Prediction:
    """The true decays and average gate fidelities, without sampling a circuit.

    Args:
        experiment: Its protocol, qubits, gate and lengths matter.
        noise: The errors of the simulated device.

    >>> noise = Noise(layer={"depolarizing": 0.01}, cz={"depolarizing": 0.04})
    >>> truth = predict(Experiment(), noise)
    >>> round(truth.reference["11"].decay, 6), round(truth.gate_fidelity, 6)
    (0.99, 0.97)
    """
    gates = noisy_gates(experiment, noise)
    protocol = gates.protocol
    between = noise_between(gates)
    if noise.slow:
        return _predict_under_slow_noise(experiment, gates, between)
    layer_error = between.left @ between.right

    reference = {}
    lengths = experiment.stages[REFERENCE.name]
    # The trivial sector comes first in `between`.
    for position, sector in enumerate(protocol.sectors, start=1):
        reference[sector.label] = _reference_curve(between, position, layer_error, lengths)

    with_gate = {}
    interleaved_fidelity = None
    gate_fidelity = None
    if protocol.gate is not None:
        ideal = transfer_matrix(protocol.gate.unitary)
        noisy = gates.matrix(Role.GATE, protocol.gate.block)
        gate_fidelity = _average_fidelity(ideal.T @ noisy)
        interleaved_fidelity = _average_fidelity(ideal.T @ between.around(noisy))
        for stage in experiment.stage_kinds[1:]:
            ideal_step = np.linalg.matrix_power(ideal, stage.repeats)
            noisy_step = between.around(np.linalg.matrix_power(noisy, stage.repeats))
            mixing = mixing_matrix(protocol.sectors, ideal_step, noisy_step)
            shared = protocol.mixing_in(stage).shared
            with_gate[stage.name] = _stage_curves(protocol, mixing, shared, experiment.stages[stage.name])

    interleaved = with_gate.pop(INTERLEAVED.name, {})
    return Prediction(
        reference_fidelity=_average_fidelity(layer_error),
        interleaved_fidelity=interleaved_fidelity,
        gate_fidelity=gate_fidelity,
        f_0=_mean_in_sector(layer_error, between.bases[0]),
        reference=reference,
        interleaved=interleaved,
        exact=between.exact,
        repeated=with_gate,
    )


def _predict_under_slow_noise(experiment: Experiment, gates: NoisyGates, between: NoiseBetween) -> Prediction:
    """Each fidelity is that of the mean channel, and each curve the mean of the shots' own."""
    protocol = gates.protocol
    steps = SlowSteps(gates.noise, between, protocol.qubits)
    ideal = noisy = np.eye(4**protocol.qubits)
    interleaved_fidelity = None
    gate_fidelity = None
    if protocol.gate is not None:
        ideal = transfer_matrix(protocol.gate.unitary)
        noisy = gates.matrix(Role.GATE, protocol.gate.block)
        gate_fidelity = _average_fidelity(ideal.T @ steps.mean_gate(noisy))
        interleaved_fidelity = _average_fidelity(ideal.T @ steps.mean_step(noisy, repeats=1))

    by_stage = {}
    for stage in experiment.stage_kinds:
        curves = {}
        for positions in protocol.mixing_in(stage).shared:
            sectors = [protocol.sectors[position] for position in positions]
            found = steps.curves(sectors, ideal, noisy, stage.repeats, experiment.stages[stage.name])
            curves.update(zip(positions, found, strict=True))
        by_stage[stage.name] = {sector.label: curves[place] for place, sector in enumerate(protocol.sectors)}

    layer_error = steps.mean_step(noisy, repeats=0)
    # A slow rotation changes R and L a little, unless all layers have the same error.
    turns_layers = any(rotation.layer for rotation in gates.noise.slow)
    return Prediction(
        reference_fidelity=_average_fidelity(layer_error),
        interleaved_fidelity=interleaved_fidelity,
        gate_fidelity=gate_fidelity,
        f_0=_mean_in_sector(layer_error, between.bases[0]),
        reference=by_stage.pop(REFERENCE.name),
        interleaved=by_stage.pop(INTERLEAVED.name, {}),
        exact=gates.is_gate_independent or not turns_layers,
        repeated=by_stage,
    )


def _average_fidelity(error: np.ndarray) -> float:
    """The average gate fidelity of an error's transfer matrix, which may lose population."""
    d = len(error) ** 0.5
    kept = error[0, 0]
    return float((np.trace(error) / d + kept) / (d + 1))


def _mean_in_sector(matrix: np.ndarray, basis: np.ndarray) -> float:
    """The mean diagonal entry of a transfer matrix within a sector, which is the decay that it gives."""
    trace = float(np.vdot(basis, matrix @ basis))
    return trace / basis.shape[1]


def _reference_curve(
    between: NoiseBetween, position: int, layer_error: np.ndarray, lengths: Sequence[int]
) -> PredictedCurve:
    """One sector's curve in the reference stage.

    Args:
        between: The noise between the layers.
        position: That of the sector in ``between.bases``.
        layer_error: L R, the error of one layer in a long sequence.
        lengths: The stage's lengths.
    """
    basis = between.bases[position]
    decay = _mean_in_sector(layer_error, basis)
    if between.means is None:
        # Every layer has the same error, and the curve is one exponential.
        step = np.array([[decay]])
        start = np.ones(1)
    else:
        step = between.means[position]
        start = basis.ravel() / np.linalg.norm(basis)
    values = _powers(step, start, lengths) @ start

    at_one_layer = _mean_in_sector(between.right, basis)
    exponential = at_one_layer * decay ** (np.array(lengths) - 1)
    return PredictedCurve(decay, values, stray=np.abs(values - exponential))


def _stage_curves(
    protocol: Protocol, mixing: np.ndarray, shared: Sequence[Sequence[int]], lengths: Sequence[int]
) -> dict[str, PredictedCurve]:
    """Each sector's curve in a stage with the gate.

    Args:
        protocol: Names the sectors.
        mixing: The stage's noisy mixing matrix.
        shared: The sets of sectors that its ideal gates connect.
        lengths: The stage's lengths.
    """
    curves = {}
    for positions in shared:
        among_them = mixing[np.ix_(positions, positions)]
        curves.update(zip(positions, _mixed_curves(among_them, lengths), strict=True))
    return {sector.label: curves[position] for position, sector in enumerate(protocol.sectors)}


def _mixed_curves(mixing: np.ndarray, lengths: Sequence[int]) -> list[PredictedCurve]:
    """The curves of sectors that the gate connects: M^m (1, …, 1), against its leading term."""
    decay, amplitudes = leading_term(mixing)
    by_sector = _powers(mixing, np.ones(len(mixing)), lengths).T
    curves = []
    for values, amplitude in zip(by_sector, amplitudes, strict=True):
        exponential = amplitude * decay ** np.array(lengths)
        curves.append(PredictedCurve(decay, values, stray=np.abs(values - exponential)))
    return curves


def _powers(matrix: np.ndarray, vector: np.ndarray, lengths: Sequence[int]) -> np.ndarray:
    """matrix^m vector for each of some rising lengths m. Shape (lengths, entries of the vector)."""
    found = []
    reached = 0
    for length in lengths:
        gap = length - reached
        # A product of two matrices costs as much as one step for each of their rows.
        if gap < len(matrix):
            for _ in range(gap):
                vector = matrix @ vector
        else:
            vector = np.linalg.matrix_power(matrix, gap) @ vector
        found.append(vector)
        reached = length
    return np.array(found)
