"""One read's axis, histogram and peaks."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...analysis.report import Clouds, Histogram
from ...sequencer.device import Read
from ._axis import longest_axis
from ._bins import Bins
from ._fit_peaks import fit_bins, fit_peaks
from ._peaks import Peaks, project

_SHOWN_IN_CLOUDS = 20_000


@dataclass(frozen=True)
class ReadFit:
    """What the readings of one read show.

    Attributes:
        name: The read's.
        readings: In volts, shape (shots,). They are complex only if the read has two quadratures.
        bins: The histogram, along the axis if they are complex.
        peaks: None unless there are two.
        angle: The axis of complex readings in radians, if it is known.
        threshold: In volts. None if there is none to use.
    """

    name: str
    readings: NDArray[Any]
    bins: Bins
    peaks: Peaks | None
    angle: float | None
    threshold: float | None

    @classmethod
    def of(
        cls, name: str, read: Read, readings: NDArray[Any], *, angle: float | None, threshold: float | None
    ) -> Self:
        """Fit the readings after the gates. An axis or a threshold that is None is fitted too."""
        if not read.is_complex:
            readings = np.real(readings)
            bins = Bins.from_readings(readings)
            peaks = fit_bins(bins, read.one_reads)
        elif angle is not None:
            bins = Bins.from_readings(project(readings, angle))
            peaks = fit_bins(bins, read.one_reads)
        else:
            peaks = fit_peaks(readings, relaxes=read.one_reads)
            angle = peaks.angle if peaks else None
            shown = longest_axis(readings) if angle is None else angle
            bins = Bins.from_readings(project(readings, shown))
            if angle is None:
                threshold = None  # it means nothing without an axis

        if threshold is None and peaks:
            threshold = peaks.threshold
        return cls(name, readings, bins, peaks, angle, threshold)

    def histogram(self) -> Histogram:
        """Give it as the report draws it."""
        bins = self.bins
        visibility = curves = clouds = None
        relaxation = 0.0
        if self.peaks and self.threshold is not None:
            visibility = self.peaks.visibility(self.threshold)
            curves = bins.expected(self.peaks)
            relaxation = max(self.peaks.relaxation)
        if np.iscomplexobj(self.readings):
            stride = len(self.readings) // _SHOWN_IN_CLOUDS + 1
            clouds = Clouds(self.readings[::stride].copy(), self.angle)
        counts = bins.counts.astype(np.intp)
        return Histogram(
            self.name, bins.centres, counts, self.threshold, visibility, curves, relaxation, clouds
        )
