"""The part of a Station that a run uses, in a form from which it can be made again."""

import json
from pathlib import Path
from typing import Any

from ...core import InputError
from ...drivers.station import FileStation, describes_device, driver_of, instrument_entries, is_device
from ..dataset import Start, differences
from ._bench import Bench

_DEVICE = "spinrb.drivers.DotDevice"


def describe_station(bench: Bench) -> dict[str, Any]:
    """Give the entries of the device and the instruments in use, and of nothing else in the lab.

    An instrument that a script made has no entry, and gets one with its type alone.
    """
    described = {}
    for member in bench.members:
        driver = driver_of(bench.station, member.name)
        path = driver if isinstance(driver, str) else f"{driver.__module__}.{driver.__qualname__}"
        described[member.name] = dict(instrument_entries(bench.station).get(member.name) or {"type": path})
    # The calibration is stored by itself, as it was at the time and not as the file had it.
    return described | {bench.device_name: {"type": _DEVICE, "init": {"model": bench.model_file}}}


def station_files(bench: Bench) -> list[str]:
    """The files that describe the device and the instruments. There are none if a script made any of them."""
    station = bench.station
    files = list(station.files.values()) if isinstance(station, FileStation) else station.config_file
    names = {bench.device_name, *(member.name for member in bench.members)}
    if not names <= instrument_entries(station).keys() or not all(Path(file).is_file() for file in files):
        return []
    return [str(Path(file).resolve()) for file in dict.fromkeys(files)]


def entry_changes(start: Start, bench: Bench) -> list[str]:
    """Name what differs in the entries of the instruments that both use, such as an address or a limit."""
    now = json.loads(json.dumps(describe_station(bench), default=str))
    names = [member.name for member in bench.members if member.name in start.station]
    changes = differences(
        *({name: _as_written(each[name]) for name in names} for each in (start.station, now))
    )
    # The path of a simulated rack's model is absolute only where spinrb has read the file.
    return [change for change in changes if not (start.simulated and ".init.visalib " in change)]


def _as_written(entry: dict[str, Any]) -> dict[str, Any]:
    """QCoDeS copies the address and the port into ``init`` as it loads an instrument."""
    copied = entry.keys() & {"address", "port"}
    return entry | {
        "init": {key: value for key, value in (entry.get("init") or {}).items() if key not in copied}
    }


def stored_station(start: Start, newer: FileStation | None = None) -> FileStation:
    """Make the Station of an earlier start again, with the calibration of that time.

    Whatever ``newer`` describes is taken from there.
    """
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
    if newer is None:
        return FileStation({"instruments": instruments})
    if describes_device(newer):  # it may have another name there
        instruments = {name: entry for name, entry in instruments.items() if not is_device(entry)}
    return FileStation({"instruments": instruments | dict(instrument_entries(newer))}, newer.files)
