"""The decay curves of a run that is still playing: plain means, with no fit."""

import numpy as np
from numpy.typing import NDArray

from ...analysis.counts import Counts, rows_of
from ...analysis.stages import Scores
from ..dataset import CurveName, Header
from ._bits import is_prepared, to_outcomes
from ._count import outcomes_of_a_circuit, readout_kind


class LiveDecays:
    """Counts the shots of a run as they get their bits.

    Attributes:
        lengths: Those of each curve that the run measures.
    """

    def __init__(self, header: Header) -> None:
        self._header = header
        self._calibration = header.calibration
        shape = len(header.circuits), outcomes_of_a_circuit(header)
        self._outcomes = np.zeros(shape, np.int64)
        # One shot of each outcome, from every circuit, shows which curves there will be.
        finished = self._means_of(np.ones(shape, np.int64))
        self.lengths = {curve: list(means) for curve, means in finished.items()}

    def add(self, circuits: NDArray[np.integer], bits: NDArray[np.uint8]) -> None:
        """Count shots, from their circuits' numbers, shape (shots,), and bits, shape (records, shots)."""
        header = self._header
        calibration = self._calibration
        outcomes = to_outcomes(bits, calibration, header.circuits.experiment.qubits, readout_kind(header))
        cells = circuits.astype(np.intp, copy=False) * self._outcomes.shape[1] + outcomes
        if calibration.preparation.post_select:
            cells = cells[is_prepared(bits, calibration)]
        counted = np.bincount(cells, minlength=self._outcomes.size)
        self._outcomes += counted.reshape(self._outcomes.shape)

    def means(self) -> dict[CurveName, dict[int, float]]:
        """Give each curve's mean at each length, over the sequences that have been played."""
        return self._means_of(self._outcomes)

    def _means_of(self, outcomes: NDArray[np.int64]) -> dict[CurveName, dict[int, float]]:
        circuits = self._header.circuits
        scores = Scores(rows_of(Counts.from_circuits(circuits, outcomes)))
        means = {}
        for stage in circuits.protocol.stages:
            for sector, signal in scores.signals(stage.repeats).items():
                if signal is not None:
                    points = zip(signal.lengths.tolist(), signal.means.tolist(), strict=True)
                    means[CurveName(stage.name, sector)] = dict(points)
        return means
