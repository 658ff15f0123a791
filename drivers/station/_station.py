"""Finding and loading the instruments of a Station, the lab's own or one read from files."""

import logging
import re
from collections.abc import Generator, Mapping
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from itertools import count
from typing import Any, NamedTuple

from pyvisa.rname import to_canonical_name
from qcodes.instrument import Instrument
from qcodes.station import Station

from ...core import InputError, InstrumentError, naming, suggest
from ...sequencer.device import Calibration
from ._device import DotDevice
from ._station_file import FileStation, entry_address, is_device, is_simulated

_log = logging.getLogger(__name__)
_EXAMPLE_ADDRESS = re.compile(r"::192\.0\.2\.\d+(::|$)")  # reserved for documentation by RFC 5737


def instrument_entries(station: Station) -> Mapping[str, Any]:
    """Each instrument's entry in the Station's files."""
    return (station.config or {}).get("instruments") or {}


def describes_device(station: Station) -> bool:
    """Whether the Station's files have an entry for a dot device."""
    return any(map(is_device, instrument_entries(station).values()))


def file_of(station: Station, name: str) -> str | None:
    """The file that describes an instrument, where it is known."""
    return station.files.get(name) if isinstance(station, FileStation) else None


def live_instrument(station: Station, name: str) -> Instrument | None:
    """The instrument, if the Station holds it and it is open."""
    component = station.components.get(name, station.components.get(_instrument_name(station, name)))
    return component if isinstance(component, Instrument) and Instrument.is_valid(component) else None


def address_of(station: Station, name: str) -> str | None:
    """An instrument's VISA address in its full form, if it has one."""
    address = getattr(live_instrument(station, name), "address", None) or entry_address(
        instrument_entries(station).get(name, {})
    )
    try:
        return to_canonical_name(str(address))
    except ValueError:
        return None


class DeviceEntry(NamedTuple):
    """A Station's dot device: its name, its file or else its name for messages, and what it says."""

    name: str
    origin: str
    calibration: Calibration
    model_file: str | None


def read_device(station: Station) -> DeviceEntry:
    """Load the dot device, which has no address, and copy its calibration."""
    name = _find_device(station)
    with loaded_instrument(station, name) as device:
        assert isinstance(device, DotDevice)
        file = file_of(station, name)
        with naming(file):
            return DeviceEntry(name, file or name, device.calibration(), device.model_file)


def _find_device(station: Station) -> str:
    """The name of the Station's dot device. One that is loaded goes before those that are only described."""
    names = [name for name in station.components if isinstance(live_instrument(station, name), DotDevice)]
    names = names or [name for name, entry in instrument_entries(station).items() if is_device(entry)]
    if len(names) == 1:
        return names[0]
    files = {file_of(station, name) or "The Station" for name in instrument_entries(station)}
    source = ", ".join(sorted(files)) or "The Station"
    if names:
        raise InputError(f"{source}: there is more than one dot device: {', '.join(names)}. Keep one.")
    raise InputError(
        f"{source}: there is no dot device. Add an instrument of type spinrb.drivers.DotDevice, here or in "
        "a second Station file. `spinrb station lab` writes a template."
    )


def driver_of(station: Station, name: str) -> type[Instrument] | str:
    """An instrument's class if it is loaded, or else the import path that its entry gives."""
    if (instrument := live_instrument(station, name)) is not None:
        return type(instrument)
    if name in instrument_entries(station):
        return instrument_entries(station)[name]["type"]
    known = [
        *instrument_entries(station),
        *(known for known in station.components if live_instrument(station, known) is not None),
    ]
    raise InputError(f"the Station has no instrument {name!r}. {suggest(name, known)}")


@contextmanager
def loaded_instrument(station: Station, name: str) -> Generator[Instrument]:
    """Give an instrument, loading it if need be. Those of the lab's own Station stay open afterwards."""
    instrument = live_instrument(station, name)
    if instrument is not None:
        yield instrument
        return
    instrument = _load(station, name)
    try:
        yield instrument
    finally:
        if isinstance(station, FileStation):
            station.remove_component(instrument.name)
            instrument.close()


def free_name(name: str) -> str:
    """``name`` as QCoDeS allows it: an identifier, with a number added if an open instrument has it."""
    name = re.sub(r"\W|^(?=\d)", "_", name)
    candidates = (f"{name}_{number}" if number > 1 else name for number in count(1))
    return next(candidate for candidate in candidates if not Instrument.exist(candidate))


def _instrument_name(station: Station, name: str) -> str:
    return (instrument_entries(station).get(name, {}).get("init") or {}).get("name", name)


def _load(station: Station, name: str) -> Instrument:
    entry = instrument_entries(station)[name]
    source = f"{file}: " if (file := file_of(station, name)) else ""
    open_as = _instrument_name(station, name)
    if isinstance(station, FileStation):
        open_as = free_name(open_as)
    elif Instrument.exist(open_as):
        raise InputError(
            f"An instrument named {open_as!r} is open, but is not part of the Station. "
            "Add it with station.add_component, or close it."
        )
    address = entry_address(entry)
    if _EXAMPLE_ADDRESS.search(str(address)) and not is_simulated(entry):
        raise InputError(
            f"{source}{name}.address is {address!r}, which is only an example. "
            "Enter the instrument's own, or use --dry-run."
        )
    station.components.pop(open_as, None)  # a closed instrument of that name

    try:
        # Drivers greet on standard output, where --json allows nothing else.
        with redirect_stdout(StringIO()) as greeting:
            instrument = station.load_instrument(name, update_snapshot=False, name=open_as)
    except Exception as error:
        if Instrument.exist(open_as):
            Instrument.find_instrument(open_as).close()
        if isinstance(error, InputError):
            raise InputError(*(f"{source}{problem}" for problem in error.args)) from None
        if (
            is_device(entry)
            or is_simulated(entry)
            or isinstance(error, ImportError | AttributeError | TypeError)
        ):
            raise InputError(f"{source}{name} cannot be loaded: {error} Correct its entry.") from error
        raise InstrumentError(
            f"{source}{name} cannot be opened at {address or 'its address'}: its driver "
            f"failed with {error!r}. Check that it is on and connected, or use --dry-run."
        ) from error
    _log.info("%s", greeting.getvalue().strip())
    return instrument
