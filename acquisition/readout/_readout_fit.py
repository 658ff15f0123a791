"""The readout under one calibration: its histograms, its thresholds, and what is wrong with them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis import CodedWarning, WarningCode
from ...analysis.report import Histogram
from ...core import InputError, suggest, to_si
from ...sequencer.device import Calibration
from ..dataset import Thresholds
from ._bits import after_gates, needed_reads
from ._peaks import Peaks
from ._read_fit import ReadFit

_FIT = "fit"
# A threshold is called misplaced if it gives this much less visibility than the fitted one.
_VISIBILITY_LOST = 0.05
# Clouds whose amplitudes differ by less than this fraction of their distance differ in phase alone.
_LIKE_AMPLITUDES = 0.1


class ReadoutFit:
    """The histograms and thresholds of the batches that were played under one calibration.

    Each calibration is fitted by itself. If the sensor moved between two, its two levels could
    otherwise pass for the two states.

    Args:
        readings: Some from those batches, in volts, shape (records, shots).
        stored: The thresholds that the run stored for them.
        calibration: What they were played with.
        qubits: Those of the experiment. A read that sees none of them may go without a threshold.
        asked: By read, a threshold to use in place of the stored one: volts, or ``"fit"``.

    Attributes:
        first_batch: The first of those batches.
    """

    def __init__(
        self,
        readings: NDArray[Any],
        stored: Thresholds,
        calibration: Calibration,
        qubits: Sequence[str],
        asked: Mapping[str, float | str],
    ) -> None:
        self.first_batch = stored.first_batch
        replacements = _check_asked(asked, calibration)
        self._calibration = calibration
        self._needed = needed_reads(calibration, qubits)
        self._reads: list[ReadFit] = []
        for name, values in after_gates(readings, calibration).items():
            read = calibration.full_reads[name]
            angle = stored.angles.get(name, read.angle)
            threshold = (stored.volts or {}).get(name, read.threshold)
            if name in replacements:
                threshold = replacements[name]
                if threshold is None:
                    angle = read.angle
            self._reads.append(ReadFit.of(name, read, values, angle=angle, threshold=threshold))

    @property
    def thresholds(self) -> Thresholds | None:
        """None if a read that is needed has no threshold, in which case no shot can be counted."""
        volts = {fit.name: fit.threshold for fit in self._reads if fit.threshold is not None}
        if any(name not in volts for name in self._needed):
            return None
        angles = {fit.name: fit.angle for fit in self._reads if fit.angle is not None}
        return Thresholds(first_batch=self.first_batch, volts=volts, angles=angles)

    def histograms(self) -> tuple[Histogram, ...]:
        """Give one for each read."""
        return tuple(fit.histogram() for fit in self._reads)

    def warnings(self, *, is_whole_run: bool) -> Iterator[CodedWarning]:
        """Name each read that has no threshold, or a poor one."""
        when = "" if is_whole_run else f" under the calibration of batch {self.first_batch}"
        for fit in self._reads:
            if fit.name not in self._needed:
                continue
            read = self._calibration.full_reads[fit.name]
            axis_is_fitted = read.is_complex and read.angle is None
            if fit.threshold is None:
                yield _no_signal(fit.name, when, axis_is_fitted=axis_is_fitted)
            elif fit.peaks:
                yield from _if_misplaced(fit.name, fit.threshold, fit.peaks, when)
                if axis_is_fitted:
                    yield from _if_sides_unclear(fit, fit.peaks, when)


def _if_sides_unclear(fit: ReadFit, peaks: Peaks, when: str) -> Iterator[CodedWarning]:
    """A fitted axis points to the cloud of the greater amplitude, which needs one to be greater."""
    low, high = peaks.means
    amplitude = float(np.abs(fit.readings).mean())
    middle = (low + high) / 2
    if abs(middle) < _LIKE_AMPLITUDES * amplitude:
        yield CodedWarning(
            WarningCode.READOUT_SIDES_UNCLEAR,
            f"The two clouds of the {fit.name} readout{when} have nearly the same amplitude, so one_reads "
            f"does not say which is which. The higher was taken to lie towards {fit.angle:.2f} rad. "
            f"Set reads.{fit.name}.angle to that, or to the opposite direction if the states are swapped.",
        )


def _no_signal(read: str, when: str, *, axis_is_fitted: bool) -> CodedWarning:
    remedy = f"The readings are kept: to count them anyway, analyse with --threshold {read}=VOLTS."
    if axis_is_fitted:
        remedy = f"Set reads.{read}.angle with it. The readings are kept, as I and Q."
    return CodedWarning(
        WarningCode.NO_READOUT_SIGNAL,
        f"There is no signal in the {read} readout{when}: its histogram shows one peak, so "
        "there is no threshold and no shot was counted. Check that the source is on, the I and Q "
        "cables, the readout point and the sensor, or take more shots. If nearly all shots end "
        f"in one state, as in standard benchmarking of a good qubit, set reads.{read}.threshold. "
        f"{remedy}",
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
        volts = float(to_si(value, "V"))
    except (TypeError, ValueError):
        volts = math.nan
    if not math.isfinite(volts):
        raise InputError(f"threshold: {read} is {value!r}. Give volts, like 1.5e-3, or {_FIT!r}.")
    return volts
