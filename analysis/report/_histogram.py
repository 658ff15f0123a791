"""The histogram of a read, and its plot."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._style import COLOURS, LIGHT_GREY, axes_or_new, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Clouds:
    """The readings of a read with two quadratures.

    Attributes:
        readings: Some of them, as I + iQ in volts, shape (shots,).
        angle: The axis that they are projected on, in radians from I towards Q, if there is one.
    """

    readings: NDArray[Any]
    angle: float | None

    def plot(self, ax: Axes, threshold: float | None) -> None:
        """Draw their density in the plane of I and Q, the axis, and the threshold in volts across it."""
        millivolts = self.readings * 1e3
        ax.hist2d(
            millivolts.real, millivolts.imag, bins=80, cmin=1, cmap="viridis", norm="log", rasterized=True
        )
        ax.set(xlabel="I (mV)", ylabel="Q (mV)", aspect="equal")
        if self.angle is None or threshold is None:
            return
        along = np.exp(1j * self.angle)
        across = 1j * along
        # The two lines cross at the threshold, level with the clouds.
        level = (millivolts.mean() / along).imag
        crossing = threshold * 1e3 * along + level * across
        for direction, style in ((along, "-"), (across, ":")):
            further = crossing + direction
            ends = (crossing.real, crossing.imag), (further.real, further.imag)
            ax.axline(*ends, color="black", linestyle=style, linewidth=0.7)


@dataclass(frozen=True, eq=False)
class Histogram:
    """A read's readings after the gates.

    Attributes:
        read: ``"parity"``, or a qubit's name.
        centres, counts: Of the bins, in volts and in shots, shape (bins,).
        threshold: In volts, if there is one.
        visibility: The sensor's at that threshold, if two peaks were found.
        peaks: The counts that each fitted peak accounts for, shape (2, bins).
        relaxation: The record's duration over the lifetime of the state that relaxes, if any does.
        clouds: For reflectometry, the readings before they were projected.
    """

    read: str
    centres: NDArray[np.float64]
    counts: NDArray[np.intp]
    threshold: float | None
    visibility: float | None = None
    peaks: NDArray[np.float64] | None = None
    relaxation: float = 0.0
    clouds: Clouds | None = None

    def describe(self) -> str:
        """The threshold and the visibility, in words."""
        if self.threshold is None:
            return "one peak, so no threshold" if self.counts.any() else "no readings"
        threshold = f"threshold {self.threshold * 1e3:.4g} mV"
        if self.clouds and self.clouds.angle is not None:
            threshold += f" along {self.clouds.angle:.2f} rad"
        if self.visibility is None:
            return f"{threshold}, one peak"
        words = f"{threshold}, sensor visibility {self.visibility:.1%}"
        if self.relaxation:
            words += f", with relaxation (the record lasts {self.relaxation:.2g} of a lifetime)"
        return words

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
