"""What a lab may have done to the parameters of a stock driver: given them limits, or rescaled them."""

from collections.abc import Iterator
from typing import Any

from qcodes.instrument import InstrumentBase
from qcodes.parameters import DelegateParameter, Parameter, ParameterBase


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
