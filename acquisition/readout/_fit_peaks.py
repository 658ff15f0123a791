"""Fitting two peaks to a sensor's readings."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core import InputError
from ._axis import fit_clouds
from ._bins import Bins, finite
from ._peaks import Peaks
from ._relaxation import Side, with_relaxation
from ._two_peaks import has_dip, has_two_peaks

# The fit is started from several splits of the readings, with these fractions in the lower peak.
_START_FRACTIONS = (0.01, 0.1, 0.5, 0.9, 0.99)
_MAX_ITERATIONS = 500
_CONVERGED = 1e-3  # the gain in log-likelihood at which the fit stops
_VANISHED = 1e-9  # the weight of one peak, beside the other's, at which the fit gives up

_Floats = NDArray[np.float64]


def fit_peaks(signal: ArrayLike, counts: ArrayLike | None = None, *, relaxes: Side = "high") -> Peaks | None:
    """Fit the two peaks of a sensor's readings.

    Args:
        signal: The readings, or with ``counts`` the centres of a histogram's equal bins. Complex
            readings are projected on the line between their two clouds, pointing away from the origin.
        counts: The height of each bin: a number of readings, a fraction or a density.
        relaxes: Which state may relax during the record, ``"high"`` or ``"low"``. The readings show how
            often that happens, but only very many show which way. If they do, they decide.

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
    if relaxes not in ("high", "low"):
        raise InputError(f"relaxes is {relaxes!r}. Give 'high' or 'low'.")
    if counts is not None:
        return fit_bins(Bins.from_counts(signal, counts), relaxes)

    def fit_real(readings: ArrayLike) -> Peaks | None:
        return fit_bins(Bins.from_readings(readings), relaxes)

    if np.iscomplexobj(signal):
        return fit_clouds(finite(signal, complex), fit_real)
    return fit_real(signal)


def fit_bins(bins: Bins, relaxes: Side = "high") -> Peaks | None:
    """Fit two peaks to a histogram. None if it does not show two."""
    occupied = np.unique(bins.centres[bins.counts > 0])
    if len(occupied) < 2:
        return None

    best_likelihood = -math.inf
    best = None
    for split in _splits(bins):
        likelihood, peaks = _maximize_likelihood(bins, split)
        if likelihood > best_likelihood:
            best_likelihood = likelihood
            best = peaks

    if best is None:
        return None
    # With a quiet sensor, one plain Gaussian spreads over the whole bridge and misses its own peak.
    peaks = with_relaxation(best, bins, relaxes)
    if has_two_peaks(best, bins) or has_dip(peaks, bins):
        return peaks
    return None


def _splits(bins: Bins) -> list[float]:
    """Where to divide the readings at the start of a fit. A small peak is found only from near it."""
    centres = bins.centres
    fraction_below = bins.counts.cumsum() / bins.total
    quantiles = centres[np.searchsorted(fraction_below, _START_FRACTIONS)]
    middle = (centres[0] + centres[-1]) / 2
    return sorted({*quantiles, middle})


def _maximize_likelihood(bins: Bins, split: float) -> tuple[float, Peaks | None]:
    """Run expectation-maximization, starting with the bins on either side of ``split`` as the peaks.

    Returns:
        The log-likelihood and the peaks, or minus infinity and None if one peak vanished.
    """
    centres = bins.centres
    counts = bins.counts
    bin_width = np.ptp(centres) / (len(centres) - 1)
    # How many of each bin's readings each peak accounts for, shape (2, bins).
    shares = np.array([centres <= split, centres > split]) * counts
    likelihood = -math.inf
    peaks = None
    for _ in range(_MAX_ITERATIONS):
        peaks = _peaks_of_shares(centres, shares, narrowest=bin_width / 2)
        if peaks is None:
            return -math.inf, None
        # The tiny number keeps a bin that is far from both peaks from dividing by zero.
        densities = peaks.density(centres) + np.finfo(float).tiny
        density = densities.sum(axis=0)
        shares = densities / density * counts

        previous = likelihood
        likelihood = float(counts @ np.log(density))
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
    pairs = [tuple(pair[order].tolist()) for pair in (means, widths, weights)]
    return Peaks(pairs[0], pairs[1], pairs[2])
