"""QCoDeS Station files: read as people save them, merged, and checked where QCoDeS would only log."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from io import StringIO
from pathlib import Path
from typing import Any

from qcodes.station import Station, ValidationWarning
from ruamel.yaml import YAML

from ...core import InputError, StrPath, match, naming, read_yaml, refuse, suggest
from ...sequencer.device import Calibration
from ._entry import ENTRY_KEYS, SIMULATED_BACKEND, is_device
from ._entry_parameters import option_problems

# How alike, from 0 to 1, an unknown key must be to a known one to count as a slip of the pen.
_MISTYPED_FROM = 0.75


class FileStation(Station):
    """A Station that spinrb made for one run, and whose instruments it therefore closes.

    Args:
        config: The content of a Station file, with its ``instruments`` section.
        files: The file that describes each instrument, by the instrument's name, for messages.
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
    """Check Station files and merge them into one Station. No instrument is loaded.

    Args:
        paths: The files. Each instrument may be described in only one of them.
    """
    entries: dict[str, Any] = {}
    files: dict[str, str] = {}
    for path in paths:
        for name, entry in _read_entries(Path(path)).items():
            if name in entries:
                raise InputError(
                    f"{path}: the instrument {name!r} is also described in {files[name]}. "
                    "Keep one of the two, or rename it."
                )
            entries[name] = entry
            files[name] = str(path)
    return FileStation({"instruments": entries}, files)


def _read_entries(path: Path) -> dict[str, Any]:
    """The checked entries of one file, by their instruments' names."""
    content = read_yaml(path)
    entries: dict[str, Any] = {}
    problems: list[str] = []
    with naming(str(path)):
        for name, entry in _instruments_section(content).items():
            entries[str(name)] = _respelled(entry, ENTRY_KEYS)
        for name, entry in entries.items():
            problems += _entry_problems(name, entry)
        refuse(problems)

    for entry in entries.values():
        init = entry.get("init", {})
        _resolve_model_path(init, "visalib", path.parent, suffix=SIMULATED_BACKEND)
        if is_device(entry):
            _resolve_model_path(init, "model", path.parent)
    return entries


def _instruments_section(content: dict[str, Any]) -> dict[Any, Any]:
    content = _respelled(content, ["instruments"])
    section = content.get("instruments")
    if not isinstance(section, dict):
        found = ", ".join(map(repr, content))
        raise InputError(f"there is no 'instruments:' section, but {found}. Name a QCoDeS Station file.")

    # Other keys, such as a lab's YAML anchors, are passed over as QCoDeS does. A part of an entry that
    # has lost its indentation must not be.
    inner_keys = {*ENTRY_KEYS, *Calibration.model_fields} - {"format"}
    refuse(f"{key!r} stands outside 'instruments:'. Indent it." for key in content if key in inner_keys)
    return section


def _respelled(written: Any, keys: Sequence[str]) -> Any:
    """Forgive case, spaces and hyphens in these keys, and leave out those of them that have no value."""
    if not isinstance(written, dict):
        return written
    respelled = {match(key, keys): value for key, value in written.items()}
    if len(respelled) < len(written):
        raise InputError(f"a key is given twice among {list(written)}. Keep one.")
    for key in keys:
        if respelled.get(key) is None:
            respelled.pop(key, None)
    return respelled


def _entry_problems(name: str, entry: Any) -> Iterator[str]:
    if not isinstance(entry, dict):
        yield f"{name} is {entry!r}. It should be a set of 'key: value' lines, starting with 'type:'."
        return

    for key in entry:
        if key in ENTRY_KEYS:
            continue
        # Newer versions of QCoDeS take any other key as a parameter, so a driver's entry may have some.
        is_mistyped = get_close_matches(str(key), ENTRY_KEYS, cutoff=_MISTYPED_FROM)
        if is_mistyped or is_device(entry):
            yield f"{name}: unknown key {key!r}. {suggest(key, ENTRY_KEYS)}"

    if not isinstance(entry.get("type"), str):
        yield f"{name}.type is missing. Give the import path of its driver."

    for section in ("init", "parameters", "add_parameters"):
        content = entry.get(section, {})
        if not isinstance(content, dict):
            yield f"{name}.{section} is {content!r}. It should be a set of 'key: value' lines."
            return

    if is_device(entry):
        yield from option_problems(name, entry)


def _resolve_model_path(init: dict[str, Any], key: str, folder: Path, suffix: str = "") -> None:
    """Make ``init[key]`` an absolute path, if it names a model file in the Station file's folder.

    Any other name is left as it is, since it may be that of a shipped model.
    """
    written = init.get(key)
    if not isinstance(written, str) or not written.endswith(suffix):
        return
    model = folder / written.removesuffix(suffix)
    if model.is_file():
        init[key] = f"{model.resolve()}{suffix}"
