"""Fitting two Gaussians to a sensor's readings."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core import InputError
from ._peaks import Peaks
from ._two_peaks import has_two_peaks

MOST_READINGS = 2**20
"""A run puts no more readings than this into one histogram, which bounds its memory."""

_BINS = 256
# This fraction of the readings, at either end, has no say in the range of a histogram.
_OUTLIERS = 5e-4

# The fit is started from several splits of the readings, with these fractions in the lower peak.
_START_FRACTIONS = (0.01, 0.1, 0.5, 0.9, 0.99)
_MAX_ITERATIONS = 500
_CONVERGED = 1e-3  # the gain in log-likelihood at which the fit stops
_VANISHED = 1e-9  # the weight of one peak, beside the other's, at which the fit gives up

_Floats = NDArray[np.float64]


def fit_peaks(signal: ArrayLike, counts: ArrayLike | None = None) -> Peaks | None:
    """Fit the two peaks of a sensor's readings.

    Args:
        signal: The readings, or with ``counts`` the centres of a histogram's equal bins.
        counts: The number of readings in each bin.

    Returns:
        The peaks, with their ``threshold`` and ``visibility()``. None unless the readings show two
        peaks: by a dip that is no accident of counting, or by fitting two like Gaussians far apart.

    >>> rng = np.random.default_rng(1)
    >>> peaks = fit_peaks(rng.normal(rng.integers(2, size=20_000), 0.2))
    >>> round(peaks.threshold, 1), round(peaks.visibility(), 2)
    (0.5, 0.99)
    >>> fit_peaks(rng.normal(size=20_000)) is None
    True
    """
    centres, heights = _as_histogram(signal, counts)
    occupied = np.unique(centres[heights > 0])
    if len(occupied) < 2:
        return None

    # A small peak is found only from a start that is near it.
    fraction_below = heights.cumsum() / heights.sum()
    quantiles = centres[np.searchsorted(fraction_below, _START_FRACTIONS)]
    middle = (centres[0] + centres[-1]) / 2
    best_likelihood = -math.inf
    best = None
    for split in sorted({*quantiles, middle}):
        likelihood, peaks = _maximize_likelihood(centres, heights, split)
        if likelihood > best_likelihood:
            best_likelihood, best = likelihood, peaks

    if best is None or not has_two_peaks(best, centres, heights):
        return None
    return best


def bin_readings(readings: NDArray[np.floating[Any]]) -> tuple[_Floats, NDArray[np.intp]]:
    """Return the centres and counts of a histogram whose range a few spikes do not stretch."""
    if len(readings) == 0:
        return np.empty(0), np.empty(0, np.intp)
    readings = readings.astype(float)
    low, high = np.quantile(readings, [_OUTLIERS, 1 - _OUTLIERS])
    margin = 0.1 * (high - low)
    if margin == 0:
        # The readings are all alike, and the histogram still needs a range.
        margin = 1e-3 * abs(low) or 1e-3
    counts, edges = np.histogram(readings, _BINS, (low - margin, high + margin))
    centres = (edges[:-1] + edges[1:]) / 2
    return centres, counts


def _as_histogram(signal: ArrayLike, counts: ArrayLike | None) -> tuple[_Floats, _Floats]:
    """Check the arguments of ``fit_peaks``, and give the centres in rising order with their counts."""
    centres = np.asarray(signal, float).ravel()
    heights = np.ones_like(centres)
    if counts is not None:
        heights = np.asarray(counts, float).ravel()
    is_finite = np.isfinite(centres).all() and np.isfinite(heights).all()
    if heights.shape != centres.shape or not is_finite or (heights < 0).any():
        raise InputError("A histogram needs finite readings, and one count of 0 or more for each bin.")
    if counts is None:
        centres, heights = bin_readings(centres)
    order = np.argsort(centres)
    return centres[order], heights[order].astype(float)


def _maximize_likelihood(centres: _Floats, heights: _Floats, split: float) -> tuple[float, Peaks | None]:
    """Run expectation-maximization, starting with the bins on either side of ``split`` as the peaks.

    Returns:
        The log-likelihood and the peaks, or minus infinity and None if one peak vanished.
    """
    bin_width = np.ptp(centres) / (len(centres) - 1)
    # How many of each bin's readings each peak accounts for, shape (2, bins).
    shares = np.array([centres <= split, centres > split]) * heights
    likelihood = -math.inf
    peaks = None
    for _ in range(_MAX_ITERATIONS):
        peaks = _peaks_of_shares(centres, shares, narrowest=bin_width / 2)
        if peaks is None:
            return -math.inf, None
        # The tiny number keeps a bin that is far from both peaks from dividing by zero.
        densities = peaks.density(centres) + np.finfo(float).tiny
        density = densities.sum(axis=0)
        shares = densities / density * heights

        previous = likelihood
        likelihood = float(heights @ np.log(density))
        if likelihood - previous < _CONVERGED:
            break
    return likelihood, peaks


def _peaks_of_shares(centres: _Floats, shares: _Floats, narrowest: float) -> Peaks | None:
    """Give each peak the mean, width and weight of its share of the readings. None if one has no share."""
    totals = shares.sum(axis=1)
    if totals.min() < _VANISHED * totals.max():
        return None
    means = shares @ centres / totals
    deviations = centres - means[:, np.newaxis]
    variances = (shares * deviations**2).sum(axis=1) / totals
    widths = np.sqrt(variances).clip(narrowest)
    weights = totals / totals.sum()

    order = np.argsort(means)
    return Peaks(*(tuple(pair[order].tolist()) for pair in (means, widths, weights)))
