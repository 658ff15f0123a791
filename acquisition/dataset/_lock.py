"""Keeping other processes off a run."""

from collections.abc import Generator
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from filelock import FileLock, Timeout

from ...core import InputError
from ._database import writing
from ._location import Location


@contextmanager
def exclusive(location: Location) -> Generator[None]:
    """Be the only process that plays this run. The system releases the lock of one that is killed.

    The database's folder is made if need be. If the block fails before there is a database, all that
    was made here is removed again.
    """
    database = location.path
    lock_file = database.with_name(f".{database.name}.{location.run_id}.lock")
    lock = FileLock(lock_file, timeout=0)
    with ExitStack() as folders:
        with writing(database):
            folders.enter_context(_folder_if_needed(database.parent))
            is_new = not lock_file.exists()
            with suppress(Timeout):
                lock.acquire()
        if not lock.is_locked:
            raise InputError(
                f"{database}: another process is playing this run. "
                "Wait for it, stop it, or choose another folder."
            )
        ended_well = False
        try:
            yield
            ended_well = True
        finally:
            lock.release()
            # The file stays while there are shots left to play. Otherwise one resume could lock the old
            # file, and another a new one.
            with suppress(OSError):
                if ended_well or (is_new and not database.exists()):
                    lock_file.unlink()


@contextmanager
def _folder_if_needed(folder: Path) -> Generator[None]:
    """Make a folder and its parents. Those that were made here and are empty at the end are removed."""
    missing = list(takewhile(lambda each: not each.exists(), [folder, *folder.parents]))
    made = []
    try:
        for each in reversed(missing):
            with suppress(FileExistsError):
                each.mkdir()
                made.append(each)
        yield
    finally:
        for each in reversed(made):
            with suppress(OSError):  # It is not empty.
                each.rmdir()
