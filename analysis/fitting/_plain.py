"""The plain fit of Helsen et al., kept for comparison with published values."""

from collections.abc import Sequence

import numpy as np

from ._curves import Fit, assemble_fit
from ._least_squares import sensitivity, solve
from ._models import EXPONENTIAL
from ._points import lay_out
from ._signal import Signal
from ._weights import weigh_by_shots


def fit_plainly(groups: Sequence[tuple[Sequence[Signal], float | None]]) -> list[Fit]:
    """Fit the plain means at every length without weights, and take the errors from the residuals.

    That assumes means that are independent and equally noisy. They are neither, so the intervals
    are too narrow.

    Args:
        groups: For each fit, its signals and their asymptote, or ``None`` to fit one.
    """
    # Here the independent unit is the mean and not the sequence. The means of all fits are numbered in a row.
    total_means = sum(len(signal.lengths) for signals, _ in groups for signal in signals)
    first_mean = 0

    fits = []
    for signals, asymptote in groups:
        means = [signal.means for signal in signals]
        weights = [np.ones_like(own) for own in means]
        points = lay_out(signals, means, weights, one_decay=False, asymptote=asymptote)
        solution = solve(points, EXPONENTIAL)
        slopes = sensitivity(points, solution)

        unknowns, size = slopes.shape
        if size == unknowns:
            # The curve passes through every mean, so the residuals say nothing.
            variance = np.concatenate([signal.variances for signal in signals])
        else:
            variance = solution.misfit / (size - unknowns)

        influence = np.zeros((unknowns, total_means))
        influence[:, first_mean : first_mean + size] = slopes * np.sqrt(variance)
        first_mean += size

        data = [weigh_by_shots(signal) for signal in signals]
        fits.append(assemble_fit(data, points, solution, influence, stray=np.zeros(size)))
    return fits
