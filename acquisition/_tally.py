"""From stored readings to the outcomes of each circuit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..analysis.report import Histogram
from ..sequencer._errors import InputError, suggest
from ..sequencer.pulses._calibration import PARITY
from ._readout import FIT_SHOTS, after_gates, is_prepared, to_bits, to_outcomes
from ._threshold import Peaks, bin_readings, fit_peaks
from .dataset._reader import Stored

FIT = "fit"
_MISPLACED = 0.05
_FEW_KEPT = 0.2
_PERIODS = 4
_MANY_CIRCUITS = 2**16


@dataclass(frozen=True)
class Tally:
    """What a run's readings add up to.

    Attributes:
        outcomes: Shots that were counted, by when in its circuit's time each came: shape (periods,
            circuits, outcomes).
        first_batch: When each circuit was first played, shape (circuits,).
        played: Shots that are stored, counted or not.
        kept_fraction: Of the shots played, those that passed post-selection. None without it.
    """

    outcomes: NDArray[np.int64]
    first_batch: NDArray[np.int64]
    played: int
    kept_fraction: float | None
    histograms: tuple[Histogram, ...]
    warnings: tuple[str, ...]

    def readout(self) -> dict[str, Any]:
        """The section of result.json."""
        reads = {h.read: {"threshold": h.threshold, "visibility": h.visibility} for h in self.histograms}
        return {"reads": reads, "kept_fraction": self.kept_fraction}


def tally(stored: Stored, thresholds: Mapping[str, float | str]) -> Tally:
    """Threshold the readings and count them. ``thresholds`` replace the stored ones: volts, or ``"fit"``."""
    header = stored.header
    calibration, circuits, experiment = header.calibration, header.circuits, header.circuits.experiment
    binned = {read: bin_readings(row) for read, row in after_gates(_sample(stored), calibration).items()}
    peaks = {read: fit_peaks(*histogram) for read, histogram in binned.items()}
    fitted = {read: found.threshold if found else None for read, found in peaks.items()}
    by_hand = {name: read.threshold for name, read in calibration.reads.items() if read.threshold is not None}
    asked = dict(_asked(thresholds, fitted))
    volts = [(entry.volts or fitted | by_hand) | asked for entry in header.thresholds]

    readout = experiment.readout or calibration.readout_kind
    # Many circuits take many uploads, and their order then shows a drift by itself.
    periods = 1 if len(circuits) > _MANY_CIRCUITS else _PERIODS
    kinds = 2 if readout == PARITY else 2 ** len(experiment.qubits)
    outcomes = np.zeros((periods, len(circuits), kinds), np.int64)
    first_batch = np.full(len(circuits), np.iinfo(np.int64).max)
    played = batches = 0
    for shots in stored.shots():
        played += len(shots.batch)
        batches = int(shots.batch.max(initial=batches - 1)) + 1
        np.minimum.at(first_batch, shots.circuit, shots.batch.astype(np.int64))
        period = shots.shot.astype(np.int64) * periods // circuits.shots
        entries = (
            np.searchsorted([entry.first_batch for entry in header.thresholds], shots.batch, "right") - 1
        )
        for entry, known in enumerate(volts):
            if None not in known.values():
                bits = to_bits(shots.readings, calibration, known)  # pyright: ignore[reportArgumentType]
                kept = (entries == entry) & is_prepared(bits, calibration)
                outcome = to_outcomes(bits, calibration, experiment.qubits, readout)
                np.add.at(outcomes, (period[kept], shots.circuit[kept], outcome[kept]), 1)

    judged = played and all(None not in known.values() for known in volts)
    kept_fraction = int(outcomes.sum()) / played if judged and calibration.preparation.post_select else None
    histograms = tuple(_histogram(read, *binned[read], peaks[read], volts[-1][read]) for read in peaks)
    warnings = tuple(_warnings(peaks, volts, kept_fraction)) if played else ()
    return Tally(outcomes, first_batch.clip(max=batches), played, kept_fraction, histograms, warnings)


def _sample(stored: Stored) -> NDArray[np.float32]:
    """Readings from all over the run, chosen by their labels so that the order of storage does not matter."""
    circuits = stored.header.circuits
    stride = -(-len(circuits) * circuits.shots // FIT_SHOTS)
    chosen = [
        s.readings[:, (s.circuit.astype(int) + s.shot.astype(int)) % stride == 0] for s in stored.shots()
    ]
    return np.hstack([np.empty((len(stored.header.calibration.records), 0), np.float32), *chosen])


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


def _warnings(
    peaks: Mapping[str, Peaks | None], volts: Sequence[Mapping[str, float | None]], kept: float | None
) -> Iterator[str]:
    for read, found in peaks.items():
        at = volts[-1][read]
        if any(known[read] is None for known in volts):
            yield (
                f"There is no signal in the {read} readout: its histogram shows one peak, so there is no "
                "threshold and no shot was counted. Check that the source is on, the I and Q cables, the "
                "readout point and the sensor, or take more shots. If nearly all shots end in one state, as "
                f"in standard benchmarking of a good qubit, set reads.{read}.threshold. The readings are "
                f"kept: to count them anyway, analyse with --threshold {read}=VOLTS."
            )
        elif found and found.visibility(at) < found.visibility() - _MISPLACED:
            yield (
                f"The {read} threshold is misplaced: {at:.4g} V gives a visibility of "
                f"{found.visibility(at):.0%}, and {found.threshold:.4g} V would give "
                f"{found.visibility():.0%}. Analyse again with --threshold {read}={FIT}."
            )
    if kept is not None and kept < _FEW_KEPT:
        yield (
            f"Post-selection kept only {kept:.1%} of the shots. "
            "Check the preparation, and that preparation.state and each read's one_reads are right."
        )
