"""Is there anything to fit? Where there is not, the result has a null and never a number."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto

import numpy as np

from ..fitting import EXPONENTIAL, FittedCurve, Signal

# Both are in standard errors. The first is high, as several sums are tried, and a fidelity that is
# fitted to noise is the worst outcome.
_BEYOND_DOUBT = 5.0
_VISIBLE = 3.0

# Errors from the residuals alone need this many lengths beyond those that fix the curve.
_FEWEST_RESIDUALS = 2


class Obstacle(Enum):
    """What keeps a sector from being fitted."""

    NO_SHOTS = auto()
    """The whole stage has no shots."""
    NOT_MEASURED = auto()
    """No row of the stage has the parity or basis that shows the sector."""
    NOT_ISOLATED = auto()
    """The variants that were played cannot tell the sector from the readout's bias."""
    NO_SIGNAL = auto()
    """The signal is at its known asymptote from the start."""
    FLAT = auto()
    """The signal does not change, and its asymptote is not known."""
    FEW_LENGTHS = auto()
    """There are fewer lengths than the curve has parameters."""
    ENDED = auto()
    """The decay was over before the second length."""
    GROWS = auto()
    """The signal moves away from its asymptote."""


def find_obstacle(
    signals: Mapping[str, Signal | None], label: str, asymptote: float | None
) -> Obstacle | None:
    """Tell what keeps a sector from being fitted, as far as that shows before any fit.

    Args:
        signals: Those of the whole stage, from ``Scores.signals``.
        label: The sector.
        asymptote: The value that its signal falls to, or ``None`` if that is to be fitted.
    """
    if not signals:
        return Obstacle.NO_SHOTS
    if label not in signals:
        return Obstacle.NOT_MEASURED
    signal = signals[label]
    if signal is None:
        return Obstacle.NOT_ISOLATED
    unknowns = EXPONENTIAL.count_unknowns(free_asymptote=asymptote is None)
    if signal.is_bare and len(signal.lengths) < unknowns + _FEWEST_RESIDUALS:
        return Obstacle.FEW_LENGTHS
    if asymptote is not None and not stands_out(signal, asymptote):
        return Obstacle.NO_SIGNAL
    if len(signal.lengths) < unknowns:
        return Obstacle.FEW_LENGTHS
    return None


def stands_out(signal: Signal, level: float) -> bool:
    """Tell whether the shortest lengths, in any number, differ from a known level."""
    sums = np.cumsum(signal.means - level)
    variances = np.cumsum(signal.variances)
    return bool(np.max(sums**2 / variances) > _BEYOND_DOUBT**2)


def changes(signal: Signal) -> bool:
    """Tell whether the shorter lengths differ from the longer ones, wherever the line is drawn."""
    weights = 1 / signal.variances
    sums = np.cumsum(weights * signal.means)

    # These have an entry for each line that can be drawn between two lengths.
    short_weight = np.cumsum(weights)[:-1]
    long_weight = np.cumsum(weights[::-1])[::-1][1:]
    short_mean = sums[:-1] / short_weight
    long_mean = (sums[-1] - sums[:-1]) / long_weight
    variances = 1 / short_weight + 1 / long_weight
    return bool(np.max((short_mean - long_mean) ** 2 / variances) > _BEYOND_DOUBT**2)


def grows(curve: FittedCurve) -> bool:
    """Tell whether a decay is clearly above 1. No channel does that, and it must not pass for perfect."""
    return curve.decay.value - 1 > _BEYOND_DOUBT * curve.decay.stderr


def ended_early(curves: Sequence[FittedCurve]) -> bool:
    """Tell whether a decay had more than halved, and sunk into the noise, by its second fitted length.

    Args:
        curves: Those that follow the decay.
    """
    most_remaining = 0.0
    squared_visibility = 0.0
    for curve in curves:
        first, second = np.flatnonzero(curve.used)[:2]
        gap = curve.lengths[second] - curve.lengths[first]
        most_remaining = max(most_remaining, abs(curve.decay.value) ** gap)
        height = curve.function(curve.lengths[second]) - curve.function.asymptote
        squared_visibility += height**2 * curve.data.weights[second]
    return bool(most_remaining < 0.5 and squared_visibility < _VISIBLE**2)


def still_measured(curves: Sequence[FittedCurve]) -> bool:
    """Tell whether a decay that ended early has a valid interval all the same.

    It does if the first two lengths are 1 apart, as the decay is then a plain ratio of two means.
    """
    for curve in curves:
        first, second = curve.lengths[curve.used][:2]
        if second - first != 1:
            return False
    return True
