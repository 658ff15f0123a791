"""Readings sorted into equal bins."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core import InputError

MOST_READINGS = 2**20
"""A run puts no more readings than this into one histogram, which bounds its memory."""

_BINS = 256
# This fraction of the readings, at either end, has no say in the range of a histogram.
_OUTLIERS = 5e-4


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
        values = _finite(readings)
        if len(values) == 0:
            return cls(values, values)
        low, high = np.quantile(values, [_OUTLIERS, 1 - _OUTLIERS])
        margin = 0.1 * (high - low)
        if margin == 0:
            # The readings are all alike, and the histogram still needs a range.
            margin = 1e-3 * abs(low) or 1e-3
        counts, edges = np.histogram(values, _BINS, (low - margin, high + margin))
        centres = (edges[:-1] + edges[1:]) / 2
        return cls(centres, counts.astype(float))

    @classmethod
    def from_counts(cls, centres: ArrayLike, counts: ArrayLike) -> Self:
        """Check a histogram that was made elsewhere, whose bins may be in any order."""
        centres = _finite(centres)
        counts = _finite(counts)
        if counts.shape != centres.shape or np.any(counts < 0):
            raise _no_histogram()
        order = np.argsort(centres)
        return cls(centres[order], counts[order])

    @property
    def width(self) -> float:
        """That of one bin."""
        return self.centres[1] - self.centres[0]

    @property
    def total(self) -> float:
        """The number of readings in all bins."""
        return self.counts.sum()

    def count_below(self, limits: NDArray[np.float64]) -> NDArray[np.float64]:
        """Count the readings below each limit, taking them as spread evenly over each bin."""
        next_centre = 2 * self.centres[-1] - self.centres[-2]
        edges = np.append(self.centres, next_centre) - self.width / 2
        below_edges = np.append(0, self.counts.cumsum())
        return np.interp(limits, edges, below_edges)


def _finite(values: ArrayLike) -> NDArray[np.float64]:
    flat = np.asarray(values, float).ravel()
    if not np.isfinite(flat).all():
        raise _no_histogram()
    return flat


def _no_histogram() -> InputError:
    return InputError("A histogram needs finite readings, and one count of 0 or more for each bin.")
