"""A run as one QCoDeS dataset: where it is, what it holds, and how it is written and read.

It only stores. What a reading means, and where a threshold lies, is for ``readout`` to say.
"""

from ._changes import calibration_changes, differences, same_records
from ._database import database_at, open_database, writing
from ._decays import CurveName, find_decays
from ._export import ShotDataSet
from ._foreign import find_foreign_run, is_foreign_export, open_foreign_run
from ._header import Header, Options, Start, StoppedBy, Thresholds
from ._location import DATABASE, Location, find_run
from ._lock import exclusive
from ._reader import RunReader, Shots, open_run
from ._sources import RunSource, locate_run
from ._variables import NO_BIT, bytes_per_shot, records_of
from ._writer import Derived, Writer, create_run

__all__ = [
    "DATABASE",
    "NO_BIT",
    "CurveName",
    "Derived",
    "Header",
    "Location",
    "Options",
    "RunReader",
    "RunSource",
    "ShotDataSet",
    "Shots",
    "Start",
    "StoppedBy",
    "Thresholds",
    "Writer",
    "bytes_per_shot",
    "calibration_changes",
    "create_run",
    "database_at",
    "differences",
    "exclusive",
    "find_decays",
    "find_foreign_run",
    "find_run",
    "is_foreign_export",
    "locate_run",
    "open_database",
    "open_foreign_run",
    "open_run",
    "records_of",
    "same_records",
    "writing",
]
