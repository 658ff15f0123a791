"""What the reference and the interleaved stage together say about the gate."""

from ..quantities import Sampling, propagate
from ..results import Gate, bounds_with_statistics, gate_bounds
from ..stages import FittedStage
from ._of_stage import estimate_fidelity, stage_fidelity


def gate_fidelity(reference: FittedStage, interleaved: FittedStage, sampling: Sampling) -> Gate:
    """Estimate and bound the interleaved gate's fidelity, with the errors of both stages.

    Args:
        reference: The stage without the gate.
        interleaved: The stage with the gate once after each layer.
        sampling: Gives the fitted numbers their intervals.

    Returns:
        A gate with no numbers at all if either stage has no fidelity.
    """
    qubits = reference.protocol.qubits
    without_gate = stage_fidelity(reference)
    with_gate = stage_fidelity(interleaved)
    # This has the same value, and a wider interval: the bounds must hold whatever the noise.
    with_gate_cautious = stage_fidelity(interleaved, any_noise=True)
    if without_gate is None or with_gate is None or with_gate_cautious is None:
        return Gate()

    f_reference = estimate_fidelity(without_gate, qubits, sampling)
    f_interleaved = estimate_fidelity(with_gate_cautious, qubits, sampling)
    correlation = without_gate.correlation(with_gate_cautious)

    # The usual estimate takes both stages as depolarizing, with the parameters p.
    d = 2**qubits
    p_reference = (d * f_reference.value - 1) / (d - 1)
    p_interleaved = (d * f_interleaved.value - 1) / (d - 1)
    estimate = None
    if p_reference > 0:
        value = 1 - (d - 1) / d * (1 - p_interleaved / p_reference)
        slopes = [
            (1 / p_reference, with_gate),
            (-p_interleaved / p_reference**2, without_gate),
        ]
        estimate = sampling.estimate(propagate(value, slopes))

    return Gate(
        estimate=estimate,
        bounds=gate_bounds(f_reference.value, f_interleaved.value, qubits),
        bounds_with_statistics=bounds_with_statistics(f_reference, f_interleaved, correlation, qubits),
    )
