"""Counting shots: those of a stored run, and those of a run that is still playing."""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...analysis.counts import Counts, count_periods, from_periods, rows_of
from ...analysis.stages import Scores
from ...sequencer.device import PARITY
from ..dataset import CurveName, Header, Shots
from ._bits import is_prepared, to_outcomes


class Tally:
    """How often each circuit of a run has given each outcome so far.

    Attributes:
        circuits: All that the run is to play.
        outcomes: The shots that were counted, shape (periods, circuits, outcomes). Each circuit's shots
            are divided into periods in order of time, so that the analysis can look for a drift.
        played: The shots that were added, whether or not they were counted, shape (circuits,).
        last_batch: The latest batch among them, or -1.
    """

    def __init__(self, header: Header) -> None:
        self.circuits = header.circuits
        self._calibration = header.calibration
        experiment = self.circuits.experiment
        self._readout = experiment.readout or self._calibration.readout_kind

        size = len(self.circuits)
        bits = 1 if self._readout == PARITY else len(experiment.qubits)
        self.outcomes = np.zeros((count_periods(size), size, 2**bits), np.int64)
        self.played = np.zeros(size, np.int64)
        self.last_batch = -1
        self._first_batch = np.full(size, np.iinfo(np.int64).max)

    def add(self, shots: Shots, bits: NDArray[np.uint8] | None) -> None:
        """Count those of some shots that were prepared rightly. Add each shot once.

        Args:
            shots: Any of the run's, in any order.
            bits: Theirs, shape (records, shots). Without thresholds there are none, and none is counted.
        """
        if len(shots.batch) == 0:
            return
        circuit = shots.circuit.astype(np.intp)
        np.add.at(self.played, circuit, 1)
        is_first = shots.shot == 0
        self._first_batch[circuit[is_first]] = shots.batch[is_first]
        self.last_batch = max(self.last_batch, int(shots.batch.max()))
        if bits is None:
            return

        calibration = self._calibration
        periods, size, kinds = self.outcomes.shape
        period = shots.shot.astype(np.intp) * periods // self.circuits.shots
        outcome = to_outcomes(bits, calibration, self.circuits.experiment.qubits, self._readout)
        cells = (period * size + circuit) * kinds + outcome
        if calibration.preparation.post_select:
            cells = cells[is_prepared(bits, calibration)]
        np.add.at(self.outcomes.reshape(-1), cells, 1)

    def copy(self) -> Self:
        """Give the tally as it stands, for another thread to read while this one goes on."""
        other = copy(self)
        other.outcomes = self.outcomes.copy()
        other.played = self.played.copy()
        other._first_batch = self._first_batch.copy()
        return other

    def counts(self) -> Counts:
        """Give a row for each circuit."""
        # A circuit that has not been played would come in the next batch at the earliest.
        first_batch = self._first_batch.clip(max=self.last_batch + 1)
        return from_periods(self.circuits, self.outcomes, first_batch)

    def means(self) -> dict[CurveName, dict[int, float]]:
        """Give each decay curve's mean at each length, over the sequences that have been counted."""
        return self._means_of(self.outcomes.sum(axis=0))

    def planned_lengths(self) -> dict[CurveName, list[int]]:
        """Give the lengths that each decay curve will have in the end."""
        one_of_each_outcome = np.ones_like(self.outcomes[0])
        return {curve: list(means) for curve, means in self._means_of(one_of_each_outcome).items()}

    def _means_of(self, outcomes: NDArray[np.int64]) -> dict[CurveName, dict[int, float]]:
        scores = Scores(rows_of(Counts.from_circuits(self.circuits, outcomes)))
        means = {}
        for stage in self.circuits.protocol.stages:
            for sector, signal in scores.signals(stage.repeats).items():
                if signal is not None:
                    points = zip(signal.lengths.tolist(), signal.means.tolist(), strict=True)
                    means[CurveName(stage.name, sector)] = dict(points)
        return means
