"""QCoDeS datasets that spinrb did not write, which may hold a lab's own benchmarking data."""

import sqlite3
from collections.abc import Generator
from contextlib import closing, contextmanager
from pathlib import Path

import xarray
from qcodes.dataset.data_set import DataSet

from ...core import InputError
from ._database import open_database, our_runs, reading, sqlite_uri
from ._header import DECAYS_TAG, FORMAT_TAG

_RUNS_LISTED = 20


def is_foreign_export(path: Path) -> bool:
    """Tell whether a netCDF file is not the export of a run of ours."""
    with reading(path), xarray.open_dataset(path, decode_times=False) as dataset:
        return FORMAT_TAG not in dataset.attrs and DECAYS_TAG not in dataset.attrs


def find_foreign_run(path: Path, run_id: int | None) -> int | None:
    """Give the id of the lab's own dataset that is meant in a database, or None if a run of ours is meant.

    Args:
        path: The database.
        run_id: Which dataset. Without it, our own runs come first.
    """
    ours = our_runs(path)
    if run_id in ours or (ours and run_id is None):
        return None

    runs = _other_runs(path)
    if run_id is None and len(runs) == 1:
        [run_id] = runs
    if run_id in runs:
        return run_id
    if ours or not runs:
        return None  # The search for our own runs says what there is.

    problem = "there are several datasets" if run_id is None else f"there is no dataset {run_id}"
    lines = [f"\n  {number}: {name}" for number, name in runs.items()]
    listing = "".join(lines[-_RUNS_LISTED:])
    raise InputError(f"{path}: {problem}. Choose with --run-id. The latest of {len(runs)}:{listing}")


@contextmanager
def open_foreign_run(path: Path, run_id: int) -> Generator[DataSet]:
    """Open a dataset that ``find_foreign_run`` has found. The database is only read."""
    with reading(path), closing(open_database(path, read_only=True)) as connection:
        yield DataSet(conn=connection, run_id=run_id)


def _other_runs(path: Path) -> dict[int, str]:
    """Name each dataset by its id, apart from the decay curves that we store beside a run."""
    read_only = f"{sqlite_uri(path.resolve())}?mode=ro"
    with reading(path), closing(sqlite3.connect(read_only, uri=True)) as database:
        columns = database.execute("SELECT name FROM pragma_table_info('runs')").fetchall()
        if not columns:
            return {}
        condition = f"WHERE {DECAYS_TAG} IS NULL" if (DECAYS_TAG,) in columns else ""
        return dict(database.execute(f"SELECT run_id, name FROM runs {condition} ORDER BY run_id"))
