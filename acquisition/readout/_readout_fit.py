"""The readout under one calibration: its histograms, its thresholds, and what is wrong with them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...analysis import CodedWarning, WarningCode
from ...analysis.report import Histogram
from ...core import InputError, suggest
from ...sequencer.device import Calibration
from ..dataset import Thresholds
from ._bins import Bins
from ._bits import after_gates
from ._fit_peaks import fit_bins
from ._peaks import Peaks

_FIT = "fit"
# A threshold is called misplaced if it gives this much less visibility than the fitted one.
_VISIBILITY_LOST = 0.05


@dataclass(frozen=True)
class _ReadFit:
    """One read: its histogram, the peaks if there are two, and the threshold in use if there is one."""

    read: str
    bins: Bins
    peaks: Peaks | None
    threshold: float | None

    def histogram(self) -> Histogram:
        """Give it as the report draws it."""
        bins = self.bins
        visibility = curves = None
        if self.peaks and self.threshold is not None:
            visibility = self.peaks.visibility(self.threshold)
            curves = bins.expected(self.peaks)
        counts = bins.counts.astype(np.intp)
        return Histogram(self.read, bins.centres, counts, self.threshold, visibility, curves)


class ReadoutFit:
    """The histograms and thresholds of the batches that were played under one calibration.

    Each calibration is fitted by itself. If the sensor moved between two, its two levels could
    otherwise pass for the two states.

    Args:
        readings: Some from those batches, in volts, shape (records, shots).
        stored: The thresholds that the run stored for them.
        calibration: What they were played with.
        asked: By read, a threshold to use in place of the stored one: volts, or ``"fit"``.

    Attributes:
        first_batch: The first of those batches.
    """

    def __init__(
        self,
        readings: NDArray[np.float32],
        stored: Thresholds,
        calibration: Calibration,
        asked: Mapping[str, float | str],
    ) -> None:
        self.first_batch = stored.first_batch
        replacements = _check_asked(asked, calibration)
        self._reads: list[_ReadFit] = []
        for read, values in after_gates(readings, calibration).items():
            bins = Bins.from_readings(values)
            peaks = fit_bins(bins)
            if read in replacements:
                threshold = replacements[read]
            elif stored.volts:
                threshold = stored.volts[read]
            else:
                threshold = calibration.reads[read].threshold
            if threshold is None and peaks:
                threshold = peaks.threshold
            self._reads.append(_ReadFit(read, bins, peaks, threshold))

    @property
    def thresholds(self) -> dict[str, float] | None:
        """Volts, by read. None if any read has no threshold, in which case no shot can be counted."""
        known = {fit.read: fit.threshold for fit in self._reads if fit.threshold is not None}
        return known if len(known) == len(self._reads) else None

    def histograms(self) -> tuple[Histogram, ...]:
        """Give one for each read."""
        return tuple(fit.histogram() for fit in self._reads)

    def warnings(self, *, is_whole_run: bool) -> Iterator[CodedWarning]:
        """Name each read that has no threshold, or a poor one."""
        when = "" if is_whole_run else f" under the calibration of batch {self.first_batch}"
        for fit in self._reads:
            if fit.threshold is None:
                yield _no_signal(fit.read, when)
            elif fit.peaks:
                yield from _if_misplaced(fit.read, fit.threshold, fit.peaks, when)


def _no_signal(read: str, when: str) -> CodedWarning:
    return CodedWarning(
        WarningCode.NO_READOUT_SIGNAL,
        f"There is no signal in the {read} readout{when}: its histogram shows one peak, so "
        "there is no threshold and no shot was counted. Check that the source is on, the I and Q "
        "cables, the readout point and the sensor, or take more shots. If nearly all shots end "
        f"in one state, as in standard benchmarking of a good qubit, set reads.{read}.threshold. "
        f"The readings are kept: to count them anyway, analyse with --threshold {read}=VOLTS.",
    )


def _if_misplaced(read: str, threshold: float, peaks: Peaks, when: str) -> Iterator[CodedWarning]:
    visibility = peaks.visibility(threshold)
    best = peaks.visibility()
    if visibility < best - _VISIBILITY_LOST:
        yield CodedWarning(
            WarningCode.THRESHOLD_MISPLACED,
            f"The {read} threshold is misplaced{when}: {threshold:.4g} V gives a visibility of "
            f"{visibility:.0%}, and {peaks.threshold:.4g} V would give {best:.0%}. "
            f"Analyse again with --threshold {read}={_FIT}.",
        )


def _check_asked(asked: Mapping[str, float | str], calibration: Calibration) -> dict[str, float | None]:
    """Give each threshold that was asked for in volts, or as None if it is to be fitted."""
    checked = {}
    for read, value in asked.items():
        if read not in calibration.reads:
            raise InputError(f"threshold: this run has no read {read!r}. {suggest(read, calibration.reads)}")
        is_fitted = str(value).strip().casefold() == _FIT
        checked[read] = None if is_fitted else _to_volts(read, value)
    return checked


def _to_volts(read: str, value: float | str) -> float:
    try:
        volts = float(value)
    except (TypeError, ValueError):
        volts = math.nan
    if not math.isfinite(volts):
        raise InputError(f"threshold: {read} is {value!r}. Give volts, like 1.5e-3, or {_FIT!r}.")
    return volts
