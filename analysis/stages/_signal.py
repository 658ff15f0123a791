"""Is there anything to fit? Where there is not, the result has a null and never a number."""

from collections.abc import Sequence

import numpy as np

from ..fitting import FittedCurve, Signal

# In standard errors. High, as several sums are tried and a fidelity from noise is the worst outcome.
_SIGNAL = 5.0
_VISIBLE = 3.0


def stands_out(signal: Signal, level: float) -> bool:
    """Tell whether the shortest lengths, in any number, differ from a known asymptote."""
    return bool(np.max(np.cumsum(signal.means - level) ** 2 / np.cumsum(signal.variances)) > _SIGNAL**2)


def changes(signal: Signal) -> bool:
    """Tell whether the shorter lengths differ from the longer ones, wherever the line is drawn."""
    weights = 1 / signal.variances
    early, sums = np.cumsum(weights), np.cumsum(weights * signal.means)
    late = np.cumsum(weights[::-1])[-2::-1]
    steps = sums[:-1] / early[:-1] - (sums[-1] - sums[:-1]) / late
    return bool(np.max(steps**2 / (1 / early[:-1] + 1 / late)) > _SIGNAL**2)


def grows(curve: FittedCurve) -> bool:
    """Tell whether a decay is clearly above 1. No channel does that, and it must not pass for perfect."""
    return curve.decay.value - 1 > _SIGNAL * curve.decay.stderr


def ended_early(curves: Sequence[FittedCurve]) -> bool:
    """Tell whether a decay had sunk into the noise by the second length that its fit used."""
    visibility, left = 0.0, 0.0
    for curve in curves:
        first, second = np.flatnonzero(curve.used)[:2]
        lengths = curve.data.signal.lengths
        left = max(left, abs(curve.decay.value) ** (lengths[second] - lengths[first]))
        visibility += (curve.model(lengths[second]) - curve.model.asymptote) ** 2 * curve.data.weights[second]
    return bool(left < 0.5 and visibility < _VISIBLE**2)


def still_measured(curves: Sequence[FittedCurve]) -> bool:
    """Tell whether a decay that ended early has a valid interval all the same.

    It does if the first two lengths are 1 apart, as the decay is then a plain ratio of two means.
    """
    return all(np.diff(curve.data.signal.lengths[curve.used])[0] == 1 for curve in curves)
