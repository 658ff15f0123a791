"""What a run records of its Station, in a form from which the Station can be made again."""

import json
import platform
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...core import InputError
from ...drivers.station import FileStation, describes_device, driver_of, instrument_entries, is_device
from ..dataset import Options, Start, differences
from ._open import OpenStation
from ._resolved import ResolvedStation

_DEVICE_TYPE = "spinrb.drivers.DotDevice"
_PACKAGES = ("spinrb", "qcodes", "numpy", "scipy", "pyvisa")


def describe_start(
    resolved: ResolvedStation,
    opened: OpenStation,
    options: Options,
    *,
    first_batch: int,
    gate_fidelity: float | None,
) -> Start:
    """Record how things stand as a run starts or resumes. This reads every setting of its instruments.

    Args:
        resolved: The Station.
        opened: Its instruments, configured.
        options: How the run was asked for.
        first_batch: The number of the first batch that is to be played.
        gate_fidelity: The true value, on simulated spins.
    """
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        versions[package] = version(package)
    now = datetime.now().astimezone()
    return Start(
        first_batch=first_batch,
        time=now.isoformat(timespec="seconds"),
        options=options,
        calibration=resolved.calibration,
        station=_entries_in_use(resolved),
        identities=opened.identities,
        versions=versions,
        simulated=opened.simulated,
        gate_fidelity=gate_fidelity,
        derived_model=opened.derived_model,
        snapshot=opened.snapshot(),
    )


def station_files(resolved: ResolvedStation) -> list[str]:
    """The files that describe the device and the instruments. There are none if a script made any of them."""
    station = resolved.station
    files = list(station.files.values()) if isinstance(station, FileStation) else station.config_file
    names = {resolved.device_name, *_instrument_names(resolved)}
    all_described = names <= instrument_entries(station).keys()
    all_present = all(Path(file).is_file() for file in files)
    if not (all_described and all_present):
        return []
    return [str(Path(file).resolve()) for file in dict.fromkeys(files)]


def entry_changes(start: Start, resolved: ResolvedStation) -> list[str]:
    """Name what differs in the entries of the instruments that both use, such as an address or a limit."""
    # The stored entries have been through JSON, so the present ones must go through it too.
    present = json.loads(json.dumps(_entries_in_use(resolved), default=str))
    names = [name for name in _instrument_names(resolved) if name in start.station]
    before = {name: _as_written(start.station[name]) for name in names}
    after = {name: _as_written(present[name]) for name in names}
    changes = differences(before, after)
    if start.simulated:
        # The path of a simulated rack's model is absolute only where spinrb has read the file.
        return [change for change in changes if ".init.visalib " not in change]
    return changes


def stored_station(start: Start, newer: FileStation | None = None) -> FileStation:
    """Make the Station of an earlier start again, with the calibration of that time.

    Args:
        start: What the run recorded.
        newer: Whatever this describes is taken from here instead.
    """
    entries = {}
    for name, entry in start.station.items():
        is_made_by_script = set(entry) == {"type"}
        if entry["type"] == _DEVICE_TYPE:
            calibration = start.calibration.model_dump(mode="json")
            entry = entry | {"init": entry["init"] | calibration}
        elif is_made_by_script and not start.options.dry_run:
            raise InputError(
                f"The run does not know how to open {name!r}, which was made by a script. "
                "Give the Station: resume(path, station), or --station."
            )
        entries[name] = entry
    if newer is None:
        return FileStation({"instruments": entries})
    if describes_device(newer):
        # The device may have another name there.
        entries = {name: entry for name, entry in entries.items() if not is_device(entry)}
    entries.update(instrument_entries(newer))
    return FileStation({"instruments": entries}, newer.files)


def _instrument_names(resolved: ResolvedStation) -> list[str]:
    return [instrument.name for instrument in resolved.controller.instruments]


def _entries_in_use(resolved: ResolvedStation) -> dict[str, Any]:
    """Give the entries of the device and its instruments, and of nothing else in the lab.

    An instrument that a script made has no entry, and gets one with its type alone.
    """
    written = instrument_entries(resolved.station)
    entries = {}
    for name in _instrument_names(resolved):
        driver = driver_of(resolved.station, name)
        if not isinstance(driver, str):
            driver = f"{driver.__module__}.{driver.__qualname__}"
        entries[name] = dict(written.get(name) or {"type": driver})
    # The calibration is stored by itself, as it was at the time and not as the file had it.
    entries[resolved.device_name] = {"type": _DEVICE_TYPE, "init": {"model": resolved.model_file}}
    return entries


def _as_written(entry: dict[str, Any]) -> dict[str, Any]:
    """Take out the address and the port that QCoDeS copies into ``init`` as it loads an instrument."""
    init = dict(entry.get("init") or {})
    for key in ("address", "port"):
        if key in entry:
            init.pop(key, None)
    return entry | {"init": init}
