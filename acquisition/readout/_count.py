"""From stored readings to how often each circuit gave each outcome."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis import CodedWarning, Counts, WarningCode
from ...analysis.report import Histogram
from ..dataset import Header, RunReader, Shots
from ._bins import MOST_READINGS
from ._bits import to_bits
from ._readings import to_real
from ._readout_fit import ReadoutFit
from ._tally import Tally

_FEW_KEPT = 0.2


@dataclass(frozen=True)
class OutcomeCounts:
    """What a run's readings add up to.

    Attributes:
        counts: A row for each circuit.
        played: The shots that are stored, whether or not they were counted.
        kept_fraction: Of the shots played, those that passed post-selection. None without it.
        histograms: One for each read, under the last calibration.
        warnings: What is wrong with the readout.
    """

    counts: Counts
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

    tally = Tally(header)
    for shots in run.shots():
        _add_shots(tally, shots, header, fits)
    played = int(tally.played.sum())

    # A resume under a new calibration may have been stopped before it stored anything.
    used = [fit for fit in fits if fit.first_batch <= tally.last_batch]
    all_counted = played > 0 and all(fit.thresholds for fit in used)
    kept_fraction = None
    if all_counted and header.calibration.preparation.post_select:
        kept_fraction = int(tally.outcomes.sum()) / played
    latest = used[-1] if used else fits[-1]
    warnings = tuple(_warnings(used, kept_fraction))
    return OutcomeCounts(tally.counts(), played, kept_fraction, latest.histograms(), warnings)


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


def _add_shots(tally: Tally, shots: Shots, header: Header, fits: list[ReadoutFit]) -> None:
    """Threshold each of some shots as the fit of its own calibration says."""
    calibration = header.calibration
    stop = int(shots.batch.max(initial=0)) + 1
    for fit in reversed(fits):
        own = shots.among(range(fit.first_batch, stop))
        stop = fit.first_batch
        thresholds = fit.thresholds
        bits = None
        if thresholds is not None:
            real = to_real(own.readings, calibration, thresholds.angles)
            bits = to_bits(real, calibration, thresholds.volts or {})
        tally.add(own, bits)


def _warnings(fits: list[ReadoutFit], kept_fraction: float | None) -> Iterator[CodedWarning]:
    for fit in fits:
        yield from fit.warnings(is_whole_run=len(fits) == 1)
    if kept_fraction is not None and kept_fraction < _FEW_KEPT:
        yield CodedWarning(
            WarningCode.FEW_SHOTS_KEPT,
            f"Post-selection kept only {kept_fraction:.1%} of the shots. "
            "Check the preparation, and that preparation.state and each read's one_reads are right.",
        )
