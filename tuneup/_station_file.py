"""A copy of the lab's Station file with new values, in which nothing else has changed."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..acquisition.setup import ResolvedStation
from ..core import InputError, YamlText, write_file
from ..drivers.station import (
    FileStation,
    file_of,
    find_model_file,
    initial_values,
    read_device,
    simulated_rack,
)
from ._settings import keys_of, value_of, with_values

# So many digits hold a frequency to 0.01 Hz.
_DIGITS = 13
_NUDGE = 1e-9


def check_writable(resolved: ResolvedStation, settings: Sequence[str], path: Path) -> None:
    """Refuse before anything is played what ``write_station`` would refuse afterwards.

    Args:
        resolved: The Station that is to be tuned.
        settings: The paths of the parameters that will change.
        path: The new file.
    """
    # A change too small to reach a limit shows whether each of them can be changed by itself.
    nudged = {}
    for setting in settings:
        present = value_of(setting, resolved.calibration)
        nudged[setting] = present * (1 - _NUDGE) if present else _NUDGE
    _new_text(resolved, nudged, path)


def write_station(
    resolved: ResolvedStation, values: Mapping[str, float], path: Path, heading: Sequence[str]
) -> None:
    """Write the file that holds the device anew, under another name.

    Args:
        resolved: The Station that was tuned.
        values: The new ones, by the paths of their parameters.
        path: The new file.
        heading: Lines of a comment for its top.
    """
    comments = "".join(f"# {line}\n" for line in heading)
    text = comments + _new_text(resolved, values, path)
    if b"\r\n" in _file_of_device(resolved).read_bytes():
        text = text.replace("\n", "\r\n")
    write_file(path, text)


def _new_text(resolved: ResolvedStation, values: Mapping[str, float], path: Path) -> str:
    _require_free(path)
    source = _file_of_device(resolved)
    name = resolved.device_name
    document = YamlText.read(source)
    entry = ["instruments", name]

    rounded = {}
    for setting, value in values.items():
        rounded[setting] = float(f"{value:.{_DIGITS}g}")
        keys = [*entry, "init", *keys_of(setting, resolved.calibration)]
        document = document.with_value(keys, rounded[setting])

    # An initial value is set after init, and would undo the new one.
    for written, setting, _ in initial_values(document.at(entry)):
        if setting in rounded:
            keys = [*entry, "parameters", written, "initial_value"]
            document = document.with_value(keys, rounded[setting])

    expected = with_values(resolved.calibration, rounded)
    config = {"instruments": {name: document.at(entry)}}
    try:
        found = read_device(FileStation(config)).calibration
    except InputError:
        found = None
    if found != expected:
        raise InputError(
            f"{source}: with the new values in it, this file would not give the tuned calibration. Either "
            "the live device differs from it, or it shares a tuned value through a YAML anchor. Bring the "
            "file up to date, and write each value out."
        )
    return _with_models_found(document, source.parent, path.parent).text


def _require_free(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path}: this exists, and a Station file is never replaced. Choose a new name.")
    parents = path.resolve().parents
    nearest = next(parent for parent in parents if parent.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: no file can be made in {nearest}. Choose another folder.")


def _file_of_device(resolved: ResolvedStation) -> Path:
    """Find the last of the Station's files that describes the device, which is the one that holds."""
    station = resolved.station
    known = file_of(station, resolved.device_name)
    if known:
        return Path(known)
    for name in reversed(station.config_file):
        file = station._get_config_file_path(name)
        if file and YamlText.read(file).at(["instruments", resolved.device_name]):
            return Path(file)
    raise InputError("No Station file describes the device, so there is none to copy. Use apply().")


def _with_models_found(document: YamlText, old_folder: Path, new_folder: Path) -> YamlText:
    """A model file is looked for beside the Station file, so a copy elsewhere must say where it is."""
    if old_folder.resolve() == new_folder.resolve():
        return document
    for name in document.at(["instruments"]):
        keys = ["instruments", name, "init"]
        init = document.at(keys) or {}
        rack = simulated_rack({"init": init})
        for key, model in (("visalib", rack), ("model", init.get("model"))):
            if isinstance(model, str) and (old_folder / model).is_file():
                full_path = find_model_file(model, [old_folder])
                written = init[key].replace(model, full_path, 1)
                document = document.with_value([*keys, key], written)
    return document
