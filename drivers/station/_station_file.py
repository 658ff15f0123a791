"""QCoDeS Station files: read as people save them, merged, and checked where QCoDeS would only log."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any

from qcodes.station import Station, ValidationWarning
from ruamel.yaml import YAML

from ...core import InputError, StrPath, match, naming, noting, read_yaml, refuse, suggest
from ...sequencer.device import Calibration
from ._entry import ENTRY_KEYS, find_model_file, is_device, type_problems, with_model_paths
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
        paths: The files. Each instrument that the device uses may be described in only one of them. A
            faulty entry of any other instrument is left out, since a lab's file serves many experiments.
    """
    written = [(str(path), _instruments_section(read_yaml(path), str(path))) for path in paths]
    used = _used_names([section for _, section in written])
    entries: dict[str, Any] = {}
    files: dict[str, str] = {}
    for file, section in written:
        for name, entry in _checked_entries(file, section, used).items():
            if name in entries and name in used:
                raise InputError(
                    f"{file}: the instrument {name!r} is also described in {files[name]}. "
                    "Keep one of the two, or rename it."
                )
            entries[name] = with_model_paths(entry, partial(find_model_file, folders=[Path(file).parent]))
            files[name] = file
    return FileStation({"instruments": entries}, files)


def _used_names(sections: list[dict[str, Any]]) -> set[str]:
    """Name the devices and whatever they mention. Without a device, any instrument may be needed."""
    used = set()
    for section in sections:
        for name, entry in section.items():
            words = set(_words_in(entry))
            if any(word.endswith("DotDevice") for word in words):
                used |= {name, *words}
    return used or {name for section in sections for name in section}


def _words_in(value: Any) -> Iterator[str]:
    """Give every value of a YAML tree as text."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        for inner in value:
            yield from _words_in(inner)
    else:
        yield str(value).strip()


def _checked_entries(file: str, section: dict[str, Any], used: set[str]) -> dict[str, Any]:
    """Give the sound entries of one file by their instruments' names, and refuse the faulty ones in use."""
    entries: dict[str, Any] = {}
    problems: list[str] = []
    for name, written in section.items():
        may_be_faulty = name not in used and _is_of_an_instrument(written)
        with noting([] if may_be_faulty else problems), naming(file):
            entry = _respelled(written, ENTRY_KEYS)
            refuse(_entry_problems(name, entry))
            entries[name] = entry
    refuse(problems)
    return entries


def _instruments_section(content: dict[str, Any], file: str) -> dict[str, Any]:
    with naming(file):
        content = _respelled(content, ["instruments"])
        section = content.get("instruments")
        if not isinstance(section, dict):
            found = ", ".join(map(repr, content))
            raise InputError(f"there is no 'instruments:' section, but {found}. Name a QCoDeS Station file.")

        # Other keys, such as a lab's YAML anchors, are passed over as QCoDeS does. A part of an entry that
        # has lost its indentation must not be.
        inner_keys = {*ENTRY_KEYS, *Calibration.model_fields} - {"format"}
        refuse(f"{key!r} stands outside 'instruments:'. Indent it." for key in content if key in inner_keys)

    return {str(name): entry for name, entry in section.items()}


def _is_of_an_instrument(entry: Any) -> bool:
    """Tell an entry from a key of the device that has lost its indentation, which must not be passed over."""
    if not isinstance(entry, dict):
        return entry is None
    return any(match(key, ENTRY_KEYS) in (*ENTRY_KEYS, "driver") for key in entry)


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
        if key in ENTRY_KEYS or key == "driver":
            continue
        # Newer versions of QCoDeS take any other key as a parameter, so a driver's entry may have some.
        is_mistyped = get_close_matches(str(key), ENTRY_KEYS, cutoff=_MISTYPED_FROM)
        if is_mistyped or is_device(entry):
            yield f"{name}: unknown key {key!r}. {suggest(key, ENTRY_KEYS)}"

    yield from type_problems(name, entry)

    for section in ("init", "parameters", "add_parameters"):
        content = entry.get(section, {})
        if not isinstance(content, dict):
            yield f"{name}.{section} is {content!r}. It should be a set of 'key: value' lines."
            return

    if is_device(entry):
        yield from option_problems(name, entry)
