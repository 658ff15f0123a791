"""Reading a run from its database or its netCDF export, a piece at a time."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from qcodes.dataset.data_set import DataSet

from ..readout._readout import records_of
from ._database import Location, open_database, reading
from ._layout import Header, variable

_ROWS_AT_ONCE = 16
_SHOTS_AT_ONCE = 2**21


@dataclass(frozen=True)
class Shots:
    """Some shots. ``readings`` is in volts, shape (records, shots); the others have shape (shots,)."""

    circuit: NDArray[np.integer[Any]]
    shot: NDArray[np.integer[Any]]
    batch: NDArray[np.integer[Any]]
    readings: NDArray[np.float32]


class Stored(Protocol):
    """A run as it was when it was opened, whatever another process has added since."""

    header: Header
    sample: str
    guid: str
    completed: bool

    def shots(self) -> Iterator[Shots]:
        """Give every shot once, in no promised order."""
        ...


@contextmanager
def open_run(location: Location) -> Generator[Stored]:
    """Open a run for reading only."""
    with reading(location.path):
        if location.run_id is None:
            import xarray

            with xarray.open_dataset(location.path, engine="h5netcdf", decode_timedelta=False) as export:
                yield _Export(export, str(location.path))
        else:
            with closing(open_database(location.path, read_only=True)) as connection:
                yield Rows(DataSet(conn=connection, run_id=location.run_id, read_only=True))


class Rows:
    """A run in a database, where each batch is one row."""

    def __init__(self, dataset: DataSet) -> None:
        self._dataset = dataset
        self.header = Header.from_metadata(dataset.metadata, str(dataset.path_to_db))
        self.sample, self.guid, self.completed = dataset.sample_name, dataset.guid, dataset.completed
        self._batches: int | None = None

    def shots(self, first_batch: int = 0) -> Iterator[Shots]:
        """Give each batch from ``first_batch`` on, in order."""
        names = [variable("reading", record) for record in records_of(self.header.calibration)]
        for first in count(first_batch, _ROWS_AT_ONCE):
            last = first + _ROWS_AT_ONCE
            last = last if self._batches is None else min(last, self._batches)
            # Batches are only ever added, so the variables that are read later have at least these rows.
            axes = self._dataset.get_parameter_data("batch", start=first + 1, end=last)["batch"]
            rows = len(axes["batch"])
            values = self._dataset.get_parameter_data(*names, start=first + 1, end=first + rows)
            for row in range(rows):
                readings = np.array([values[name][name][row] for name in names], np.float32)
                yield Shots(axes["circuit"][row], axes["shot"][row], axes["batch"][row], readings)
            if rows < _ROWS_AT_ONCE:
                self._batches = first + rows
                return


class _Export:
    """A run in a netCDF file: a grid of circuits and shots, with NaN where one was not played."""

    def __init__(self, export: Any, source: str) -> None:
        self._export = export
        self.header = Header.from_metadata(export.attrs, source)
        self.sample, self.guid = export.attrs["sample_name"], export.attrs["guid"]
        self.completed = bool(export.attrs["completed_timestamp"])

    def shots(self) -> Iterator[Shots]:
        names = [variable("reading", record) for record in records_of(self.header.calibration)]
        step = max(_SHOTS_AT_ONCE // max(self._export.sizes["shot"], 1), 1)
        for first in range(0, self._export.sizes["circuit"], step):
            part = self._export[["batch", *names]].isel(circuit=slice(first, first + step))
            batch, *readings = (part[name].transpose("circuit", "shot").values for name in ("batch", *names))
            played = np.nonzero(np.isfinite(batch))
            yield Shots(
                part["circuit"].values[played[0]].astype(int),
                part["shot"].values[played[1]].astype(int),
                batch[played].astype(int),
                np.array([values[played] for values in readings], np.float32),
            )
