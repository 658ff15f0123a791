"""Whether a histogram really has two peaks.

Two Gaussians can be fitted to anything. A threshold through the middle of a single peak would turn
the sensor's noise into counts, so a fit is believed only with one of two kinds of evidence.
"""

import numpy as np
from scipy import special

from ._bins import Bins
from ._peaks import Peaks

# Two peaks are believed if the counts dip between them by this many standard deviations.
_DIP_SIGNIFICANCE = 3.0

# Without a dip, they are believed only if all of these hold.
_MOST_UNEQUAL_WIDTHS = 1.5
_LEAST_SEPARATION = 1.75  # in sums of the two widths
_FEWEST_IN_A_PEAK = 100
_LEAST_P_VALUE = 1e-3


def has_two_peaks(peaks: Peaks, bins: Bins) -> bool:
    """Tell whether a histogram bears out the peaks that were fitted to it."""
    return has_dip(peaks, bins) or _fits_closely(peaks, bins)


def has_dip(peaks: Peaks, bins: Bins) -> bool:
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
        left, dip, right = bins.count_below(places + reach) - bins.count_below(places - reach)
        top = min(left, right)
        if top - dip > _DIP_SIGNIFICANCE * np.sqrt(top + dip):
            return True
    return False


def _fits_closely(peaks: Peaks, bins: Bins) -> bool:
    """Whether two Gaussians that are alike and far apart explain the histogram, by a χ² test.

    A small peak on the shoulder of a large one leaves no dip. What tells it from the tail of a single
    peak is that one sensor gives both states about the same width.
    """
    low, high = peaks.means
    narrow, wide = sorted(peaks.widths)
    if wide > _MOST_UNEQUAL_WIDTHS * narrow:
        return False
    if high - low < _LEAST_SEPARATION * (narrow + wide):
        return False
    if min(peaks.weights) * bins.total < _FEWEST_IN_A_PEAK:
        return False
    return p_value(peaks, bins) > _LEAST_P_VALUE


def p_value(peaks: Peaks, bins: Bins) -> float:
    """The chance of counts that are at least this far from those of the fitted peaks."""
    expected = bins.expected(peaks).sum(axis=0)
    # Bins are joined until each group expects about 20 readings, as a test by χ² needs.
    _, group = np.unique(expected.cumsum() // 20, return_inverse=True)
    # The last group has only what is left over, so it joins the one before.
    group = group.clip(max=max(group[-1] - 1, 0))
    found = np.bincount(group, bins.counts).astype(float)
    expected = np.bincount(group, expected).astype(float)
    chi_squared = np.sum((found - expected) ** 2 / expected)
    # Each peak has three fitted numbers: its mean, its width and its count.
    degrees_of_freedom = len(found) - 6
    if degrees_of_freedom < 1:
        return 0.0  # So few readings cannot show that the fit is good.
    # scipy.stats.chi2.sf is the same, but takes long to import.
    return float(special.chdtrc(degrees_of_freedom, chi_squared))
