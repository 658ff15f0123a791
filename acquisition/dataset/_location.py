"""Where a run is, and finding it in a folder, a database or an export."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from qcodes.dataset.sqlite.database import get_DB_location

from ...core import InputError, StrPath
from ._database import columns_of_runs, open_plainly, reading
from ._header import FORMAT_TAG

DATABASE = "data.db"
"""The name of the database in a run's own folder."""

_RUNS_LISTED = 20
_SQLITE_BEGINS = b"SQLite format 3\0"
_NETCDF_BEGINS = b"\x89HDF"


@dataclass(frozen=True)
class Location:
    """Where a run is.

    Attributes:
        path: A database, or a netCDF export.
        run_id: The run's id in the database. None for an export.
    """

    path: Path
    run_id: int | None

    @property
    def folder(self) -> Path | None:
        """The folder that this run would have its files in. None if it is not a folder's own run."""
        if self.path.name == DATABASE and self.run_id == 1:
            return self.path.parent
        return None

    @property
    def resume_command(self) -> str:
        """What to type to finish the run."""
        if self.folder:
            return f'spinrb resume "{self.folder}"'
        return f'spinrb resume "{self.path}" --run-id {self.run_id}'


def find_run(source: StrPath | int, run_id: int | None) -> Location:
    """Find a run of ours. Nothing is written.

    Args:
        source: A run's folder, a database or a netCDF export. A bare number is the id of a run in
            the database that QCoDeS is set to.
        run_id: Which run, in a database with several of ours.
    """
    if isinstance(source, Integral):
        return _choose_run(Path(get_DB_location()), int(source))
    path = Path(source)  # pyright: ignore[reportArgumentType]
    if path.is_dir():
        if not (path / DATABASE).exists():
            raise InputError(f"{path}: there is no run in this folder. Start one with `spinrb run`.")
        path = path / DATABASE
    return _choose_run(path, run_id)


def _choose_run(path: Path, run_id: int | None) -> Location:
    beginning = _first_bytes(path)
    if beginning.startswith(_NETCDF_BEGINS):
        return Location(path, None)
    if beginning != _SQLITE_BEGINS:
        raise InputError(f"{path}: this is neither a QCoDeS database nor its netCDF export. Check the name.")

    runs = our_runs(path)
    if not runs:
        raise InputError(f"{path}: this holds no run of spinrb. Check that it is the right file.")
    if run_id is None and len(runs) == 1:
        [run_id] = runs
    if run_id in runs:
        return Location(path, run_id)

    problem = "there are several runs of spinrb" if run_id is None else f"{run_id} is not a run of spinrb"
    raise InputError(f"{path}: {problem}. Choose one with --run-id. {list_latest(runs)}")


def _first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(len(_SQLITE_BEGINS))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a readable file.") from None


def our_runs(path: Path) -> dict[int, str]:
    """Describe each run of spinrb in a database, by its id."""
    with reading(path), open_plainly(path) as database:
        if FORMAT_TAG not in columns_of_runs(database):
            return {}
        rows = database.execute(
            "SELECT run_id, runs.name, sample_name, datetime(run_timestamp, 'unixepoch', 'localtime') "
            f"FROM runs JOIN experiments USING (exp_id) WHERE {FORMAT_TAG} IS NOT NULL ORDER BY run_id"
        )
        return {run_id: f"{name}, sample {sample}, {time}" for run_id, name, sample, time in rows}


def list_latest(runs: Mapping[int, str]) -> str:
    """List the last few of some runs for a message, each with its id and its description."""
    lines = [f"  {run_id}: {about}" for run_id, about in runs.items()]
    return "\n".join([f"The latest of {len(runs)}:", *lines[-_RUNS_LISTED:]])
