"""Opening an instrument of a Station, with errors that say what to do."""

import logging
import re
from collections.abc import Generator
from contextlib import contextmanager, redirect_stdout
from io import StringIO

from qcodes.instrument import Instrument
from qcodes.station import Station

from ...core import InputError, InstrumentError
from ..roles import how_to_install
from ._entry import Entry, entry_address, init_arguments, is_device, is_simulated
from ._station import file_of, instrument_entries, live_instrument, name_when_open
from ._station_file import FileStation

_log = logging.getLogger(__name__)
_EXAMPLE_ADDRESS = re.compile(r"(^|::|/)192\.0\.2\.\d+(::|$)")  # reserved for documentation by RFC 5737
_UNFIT_FOR_IDENTIFIER = re.compile(r"\W|^(?=\d)")


@contextmanager
def loaded_instrument(station: Station, name: str) -> Generator[Instrument]:
    """Give an instrument, and open it first if need be.

    Args:
        station: An instrument that is opened here is closed afterwards only if this is a
            ``FileStation``. Those of the lab's own Station stay open.
        name: The name of the instrument's entry.

    Raises:
        InputError: If the entry is wrong.
        InstrumentError: If the instrument does not answer.
    """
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
    identifier = _UNFIT_FOR_IDENTIFIER.sub("_", name)
    candidate = identifier
    number = 1
    while Instrument.exist(candidate):
        number += 1
        candidate = f"{identifier}_{number}"
    return candidate


def _load(station: Station, name: str) -> Instrument:
    entry = instrument_entries(station)[name]
    file = file_of(station, name)
    place = f"{file}: " if file else ""
    open_as = _name_to_open_as(station, name)

    address = entry_address(entry)
    if _EXAMPLE_ADDRESS.search(str(address)) and not is_simulated(entry):
        raise InputError(
            f"{place}the address of {name} is {address!r}, which is only an example. "
            "Enter the instrument's own, or use --dry-run."
        )

    # QCoDeS reads the lab's files again, and would look for a rack's model in the current folder alone.
    rack = {"visalib": init_arguments(entry)["visalib"]} if is_simulated(entry) else {}
    # The Station may still list an instrument of that name which has been closed.
    station.components.pop(open_as, None)
    try:
        # Drivers greet on standard output, where --json allows nothing else.
        with redirect_stdout(StringIO()) as greeting:
            instrument = station.load_instrument(name, update_snapshot=False, name=open_as, **rack)
    except Exception as error:
        if Instrument.exist(open_as):
            Instrument.find_instrument(open_as).close()
        if isinstance(error, InputError):
            problems = [f"{place}{problem}" for problem in error.args]
            raise InputError(*problems) from None
        raise _explain(error, place + name, entry) from error

    _log.info("%s", greeting.getvalue().strip())
    return instrument


def _name_to_open_as(station: Station, name: str) -> str:
    """QCoDeS allows one open instrument of each name in the whole process."""
    wanted = name_when_open(station, name)
    if isinstance(station, FileStation):
        return free_name(wanted)
    if Instrument.exist(wanted):
        raise InputError(
            f"An instrument named {wanted!r} is open, but is not part of the Station. "
            "Add it with station.add_component, or close it."
        )
    return wanted


def _explain(error: Exception, instrument: str, entry: Entry) -> InputError | InstrumentError:
    """Tell a wrong entry from an instrument that does not answer."""
    remedy = how_to_install(error)
    if remedy:
        return InputError(f"{instrument} cannot be loaded: {error}. {remedy}")
    has_no_hardware = is_device(entry) or is_simulated(entry)
    if has_no_hardware or isinstance(error, ImportError | AttributeError | TypeError):
        return InputError(f"{instrument} cannot be loaded: {error} Correct its entry.")
    address = entry_address(entry) or "its address"
    return InstrumentError(
        f"{instrument} cannot be opened at {address}: its driver failed with {error!r}. "
        "Check that it is on and connected, or use --dry-run."
    )
