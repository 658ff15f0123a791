"""Readings sorted into equal bins."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core import InputError
from ._peaks import Peaks

MOST_READINGS = 2**20
"""A run puts no more readings than this into one histogram, which bounds its memory."""

_BINS = 256
# This fraction of the readings, at either end, may be spikes.
_OUTLIERS = 5e-4
# A histogram whose number of readings cannot be told is taken to have at most this many.
_MOST_ASSUMED = 1e5


@dataclass(frozen=True, eq=False)
class Bins:
    """A histogram with bins of equal width.

    Attributes:
        centres: In rising order and in the unit of the readings, shape (bins,).
        counts: The number of readings in each bin, shape (bins,).
    """

    centres: NDArray[np.float64]
    counts: NDArray[np.float64]

    @classmethod
    def from_readings(cls, readings: ArrayLike) -> Self:
        """Sort readings of any shape into bins, over a range that a few spikes do not stretch."""
        values = finite(readings)
        if len(values) == 0:
            return cls(values, values)
        low, high = np.quantile(values, [_OUTLIERS, 1 - _OUTLIERS])
        # What lies a little further out is the tail of a small, wide peak, and is needed to fit its width.
        reach = (high - low) / 2
        low = values.min(where=values >= low - reach, initial=low)
        high = values.max(where=values <= high + reach, initial=high)
        margin = 0.02 * (high - low)
        if margin == 0:
            # The readings are all alike, and the histogram still needs a range.
            margin = 1e-3 * abs(low) or 1e-3
        counts, edges = np.histogram(values, _BINS, (low - margin, high + margin))
        centres = (edges[:-1] + edges[1:]) / 2
        return cls(centres, counts.astype(float))

    @classmethod
    def from_counts(cls, centres: ArrayLike, counts: ArrayLike) -> Self:
        """Check a histogram that was made elsewhere, in any order and with any normalisation."""
        if np.iscomplexobj(centres):
            raise InputError("A histogram's bins must be real. Give the complex readings themselves.")
        centres = finite(centres)
        counts = finite(counts)
        if counts.shape != centres.shape or np.any(counts < 0):
            raise _no_histogram()
        order = np.argsort(centres)
        return cls(centres[order], _as_numbers_of_readings(counts[order]))

    @property
    def width(self) -> float:
        """That of one bin."""
        return self.centres[1] - self.centres[0]

    @property
    def total(self) -> float:
        """The number of readings in all bins."""
        return self.counts.sum()

    def expected(self, peaks: Peaks) -> NDArray[np.float64]:
        """Give the counts that each peak accounts for, shape (2, bins)."""
        return peaks.density(self.centres) * self.total * self.width

    def count_below(self, limits: NDArray[np.float64]) -> NDArray[np.float64]:
        """Count the readings below each limit, taking them as spread evenly over each bin."""
        next_centre = 2 * self.centres[-1] - self.centres[-2]
        edges = np.append(self.centres, next_centre) - self.width / 2
        below_edges = np.append(0, self.counts.cumsum())
        return np.interp(limits, edges, below_edges)


def _as_numbers_of_readings(heights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Undo a normalisation. Whether a dip is an accident depends on how many readings there were."""
    if np.all(heights == np.rint(heights)):
        return heights

    # Among many bins, two differ by just one reading.
    steps = np.diff(np.unique(np.append(heights, 0)))
    one_reading = steps[steps > 1e-6 * heights.max()].min()
    counts = heights / one_reading
    if np.allclose(counts, np.rint(counts), rtol=0, atol=0.1):
        return np.rint(counts)

    # The heights were rounded or smoothed. Even the lowest stands for at least one reading.
    lowest = heights[heights > 0].min()
    return heights / max(lowest, heights.sum() / _MOST_ASSUMED)


def finite(values: ArrayLike, kind: type = float) -> NDArray[Any]:
    """Give values of any shape as a flat array, and refuse any that is not finite."""
    flat = np.asarray(values, kind).ravel()
    if not np.isfinite(flat).all():
        raise _no_histogram()
    return flat


def _no_histogram() -> InputError:
    return InputError("A histogram needs finite readings, and one count of 0 or more for each bin.")
