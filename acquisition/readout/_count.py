"""From stored readings to how often each circuit gave each outcome."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis import CodedWarning, WarningCode
from ...analysis.counts import count_periods
from ...analysis.report import Histogram
from ...sequencer.device import PARITY
from ..dataset import Header, RunReader, Shots
from ._bins import MOST_READINGS
from ._bits import is_prepared, to_bits, to_outcomes
from ._readings import to_real
from ._readout_fit import ReadoutFit

_FEW_KEPT = 0.2


@dataclass(frozen=True)
class OutcomeCounts:
    """What a run's readings add up to.

    Attributes:
        outcomes: The shots that were counted, shape (periods, circuits, outcomes). Each circuit's shots
            are divided into periods in order of time, so that the analysis can look for a drift.
        first_batch: When each circuit was first played, shape (circuits,).
        played: The shots that are stored, whether or not they were counted.
        kept_fraction: Of the shots played, those that passed post-selection. None without it.
        histograms: One for each read, under the last calibration.
        warnings: What is wrong with the readout.
    """

    outcomes: NDArray[np.int64]
    first_batch: NDArray[np.int64]
    played: int
    kept_fraction: float | None
    histograms: tuple[Histogram, ...]
    warnings: tuple[CodedWarning, ...]

    def describe_readout(self) -> dict[str, Any]:
        """Give the section ``readout`` of result.json."""
        reads = {}
        for histogram in self.histograms:
            read = {"threshold": histogram.threshold, "visibility": histogram.visibility}
            if histogram.relaxation:
                read["relaxation"] = histogram.relaxation
            if histogram.clouds:
                read["angle"] = histogram.clouds.angle
            reads[histogram.read] = read
        return {"reads": reads, "kept_fraction": self.kept_fraction}


def count_outcomes(run: RunReader, thresholds: Mapping[str, float | str]) -> OutcomeCounts:
    """Threshold a run's readings and count them. The run is read twice, a piece at a time.

    Args:
        run: An open run, whole or partial.
        thresholds: By read, one to use in place of the stored threshold: volts, or ``"fit"``.
    """
    header = run.header
    fits = _fit_each_calibration(run, thresholds)

    outcomes = np.zeros(_shape_of_outcomes(header), np.int64)
    first_batch = np.full(len(header.circuits), np.iinfo(np.int64).max)
    played = 0
    last_batch = -1
    for shots in run.shots():
        played += len(shots.batch)
        last_batch = int(shots.batch.max(initial=last_batch))
        np.minimum.at(first_batch, shots.circuit, shots.batch.astype(np.int64))
        _add_outcomes(outcomes, shots, header, fits)
    # A circuit that has not been played would come in the next batch at the earliest.
    first_batch = first_batch.clip(max=last_batch + 1)

    # A resume under a new calibration may have been stopped before it stored anything.
    used = [fit for fit in fits if fit.first_batch <= last_batch]
    all_counted = played > 0 and all(fit.thresholds for fit in used)
    kept_fraction = None
    if all_counted and header.calibration.preparation.post_select:
        kept_fraction = int(outcomes.sum()) / played
    latest = used[-1] if used else fits[-1]
    warnings = tuple(_warnings(used, kept_fraction))
    return OutcomeCounts(outcomes, first_batch, played, kept_fraction, latest.histograms(), warnings)


def _fit_each_calibration(run: RunReader, asked: Mapping[str, float | str]) -> list[ReadoutFit]:
    """Fit readings from all over the run.

    They are chosen by the numbers of their circuit and shot, and not by the order of storage, so
    that a database and its export give the same fit.
    """
    header = run.header
    stride = math.ceil(header.planned_shots / MOST_READINGS)
    no_readings = np.empty((len(header.calibration.records), 0), np.float32)
    pieces = [[no_readings] for _ in header.thresholds]
    for shots in run.shots():
        is_chosen = (shots.circuit.astype(int) + shots.shot.astype(int)) % stride == 0
        entry_of_shot = _entry_of_thresholds(shots, header)
        for entry, own_pieces in enumerate(pieces):
            is_taken = is_chosen & (entry_of_shot == entry)
            own_pieces.append(shots.readings[:, is_taken])

    qubits = header.circuits.experiment.qubits
    fits = []
    for stored, own_pieces in zip(header.thresholds, pieces, strict=True):
        calibration = header.calibration_of(stored.first_batch)
        fits.append(ReadoutFit(np.hstack(own_pieces), stored, calibration, qubits, asked))
    return fits


def _entry_of_thresholds(shots: Shots, header: Header) -> NDArray[np.intp]:
    """Tell which entry of the header's thresholds holds for each shot, shape (shots,)."""
    first_batches = [entry.first_batch for entry in header.thresholds]
    return np.searchsorted(first_batches, shots.batch, side="right") - 1


def readout_kind(header: Header) -> str:
    """What the experiment counts, ``"parity"`` or ``"spins"``."""
    return header.circuits.experiment.readout or header.calibration.readout_kind


def _shape_of_outcomes(header: Header) -> tuple[int, int, int]:
    circuits = len(header.circuits)
    periods = count_periods(circuits)
    return periods, circuits, outcomes_of_a_circuit(header)


def outcomes_of_a_circuit(header: Header) -> int:
    """How many different outcomes a shot can have."""
    qubits = header.circuits.experiment.qubits
    bits = 1 if readout_kind(header) == PARITY else len(qubits)
    return 2**bits


def _add_outcomes(outcomes: NDArray[np.int64], shots: Shots, header: Header, fits: list[ReadoutFit]) -> None:
    """Count those of some shots that have thresholds and were prepared rightly."""
    calibration = header.calibration
    qubits = header.circuits.experiment.qubits
    periods = len(outcomes)
    period = shots.shot.astype(np.int64) * periods // header.circuits.shots
    entry_of_shot = _entry_of_thresholds(shots, header)
    for entry, fit in enumerate(fits):
        thresholds = fit.thresholds
        if thresholds is None:
            continue
        real = to_real(shots.readings, calibration, thresholds.angles)
        bits = to_bits(real, calibration, thresholds.volts or {})
        outcome = to_outcomes(bits, calibration, qubits, readout_kind(header))
        kept = (entry_of_shot == entry) & is_prepared(bits, calibration)
        cells = period[kept], shots.circuit[kept], outcome[kept]
        np.add.at(outcomes, cells, 1)


def _warnings(fits: list[ReadoutFit], kept_fraction: float | None) -> Iterator[CodedWarning]:
    for fit in fits:
        yield from fit.warnings(is_whole_run=len(fits) == 1)
    if kept_fraction is not None and kept_fraction < _FEW_KEPT:
        yield CodedWarning(
            WarningCode.FEW_SHOTS_KEPT,
            f"Post-selection kept only {kept_fraction:.1%} of the shots. "
            "Check the preparation, and that preparation.state and each read's one_reads are right.",
        )
