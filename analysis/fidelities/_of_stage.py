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
    decays = stage.final_decays() | _shared_decays(stage, any_noise=any_noise)
    if any(label not in decays for label in stage.labels):
        return None

    d = 2**protocol.qubits
    values = []
    slopes = []
    for sector in protocol.sectors:
        decay = decays[sector.label]
        values.append(decay.value)
        slope = sector.dimension / (d * (d + 1))
        slopes.append((slope, decay))
    population = 1.0
    if LEAKAGE in decays:
        population = decays[LEAKAGE].value
        slopes.append((1 / d, decays[LEAKAGE]))
    fidelity = protocol.fidelity(values, population)
    return propagate(float(fidelity), slopes)


def _shared_decays(stage: FittedStage, *, any_noise: bool) -> dict[str, Quantity]:
    """Give every sector that the gate mixes its shared decay, allowing for the second-order term.

    A sector gets it even if it was not measured itself.
    """
    decays = {}
    for block, fit in stage.joint.items():
        fitted = fit.curves[0].decay
        least, most = second_order_range(stage.protocol, stage.kind, block, fitted.value)
        share = 1 if any_noise else unevenness(fit)
        shared = fitted.with_more_bias(share * least, share * most)
        for position in block:
            sector = stage.protocol.sectors[position]
            decays[sector.label] = shared
    return decays


def estimate_fidelity(fidelity: Quantity, qubits: int, sampling: Sampling) -> Estimate:
    """Give a fidelity its interval, within what a channel on so many qubits can have."""
    d = 2**qubits
    return sampling.estimate(fidelity, lowest=1 / (d + 1), highest=1)


def correlation(stage: FittedStage, sector: str, factors: Sequence[str]) -> Quantity | None:
    """Give a joint sector's decay less the product of its factors' decays, such as f11 − f10 f01.

    Args:
        stage: Its fits. If one of the decays is missing, the correlation is ``None``.
        sector: The label of the joint sector, such as ``"11"``.
        factors: The labels of its factors, such as ``"10"`` and ``"01"``.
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
