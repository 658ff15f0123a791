"""Mistakes in a Station's entries that would be dangerous, found before any instrument is opened."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import combinations
from typing import Any

from qcodes.station import Station

from ...drivers.controllers import NeededInstrument
from ...drivers.roles import Adapter
from ...drivers.station import (
    address_of,
    file_of,
    initial_values,
    instrument_entries,
    is_simulated,
    live_instrument,
    option_problems,
)
from ...sequencer.device import Calibration

_WAYS_TO_SAY_OFF = ("0", "0.0", "off", "false")


def station_problems(
    station: Station, instruments: Sequence[NeededInstrument[Adapter]], calibration: Calibration, origin: str
) -> Iterator[str]:
    """Say what is wrong with the entries of these instruments. ``origin`` names the device in messages."""
    names = [instrument.name for instrument in instruments]
    yield from _partly_simulated(station, names, origin)
    yield from _shared_addresses(station, names, origin)
    for instrument in instruments:
        # The entry of an instrument that is open already is not applied again.
        if live_instrument(station, instrument.name) is None:
            yield from _entry_problems(station, instrument, calibration)


def _partly_simulated(station: Station, names: list[str], origin: str) -> Iterator[str]:
    """Real microwaves beside a simulated AWG would drive the sample, and measure nothing."""
    entries = instrument_entries(station)
    described = [name for name in dict.fromkeys(names) if entries.get(name)]
    simulated = [name for name in described if is_simulated(entries[name])]
    real = [name for name in described if name not in simulated]
    if simulated and real:
        yield (
            f"{origin}: the rack is only partly simulated: {', '.join(simulated)} with an @spinrb "
            f"visalib, and {', '.join(real)} without. Remove every such visalib, and use --dry-run."
        )


def _shared_addresses(station: Station, names: list[str], origin: str) -> Iterator[str]:
    """Two sources of one model would both pass as themselves, and one would get the other's power."""
    addresses = {name: address_of(station, name) for name in names}
    for one, other in combinations(addresses, 2):
        address = addresses[one]
        if address and address == addresses[other]:
            file = file_of(station, other) or origin
            yield f"{file}: {one} and {other} have one address, {address}. Give each its own."


def _entry_problems(
    station: Station, instrument: NeededInstrument[Adapter], calibration: Calibration
) -> Iterator[str]:
    entry = instrument_entries(station)[instrument.name]
    problems = list(option_problems(instrument.name, entry))
    if not problems:
        problems = _unsafe_initial_values(instrument, entry, calibration)
    file = file_of(station, instrument.name) or "The Station"
    for problem in problems:
        yield f"{file}: {problem}"


def _unsafe_initial_values(
    instrument: NeededInstrument[Adapter], entry: Mapping[str, Any], calibration: Calibration
) -> Iterator[str]:
    """QCoDeS sets these as it loads an instrument, before we know who answers or turn anything off."""
    power_limit = math.inf
    for source in calibration.sources.values():
        if source.instrument == instrument.name:
            power_limit = min(power_limit, source.power_limit)
    for path, target, value in initial_values(entry):
        finding = f"{instrument.name}.{path} has an initial_value that sets {target} to {value!r}"
        is_switch = any(fnmatchcase(target, switch) for switch in instrument.adapter.switches)
        if is_switch and str(value).casefold() not in _WAYS_TO_SAY_OFF:
            yield f"{finding}, which would put out a signal before anything is checked. Remove it."
        power = instrument.adapter.power_set_by(target, value) if isinstance(value, int | float) else None
        if power is not None and power > power_limit:
            yield f"{finding}: a power of {power:g} dBm, beyond the limit of {power_limit:g} dBm. Remove it."
