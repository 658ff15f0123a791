"""QCoDeS Station files: read as people save them, merged, and checked where QCoDeS would only log."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from io import StringIO
from pathlib import Path
from typing import Any

from qcodes.station import Station, ValidationWarning
from ruamel.yaml import YAML

from ...core import InputError, StrPath, match, read_yaml, refuse, suggest
from ...sequencer.device import Calibration
from ._entry_parameters import ENTRY_KEYS, option_problems

_SIMULATED = "@spinrb"


class FileStation(Station):
    """A Station that spinrb made for one run, and whose instruments it therefore closes.

    Attributes:
        files: The file that describes each instrument, for messages.
    """

    def __init__(self, config: Mapping[str, Any], files: Mapping[str, str] | None = None) -> None:
        super().__init__(default=False, use_monitor=False)
        self.files = dict(files or {})
        text = StringIO()
        YAML().dump(dict(config), text)
        with warnings.catch_warnings():
            # QCoDeS would print its whole schema, even for an instrument that we never load.
            warnings.simplefilter("ignore", ValidationWarning)
            self.load_config(text.getvalue())

    def load_config_files(self, *filenames: str) -> None:
        """Do nothing. QCoDeS calls this before each instrument, and would load the lab's default file."""


def read_station(paths: Sequence[StrPath]) -> FileStation:
    """Merge Station files. No instrument is loaded."""
    entries: dict[str, Any] = {}
    files: dict[str, str] = {}
    for path in paths:
        for name, entry in _read_entries(Path(path)).items():
            if name in entries:
                raise InputError(
                    f"{path}: the instrument {name!r} is also described in {files[name]}. "
                    "Keep one of the two, or rename it."
                )
            entries[name], files[name] = entry, str(path)
    return FileStation({"instruments": entries}, files)


def is_device(entry: Mapping[str, Any]) -> bool:
    """Whether an instrument's entry describes a dot device. Its driver is not imported to find out."""
    return str(entry.get("type")).endswith("DotDevice")


def entry_address(entry: Mapping[str, Any]) -> object:
    """The address that QCoDeS would open: the entry's own, or else the one under ``init``."""
    return entry.get("address", (entry.get("init") or {}).get("address"))


def simulated_rack(entry: Mapping[str, Any]) -> str | None:
    """The ``X`` of an entry's ``visalib: X@spinrb``, or None if it selects no simulated rack."""
    visalib = str((entry.get("init") or {}).get("visalib"))
    return visalib.removesuffix(_SIMULATED) if visalib.endswith(_SIMULATED) else None


def is_simulated(entry: Mapping[str, Any]) -> bool:
    """Whether an instrument's entry selects a simulated rack."""
    return simulated_rack(entry) is not None


def _read_entries(path: Path) -> dict[str, Any]:
    content = _respelled(read_yaml(path), ["instruments"], path)
    written = content.get("instruments")
    if not isinstance(written, dict):
        raise InputError(
            f"{path}: there is no 'instruments:' section, but {', '.join(map(repr, content))}. "
            "Name a QCoDeS Station file."
        )
    # Other keys, such as a lab's YAML anchors, are passed over as QCoDeS does. A part of the device that
    # lost its indentation must not be.
    refuse(
        f"{path}: {key!r} stands outside 'instruments:'. Indent it."
        for key in content
        if key in (*ENTRY_KEYS, *Calibration.model_fields) and key != "format"
    )
    entries = {str(name): _respelled(entry, ENTRY_KEYS, path) for name, entry in written.items()}
    refuse(f"{path}: {problem}" for name, entry in entries.items() for problem in _problems(name, entry))
    for entry in entries.values():
        _anchor_paths(entry, path.parent)
    return entries


def _respelled(written: Any, keys: Sequence[str], path: Path) -> Any:
    if not isinstance(written, dict):
        return written
    respelled = {match(key, keys): value for key, value in written.items()}
    if len(respelled) < len(written):
        raise InputError(f"{path}: a key is given twice among {list(written)}. Keep one.")
    return {key: value for key, value in respelled.items() if value is not None or key not in keys}


def _problems(name: str, entry: Any) -> Iterator[str]:
    if not isinstance(entry, dict):
        yield f"{name} is {entry!r}. It should be a set of 'key: value' lines, starting with 'type:'."
        return
    for key in entry:
        # Newer versions of QCoDeS take any other key as a parameter of the instrument.
        if key not in ENTRY_KEYS and (
            is_device(entry) or get_close_matches(str(key), ENTRY_KEYS, cutoff=0.75)
        ):
            yield f"{name}: unknown key {key!r}. {suggest(key, ENTRY_KEYS)}"
    if not isinstance(entry.get("type"), str):
        yield f"{name}.type is missing. Give the import path of its driver."
    for section in ("init", "parameters", "add_parameters"):
        if not isinstance(entry.get(section, {}), dict):
            yield f"{name}.{section} is {entry[section]!r}. It should be a set of 'key: value' lines."
            return
    if is_device(entry):
        yield from option_problems(name, entry)


def _anchor_paths(entry: dict[str, Any], folder: Path) -> None:
    """Make a model's path relative to the Station file. A name that is not there may be a shipped one."""
    init = entry.get("init", {})
    for key, suffix in (("visalib", _SIMULATED), *([("model", "")] if is_device(entry) else [])):
        value = init.get(key)
        if isinstance(value, str) and value.endswith(suffix):
            beside = folder / value.removesuffix(suffix)
            if beside.is_file():
                init[key] = f"{beside.resolve()}{suffix}"
