"""What the decays of one stage give: its fidelity, and the correlation of the qubits' errors."""

import math
from collections.abc import Sequence

from ..quantities import Estimate, Quantity, Sampling, propagate
from ..stages import LEAKAGE, FittedStage
from ._second_order import second_order_range, unevenness


def stage_fidelity(stage: FittedStage, *, any_noise: bool = False) -> Quantity | None:
    """Give the average fidelity of a stage, or ``None`` if a decay is missing.

    Args:
        stage: Its fits.
        any_noise: Allow in full for the second-order term of a shared decay, and not only as far
            as the data show noise that could cause it.
    """
    protocol = stage.protocol
    decays = stage.final_decays()
    for block, fit in stage.joint.items():
        shared = fit.curves[0].decay
        least, most = second_order_range(protocol, stage.kind, block, shared.value)
        share = 1 if any_noise else unevenness(fit)
        for position in block:
            label = protocol.sectors[position].label
            decays[label] = shared.with_more_bias(share * least, share * most)
    if any(label not in decays for label in stage.labels):
        return None

    d = 2**protocol.qubits
    values = []
    slopes = []
    for sector in protocol.sectors:
        decay = decays[sector.label]
        values.append(decay.value)
        slopes.append((sector.dimension / (d * (d + 1)), decay))
    population = 1.0
    if LEAKAGE in decays:
        population = decays[LEAKAGE].value
        slopes.append((1 / d, decays[LEAKAGE]))
    fidelity = protocol.fidelity(values, population)
    return propagate(float(fidelity), slopes)


def estimate_fidelity(fidelity: Quantity, qubits: int, sampling: Sampling) -> Estimate:
    """Give a fidelity its interval, within what a channel on so many qubits can have."""
    d = 2**qubits
    return sampling.estimate(fidelity, lowest=1 / (d + 1), highest=1)


def correlation(stage: FittedStage, sector: str, factors: Sequence[str]) -> Quantity | None:
    """Give a joint sector's decay less the product of its factors' decays, such as f11 − f10 f01.

    It is ``None`` if one of them is missing.
    """
    if any(label not in stage.own for label in (sector, *factors)):
        return None
    joint = stage.own[sector].decay
    parts = [stage.own[label].decay for label in factors]

    slopes = [(1.0, joint)]
    for part in parts:
        others = math.prod(other.value for other in parts if other is not part)
        slopes.append((-others, part))
    if_independent = math.prod(part.value for part in parts)
    return propagate(joint.value - if_independent, slopes)
