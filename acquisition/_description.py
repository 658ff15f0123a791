"""The part of a Station that a run uses, in a form from which it can be made again."""

from pathlib import Path
from typing import Any

from ..drivers._station import describe_driver, entries
from ..drivers._station_file import FileStation
from ..sequencer._errors import InputError
from ._bench import Bench
from .dataset._layout import Start

_DEVICE = "spinrb.drivers.DotDevice"


def describe_station(bench: Bench) -> dict[str, Any]:
    """Give the entries of the device and the instruments in use, and of nothing else in the lab.

    An instrument that a script made has no entry, and gets one with its type alone.
    """
    described = {}
    for member in bench.members:
        driver = describe_driver(bench.station, member.name)
        path = driver if isinstance(driver, str) else f"{driver.__module__}.{driver.__qualname__}"
        described[member.name] = dict(entries(bench.station).get(member.name) or {"type": path})
    # The calibration is stored by itself, as it was at the time and not as the file had it.
    return described | {bench.device_name: {"type": _DEVICE, "init": {"model": bench.model_file}}}


def station_files(bench: Bench) -> list[str]:
    """The files that spinrb read the Station from. A live Station has none."""
    files = bench.station.files.values() if isinstance(bench.station, FileStation) else ()
    return [str(Path(file).resolve()) for file in dict.fromkeys(files)]


def stored_station(start: Start) -> FileStation:
    """Make the Station of an earlier start again, with the calibration of that time."""
    instruments = {}
    for name, entry in start.station.items():
        if entry["type"] == _DEVICE:
            entry = entry | {"init": entry["init"] | start.calibration.model_dump(mode="json")}
        elif set(entry) == {"type"} and not start.options.dry_run:
            raise InputError(
                f"The run does not know how to open {name!r}, which was made by a script. "
                "Give the Station: resume(path, station), or --station."
            )
        instruments[name] = entry
    return FileStation({"instruments": instruments})
