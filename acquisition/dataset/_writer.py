"""Making a run's dataset, and adding one whole batch after another to it.

QCoDeS's ``Measurement`` is not used. It marks an interrupted run as completed, which bars adding
to it, and its flush only logs a failure, so that a full disk would lose a night in silence.
"""

import json
import math
import sqlite3
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qcodes.dataset import AtomicConnection, get_default_experiment_id, new_experiment
from qcodes.dataset.data_set import DataSet
from qcodes.dataset.sqlite.connection import atomic
from qcodes.dataset.sqlite.queries import get_last_experiment

from ...drivers.link import Timing
from ._database import database_at, open_database, writing
from ._decays import CurveName, DecayWriter, find_decays
from ._export import ShotDataSet, export_if_automatic
from ._header import TIMING_TAG, Header, StoppedBy, Thresholds
from ._location import Location
from ._reader import SHOT_AXES, Shots, read_batches
from ._rows import EvenRows, Row, row_length, spread
from ._variables import ShotVariables, describe_variables, traces_of

_CHECKPOINT_SECONDS = 1.0

Derived = tuple[NDArray[np.float32], NDArray[np.uint8]]
"""The real readings of some shots and their bits, both of shape (records, shots)."""


def create_run(path: Path, header: Header, snapshot: object, sample: str) -> Location:
    """Add a run with no shots to a database. A new database appears only once it can be resumed.

    Args:
        path: The database.
        header: With one start.
        snapshot: That of the Station.
        sample: The sample's name, if the database has no experiment yet.
    """
    with writing(path), database_at(path) as connection, atomic(connection):
        # No experiment is loaded to find this out, since QCoDeS makes the last one loaded the current one.
        if get_last_experiment(connection) is None:
            new_experiment("spinrb", sample, conn=connection)
        run_id = _add_run(connection, header, snapshot)
    return Location(path, run_id)


def _add_run(connection: AtomicConnection, header: Header, snapshot: object) -> int:
    circuits = header.circuits
    name = f"spinrb {circuits.experiment.protocol}"
    if header.starts[0].simulated:
        name += " (dry run)"
    experiment_id = get_default_experiment_id(connection)
    dataset = DataSet(conn=connection, exp_id=experiment_id, name=name, metadata=header.to_metadata())

    keys = circuits.keys()
    described = describe_variables(header.calibration, list(keys), header.options.traces)
    # QCoDeS plots a key only if it knows that it is flat. The shots get no shape, since QCoDeS 0.58 would
    # then take them to be stored circuit by circuit. Any dictionary of shapes keeps a partial run on a grid.
    shapes = dict.fromkeys(keys, (len(circuits),))
    dataset.prepare(snapshot={"station": snapshot}, interdeps=described, shapes=shapes)
    numbers = _axis(range(len(circuits)), len(circuits))
    dataset.add_results([{"circuit": numbers, **keys}])
    # QCoDeS would otherwise bar background writing to this database until the run is completed.
    dataset._ensure_dataset_written()
    return dataset.run_id


def _axis(values: range, size: int) -> NDArray[np.unsignedinteger[Any]]:
    """Axes are stored beside every shot, so they take the smallest type that holds their ``size``."""
    return np.arange(values.start, values.stop, dtype=np.min_scalar_type(size))


