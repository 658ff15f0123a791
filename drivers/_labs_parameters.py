"""What a lab may have done to the parameters of a stock driver: limits, scales and initial values."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import reduce
from typing import Any

from qcodes.instrument import InstrumentBase
from qcodes.parameters import DelegateParameter, Parameter, ParameterBase
from qcodes.station import Station
from qcodes.utils import getattr_indexed
from qcodes.validators import Numbers

from ._station import entries, live
from ._station_file import parameter_options

_OFF = ("0", "0.0", "off", "false")


def beyond_limits(parameter: Parameter, value: float) -> Iterator[str]:
    """Say so if a parameter would refuse a value."""
    try:
        parameter.validate(value)
    except (TypeError, ValueError):
        yield (
            f"{parameter.full_name} would be set to {value:g} {parameter.unit}, which the Station does not "
            f"allow: {parameter.vals}. Change the calibration, or that parameter's limits."
        )


def _own_parameters(module: InstrumentBase, prefix: str = "") -> Iterator[tuple[str, ParameterBase]]:
    """Give the parameters of an instrument and its channels by their paths, but for a lab's delegates."""
    for name, parameter in module.parameters.items():
        if not isinstance(parameter, DelegateParameter):
            yield f"{prefix}{name}", parameter
    for name, submodule in module.instrument_modules.items():
        yield from _own_parameters(submodule, f"{prefix}{name}.")


def rescaled(instrument: Any, *only: str) -> Iterator[str]:
    """Name each parameter, of those given or else of all, that has a QCoDeS ``scale`` or ``offset``.

    Reading a value back undoes both, so that no confirmation would show the difference.
    """
    for path, parameter in _own_parameters(instrument):
        if (not only or path in only) and (parameter.scale not in (None, 1) or parameter.offset):
            yield (
                f"{instrument.name}.{path} has a scale or an offset, so the instrument would get other "
                "values than those that spinrb has checked. Move it to a parameter of your own: "
                f"add_parameters: {{NAME: {{source: {path}, scale: …}}}}."
            )


def switched_on(name: str, entry: Mapping[str, Any], switches: Sequence[str]) -> Iterator[str]:
    """Name each ``initial_value`` of an entry that would turn an output on as the instrument is loaded."""
    for path, options in parameter_options(entry):
        value, target = options.get("initial_value", 0), str(options.get("source", path))
        if str(value).casefold() not in _OFF and any(fnmatchcase(target, switch) for switch in switches):
            yield (
                f"{name}.{path} has the initial_value {value!r}, which would turn an output on before "
                "anything is checked. Remove it: a run turns on what it needs."
            )


def copy_set_up(station: Station, name: str, twin: InstrumentBase) -> None:
    """Give a twin's driver the limits, scales and offsets of the Station's instrument. Nothing is sent."""
    for path, options in _set_up(station, name):
        # A lab's subclass of the driver may have parameters that the stock one lacks.
        with suppress(AttributeError, LookupError):
            parameter = reduce(getattr_indexed, path.split("."), twin)
            for key in options.keys() & {"scale", "offset"}:
                setattr(parameter, key, options[key])
            if "limits" in options:
                parameter.add_validator(Numbers(*options["limits"]))


def _set_up(station: Station, name: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    if (instrument := live(station, name)) is None:
        yield from parameter_options(entries(station)[name])
        return
    for path, parameter in _own_parameters(instrument):
        yield path, {"scale": parameter.scale, "offset": parameter.offset}
        # Other kinds of validator may query their instrument.
        for validator in parameter.validators:
            if type(validator) is Numbers:
                yield path, {"limits": (validator.min_value, validator.max_value)}
