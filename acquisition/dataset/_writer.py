"""Making a run's dataset, and adding one whole batch after another to it.

QCoDeS's ``Measurement`` is not used. It marks an interrupted run as completed, which bars adding
to it, and its flush only logs a failure, so that a full disk would lose a night in silence.
"""

import math
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qcodes.dataset import AtomicConnection, get_default_experiment_id, new_experiment
from qcodes.dataset.data_set import DataSet
from qcodes.dataset.export_config import get_data_export_automatic
from qcodes.dataset.sqlite.connection import atomic
from qcodes.dataset.sqlite.queries import get_last_experiment

from ..play._batches import Batch
from ..readout._readout import FIT_SHOTS, find_thresholds, records_of, to_bits, to_readings
from . import _layout as layout
from ._database import Location, database_at, open_database, writing
from ._layout import Header, Thresholds, variable
from ._reader import Rows, Shots

_FIRST_FIT = 10_000
_CHECKPOINT_SECONDS = 1.0

_Row = dict[str, Any]


def create_run(path: Path, header: Header, snapshot: object, sample: str) -> Location:
    """Add a run with no shots to a database. A new database appears only once it can be resumed.

    Args:
        path: The database.
        header: With one start.
        snapshot: That of the Station.
        sample: The sample's name, if the database has no experiment yet.
    """
    with writing(path), database_at(path) as connection, atomic(connection):
        run_id = _add_run(connection, header, snapshot, sample)
    return Location(path, run_id)


def _add_run(
    connection: AtomicConnection,
    header: Header,
    snapshot: object,
    sample: str,
) -> int:
    # No experiment is loaded to find this out, since QCoDeS makes the last one loaded the current one.
    if get_last_experiment(connection) is None:
        new_experiment("spinrb", sample, conn=connection)
    start, experiment = header.starts[0], header.circuits.experiment
    dataset = DataSet(
        conn=connection,
        exp_id=get_default_experiment_id(connection),
        name=f"spinrb {experiment.protocol}{' (dry run)' if start.simulated else ''}",
        metadata={
            layout.FORMAT_TAG: layout.FORMAT,
            layout.EXPERIMENT_TAG: experiment.model_dump_json(),
            layout.CIRCUITS_TAG: header.circuits.dumps(),
            layout.STARTS_TAG: layout.to_json(header.starts),
            layout.THRESHOLDS_TAG: layout.to_json(header.thresholds),
        },
    )
    keys = header.circuits.keys()
    variables = layout.describe_variables(start.calibration, list(keys), start.options.traces)
    # Real shapes would make QCoDeS 0.58 take the shots to be stored circuit by circuit, and none would
    # put a partial run on a MultiIndex. An empty dictionary gives a grid in every case.
    dataset.prepare(snapshot={"station": snapshot}, interdeps=variables, shapes={})
    circuits = len(header.circuits)
    dataset.add_results([{"circuit": _axis(range(circuits), circuits), **keys}])
    # QCoDeS would otherwise bar background writing to this database until the run is completed.
    dataset._ensure_dataset_written()
    return dataset.run_id


def _axis(values: range, size: int) -> NDArray[np.unsignedinteger[Any]]:
    """Axes are stored beside every shot, so they take the smallest type that holds them."""
    return np.arange(values.start, values.stop, dtype=np.min_scalar_type(size))


