"""Fitting the bridge that joins the two peaks when a state relaxes during the record."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ._bins import Bins
from ._peaks import Peaks
from ._two_peaks import p_value

Side = Literal["high", "low"]

# Two plain Gaussians are kept if a test by χ² gives them this chance.
_GOOD_FIT = 0.01
# A gain in log-likelihood that chance does not give: four standard deviations.
_CLEAR_GAIN = 8.0
# A lopsided peak also gains from a bridge. One that is really there removes most of the misfit.
_MISFIT_LEFT = 0.5
_MOST_RELAXATION = 3.0
_QUARTILES_APART = 1.35  # for a Gaussian, in standard deviations


def with_relaxation(peaks: Peaks, bins: Bins, relaxes: Side) -> Peaks:
    """Fit again with a state that relaxes, if the histogram calls for it.

    Args:
        peaks: Two plain Gaussians, which are returned if it does not.
        bins: The histogram.
        relaxes: The state that is taken to relax, unless the bridge clearly slopes the other way.
    """
    if p_value(peaks, bins) > _GOOD_FIT:
        return peaks

    expected_state = int(relaxes == "high")
    start = _cores(peaks, bins)
    expected = _fit(start, bins, expected_state)
    opposite = _fit(start, bins, 1 - expected_state)
    best = expected
    if _misfit(opposite, bins) < _misfit(expected, bins) - _CLEAR_GAIN:
        best = opposite

    plain_misfit = _misfit(peaks, bins)
    gain = plain_misfit - _misfit(best, bins)
    # Counting alone gives each bin a misfit of about a half.
    beyond_chance = plain_misfit - np.count_nonzero(bins.counts) / 2
    if gain > max(_CLEAR_GAIN, (1 - _MISFIT_LEFT) * beyond_chance):
        return best
    return peaks


def _cores(peaks: Peaks, bins: Bins) -> Peaks:
    """Estimate each peak from the quartiles of its side of the histogram, which a bridge hardly moves."""
    below = bins.counts.cumsum() / bins.total
    lower_share = np.interp(sum(peaks.means) / 2, bins.centres, below)
    means = []
    widths = []
    for first, last in ((0, lower_share), (lower_share, 1)):
        quartiles = np.searchsorted(below, np.linspace(first, last, 5)[1:-1])
        lower, median, upper = bins.centres.take(quartiles, mode="clip").tolist()
        means.append(median)
        widths.append(max((upper - lower) / _QUARTILES_APART, bins.width))
    return Peaks((means[0], means[1]), (widths[0], widths[1]), (lower_share, 1 - lower_share))


def _fit(start: Peaks, bins: Bins, state: int) -> Peaks:
    """Find the most likely peaks, given which state relaxes: 0 for the lower, 1 for the higher."""
    # This import takes long, and most histograms do not need it.
    from scipy.optimize import least_squares

    means = np.array(start.means)
    widths = np.array(start.widths)

    def to_peaks(changes: NDArray[np.float64]) -> Peaks:
        """Each of the six numbers is of order one, whatever the unit of the readings."""
        low, high = (means + changes[:2] * widths).tolist()
        low_width, high_width = (widths * np.exp(changes[2:4])).clip(bins.width / 2).tolist()
        weight, rate = changes[4:].tolist()
        relaxation = (0.0, rate) if state else (rate, 0.0)
        return Peaks((low, high), (low_width, high_width), (1 - weight, weight), relaxation)

    def residuals(changes: NDArray[np.float64]) -> NDArray[np.float64]:
        return _residuals(to_peaks(changes), bins)

    first = [0, 0, 0, 0, min(start.weights[1], 1), 0.1]
    lowest = [-5, -5, -5, -5, 0, 1e-6]
    highest = [5, 5, 1, 1, 1, _MOST_RELAXATION]
    fit = least_squares(residuals, first, bounds=(lowest, highest), ftol=1e-4, max_nfev=50)
    return to_peaks(fit.x)


def _residuals(peaks: Peaks, bins: Bins) -> NDArray[np.float64]:
    """Give each bin's deviance residual. The least sum of their squares is the greatest likelihood."""
    # With this floor, a stray reading far from both peaks costs no more than a few ordinary bins.
    expected = bins.expected(peaks).sum(axis=0) + 1e-3
    deviances = 2 * special.kl_div(bins.counts, expected).clip(0)
    return np.sign(bins.counts - expected) * np.sqrt(deviances)


def _misfit(peaks: Peaks, bins: Bins) -> float:
    """How far the log-likelihood is below that of a perfect fit."""
    return float(np.sum(_residuals(peaks, bins) ** 2) / 2)
