"""One instrument's entry in a Station file, and what it tells without its driver being imported."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

Entry = Mapping[str, Any]

ENTRY_KEYS = ("type", "address", "port", "enable_forced_reconnect", "init", "parameters", "add_parameters")

SIMULATED_BACKEND = "@spinrb"
"""The ending of a ``visalib`` that makes PyVISA talk to a simulated rack."""


def init_arguments(entry: Entry) -> Mapping[str, Any]:
    """The arguments that QCoDeS passes to the instrument's driver."""
    return entry.get("init") or {}


def is_device(entry: Entry) -> bool:
    """Whether an instrument's entry describes a dot device."""
    driver = str(entry.get("type"))
    return driver.endswith("DotDevice")


def type_problems(name: str, entry: Entry) -> Iterator[str]:
    """Say what is wrong with the import path of an entry's driver."""
    path = entry.get("type")
    if not isinstance(path, str):
        yield f"{name}.type is missing. Give the import path of its driver."
    elif "driver" in entry and "." not in path:
        yield (
            f"{name} has a 'driver' and a 'type', which only old versions of QCoDeS read. "
            f"Join the two: remove 'driver', and write 'type: {entry['driver']}.{path}'."
        )


def with_model_paths(entry: Entry, find: Callable[[str], str]) -> Entry:
    """Give an entry in which each name of a model file is replaced by what ``find`` makes of it."""
    init = dict(init_arguments(entry))
    rack = simulated_rack(entry)
    if rack is not None:
        init["visalib"] = find(rack) + SIMULATED_BACKEND
    if is_device(entry) and isinstance(init.get("model"), str):
        init["model"] = find(init["model"])
    return {**entry, "init": init} if init else entry


def find_model_file(name: str, folders: Sequence[Path]) -> str:
    """Give its absolute path in the first folder that has it. Any other name may be a shipped model's."""
    for folder in folders:
        if (folder / name).is_file():
            return str((folder / name).resolve())
    return name


def entry_address(entry: Entry) -> object:
    """The address that QCoDeS would open: the entry's own, or else the one under ``init``."""
    if "address" in entry:
        return entry["address"]
    arguments = init_arguments(entry)
    # Qblox's driver has a name of its own for the address.
    return arguments.get("address", arguments.get("identifier"))


def simulated_rack(entry: Entry) -> str | None:
    """The ``X`` of an entry's ``visalib: X@spinrb``, or None if it selects no simulated rack."""
    visalib = str(init_arguments(entry).get("visalib"))
    if not visalib.endswith(SIMULATED_BACKEND):
        return None
    return visalib.removesuffix(SIMULATED_BACKEND)


def is_simulated(entry: Entry) -> bool:
    """Whether an instrument's entry selects a simulated rack."""
    return simulated_rack(entry) is not None