class Writer:
    """Adds to a run. Make it, use it and close it in one thread, as SQLite demands.

    Whatever is added must be added within a ``transaction``.

    Args:
        location: The run.
        header: What its metadata are to be.
        played: The shots that it holds already.

    Attributes:
        header: The metadata as they stand.
        next_batch: The number that the next batch will get.
        missing_shots: How many the run still lacks.
    """

    def __init__(self, location: Location, header: Header, played: int) -> None:
        self.header = header
        self.next_batch = header.starts[-1].first_batch
        self.missing_shots = header.planned_shots - played
        self._variables = ShotVariables(header.calibration)
        self._row_length = row_length(header.planned_shots)
        self._decays: DecayWriter | None = None
        self._path = location.path
        self._last_checkpoint = -math.inf
        with writing(self._path):
            self._connection = open_database(self._path)
            try:
                self._dataset = ShotDataSet(
                    conn=self._connection, run_id=location.run_id, in_memory_cache=False
                )
                self._rows = EvenRows(self._dataset, "batch")
                # A lab may have marked the run as completed when tidying up. That would bar adding to it.
                self._dataset.completed = False
                with atomic(self._connection):
                    self._write_header()
            except BaseException:
                self._connection.close()
                raise

    @contextmanager
    def transaction(self) -> Generator[None]:
        """Store all that is added within, or else none of it, whenever the process may be killed."""
        before = self.header, self.next_batch, self.missing_shots
        with writing(self._path):
            try:
                with atomic(self._connection):
                    yield
            except BaseException:
                self.header, self.next_batch, self.missing_shots = before
                raise
            self._checkpoint()

    def add_batch(
        self, circuits: range, shots: range, readings: NDArray[Any], derived: Derived | None
    ) -> None:
        """Add the shots of one batch.

        Args:
            circuits: The circuits that each pass of the batch played, in order.
            shots: The number of their shot in each pass.
            readings: In volts, real or complex, shape (records, passes × circuits).
            derived: None while there are no thresholds: ``fill_in`` adds these later.
        """
        variables = self._variables
        row = self._axes(circuits, shots)
        row["batch"] = np.array([self.next_batch], np.int32)
        row["time"] = np.array([time.time()])
        row |= variables.to_measured(readings)
        row |= variables.to_derived(*derived) if derived else variables.not_derived()
        self._rows.append(row, self._row_length)
        self.next_batch += 1
        self.missing_shots -= len(circuits) * len(shots)

    def add_traces(
        self, circuits: range, shots: range, records: NDArray[np.float32], point_duration: float
    ) -> None:
        """Add the whole records of one batch.

        Args:
            circuits, shots: As for ``add_batch``.
            records: In volts, shape (passes × circuits, shot records, inputs, points).
            point_duration: Seconds for each point.
        """
        points = records.shape[-1]
        axes = self._axes(circuits, shots)
        row = {name: values.repeat(points) for name, values in axes.items()}
        times = np.arange(points) * point_duration
        row["trace_time"] = np.tile(times.astype(np.float32), len(records))
        for trace in traces_of(self.header.calibration):
            row[trace.name] = records[:, trace.record, trace.input].ravel()
        length = row_length(self.header.planned_shots * points)
        EvenRows(self._dataset, "trace_time").append(row, length)

    def fill_in(self, batches: range, derive: Callable[[Shots], Derived]) -> None:
        """Give the shots of some batches what they were stored without, for want of thresholds."""
        variables = self._variables
        for row_id, row in self._rows.read([*SHOT_AXES, *variables.measured, *variables.derived]):
            whole_row = Shots.of_row(row, variables)
            shots = whole_row.among(batches)
            if len(shots.batch) == 0:
                continue
            derived = variables.to_derived(*derive(shots))
            if shots is not whole_row:
                # The row also holds shots of another calibration, which keep what they have.
                is_filled = np.isin(whole_row.batch, batches)
                stored = spread(row)
                for name, values in derived.items():
                    derived[name] = stored[name].astype(np.float32)
                    derived[name][is_filled] = values
            self._rows.update(row_id, derived)

    def add_decays(
        self, lengths: Mapping[CurveName, Sequence[int]], means: Mapping[CurveName, Mapping[int, float]]
    ) -> None:
        """Add the curves as they stand to their datasets. The arguments are those of ``DecayWriter``."""
        stored = self.header.planned_shots - self.missing_shots
        self._decays = self._decays or DecayWriter(self._dataset, lengths)
        self._decays.add(stored, means)

    def set_thresholds(self, thresholds: Thresholds) -> None:
        """Fill in an entry of the header's thresholds."""
        self.header = self.header.with_thresholds(thresholds)
        self._write_header()

    def set_timing(self, timing: Timing) -> None:
        """Replace the header's timing."""
        self.header = replace(self.header, timing=timing)
        self._dataset.add_metadata(TIMING_TAG, json.dumps(asdict(timing)))

    def set_stopped_by(self, stopped_by: StoppedBy) -> None:
        """Record that the run has stopped early, and so is finished."""
        *earlier, last = self.header.starts
        stopped = last.model_copy(update={"stopped_by": stopped_by})
        self.header = replace(self.header, starts=(*earlier, stopped))
        self._write_header()

    def stored_batches(self, batches: range) -> Iterator[Shots]:
        """Read some batches back, by their numbers."""
        return read_batches(self._dataset, self.header, batches)

    def close(self) -> None:
        """Mark a finished run as completed, and leave the .db file whole. The outputs must be off."""
        is_finished = self.missing_shots == 0 or self.header.stopped_by is not None
        own_folder = self.header.options.own_folder
        with writing(self._path), closing(self._connection) as connection:
            if is_finished:
                # The run is marked last, since a resume leaves a completed one alone.
                datasets = [*find_decays(self._dataset), self._dataset]
                for dataset in datasets:
                    dataset.mark_completed()
                if not own_folder:
                    for dataset in datasets:
                        export_if_automatic(dataset)
            connection.execute("PRAGMA busy_timeout = 5000")
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            if is_finished and own_folder:
                # Without its write-ahead log, a finished run opens on a read-only disk. The log stays
                # if another program has the database open.
                connection.execute("PRAGMA busy_timeout = 0")
                with suppress(sqlite3.OperationalError):
                    connection.execute("PRAGMA journal_mode = DELETE")

    def _write_header(self) -> None:
        for tag, value in self.header.changing_metadata().items():
            self._dataset.add_metadata(tag, value)

    def _checkpoint(self) -> None:
        """Move what is stored from the log to the .db file, so that a copy of that file alone has it."""
        if time.monotonic() - self._last_checkpoint > _CHECKPOINT_SECONDS:
            self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
            self._last_checkpoint = time.monotonic()

    def _axes(self, circuits: range, shots: range) -> Row:
        """The circuit and the number of each shot of a batch, in the order of playing."""
        planned = self.header.circuits
        one_pass = _axis(circuits, len(planned))
        passes = _axis(shots, planned.shots)
        return {"circuit": np.tile(one_pass, len(shots)), "shot": passes.repeat(len(circuits))}
