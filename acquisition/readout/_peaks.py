"""The two peaks of a sensor's histogram, and the threshold between them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ...core import InputError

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

# Two peaks are believed if the counts dip between them by this many standard deviations.
_DIP_SIGNIFICANCE = 3.0

# Without a dip, they are believed only if all of these hold.
_MOST_UNEQUAL_WIDTHS = 1.5
_LEAST_SEPARATION = 1.75  # in sums of the two widths
_FEWEST_IN_A_PEAK = 100
_LEAST_P_VALUE = 1e-3

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Peaks:
    """Two Gaussians fitted to a histogram, the lower one first.

    Attributes:
        means: Their centres, in the unit of the readings.
        widths: Their standard deviations, in the same unit.
        weights: The fraction of the readings in each.
    """

    means: tuple[float, float]
    widths: tuple[float, float]
    weights: tuple[float, float]

    @property
    def threshold(self) -> float:
        """The value at which both states are misread equally often, however often each occurs."""
        low, high = self.means
        low_width, high_width = self.widths
        return low + (high - low) * low_width / (low_width + high_width)

    def visibility(self, threshold: float | None = None) -> float:
        """One less the sensor's two error rates.

        A spin that flips first, or whose blip is missed, lands in the other peak, and is not counted here.

        Args:
            threshold: In the unit of the readings. The default is the fitted one.
        """
        if threshold is None:
            threshold = self.threshold
        erfs = []
        for mean, width in zip(self.means, self.widths, strict=True):
            distance = (threshold - mean) / (width * math.sqrt(2))
            erfs.append(math.erf(distance))
        low, high = erfs
        return (low - high) / 2

    def density(self, signal: ArrayLike) -> _Floats:
        """Give each peak's share of the probability density.

        Args:
            signal: Where to evaluate it, in the unit of the readings, shape (points,).

        Returns:
            Shape (2, points).
        """
        columns = np.array([self.means, self.widths, self.weights])
        means, widths, weights = columns[..., np.newaxis]
        distances = (np.asarray(signal) - means) / widths
        bells = np.exp(-0.5 * distances**2)
        return weights * bells / (widths * math.tau**0.5)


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

    if best is None:
        return None
    if _has_dip(best, centres, heights) or _fits_closely(best, centres, heights):
        return best
    return None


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


def _has_dip(peaks: Peaks, centres: _Floats, heights: _Floats) -> bool:
    """Whether the counts themselves fall between the peaks. Two Gaussians also fit one lopsided peak."""
    low, high = peaks.means
    if high - low < sum(peaks.widths):
        return False
    between = np.linspace(low, high, 101)
    density = peaks.density(between).sum(axis=0)
    # Between narrow peaks the density is zero for a long way, and the valley is the middle of that.
    valley = between[density == density.min()].mean()

    # Three windows of equal width are compared, which must not overlap.
    nearer_peak = min(valley - low, high - valley)
    widest = min(1.5 * max(peaks.widths), nearer_peak / 2)
    places = np.array([low, valley, high])
    # Wide windows suit few readings, and narrow ones suit unequal peaks.
    for reach in (widest, 0.4 * widest):
        left, dip, right = _counts_within(reach, places, centres, heights)
        top = min(left, right)
        if top - dip > _DIP_SIGNIFICANCE * np.sqrt(top + dip):
            return True
    return False


def _counts_within(reach: float, places: _Floats, centres: _Floats, heights: _Floats) -> _Floats:
    """Count the readings within ``reach`` of each place, taking them as spread evenly over each bin."""
    bin_width = centres[1] - centres[0]
    next_centre = 2 * centres[-1] - centres[-2]
    edges = np.append(centres, next_centre) - bin_width / 2
    counts_below = np.append(0, heights.cumsum())
    below_end = np.interp(places + reach, edges, counts_below)
    below_start = np.interp(places - reach, edges, counts_below)
    return below_end - below_start


def _fits_closely(peaks: Peaks, centres: _Floats, heights: _Floats) -> bool:
    """Whether two Gaussians that are alike and far apart explain the histogram, by a χ² test.

    A small peak on the shoulder of a large one leaves no dip. What tells it from the tail of a single
    peak is that one sensor gives both states about the same width.
    """
    low, high = peaks.means
    narrow, wide = sorted(peaks.widths)
    total = heights.sum()
    if wide > _MOST_UNEQUAL_WIDTHS * narrow:
        return False
    if high - low < _LEAST_SEPARATION * (narrow + wide):
        return False
    if min(peaks.weights) * total < _FEWEST_IN_A_PEAK:
        return False

    bin_width = centres[1] - centres[0]
    expected = peaks.density(centres).sum(axis=0) * total * bin_width
    return _p_value(heights, expected) > _LEAST_P_VALUE


def _p_value(found: _Floats, expected: _Floats) -> float:
    """The chance of counts that are at least this far from those of the fitted peaks."""
    # Bins are joined until each group expects about 20 readings, as a test by χ² needs.
    _, group = np.unique(expected.cumsum() // 20, return_inverse=True)
    # The last group has only what is left over, so it joins the one before.
    group = group.clip(max=group[-1] - 1)
    found = np.bincount(group, found).astype(float)
    expected = np.bincount(group, expected).astype(float)
    chi_squared = np.sum((found - expected) ** 2 / expected)
    # Each peak has three fitted numbers: its mean, its width and its count.
    degrees_of_freedom = len(found) - 6
    # scipy.stats.chi2.sf is the same, but takes long to import.
    return float(special.chdtrc(degrees_of_freedom, chi_squared))
