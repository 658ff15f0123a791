"""The plain fit of Helsen et al., kept for comparison with published values."""

from collections.abc import Sequence

import numpy as np

from ._fit import Fit, collect, lay_out
from ._least_squares import sensitivity, solve
from ._signal import Signal
from ._weights import equally


def fit_plainly(groups: Sequence[tuple[Sequence[Signal], float | None]]) -> list[Fit]:
    """Fit the plain means at every length without weights, and take the errors from the residuals.

    That assumes means that are independent and equally noisy. They are neither, so the intervals
    are too narrow.

    Args:
        groups: For each fit, its signals and their asymptote, or ``None`` to fit one.
    """
    fits, start = [], 0
    total = sum(len(signal.lengths) for signals, _ in groups for signal in signals)
    for signals, asymptote in groups:
        means = [signal.means for signal in signals]
        points = lay_out(signals, means, [np.ones_like(m) for m in means], False, asymptote)
        solution = solve(points)
        slopes = sensitivity(points, solution)
        parameters, size = slopes.shape
        spare = size - parameters
        variance = solution.misfit / spare if spare else np.concatenate([s.variances for s in signals])
        # Here the independent unit is the mean, not the sequence.
        influence = np.pad(slopes * np.sqrt(variance), ((0, 0), (start, total - start - size)))
        fits.append(collect([equally(s) for s in signals], points, solution, influence, np.zeros(size)))
        start += size
    return fits
