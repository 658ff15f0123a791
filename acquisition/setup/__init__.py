"""A Station resolved, checked and opened, and the record of it that a run keeps.

``resolve_station`` finds the device and its controller without opening any instrument. The
``ResolvedStation`` that it gives compiles pulses, and opens the instruments or their simulated twins.
"""

from ._open import OpenStation
from ._provenance import describe_start, entry_changes, station_files, stored_station
from ._resolved import ResolvedStation, StationLike, as_station, resolve_station

__all__ = [
    "OpenStation",
    "ResolvedStation",
    "StationLike",
    "as_station",
    "describe_start",
    "entry_changes",
    "resolve_station",
    "station_files",
    "stored_station",
]
