"""Reading a run from its database or its netCDF export, a piece at a time."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray
from qcodes.dataset.data_set import DataSet

from ._database import open_database, reading
from ._header import Header
from ._location import Location
from ._rows import EvenRows, Row, spread
from ._variables import ShotVariables

# This bounds the memory that reading an export takes, however long the run.
_SHOTS_AT_ONCE = 2**21

SHOT_AXES = ("circuit", "shot", "batch")


@dataclass(frozen=True)
class Shots:
    """Some of a run's shots.

    Attributes:
        circuit: The number of each shot's circuit, shape (shots,).
        shot: Which of that circuit's shots it is, shape (shots,).
        batch: The batch that it was played in, shape (shots,).
        readings: In volts, shape (records, shots). They are I + iQ if any read has two quadratures.
    """

    circuit: NDArray[np.integer[Any]]
    shot: NDArray[np.integer[Any]]
    batch: NDArray[np.integer[Any]]
    readings: NDArray[Any]

    @classmethod
    def of_row(cls, row: Row, variables: ShotVariables) -> Self:
        """Take them from a row that has the axes and the measured variables."""
        row = spread(row)
        return cls(row["circuit"], row["shot"], row["batch"], variables.from_measured(row))

    def among(self, batches: range) -> "Shots":
        """Keep those that were played in some batches."""
        kept = (self.batch >= batches.start) & (self.batch < batches.stop)
        if kept.all():
            return self
        return Shots(self.circuit[kept], self.shot[kept], self.batch[kept], self.readings[:, kept])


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
            import xarray  # It takes long, and only an export needs it.

            with xarray.open_dataset(location.path, engine="h5netcdf", decode_timedelta=False) as export:
                yield _NetcdfReader(export, str(location.path))
        else:
            with closing(open_database(location.path, read_only=True)) as connection:
                dataset = DataSet(conn=connection, run_id=location.run_id, read_only=True)
                yield _DatabaseReader(dataset)


def read_batches(dataset: DataSet, header: Header, batches: range) -> Iterator[Shots]:
    """Give the shots of some batches from a database, in order of time and a row at a time."""
    variables = ShotVariables(header.calibration)
    for _, row in EvenRows(dataset, "batch").read([*SHOT_AXES, *variables.measured]):
        shots = Shots.of_row(row, variables).among(batches)
        if len(shots.batch):
            yield shots


def _count_batches(dataset: DataSet) -> int:
    last = EvenRows(dataset, "batch").last(["batch"])
    if last is None:
        return 0
    _, row = last
    return int(row["batch"][-1]) + 1


class _DatabaseReader:
    """A run in a QCoDeS database."""

    def __init__(self, dataset: DataSet) -> None:
        self._dataset = dataset
        # Every pass then sees the same shots, even if the run is still playing.
        self._batches = range(_count_batches(dataset))
        self.header = Header.from_metadata(dataset.metadata, str(dataset.path_to_db))
        self.sample = dataset.sample_name
        self.guid = dataset.guid
        self.completed = dataset.completed

    def shots(self) -> Iterator[Shots]:
        return read_batches(self._dataset, self.header, self._batches)


class _NetcdfReader:
    """A run in a netCDF file: a grid of circuits and shots, with NaN where a shot was not played."""

    def __init__(self, export: Any, source: str) -> None:
        self._export = export
        self.header = Header.from_metadata(export.attrs, source)
        self.sample = export.attrs["sample_name"]
        self.guid = export.attrs["guid"]
        self.completed = bool(export.attrs["completed_timestamp"])

    def shots(self) -> Iterator[Shots]:
        variables = ShotVariables(self.header.calibration)
        sizes = self._export.sizes
        shots_per_circuit = max(sizes["shot"], 1)
        circuits_at_once = max(_SHOTS_AT_ONCE // shots_per_circuit, 1)
        grid = self._export[["batch", *variables.measured]].transpose("circuit", "shot")
        for first in range(0, sizes["circuit"], circuits_at_once):
            part = grid.isel(circuit=slice(first, first + circuits_at_once))
            yield _played_shots(part, variables)


def _played_shots(grid: Any, variables: ShotVariables) -> Shots:
    """Take the shots that were played from part of an export."""
    batch = grid["batch"].values
    rows, columns = np.nonzero(np.isfinite(batch))
    measured = {name: grid[name].values[rows, columns] for name in variables.measured}
    return Shots(
        circuit=grid["circuit"].values[rows].astype(int),
        shot=grid["shot"].values[columns].astype(int),
        batch=batch[rows, columns].astype(int),
        readings=variables.from_measured(measured),
    )
