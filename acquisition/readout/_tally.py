"""From stored readings to the outcomes of each circuit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis.report import Histogram
from ...sequencer.device import PARITY
from ..dataset._layout import Header
from ..dataset._reader import Shots, Stored
from ._readout import FIT_SHOTS, is_prepared, to_bits, to_outcomes
from ._stretch import Stretch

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
    stretches = [
        Stretch(sample, entry, header.calibration_of(entry.first_batch), thresholds)
        for entry, sample in zip(header.thresholds, _samples(stored), strict=True)
    ]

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
        entries = _entries(header, shots)
        for entry, stretch in enumerate(stretches):
            if stretch.is_judged:
                bits = to_bits(shots.readings, calibration, stretch.volts)  # pyright: ignore[reportArgumentType]
                kept = (entries == entry) & is_prepared(bits, calibration)
                outcome = to_outcomes(bits, calibration, experiment.qubits, readout)
                np.add.at(outcomes, (period[kept], shots.circuit[kept], outcome[kept]), 1)

    used = [stretch for stretch in stretches if stretch.first_batch < batches]
    judged = used and all(stretch.is_judged for stretch in used)
    kept_fraction = int(outcomes.sum()) / played if judged and calibration.preparation.post_select else None
    warnings = [warning for stretch in used for warning in stretch.warnings(is_alone=len(used) == 1)]
    if kept_fraction is not None and kept_fraction < _FEW_KEPT:
        warnings.append(
            f"Post-selection kept only {kept_fraction:.1%} of the shots. "
            "Check the preparation, and that preparation.state and each read's one_reads are right."
        )
    histograms = (used or stretches)[-1].histograms()
    return Tally(outcomes, first_batch.clip(max=batches), played, kept_fraction, histograms, tuple(warnings))


def _entries(header: Header, shots: Shots) -> NDArray[np.intp]:
    """Which entry of the thresholds holds for each shot."""
    return np.searchsorted([entry.first_batch for entry in header.thresholds], shots.batch, "right") - 1


def _samples(stored: Stored) -> list[NDArray[np.float32]]:
    """Readings from all over each entry, chosen by their labels and not by the order of storage."""
    header, circuits = stored.header, stored.header.circuits
    stride = -(-len(circuits) * circuits.shots // FIT_SHOTS)
    chosen = [[np.empty((len(header.calibration.records), 0), np.float32)] for _ in header.thresholds]
    for shots in stored.shots():
        entries = _entries(header, shots)
        is_taken = (shots.circuit.astype(int) + shots.shot.astype(int)) % stride == 0
        for entry, own in enumerate(chosen):
            own.append(shots.readings[:, is_taken & (entries == entry)])
    return [np.hstack(own) for own in chosen]
