"""Reading a run from its database or its netCDF export, a piece at a time."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from qcodes.dataset.data_set import DataSet

from ._database import Location, open_database, reading
from ._header import Header
from ._variables import variables

# These two bound the memory that reading takes, however long the run.
_BATCHES_AT_ONCE = 16
_SHOTS_AT_ONCE = 2**21


@dataclass(frozen=True)
class Shots:
    """Some of a run's shots.

    Attributes:
        circuit: The number of each shot's circuit, shape (shots,).
        shot: Which of that circuit's shots it is, shape (shots,).
        batch: The batch that it was played in, shape (shots,).
        readings: In volts, shape (records, shots).
    """

    circuit: NDArray[np.integer[Any]]
    shot: NDArray[np.integer[Any]]
    batch: NDArray[np.integer[Any]]
    readings: NDArray[np.float32]


class RunReader(Protocol):
    """A run as it was when it was first read, whatever another process has added since.

    Attributes:
        sample: The sample's name.
        guid: The dataset's.
        completed: Whether the dataset was marked so, which happens once the outputs are off.
    """

    header: Header
    sample: str
    guid: str
    completed: bool

    def shots(self) -> Iterator[Shots]:
        """Give every shot once, in no promised order."""
        ...


@contextmanager
def open_run(location: Location) -> Generator[RunReader]:
    """Open a run for reading only."""
    with reading(location.path):
        if location.run_id is None:
            import xarray

            with xarray.open_dataset(location.path, engine="h5netcdf", decode_timedelta=False) as export:
                yield _NetcdfReader(export, str(location.path))
        else:
            with closing(open_database(location.path, read_only=True)) as connection:
                dataset = DataSet(conn=connection, run_id=location.run_id, read_only=True)
                yield _DatabaseReader(dataset)


def read_batches(dataset: DataSet, header: Header, first: int, stop: int | None) -> Iterator[Shots]:
    """Give one batch after another from a database, where each batch is one row.

    Args:
        dataset: The run.
        header: Its header, which says what records a shot has.
        first: The number of the first batch to give.
        stop: One more than the number of the last. None gives all that there are.
    """
    names = variables("reading", header.calibration)
    for start in count(first, _BATCHES_AT_ONCE):
        end = start + _BATCHES_AT_ONCE
        if stop is not None:
            end = min(end, stop)
        # QCoDeS counts rows from 1, and includes the one at the end.
        axes = dataset.get_parameter_data("batch", start=start + 1, end=end)["batch"]
        rows = len(axes["batch"])
        # Batches are only ever added, so the variables that are read later have at least these rows.
        values = dataset.get_parameter_data(*names, start=start + 1, end=start + rows)
        columns = [values[name][name] for name in names]
        for row in range(rows):
            readings = np.array([column[row] for column in columns], np.float32)
            yield Shots(axes["circuit"][row], axes["shot"][row], axes["batch"][row], readings)
        if rows < _BATCHES_AT_ONCE:
            return


class _DatabaseReader:
    """A run in a QCoDeS database."""

    def __init__(self, dataset: DataSet) -> None:
        self._dataset = dataset
        self._batch_count: int | None = None
        self.header = Header.from_metadata(dataset.metadata, str(dataset.path_to_db))
        self.sample = dataset.sample_name
        self.guid = dataset.guid
        self.completed = dataset.completed

    def shots(self) -> Iterator[Shots]:
        batch_count = 0
        for batch in read_batches(self._dataset, self.header, 0, self._batch_count):
            batch_count += 1
            yield batch
        # A second pass then sees the same shots, even if the run is still playing.
        self._batch_count = batch_count


class _NetcdfReader:
    """A run in a netCDF file: a grid of circuits and shots, with NaN where a shot was not played."""

    def __init__(self, export: Any, source: str) -> None:
        self._export = export
        self.header = Header.from_metadata(export.attrs, source)
        self.sample = export.attrs["sample_name"]
        self.guid = export.attrs["guid"]
        self.completed = bool(export.attrs["completed_timestamp"])

    def shots(self) -> Iterator[Shots]:
        names = variables("reading", self.header.calibration)
        sizes = self._export.sizes
        shots_per_circuit = max(sizes["shot"], 1)
        circuits_at_once = max(_SHOTS_AT_ONCE // shots_per_circuit, 1)
        grid = self._export[["batch", *names]].transpose("circuit", "shot")
        for first in range(0, sizes["circuit"], circuits_at_once):
            part = grid.isel(circuit=slice(first, first + circuits_at_once))
            yield _played_shots(part, names)


def _played_shots(grid: Any, names: list[str]) -> Shots:
    """Take the shots that were played from part of an export. ``names`` are those of its readings."""
    batch = grid["batch"].values
    rows, columns = np.nonzero(np.isfinite(batch))
    readings = [grid[name].values[rows, columns] for name in names]
    return Shots(
        circuit=grid["circuit"].values[rows].astype(int),
        shot=grid["shot"].values[columns].astype(int),
        batch=batch[rows, columns].astype(int),
        readings=np.array(readings, np.float32),
    )
