"""What a Station knows of an instrument, whether that is open or only described in a file."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pyvisa.rname import to_canonical_name
from qcodes.instrument import Instrument
from qcodes.station import Station

from ...core import InputError, refuse, suggest
from ._entry import entry_address, find_model_file, init_arguments, type_problems, with_model_paths
from ._station_file import FileStation


def instrument_entries(station: Station) -> Mapping[str, Any]:
    """Each instrument's entry in the Station's files, by the instrument's name."""
    config = station.config or {}
    entries = config.get("instruments") or {}
    find = partial(find_labs_model, station)
    sound = {name: entry for name, entry in entries.items() if isinstance(entry, Mapping)}
    return {name: with_model_paths(entry, find) for name, entry in sound.items()}


def find_labs_model(station: Station, name: str) -> str:
    """Look for a model file beside the files that a lab's own Station has read."""
    if Path(name).is_file():
        # Instruments that the lab has loaded share a rack with ours only under the very same name.
        return name
    files = [station._get_config_file_path(file) for file in station.config_file]
    return find_model_file(name, [Path(file).parent for file in files if file])


def file_of(station: Station, name: str) -> str | None:
    """The file that describes an instrument. It is known only if spinrb read the files itself."""
    if isinstance(station, FileStation):
        return station.files.get(name)
    return None


def name_when_open(station: Station, name: str) -> str:
    """The name that QCoDeS gives an instrument: that of its entry, unless ``init`` has another."""
    entry = instrument_entries(station).get(name, {})
    return init_arguments(entry).get("name", name)


def live_instrument(station: Station, name: str) -> Instrument | None:
    """The instrument of this name, if the Station holds it and it is open. Nothing is loaded."""
    component = station.components.get(name)
    if component is None:
        component = station.components.get(name_when_open(station, name))
    if isinstance(component, Instrument) and Instrument.is_valid(component):
        return component
    return None


def address_of(station: Station, name: str) -> str | None:
    """An instrument's VISA address, if it has one, in the full form in which two can be compared."""
    address = getattr(live_instrument(station, name), "address", None)
    if not address:
        entry = instrument_entries(station).get(name, {})
        address = entry_address(entry)
    try:
        return to_canonical_name(str(address))
    except ValueError:
        return None


def driver_of(station: Station, name: str) -> type[Instrument] | str:
    """An instrument's class if it is open, or else the import path that its entry gives.

    Raises:
        InputError: If the Station has no instrument of this name.
    """
    instrument = live_instrument(station, name)
    if instrument is not None:
        return type(instrument)

    entries = instrument_entries(station)
    if name in entries:
        refuse(type_problems(name, entries[name]))
        return entries[name]["type"]

    open_names = [other for other in station.components if live_instrument(station, other) is not None]
    raise InputError(f"the Station has no instrument {name!r}. {suggest(name, [*entries, *open_names])}")
