"""How much of a stage's noise looks slow."""

import math

from ..fitting import MOST_SPREAD
from ..quantities import Estimate, Sampling, propagate
from ..stages import FittedStage


def slow_noise(stage: FittedStage, sampling: Sampling) -> Estimate | None:
    """Give the relative variance v of the error between shots, or ``None`` if it was not fitted.

    Each sector's v counts by that sector's share of the error.
    """
    weighted = []
    for sector in stage.protocol.sectors:
        curve = stage.final.get(sector.label)
        if curve is not None and curve.spread is not None:
            weighted.append((sector.dimension * (1 - curve.decay.value), curve.spread))
    total = sum(loss for loss, _ in weighted)
    if total <= 0:
        return None
    slopes = [(loss / total, spread) for loss, spread in weighted]
    mean = sum(slope * spread.value for slope, spread in slopes)

    # The limits are cut after they are found, or a spread far beyond the most would seem to be well known.
    free = sampling.estimate(propagate(mean, slopes))
    value, low, high = (min(max(each, 0.0), MOST_SPREAD) for each in (free.value, free.low, free.high))
    return Estimate(value, min(free.stderr, MOST_SPREAD), low, high)


def least_slow_share(spread: float) -> float:
    """Give the least share of an error that must be slow, if it has the relative variance v between shots.

    >>> least_slow_share(0.5)
    0.5
    """
    return math.sqrt(spread / MOST_SPREAD)
