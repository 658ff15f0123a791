"""The histogram of a read, and its plot."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._style import COLOURS, LIGHT_GREY, axes_or_new, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Histogram:
    """A read's readings after the gates.

    Attributes:
        read: ``"parity"``, or a qubit's name.
        centres, counts: Of the bins, in volts and in shots, shape (bins,).
        threshold: In volts, if there is one.
        visibility: The sensor's at that threshold, if two peaks were found.
        peaks: The counts that each fitted peak accounts for, shape (2, bins).
    """

    read: str
    centres: NDArray[np.float64]
    counts: NDArray[np.intp]
    threshold: float | None
    visibility: float | None = None
    peaks: NDArray[np.float64] | None = None

    def describe(self) -> str:
        """The threshold and the visibility, in words."""
        if self.threshold is None:
            return "one peak, so no threshold" if self.counts.any() else "no readings"
        threshold = f"threshold {self.threshold * 1e3:.4g} mV"
        if self.visibility is None:
            return f"{threshold}, one peak"
        return f"{threshold}, sensor visibility {self.visibility:.1%}"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the counts, the fitted peaks and the threshold, and return the axes.

        Args:
            ax: Where to draw. Without it, in a new figure.
        """
        ax = axes_or_new(ax)
        millivolts = self.centres * 1e3
        ax.fill_between(millivolts, self.counts, step="mid", color=LIGHT_GREY, linewidth=0, label="readings")
        if self.peaks is not None:
            low, high = self.peaks
            ax.plot(millivolts, low, color=COLOURS[0], label="low peak")
            ax.plot(millivolts, high, "--", color=COLOURS[1], label="high peak")
        if self.threshold is not None:
            ax.axvline(self.threshold * 1e3, color="black", linestyle=":", label="threshold")
        ax.set(xlabel=f"Reading of {self.read} (mV)", ylabel="Shots", ylim=(0, None))
        legend_above(ax)
        return ax