class Writer:
    """Adds batches to a run. Make it, use it and close it in one thread, as SQLite demands.

    Args:
        location: The run.
        header: What its metadata are to be.
        played: The shots that it holds already.
        point_duration: Seconds for each point of a trace.
    """

    def __init__(self, location: Location, header: Header, played: int, point_duration: float) -> None:
        self._path, self._header, self._point_duration = location.path, header, point_duration
        self._records = records_of(header.calibration)
        self._batch = header.starts[-1].first_batch
        self._missing = len(header.circuits) * header.circuits.shots - played
        self._unjudged, self._next_fit = 0, _FIRST_FIT
        self._checkpointed = -math.inf
        with writing(self._path):
            self._connection = open_database(self._path)
            try:
                self._dataset = DataSet(conn=self._connection, run_id=location.run_id, in_memory_cache=False)
                # Labs tidy up runs that were left open. Ours is over only when no shot is missing.
                self._dataset.completed = False
                with atomic(self._connection):
                    self._dataset.add_metadata(layout.STARTS_TAG, layout.to_json(header.starts))
                    self._dataset.add_metadata(layout.THRESHOLDS_TAG, layout.to_json(header.thresholds))
            except BaseException:
                self._connection.close()
                raise

    def store(self, batch: Batch, records: NDArray[np.float32]) -> None:
        """Store a batch in one transaction. ``records`` is in volts, shape (records, points)."""
        header = self._header
        traces = records.reshape(len(batch), len(self._records), -1)
        readings = to_readings(traces, header.calibration, self._point_duration)
        axes = {
            "circuit": np.tile(_axis(batch.circuits, len(header.circuits)), len(batch.shots)),
            "shot": _axis(batch.shots, header.circuits.shots).repeat(len(batch.circuits)),
        }
        # QCoDeS spreads an array of one value over the row's shots when it loads them.
        row = axes | {"batch": np.array([self._batch], np.int32), "time": np.array([time.time()])}
        row |= self._variables("reading", readings)
        with writing(self._path):
            with atomic(self._connection):
                rows = list(self._late_bits(readings))
                if volts := self._header.thresholds[-1].volts:
                    row |= self._variables("bit", to_bits(readings, header.calibration, volts))
                rows.append(row)
                if header.options.traces:
                    rows.append(self._trace_row(axes, traces))
                self._dataset.add_results(rows)
            # The batch is safe now. This also puts it in a copy of the .db file alone, even after a kill.
            if time.monotonic() - self._checkpointed > _CHECKPOINT_SECONDS:
                self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
                self._checkpointed = time.monotonic()
        self._batch += 1
        self._missing -= len(batch)

    def close(self) -> None:
        """Mark a whole run as completed, and leave the .db file whole. Call it once the outputs are off."""
        with writing(self._path), closing(self._connection):
            if not self._missing:
                self._dataset.mark_completed()
                if get_data_export_automatic() and not self._header.options.own_folder:
                    self._dataset.export(automatic_export=True)
            self._connection.execute("PRAGMA busy_timeout = 5000")
            self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            if self._header.options.own_folder and not self._missing:
                # A finished run then opens on a read-only disk. It stays as it is while another has it open.
                self._connection.execute("PRAGMA busy_timeout = 0")
                with suppress(sqlite3.OperationalError):
                    self._connection.execute("PRAGMA journal_mode = DELETE")

    def _variables(self, kind: str, values: Any) -> _Row:
        return {variable(kind, record): row for record, row in zip(self._records, values, strict=True)}

    def _trace_row(self, axes: _Row, traces: NDArray[np.float32]) -> _Row:
        shots, _, points = traces.shape
        times = (np.arange(points) * self._point_duration).astype(np.float32)
        return (
            {name: values.repeat(points) for name, values in axes.items()}
            | {"trace_time": np.tile(times, shots)}
            | self._variables("trace", traces.swapaxes(0, 1).reshape(len(self._records), -1))
        )

    def _late_bits(self, readings: NDArray[np.float32]) -> Iterator[_Row]:
        """Settle the thresholds if it is time to try, and then give the bits of the batches before."""
        header = self._header
        if self._batch == header.starts[-1].first_batch:
            # Earlier calibrations get no more shots, so one try is enough.
            for entry, following in pairwise(header.thresholds):
                yield from self._settle(entry, following.first_batch, readings[:, :0])
        self._unjudged += readings.shape[1]
        by_hand = all(read.threshold is not None for read in header.calibration.reads.values())
        if by_hand or self._missing == readings.shape[1] or self._unjudged >= self._next_fit:
            self._next_fit = 2 * self._unjudged
            yield from self._settle(header.thresholds[-1], self._batch, readings)

    def _settle(self, entry: Thresholds, stop: int, unstored: NDArray[np.float32]) -> Iterator[_Row]:
        """Fit an entry that is still open to its own shots alone, since the sensor may have moved."""
        if entry.volts is not None:
            return
        first, stored = entry.first_batch, Rows(self._dataset)
        calibration = self._header.calibration_of(first)

        def batches() -> Iterator[Shots]:
            return islice(stored.shots(first), stop - first)

        sample = unstored
        for shots in batches():
            sample = np.hstack([sample, shots.readings])[:, -FIT_SHOTS:]
        if (volts := find_thresholds(sample, calibration)) is None:
            return
        settled = Thresholds(first_batch=first, volts=volts)
        thresholds = tuple(settled if each is entry else each for each in self._header.thresholds)
        self._header = replace(self._header, thresholds=thresholds)
        self._dataset.add_metadata(layout.THRESHOLDS_TAG, layout.to_json(thresholds))
        for shots in batches():
            bits = self._variables("bit", to_bits(shots.readings, calibration, volts))
            yield {"circuit": shots.circuit, "shot": shots.shot} | bits
