"""The limits, scales and offsets of the lab's instruments, put on their twins' drivers."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from qcodes.instrument import InstrumentBase
from qcodes.parameters import DelegateParameter, ParameterBase
from qcodes.utils import getattr_indexed
from qcodes.validators import Numbers

from ...core import refuse, suggest
from ...drivers.roles import Adapter, import_class
from ...drivers.station import (
    ParameterLink,
    file_of,
    instrument_entries,
    live_instrument,
    parameter_links,
    parameter_options,
    parameters_of,
)
from ..setup._bench import Bench, Member


def copy_set_up(bench: Bench, member: Member[Adapter], twin: InstrumentBase) -> None:
    """Make a twin's driver refuse what the lab's instrument would. Nothing is sent to either."""
    if (instrument := live_instrument(bench.station, member.name)) is not None:
        set_up = _present_options(instrument)
    else:
        entry = instrument_entries(bench.station)[member.name]
        set_up = parameter_options(entry)
        # A lab's subclass of the driver may have parameters that the stock one lacks.
        if import_class(entry["type"]) is type(twin):
            refuse(
                f"{file_of(bench.station, member.name) or 'The Station'}: {member.name} has no parameter "
                f"{path!r}. {suggest(path, dict(parameters_of(twin)))}"
                for path in entry.get("parameters") or ()
                if _find(twin, path) is None
            )
    for _, link, options in set_up:
        if (parameter := _find(twin, link.target)) is None:
            continue
        if "source" not in options:
            for key in options.keys() & {"scale", "offset"}:
                setattr(parameter, key, options[key])
        if "limits" in options:
            parameter.add_validator(Numbers(*sorted(map(link, options["limits"]))))


def _find(twin: InstrumentBase, path: str) -> ParameterBase | None:
    try:
        found = reduce(getattr_indexed, str(path).split("."), twin)
    except (AttributeError, LookupError):
        return None
    return found if isinstance(found, ParameterBase) else None


def _present_options(instrument: InstrumentBase) -> Iterator[tuple[str, ParameterLink, Mapping[str, Any]]]:
    """Describe an open instrument's parameters as an entry would."""
    for parameter, link in parameter_links(instrument):
        options: dict[str, Any] = {"scale": parameter.scale, "offset": parameter.offset}
        validators = parameter.validators
        if isinstance(parameter, DelegateParameter) and (source := parameter.source) is not None:
            options = {"source": source.name}
            validators = [each for each in validators if each not in source.validators]
        yield parameter.name, link, options
        # Other kinds of validator may query their instrument.
        for validator in validators:
            if type(validator) is Numbers:
                yield parameter.name, link, options | {"limits": (validator.min_value, validator.max_value)}
