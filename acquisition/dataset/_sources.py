"""What a user may hold of a run: its file, its id, its GUID, or one of its datasets."""

import re
import reprlib
import sqlite3
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from qcodes.dataset import DataSetProtocol
from qcodes.dataset.sqlite.database import get_DB_location

from ...core import InputError, StrPath
from ._database import open_plainly
from ._header import DECAYS_TAG
from ._location import Location, find_run

RunSource = StrPath | int | float | DataSetProtocol
"""A run's folder, database or netCDF export; its dataset; or its id or GUID in QCoDeS's present database."""

_GUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


def locate_run(source: RunSource, run_id: float | None = None) -> Location:
    """Find the run that a user means. The dataset of a run's decay curves stands for that run.

    Args:
        source: Anything that names it.
        run_id: Which run, if ``source`` is a database with several of ours.
    """
    if isinstance(source, DataSetProtocol):
        return _of_dataset(source)
    labs_database = Path(get_DB_location())
    if isinstance(source, str) and _GUID.fullmatch(source.strip()) and not Path(source).exists():
        return _of_guid(labs_database, source.strip().lower())
    if isinstance(source, str | PathLike):
        return _of_id(source, None if run_id is None else _as_id(run_id))
    return _of_id(labs_database, _as_id(source))


def _as_id(written: Any) -> int:
    """A sweep stores a run's id as a float, and gives it back in an array."""
    is_one_value = isinstance(written, Real | np.ndarray) and np.asarray(written).size == 1
    number = np.asarray(written).item() if is_one_value else None
    if isinstance(number, bool) or not isinstance(number, int | float) or number % 1 != 0:
        raise InputError(
            f"{reprlib.repr(written)} does not name a run. Give one run's id, GUID, dataset, folder or file."
        )
    return int(number)


def _of_dataset(dataset: DataSetProtocol) -> Location:
    guid = dataset.metadata.get(DECAYS_TAG, dataset.guid)
    # A dataset that was loaded from an export names the present database, which need not hold it.
    export = dataset.export_info.export_paths.get("nc")
    database = Path(dataset.path_to_db or get_DB_location())
    if guid == dataset.guid and export and _id_of_guid(database, guid) is None:
        return find_run(export, None)
    return _of_guid(database, guid)


def _of_guid(database: Path, guid: str) -> Location:
    run_id = _id_of_guid(database, guid)
    if run_id is None:
        raise InputError(f"{database}: no dataset has the GUID {guid}. Name the database that holds it.")
    return _of_id(database, run_id)


def _of_id(source: StrPath, run_id: int | None) -> Location:
    try:
        return find_run(source, run_id)
    except InputError:
        query = (
            f"SELECT shots.run_id FROM runs AS shots JOIN runs AS decays ON decays.{DECAYS_TAG} = shots.guid "
            "WHERE decays.run_id = ?"
        )
        parent = _look_up(Path(source), query, run_id)
        if parent is None:
            raise
        return find_run(source, parent)


def _id_of_guid(database: Path, guid: str) -> int | None:
    return _look_up(database, "SELECT run_id FROM runs WHERE guid = ?", guid)


def _look_up(database: Path, query: str, value: object) -> int | None:
    """Give the id that a query finds. None if there is none, or the file is not such a database."""
    try:
        with open_plainly(database) as connection:
            found = connection.execute(query, (value,)).fetchone()
    except sqlite3.Error:
        return None
    return found[0] if found else None
