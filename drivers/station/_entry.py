"""One instrument's entry in a Station file, and what it tells without its driver being imported."""

from collections.abc import Mapping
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


def entry_address(entry: Entry) -> object:
    """The address that QCoDeS would open: the entry's own, or else the one under ``init``."""
    if "address" in entry:
        return entry["address"]
    return init_arguments(entry).get("address")


def simulated_rack(entry: Entry) -> str | None:
    """The ``X`` of an entry's ``visalib: X@spinrb``, or None if it selects no simulated rack."""
    visalib = str(init_arguments(entry).get("visalib"))
    if not visalib.endswith(SIMULATED_BACKEND):
        return None
    return visalib.removesuffix(SIMULATED_BACKEND)


def is_simulated(entry: Entry) -> bool:
    """Whether an instrument's entry selects a simulated rack."""
    return simulated_rack(entry) is not None
