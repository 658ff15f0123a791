"""Opening a QCoDeS database, finding a run of ours in it, and keeping other processes off that run."""

import sqlite3
from collections.abc import Generator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from qcodes.dataset import AtomicConnection, connect

from ...core import InputError
from ._layout import FORMAT_TAG

DATABASE = "data.db"
_BUSY_MILLISECONDS = 60_000


@dataclass(frozen=True)
class Location:
    """Where a run is: a database and its id there, or a netCDF export and no id."""

    path: Path
    run_id: int | None

    @property
    def folder(self) -> Path | None:
        """The folder that this run would have its files in. None if it is not a folder's own run."""
        return self.path.parent if (self.path.name, self.run_id) == (DATABASE, 1) else None

    @property
    def resume_command(self) -> str:
        """What to type to finish the run."""
        if self.folder:
            return f'spinrb resume "{self.folder}"'
        return f'spinrb resume "{self.path}" --run-id {self.run_id}'


def open_database(path: Path, *, read_only: bool = False) -> AtomicConnection:
    """Connect, and be ready to wait for another process that holds the database."""
    # QCoDeS puts the name into a URI as it is, where ?, # and % would change its meaning.
    connection = connect(path.resolve().as_uri().removeprefix("file:"), read_only=read_only)
    connection.execute(f"PRAGMA busy_timeout = {_BUSY_MILLISECONDS}")
    return connection


@contextmanager
def database_at(path: Path) -> Generator[AtomicConnection]:
    """Open a database as it is, or make one that appears only with all that the caller has put in it."""
    if path.exists():
        with closing(open_database(path)) as connection:
            yield connection
        return
    draft = path.with_name(f".{path.name}.tmp")
    for leftover in ("", "-journal", "-wal", "-shm"):
        Path(f"{draft}{leftover}").unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as empty:
        # Large pages suit arrays, and the write-ahead log lets others read while we write.
        empty.executescript("PRAGMA page_size = 16384; PRAGMA journal_mode = WAL")
    with closing(open_database(draft)) as connection:
        yield connection
        # Closing would do this too, but would not report a full disk.
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    draft.replace(path)


def locate(path: Path, run_id: int | None) -> Location:
    """Find a run in a folder, a database or a netCDF export. Nothing is written."""
    if path.is_dir():
        if not (path / DATABASE).exists():
            raise InputError(f"{path}: there is no run in this folder. Start one with `spinrb run`.")
        path = path / DATABASE
    try:
        with path.open("rb") as file:
            mark = file.read(16)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a readable file.") from None
    if mark.startswith(b"\x89HDF"):
        return Location(path, None)
    if mark != b"SQLite format 3\0":
        raise InputError(f"{path}: this is neither a QCoDeS database nor its netCDF export. Check the name.")

    runs = _our_runs(path)
    if not runs:
        raise InputError(f"{path}: this holds no run of spinrb. Check that it is the right file.")
    if run_id in runs or (run_id is None and len(runs) == 1):
        return Location(path, run_id or next(iter(runs)))
    problem = "there are several runs of spinrb" if run_id is None else f"{run_id} is not a run of spinrb"
    listing = "".join(f"\n  {number}: {about}" for number, about in list(runs.items())[-20:])
    raise InputError(f"{path}: {problem}. Choose one with --run-id. The latest of {len(runs)}:{listing}")


def _our_runs(path: Path) -> dict[int, str]:
    # Plain SQLite, because QCoDeS would try to upgrade a database that is older or not its own.
    with reading(path), closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        if FORMAT_TAG not in [column[1] for column in database.execute("PRAGMA table_info(runs)")]:
            return {}
        rows = database.execute(
            "SELECT run_id, runs.name, sample_name, datetime(run_timestamp, 'unixepoch', 'localtime') "
            f"FROM runs JOIN experiments USING (exp_id) WHERE {FORMAT_TAG} IS NOT NULL ORDER BY run_id"
        )
        return {run_id: f"{name}, sample {sample}, {time}" for run_id, name, sample, time in rows}


@contextmanager
def reading(path: Path) -> Generator[None]:
    """Report a file that cannot be read in plain words."""
    try:
        yield
    except InputError:
        raise
    except (sqlite3.Error, RuntimeError, OSError, KeyError, ValueError) as error:
        raise InputError(
            f"{path}: the data cannot be read ({_root_cause(error)}). If it is a copy, copy it again, "
            "with its -wal file if there is one, to a folder that can be written."
        ) from error


@contextmanager
def writing(path: Path) -> Generator[None]:
    """Report a database that cannot be written in plain words."""
    try:
        yield
    except (sqlite3.Error, RuntimeError, OSError) as error:
        raise InputError(
            f"{path}: the data cannot be stored ({_root_cause(error)}). "
            "Free some space, and close any program that locks the file."
        ) from error


def _root_cause(error: BaseException) -> BaseException:
    return _root_cause(error.__cause__) if error.__cause__ else error


@contextmanager
def exclusive(location: Location) -> Generator[None]:
    """Be the only process that plays this run. The system releases the lock of one that is killed."""
    lock = FileLock(location.path.with_name(f".{location.path.name}.{location.run_id}.lock"), timeout=0)
    with writing(location.path):
        location.path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(Timeout):
            lock.acquire()
    if not lock.is_locked:
        raise InputError(
            f"{location.path}: another process is playing this run. "
            "Wait for it, stop it, or choose another folder."
        )
    try:
        yield
    finally:
        lock.release()
    # Only once the run is over. Before that, one process could lock the old file and one a new one.
    with suppress(OSError):
        Path(lock.lock_file).unlink()
