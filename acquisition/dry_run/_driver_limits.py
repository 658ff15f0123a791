"""The limits, scales and offsets that a lab has put on its drivers, copied to those of the twins."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from qcodes.instrument import InstrumentBase
from qcodes.parameters import DelegateParameter, ParameterBase
from qcodes.station import Station
from qcodes.utils import getattr_indexed
from qcodes.validators import Numbers

from ...core import refuse, suggest
from ...drivers.roles import import_class
from ...drivers.sim.twins import ClusterStandIn
from ...drivers.station import (
    ParameterLink,
    file_of,
    instrument_entries,
    live_instrument,
    parameter_links,
    parameter_options,
    parameters_of,
)


def copy_limits(station: Station, name: str, twin: InstrumentBase) -> None:
    """Make a twin's driver refuse what the Station's instrument would. Nothing is sent to either.

    Args:
        station: The lab's.
        name: The instrument's name there. It need not be open.
        twin: The driver that stands in for it.

    Raises:
        InputError: The instrument's entry names a parameter that its driver does not have.
    """
    instrument = live_instrument(station, name)
    if instrument is None:
        refuse(_unknown_parameters(station, name, twin))
        all_options = parameter_options(instrument_entries(station)[name])
    else:
        all_options = _present_options(instrument)
    for _, link, options in all_options:
        parameter = _find_parameter(twin, link.target)
        if parameter is None:
            continue
        # The scale and offset of a delegate belong to the delegate, and not to the driver's parameter.
        is_delegate = "source" in options
        for key in ("scale", "offset"):
            if key in options and not is_delegate:
                setattr(parameter, key, options[key])
        if "limits" in options:
            # A negative scale turns the limits round.
            low, high = sorted(link(limit) for limit in options["limits"])
            parameter.add_validator(Numbers(low, high))


def _unknown_parameters(station: Station, name: str, twin: InstrumentBase) -> Iterator[str]:
    entry = instrument_entries(station)[name]
    # A lab's subclass of the driver may have parameters that the stock one lacks, and the stock one
    # has some that a Cluster's stand-in lacks.
    if isinstance(twin, ClusterStandIn) or import_class(entry["type"]) is not type(twin):
        return
    file = file_of(station, name) or "The Station"
    for path in entry.get("parameters") or ():
        if _find_parameter(twin, path) is None:
            known = dict(parameters_of(twin))
            yield f"{file}: {name} has no parameter {path!r}. {suggest(path, known)}"


def _find_parameter(twin: InstrumentBase, path: str) -> ParameterBase | None:
    """Follow a path such as ``ch1.amp`` to a parameter, or give None if it leads to none."""
    try:
        found = reduce(getattr_indexed, str(path).split("."), twin)
    except (AttributeError, LookupError):
        return None
    return found if isinstance(found, ParameterBase) else None


def _present_options(instrument: InstrumentBase) -> Iterator[tuple[str, ParameterLink, Mapping[str, Any]]]:
    """Describe an open instrument's parameters as an entry would.

    Yields:
        A parameter's name, the link to the driver's parameter that it sets, and its options. One that
        has several limits comes once for each.
    """
    for parameter, link in parameter_links(instrument):
        options: dict[str, Any] = {"scale": parameter.scale, "offset": parameter.offset}
        validators = parameter.validators
        if isinstance(parameter, DelegateParameter) and parameter.source is not None:
            source = parameter.source
            options = {"source": source.name}
            validators = [each for each in validators if each not in source.validators]
        yield parameter.name, link, options
        # Other kinds of validator may query their instrument.
        for validator in validators:
            if type(validator) is Numbers:
                limits = (validator.min_value, validator.max_value)
                yield parameter.name, link, options | {"limits": limits}
