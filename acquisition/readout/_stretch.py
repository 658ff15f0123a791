"""The readout during one calibration: its histograms, its thresholds, and what is wrong with them."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from ...analysis.report import Histogram
from ...core import InputError, suggest
from ...sequencer.device import Calibration
from ..dataset._layout import Thresholds
from ._readout import after_gates
from ._threshold import Peaks, bin_readings, fit_peaks

FIT = "fit"
_MISPLACED = 0.05


class Stretch:
    """Batches that share their thresholds. Pooled with others, two sensor levels could pass for states.

    Args:
        sample: Some of their readings, shape (records, shots).
        entry: What the run stored for them.
        calibration: What they were played with.
        asked: Thresholds to use in place of the stored ones: volts, or ``"fit"``.

    Attributes:
        volts: Each read's threshold, or None if it has none.
    """

    def __init__(
        self,
        sample: NDArray[np.float32],
        entry: Thresholds,
        calibration: Calibration,
        asked: Mapping[str, float | str],
    ) -> None:
        self.first_batch = entry.first_batch
        self._binned = {read: bin_readings(row) for read, row in after_gates(sample, calibration).items()}
        self._peaks = {read: fit_peaks(*histogram) for read, histogram in self._binned.items()}
        fitted = {read: found.threshold if found else None for read, found in self._peaks.items()}
        by_hand = {
            name: read.threshold for name, read in calibration.reads.items() if read.threshold is not None
        }
        self.volts = (entry.volts or fitted | by_hand) | dict(_asked(asked, fitted))

    @property
    def is_judged(self) -> bool:
        """Whether every read has a threshold."""
        return None not in self.volts.values()

    def histograms(self) -> tuple[Histogram, ...]:
        """One for each read."""
        return tuple(
            _histogram(read, *self._binned[read], peaks, self.volts[read])
            for read, peaks in self._peaks.items()
        )

    def warnings(self, *, is_alone: bool) -> Iterator[str]:
        """Name each read that has no threshold, or a poor one. ``is_alone`` means it is the whole run."""
        when = "" if is_alone else f" under the calibration of batch {self.first_batch}"
        for read, found in self._peaks.items():
            if (at := self.volts[read]) is None:
                yield (
                    f"There is no signal in the {read} readout{when}: its histogram shows one peak, so "
                    "there is no threshold and no shot was counted. Check that the source is on, the I and Q "
                    "cables, the readout point and the sensor, or take more shots. If nearly all shots end "
                    f"in one state, as in standard benchmarking of a good qubit, set reads.{read}.threshold. "
                    f"The readings are kept: to count them anyway, analyse with --threshold {read}=VOLTS."
                )
            elif found and found.visibility(at) < found.visibility() - _MISPLACED:
                yield (
                    f"The {read} threshold is misplaced{when}: {at:.4g} V gives a visibility of "
                    f"{found.visibility(at):.0%}, and {found.threshold:.4g} V would give "
                    f"{found.visibility():.0%}. Analyse again with --threshold {read}={FIT}."
                )


def _asked(
    thresholds: Mapping[str, float | str], fitted: Mapping[str, float | None]
) -> Iterator[tuple[str, float | None]]:
    for read, value in thresholds.items():
        if read not in fitted:
            raise InputError(f"threshold: this run has no read {read!r}. {suggest(read, fitted)}")
        if str(value).strip().casefold() == FIT:
            yield read, fitted[read]
            continue
        try:
            volts = float(value)
        except (TypeError, ValueError):
            volts = np.nan
        if not np.isfinite(volts):
            raise InputError(f"threshold: {read} is {value!r}. Give volts, like 1.5e-3, or {FIT!r}.")
        yield read, volts


def _histogram(
    read: str, centres: NDArray[np.float64], counts: NDArray[np.intp], peaks: Peaks | None, at: float | None
) -> Histogram:
    if peaks is None or at is None:
        return Histogram(read, centres, counts, at)
    curves = peaks.density(centres) * counts.sum() * (centres[1] - centres[0])
    return Histogram(read, centres, counts, at, peaks.visibility(at), curves)
