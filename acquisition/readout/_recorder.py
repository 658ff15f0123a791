"""Storing the readings, the bits and the decay curves of a run while it plays."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...drivers.link import Timing
from ..dataset import Derived, Header, Location, Shots, StoppedBy, Thresholds, Writer
from ._bins import MOST_READINGS
from ._bits import to_bits
from ._readings import to_readings, to_real
from ._readout_fit import ReadoutFit
from ._tally import Tally

_FIRST_FIT = 10_000
# The curves are redrawn no more often than this in a whole run, which keeps their dataset small.
_MOST_DECAYS = 20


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
        decays: Also keep the decay curves, in a linked dataset.

    Attributes:
        tally: Every stored shot that has its bits, those from before a resume included.
    """

    def __init__(
        self, location: Location, header: Header, played: int, point_duration: float, *, decays: bool = False
    ) -> None:
        self._calibration = header.calibration
        self._qubits = header.circuits.experiment.qubits
        self._point_duration = point_duration
        self._shots_seen = 0
        self._next_fit = _FIRST_FIT
        self.tally = Tally(header)
        self._decay_lengths = self.tally.planned_lengths() if decays else None
        self._decays_shots = -math.inf
        self._writer = Writer(location, header, played)

    def store(
        self, circuits: range, shots: range, records: NDArray[np.float32], timing: Timing | None = None
    ) -> None:
        """Store a batch, wholly or not at all.

        Args:
            circuits: The circuits that each pass of the batch played, in order.
            shots: The number of their shot in each pass.
            records: In volts and in order of time, shape (records, inputs, points).
            timing: That of the whole run so far, with this batch.
        """
        writer = self._writer
        by_shot = records.reshape(len(circuits) * len(shots), -1, *records.shape[1:])
        readings = to_readings(by_shot, self._calibration, self._point_duration)
        with writer.transaction():
            if self._shots_seen == 0:
                self._catch_up()
            self._update_thresholds(readings)
            entry = writer.header.thresholds[-1]
            derived = None
            if entry.volts:
                derived = self._derive(_as_shots(circuits, shots, writer.next_batch, readings), entry)
            writer.add_batch(circuits, shots, readings, derived)
            if timing:
                writer.set_timing(timing)
            if writer.header.options.traces:
                writer.add_traces(circuits, shots, by_shot, self._point_duration)
            if derived:
                self._update_decays(is_last=writer.missing_shots == 0)

    def stop_early(self, stopped_by: StoppedBy) -> None:
        """Do what a run's last batch would have done, and record that it needs no more shots."""
        writer = self._writer
        with writer.transaction():
            self._try_to_fill(writer.header.thresholds[-1], writer.next_batch, self._no_readings())
            if writer.header.thresholds[-1].volts:
                self._update_decays(is_last=True)
            writer.set_stopped_by(stopped_by)

    def close(self) -> None:
        """Close the dataset, marking a finished run as completed. Call it once the outputs are off."""
        self._writer.close()

    def _derive(self, shots: Shots, entry: Thresholds) -> Derived:
        """Project, threshold and count some shots. Do so once for each shot."""
        real = to_real(shots.readings, self._calibration, entry.angles)
        bits = to_bits(real, self._calibration, entry.volts or {})
        self.tally.add(shots, bits)
        return real, bits

    def _no_readings(self) -> NDArray[np.float32]:
        return np.empty((len(self._calibration.records), 0), np.float32)

    def _catch_up(self) -> None:
        """Deal with the shots that were stored before a resume."""
        writer = self._writer
        entries = writer.header.thresholds
        limits = [entry.first_batch for entry in entries] + [writer.next_batch]
        for entry, (first, stop) in zip(entries, pairwise(limits), strict=True):
            if entry.volts:
                for shots in writer.stored_batches(range(first, stop)):
                    self._derive(shots, entry)
            elif entry is not entries[-1]:
                # An earlier calibration gets no more shots, so one try is enough.
                self._try_to_fill(entry, stop, self._no_readings())

    def _update_thresholds(self, readings: NDArray[Any]) -> None:
        """Look for the thresholds, if they are missing and it is time to. ``readings`` are not yet stored."""
        writer = self._writer
        new_shots = readings.shape[1]
        self._shots_seen += new_shots
        is_last_batch = new_shots == writer.missing_shots
        if is_last_batch or self._shots_seen >= self._next_fit or self._needs_no_fit():
            self._next_fit = 2 * self._shots_seen
            self._try_to_fill(writer.header.thresholds[-1], writer.next_batch, readings)

    def _needs_no_fit(self) -> bool:
        for read in self._calibration.full_reads.values():
            if read.threshold is None or (read.is_complex and read.angle is None):
                return False
        return True

    def _try_to_fill(self, entry: Thresholds, stop: int, unstored: NDArray[Any]) -> None:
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
        found = ReadoutFit(readings, entry, calibration, self._qubits, asked={}).thresholds
        if found is None:
            return
        writer.set_thresholds(found)
        writer.fill_in(batches, lambda shots: self._derive(shots, found))

    def _update_decays(self, *, is_last: bool) -> None:
        """Add the curves as they stand, if it is time to."""
        writer = self._writer
        planned = writer.header.planned_shots
        stored = planned - writer.missing_shots
        growth = stored - self._decays_shots
        is_due = growth > 0 if is_last else growth >= planned / _MOST_DECAYS
        if self._decay_lengths and is_due:
            writer.add_decays(self._decay_lengths, self.tally.means())
            self._decays_shots = stored


def _as_shots(circuits: range, shots: range, batch: int, readings: NDArray[Any]) -> Shots:
    """Label the readings of a batch, which are in the order of playing."""
    one_pass = np.arange(circuits.start, circuits.stop)
    passes = np.arange(shots.start, shots.stop)
    return Shots(
        circuit=np.tile(one_pass, len(shots)),
        shot=passes.repeat(len(circuits)),
        batch=np.full(readings.shape[1], batch, np.int32),
        readings=readings,
    )
