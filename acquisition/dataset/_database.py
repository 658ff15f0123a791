"""Opening a QCoDeS database, finding a run of ours in it, and keeping other processes off that run."""

import sqlite3
from collections.abc import Generator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path, PurePath

from filelock import FileLock, Timeout
from qcodes.dataset import AtomicConnection, connect
from qcodes.dataset.sqlite.database import get_DB_location

from ...core import InputError, StrPath
from ._header import FORMAT_TAG

DATABASE = "data.db"
"""The name of the database in a run's own folder."""

_BUSY_MILLISECONDS = 60_000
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


def sqlite_uri(path: PurePath) -> str:
    """Give the URI by which SQLite opens an absolute path. It takes a server only as a part of the path.

    >>> from pathlib import PureWindowsPath
    >>> sqlite_uri(PureWindowsPath("//server/data/run #1/data.db"))
    'file:////server/data/run%20%231/data.db'
    """
    uri = path.as_uri()
    if _is_on_server(path):
        return uri.replace("file://", "file:////", 1)
    return uri


def _is_on_server(path: PurePath) -> bool:
    """Whether a resolved path is on a Windows share. Resolving gives a mapped drive its server's name."""
    return path.drive.startswith("\\\\")


def open_database(path: Path, *, read_only: bool = False) -> AtomicConnection:
    """Connect, and be ready to wait for another process that holds the database."""
    # QCoDeS puts the name into a URI as it is, where ?, # and % would change its meaning.
    escaped = sqlite_uri(path.resolve()).removeprefix("file:")
    connection = connect(escaped, read_only=read_only)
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
    # A process that was killed may have left a draft, with the files that SQLite keeps beside it.
    for suffix in ("", "-journal", "-wal", "-shm"):
        Path(f"{draft}{suffix}").unlink(missing_ok=True)
    # The write-ahead log lets others read while we write, but needs memory that all of them share. A
    # reader on another computer could damage a database that has one.
    journal = "DELETE" if _is_on_server(path.resolve()) else "WAL"
    with closing(sqlite3.connect(draft)) as empty:
        # Large pages suit arrays.
        empty.executescript(f"PRAGMA page_size = 16384; PRAGMA journal_mode = {journal}")
    with closing(open_database(draft)) as connection:
        yield connection
        # Closing would do this too, but would not report a full disk.
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    draft.replace(path)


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
    lines = [f"\n  {number}: {about}" for number, about in runs.items()]
    listing = "".join(lines[-_RUNS_LISTED:])
    raise InputError(f"{path}: {problem}. Choose one with --run-id. The latest of {len(runs)}:{listing}")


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
    # Plain SQLite, because QCoDeS would try to upgrade a database that is older or not its own.
    read_only = f"{sqlite_uri(path.resolve())}?mode=ro"
    with reading(path), closing(sqlite3.connect(read_only, uri=True)) as database:
        # QCoDeS gives each tag of the metadata a column in its table of runs.
        columns = database.execute("SELECT name FROM pragma_table_info('runs')").fetchall()
        if (FORMAT_TAG,) not in columns:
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
    """QCoDeS wraps SQLite's errors in its own, which say only that a transaction was rolled back."""
    while error.__cause__:
        error = error.__cause__
    return error


@contextmanager
def exclusive(location: Location) -> Generator[None]:
    """Be the only process that plays this run. The system releases the lock of one that is killed."""
    database = location.path
    lock_file = database.with_name(f".{database.name}.{location.run_id}.lock")
    lock = FileLock(lock_file, timeout=0)
    with writing(database):
        database.parent.mkdir(parents=True, exist_ok=True)
        with suppress(Timeout):
            lock.acquire()
    if not lock.is_locked:
        raise InputError(
            f"{database}: another process is playing this run. "
            "Wait for it, stop it, or choose another folder."
        )
    try:
        yield
    finally:
        lock.release()
    # The file is removed only after a run that ended well. While there are shots left to play, one
    # process could lock the old file and another a new one.
    with suppress(OSError):
        lock_file.unlink()
