"""The decays and fidelities that a noise file implies."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...sequencer.gates import transfer_matrix
from ...sequencer.protocols import Experiment, Role, mixing_matrix
from ..simulation import Noise, NoisyGates, noisy_gates
from ._between import Between, noise_between


@dataclass(frozen=True, eq=False)
class Curve:
    """A sector's mean signal, for perfect preparation, recovery and readout.

    Attributes:
        decay: The leading decay f.
        values: The signal at each of the stage's lengths.
        stray: At each length, its distance from the one exponential A f^m that it tends to.
    """

    decay: float
    values: np.ndarray
    stray: np.ndarray


@dataclass(frozen=True, eq=False)
class Prediction:
    """The truth that an analysis should find. What an experiment lacks is None or empty.

    Attributes:
        reference_fidelity: Of the noise between the random layers.
        interleaved_fidelity: Of that noise and the gate's together.
        gate_fidelity: Of the interleaved gate alone.
        f_0: The decay of the population that has not leaked, in the reference stage.
        reference: Each sector's curve, by its label.
        interleaved: The same, from the noisy mixing matrix.
        exact: False if the group is too large to list and the noise depends on the gate. The values
            then hold to first order in the infidelity, and come from random elements.
    """

    reference_fidelity: float
    interleaved_fidelity: float | None
    gate_fidelity: float | None
    f_0: float
    reference: dict[str, Curve]
    interleaved: dict[str, Curve]
    exact: bool

    def summary(self) -> str:
        """The true fidelities in one line."""
        named = {
            "reference": self.reference_fidelity,
            "interleaved": self.interleaved_fidelity,
            "gate": self.gate_fidelity,
        }
        values = ", ".join(f"{name} {value:.6f}" for name, value in named.items() if value is not None)
        return f"True fidelities{'' if self.exact else ', to first order'}: {values}"

    def to_dict(self) -> dict[str, Any]:
        """The fidelities and decays, as in a simulated result's ``simulation``."""
        return {
            "gate_fidelity": self.gate_fidelity,
            "reference_fidelity": self.reference_fidelity,
            "interleaved_fidelity": self.interleaved_fidelity,
            "reference_decays": {label: curve.decay for label, curve in self.reference.items()},
            "interleaved_decays": {label: curve.decay for label, curve in self.interleaved.items()},
            "f_0": self.f_0,
            "exact": self.exact,
        }


def predict(experiment: Experiment, noise: Noise) -> Prediction:
    """The true decays and average gate fidelities, without sampling a circuit.

    >>> noise = Noise(layer={"depolarizing": 0.01}, cz={"depolarizing": 0.04})
    >>> truth = predict(Experiment(), noise)
    >>> round(truth.reference["11"].decay, 6), round(truth.gate_fidelity, 6)
    (0.99, 0.97)
    """
    gates = noisy_gates(experiment, noise)
    protocol, (bases, between) = gates.protocol, _solve(gates)
    labels = [sector.label for sector in protocol.sectors]
    error = between.left @ between.right
    decays = [float(np.vdot(basis, error @ basis)) / basis.shape[1] for basis in bases]
    lengths = np.array(experiment.stages["reference"])
    reference = {}
    for k, label in enumerate(labels, 1):
        matrix = between.means[k] if between.means else np.array([[decays[k]]])
        vector = bases[k].ravel() / np.linalg.norm(bases[k]) if between.means else np.ones(1)
        amplitude = float(np.vdot(bases[k], between.right @ bases[k])) / bases[k].shape[1]
        values = _powers(matrix, vector, lengths) @ vector
        reference[label] = Curve(decays[k], values, np.abs(values - amplitude * decays[k] ** (lengths - 1)))
    if protocol.gate is None:
        return Prediction(_fidelity(error), None, None, decays[0], reference, {}, between.exact)

    ideal, noisy = transfer_matrix(protocol.gate.unitary), gates.matrix(Role.GATE, protocol.gate.block)
    step = between.left @ noisy @ between.right
    mixing = mixing_matrix(protocol.sectors, ideal, step)
    curves = {}
    for block in protocol.shared:
        lengths = np.array(experiment.stages["interleaved"])
        curves |= zip(block, _mixed_curves(mixing[np.ix_(block, block)], lengths), strict=True)
    interleaved = {label: curves[k] for k, label in enumerate(labels)}
    fidelities = (_fidelity(error), _fidelity(ideal.T @ step), _fidelity(ideal.T @ noisy))
    return Prediction(*fidelities, decays[0], reference, interleaved, between.exact)


@lru_cache(maxsize=4)
def _solve(gates: NoisyGates) -> tuple[list[np.ndarray], Between]:
    bases = [np.eye(4**gates.protocol.qubits, 1), *(sector.basis for sector in gates.protocol.sectors)]
    return bases, noise_between(gates, bases)


def _fidelity(error: np.ndarray) -> float:
    d = len(error) ** 0.5
    return float((np.trace(error) / d + error[0, 0]) / (d + 1))


def _powers(matrix: np.ndarray, vector: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """matrix^m vector for each of some rising lengths, by squaring where steps would take longer."""
    found = []
    for gap in np.diff(lengths, prepend=0).tolist():
        for factor in [matrix] * gap if gap < len(matrix) else [np.linalg.matrix_power(matrix, gap)]:
            vector = factor @ vector
        found.append(vector)
    return np.array(found)


def _mixed_curves(mixing: np.ndarray, lengths: np.ndarray) -> list[Curve]:
    """The curves of sectors that the gate connects: M^m (1, …, 1), against its leading term."""
    eigenvalues, vectors = np.linalg.eig(mixing)
    leading, ones = np.abs(eigenvalues).argmax(), np.ones(len(mixing))
    decay = float(np.real(eigenvalues[leading]))
    amplitudes = np.real(vectors[:, leading] * (np.linalg.pinv(vectors)[leading] @ ones))
    return [
        Curve(decay, values, np.abs(values - amplitude * decay**lengths))
        for values, amplitude in zip(_powers(mixing, ones, lengths).T, amplitudes, strict=True)
    ]
