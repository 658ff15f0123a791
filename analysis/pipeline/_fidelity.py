"""From decays to fidelities, correlations and the gate."""

import math
from collections.abc import Sequence

from ...sequencer.protocols import Protocol
from ..quantities import Estimate, Quantity, Sampling, propagate
from ..results import Gate, bounds_with_statistics, gate_bounds
from ..stages import LEAKAGE, FittedStage, second_order, unevenness


def fidelity(stage: FittedStage, protocol: Protocol, *, any_noise: bool = False) -> Quantity | None:
    """Give the average fidelity of a stage, or ``None`` if a decay is missing.

    Args:
        stage: Its fits.
        protocol: Gives the sectors' dimensions.
        any_noise: Allow in full for the second-order term of a shared decay, and not only as far
            as the data show noise that could cause it.
    """
    decays = stage.decays(protocol, final=True)
    for block, fit in stage.joint.items():
        decay, share = fit.curves[0].decay, 1 if any_noise else unevenness(fit)
        least, most = second_order(protocol, block, decay.value)
        decays |= {protocol.sectors[k].label: decay.allowing(share * least, share * most) for k in block}
    if any(label not in decays for label in stage.labels):
        return None
    d = 2**protocol.qubits
    slopes = {sector.label: sector.dimension / (d * (d + 1)) for sector in protocol.sectors}
    kept = decays[LEAKAGE].value if LEAKAGE in decays else 1.0
    value = protocol.fidelity([decays[label].value for label in slopes], kept)
    return propagate(float(value), [(slopes.get(label, 1 / d), decays[label]) for label in stage.labels])


def correlation(stage: FittedStage, sector: str, factors: Sequence[str]) -> Quantity | None:
    """Give a joint sector's decay, less the product of the decays of its factors."""
    if any(label not in stage.own for label in (sector, *factors)):
        return None
    joint, parts = stage.own[sector].decay, [stage.own[label].decay for label in factors]
    slopes = [(-math.prod(other.value for other in parts if other is not part), part) for part in parts]
    return propagate(joint.value - math.prod(part.value for part in parts), [(1, joint), *slopes])


def as_fidelity(quantity: Quantity, protocol: Protocol, sampling: Sampling) -> Estimate:
    """Give the interval of a fidelity, within what a channel can have."""
    return sampling.estimate(quantity, 1 / (2**protocol.qubits + 1), 1)


def judge_gate(stages: Sequence[FittedStage], protocol: Protocol, sampling: Sampling) -> Gate:
    """Estimate and bound the interleaved gate's fidelity, with the errors of both stages."""
    reference, interleaved = (fidelity(stage, protocol) for stage in stages)
    cautious = fidelity(stages[1], protocol, any_noise=True)
    if reference is None or interleaved is None or cautious is None:
        return Gate()
    first, second = (as_fidelity(quantity, protocol, sampling) for quantity in (reference, cautious))
    d = 2**protocol.qubits
    p_reference, p_interleaved = ((d * stage.value - 1) / (d - 1) for stage in (first, second))
    estimate = None
    if p_reference > 0:
        slopes = [(1 / p_reference, interleaved), (-p_interleaved / p_reference**2, reference)]
        estimate = sampling.estimate(propagate(1 - (d - 1) / d * (1 - p_interleaved / p_reference), slopes))
    return Gate(
        estimate,
        gate_bounds(first.value, second.value, protocol.qubits),
        bounds_with_statistics(first, second, reference.correlation(cautious), protocol.qubits),
    )
