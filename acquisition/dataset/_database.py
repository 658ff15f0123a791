"""Opening or making a QCoDeS database, and saying in plain words why that fails."""

import sqlite3
from collections.abc import Generator
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath

from qcodes.dataset import AtomicConnection, connect

from ...core import InputError

_BUSY_MILLISECONDS = 60_000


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
def open_plainly(path: Path) -> Generator[sqlite3.Connection]:
    """Connect for reading, without QCoDeS, which would upgrade a database that is older or not its own."""
    read_only = f"{sqlite_uri(path.resolve())}?mode=ro"
    with closing(sqlite3.connect(read_only, uri=True)) as connection:
        yield connection


def columns_of_runs(connection: sqlite3.Connection) -> list[str]:
    """Name the columns of QCoDeS's table of runs, among which is one for each tag of the metadata."""
    rows = connection.execute("SELECT name FROM pragma_table_info('runs')").fetchall()
    return [name for (name,) in rows]


@contextmanager
def database_at(path: Path) -> Generator[AtomicConnection]:
    """Open a database as it is, or make one that appears only with all that the caller has put in it."""
    if path.exists():
        with closing(open_database(path)) as connection:
            yield connection
        return
    draft = path.with_name(f".{path.name}.tmp")
    _remove_draft(draft)  # A process that was killed may have left one.
    # The write-ahead log lets others read while we write, but needs memory that all of them share. A
    # reader on another computer could damage a database that has one.
    journal = "DELETE" if _is_on_server(path.resolve()) else "WAL"
    try:
        with closing(sqlite3.connect(draft)) as empty:
            # Large pages suit arrays.
            empty.executescript(f"PRAGMA page_size = 16384; PRAGMA journal_mode = {journal}")
        with closing(open_database(draft)) as connection:
            yield connection
            # Closing would do this too, but would not report a full disk.
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        draft.replace(path)
    except BaseException:
        with suppress(OSError):
            _remove_draft(draft)
        raise


def _remove_draft(draft: Path) -> None:
    """Remove it with the files that SQLite keeps beside it."""
    for suffix in ("", "-journal", "-wal", "-shm"):
        Path(f"{draft}{suffix}").unlink(missing_ok=True)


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
