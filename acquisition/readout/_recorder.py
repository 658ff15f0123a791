"""Storing the readings and the bits of a run while it plays."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...sequencer.device import Calibration
from ..dataset import Header, Location, Thresholds, Writer
from ._bins import MOST_READINGS
from ._bits import after_gates, to_bits, to_readings
from ._fit_peaks import fit_peaks

_FIRST_FIT = 10_000


class Recorder:
    """Turns each batch's records into readings and bits, and adds them to a run's dataset.

    Bits need thresholds, and fitting a threshold needs shots. So the first batches are stored without
    bits. A fit is tried after 10,000 shots, again whenever their number has doubled, and with the last
    batch. Once it finds two peaks, the thresholds stay fixed and the earlier batches get their bits.

    Make it, use it and close it in one thread, as SQLite demands.

    Args:
        location: The run.
        header: What its metadata are to be.
        played: The shots that it holds already.
        point_duration: Seconds for each point of a record.
    """

    def __init__(self, location: Location, header: Header, played: int, point_duration: float) -> None:
        self._writer = Writer(location, header, played)
        self._calibration = header.calibration
        self._point_duration = point_duration
        self._shots_seen = 0
        self._next_fit = _FIRST_FIT

    def store(self, circuits: range, shots: range, records: NDArray[np.float32]) -> None:
        """Store a batch, wholly or not at all.

        Args:
            circuits: The circuits that each pass of the batch played, in order.
            shots: The number of their shot in each pass.
            records: In volts and in order of time, shape (records, points).
        """
        writer = self._writer
        calibration = self._calibration
        shot_count = len(circuits) * len(shots)
        traces = records.reshape(shot_count, len(calibration.records), -1)
        readings = to_readings(traces, calibration, self._point_duration)
        with writer.transaction():
            self._update_thresholds(readings)
            volts = writer.header.thresholds[-1].volts
            bits = to_bits(readings, calibration, volts) if volts else None
            writer.add_batch(circuits, shots, readings, bits)
            if writer.header.options.traces:
                writer.add_traces(circuits, shots, traces, self._point_duration)

    def close(self) -> None:
        """Close the dataset, marking a whole run as completed. Call it once the outputs are off."""
        self._writer.close()

    def _update_thresholds(self, readings: NDArray[np.float32]) -> None:
        """Look for the thresholds that are missing, if it is time to. ``readings`` are not yet stored."""
        entries = self._writer.header.thresholds
        if self._shots_seen == 0:
            # A calibration from before this resume gets no more shots, so one try is enough.
            no_readings = readings[:, :0]
            for entry, following in pairwise(entries):
                self._try_to_fill(entry, following.first_batch, no_readings)

        new_shots = readings.shape[1]
        self._shots_seen += new_shots
        is_last_batch = new_shots == self._writer.missing_shots
        all_by_hand = all(read.threshold is not None for read in self._calibration.reads.values())
        if all_by_hand or is_last_batch or self._shots_seen >= self._next_fit:
            self._next_fit = 2 * self._shots_seen
            self._try_to_fill(entries[-1], self._writer.next_batch, readings)

    def _try_to_fill(self, entry: Thresholds, stop: int, unstored: NDArray[np.float32]) -> None:
        """Find an entry's thresholds from its own shots alone, since the sensor may have moved.

        Args:
            entry: It is left alone if it has its thresholds.
            stop: One more than the number of its last stored batch.
            unstored: Further readings of it, shape (records, shots).
        """
        if entry.volts is not None:
            return
        writer = self._writer
        batches = range(entry.first_batch, stop)
        calibration = writer.header.calibration_of(entry.first_batch)

        readings = unstored
        for shots in writer.stored_batches(batches):
            readings = np.hstack([readings, shots.readings])
            readings = readings[:, -MOST_READINGS:]
        volts = _find_thresholds(readings, calibration)
        if volts is None:
            return
        writer.set_thresholds(Thresholds(first_batch=entry.first_batch, volts=volts))
        for shots in writer.stored_batches(batches):
            writer.add_bits(shots, to_bits(shots.readings, calibration, volts))


def _find_thresholds(readings: NDArray[np.float32], calibration: Calibration) -> dict[str, float] | None:
    """Give each read the calibration's threshold, or else a fitted one. None if a fit finds one peak."""
    thresholds = {}
    for read, values in after_gates(readings, calibration).items():
        threshold = calibration.reads[read].threshold
        if threshold is None:
            peaks = fit_peaks(values)
            if peaks is None:
                return None
            threshold = peaks.threshold
        thresholds[read] = threshold
    return thresholds
