"""QCoDeS datasets that spinrb did not write, which may hold a lab's own benchmarking data."""

from collections.abc import Generator
from contextlib import closing, contextmanager
from pathlib import Path

from qcodes.dataset.data_set import DataSet

from ...core import InputError
from ._database import columns_of_runs, open_database, open_plainly, reading
from ._header import DECAYS_TAG, FORMAT_TAG
from ._location import list_latest, our_runs


def is_foreign_export(path: Path) -> bool:
    """Tell whether a netCDF file is not the export of a run of ours."""
    import xarray  # It takes long, and only an export needs it.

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
    raise InputError(f"{path}: {problem}. Choose with --run-id. {list_latest(runs)}")


@contextmanager
def open_foreign_run(path: Path, run_id: int) -> Generator[DataSet]:
    """Open a dataset that ``find_foreign_run`` has found. The database is only read."""
    with reading(path), closing(open_database(path, read_only=True)) as connection:
        yield DataSet(conn=connection, run_id=run_id)


def _other_runs(path: Path) -> dict[int, str]:
    """Name each dataset by its id, apart from the decay curves that we store beside a run."""
    with reading(path), open_plainly(path) as database:
        columns = columns_of_runs(database)
        if not columns:
            return {}
        condition = f"WHERE {DECAYS_TAG} IS NULL" if DECAYS_TAG in columns else ""
        return dict(database.execute(f"SELECT run_id, name FROM runs {condition} ORDER BY run_id"))
