"""The threshold between the two peaks of a sensor's histogram."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ...core import InputError

_BINS = 256
_OUTLIERS = 5e-4
_START_FRACTIONS = (0.01, 0.1, 0.5, 0.9, 0.99)
_MAX_ITERATIONS = 500
_DIP_SIGNIFICANCE = 3.0
_FEWEST_IN_A_PEAK = 100
_MISFIT = 1e-3

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Peaks:
    """Two Gaussians fitted to a histogram, the lower one first.

    Attributes:
        means, widths: Centres and standard deviations, in the unit of the readings.
        weights: The fraction of the readings in each.
    """

    means: tuple[float, float]
    widths: tuple[float, float]
    weights: tuple[float, float]

    @property
    def threshold(self) -> float:
        """The value at which both states are misread equally often, however often each occurs."""
        (low, high), (low_width, high_width) = self.means, self.widths
        return low + (high - low) * low_width / (low_width + high_width)

    def visibility(self, threshold: float | None = None) -> float:
        """One less the sensor's two error rates, at the fitted threshold or another.

        A spin that flips first, or whose blip is missed, lands in the other peak, and is not counted here.
        """
        at = self.threshold if threshold is None else threshold
        low, high = (
            math.erf((at - m) / (w * math.sqrt(2))) for m, w in zip(self.means, self.widths, strict=True)
        )
        return (low - high) / 2

    def density(self, signal: ArrayLike) -> _Floats:
        """Each peak's share of the probability density, shape (2, points)."""
        means, widths, weights = (np.array(v)[:, None] for v in (self.means, self.widths, self.weights))
        return (
            weights * np.exp(-0.5 * ((np.asarray(signal) - means) / widths) ** 2) / (widths * math.tau**0.5)
        )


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
    centres = np.asarray(signal, float).ravel()
    heights = np.ones_like(centres) if counts is None else np.asarray(counts, float).ravel()
    if heights.shape != centres.shape or not np.isfinite(centres + heights).all() or (heights < 0).any():
        raise InputError("A histogram needs finite readings, and one count of 0 or more for each bin.")
    if counts is None:
        centres, heights = bin_readings(centres)
    if len(np.unique(centres[heights > 0])) < 2:
        return None
    order = np.argsort(centres)
    centres, heights = centres[order], heights[order].astype(float)
    below = heights.cumsum() / heights.sum()
    splits = {centres[np.searchsorted(below, fraction)] for fraction in _START_FRACTIONS}
    splits.add(centres[[0, -1]].mean())
    fits = [_maximize_likelihood(centres, heights, split) for split in sorted(splits)]
    peaks = max(fits, key=lambda fit: fit[0])[1]
    is_pair = peaks and (_has_dip(peaks, centres, heights) or _fits_closely(peaks, centres, heights))
    return peaks if is_pair else None


def bin_readings(readings: NDArray[np.floating[Any]]) -> tuple[_Floats, NDArray[np.intp]]:
    """Return the centres and counts of a histogram whose range a few spikes do not stretch."""
    if not len(readings):
        return np.empty(0), np.empty(0, np.intp)
    readings = readings.astype(float)
    low, high = np.quantile(readings, [_OUTLIERS, 1 - _OUTLIERS])
    margin = 0.1 * (high - low) or 1e-3 * abs(low) or 1e-3
    counts, edges = np.histogram(readings, _BINS, (low - margin, high + margin))
    return (edges[:-1] + edges[1:]) / 2, counts


def _maximize_likelihood(centres: _Floats, heights: _Floats, split: float) -> tuple[float, Peaks | None]:
    """Run expectation-maximization from the bins on either side of ``split``."""
    narrowest = np.ptp(centres) / (len(centres) - 1) / 2
    shares = np.array([centres <= split, centres > split]) * heights
    likelihood, peaks = -math.inf, None
    for _ in range(_MAX_ITERATIONS):
        totals = shares.sum(axis=1)
        if totals.min() < 1e-9 * totals.max():
            return -math.inf, None
        means = shares @ centres / totals
        widths = np.sqrt((shares * (centres - means[:, None]) ** 2).sum(axis=1) / totals).clip(narrowest)
        order = np.argsort(means)
        peaks = Peaks(*(tuple(v[order].tolist()) for v in (means, widths, totals / totals.sum())))
        density = peaks.density(centres) + np.finfo(float).tiny
        shares = density / density.sum(axis=0) * heights
        previous, likelihood = likelihood, float(heights @ np.log(density.sum(axis=0)))
        if likelihood - previous < 1e-3:
            break
    return likelihood, peaks


def _has_dip(peaks: Peaks, centres: _Floats, heights: _Floats) -> bool:
    """Two Gaussians also fit one lopsided peak, so the counts themselves must fall between the two."""
    low, high = peaks.means
    if high - low < sum(peaks.widths):
        return False
    between = np.linspace(low, high, 101)
    fitted = peaks.density(between).sum(axis=0)
    valley = between[fitted <= fitted.min()].mean()
    # Counts in three windows of equal width. Wide ones suit few readings, and narrow ones unequal peaks.
    reach = min(1.5 * max(peaks.widths), (valley - low) / 2, (high - valley) / 2) * np.array([1, 0.4])
    edges = np.append(centres, 2 * centres[-1] - centres[-2]) - (centres[1] - centres[0]) / 2
    below = np.append(0, heights.cumsum())
    at = np.array([[low], [valley], [high]])
    left, dip, right = np.interp(at + reach, edges, below) - np.interp(at - reach, edges, below)
    top = np.minimum(left, right)
    return bool((top - dip > _DIP_SIGNIFICANCE * np.sqrt(top + dip)).any())


def _fits_closely(peaks: Peaks, centres: _Floats, heights: _Floats) -> bool:
    """A small peak beside a large one may leave no dip. But one sensor gives both about the same width."""
    (low, high), (narrow, wide) = peaks.means, sorted(peaks.widths)
    smaller = min(peaks.weights) * heights.sum()
    if wide > 1.5 * narrow or high - low < 1.75 * (narrow + wide) or smaller < _FEWEST_IN_A_PEAK:
        return False
    expected = peaks.density(centres).sum(axis=0) * heights.sum() * (centres[1] - centres[0])
    # Bins are joined until each group expects about 20 readings, as a test by χ² needs.
    groups = np.unique(expected.cumsum() // 20, return_inverse=True)[1]
    groups = groups.clip(max=groups[-1] - 1)
    found, wanted = np.bincount(groups, heights), np.bincount(groups, expected)
    return bool(special.chdtrc(len(found) - 6, ((found - wanted) ** 2 / wanted).sum()) > _MISFIT)
