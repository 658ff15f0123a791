"""What a lab may have done to the parameters of a driver: given them limits, or rescaled them."""

from collections.abc import Iterator
from typing import Any

from qcodes.instrument import InstrumentBase
from qcodes.parameters import DelegateParameter, Parameter, ParameterBase

from ._entry_parameters import ParameterLink


def parameters_of(module: InstrumentBase, prefix: str = "") -> Iterator[tuple[str, ParameterBase]]:
    """Give the parameters of an instrument and its channels, by their paths."""
    for name, parameter in module.parameters.items():
        yield f"{prefix}{name}", parameter
    for name, submodule in module.instrument_modules.items():
        yield from parameters_of(submodule, f"{prefix}{name}.")


def parameter_links(instrument: InstrumentBase) -> Iterator[tuple[ParameterBase, ParameterLink]]:
    """Give each parameter of an open instrument, and how it leads to one of the driver's own."""
    paths = {id(parameter): path for path, parameter in parameters_of(instrument)}

    def link(parameter: ParameterBase) -> ParameterLink:
        if isinstance(parameter, DelegateParameter) and parameter.source is not None:
            return link(parameter.source).behind(parameter.scale, parameter.offset)
        return ParameterLink(paths.get(id(parameter), ""))

    return ((parameter, link(parameter)) for _, parameter in parameters_of(instrument))


def limit_problems(parameter: Parameter, value: float) -> Iterator[str]:
    """Say so if a parameter would refuse a value, or one that the lab has added in its place would."""
    assert parameter.root_instrument is not None
    links = list(parameter_links(parameter.root_instrument))
    target = next(link.target for each, link in links if each is parameter)
    for each, link in links:
        if link.target != target:
            continue
        try:
            each.validate(value if each is parameter else (value - link.offset) / link.scale)
        except (TypeError, ValueError) as error:
            yield (
                f"{parameter.full_name} would be set to {value:g} {parameter.unit}, which the Station does "
                f"not allow: {each.name} {str(error.args[0]).partition(';')[0]}. "
                "Change the calibration, or that parameter's limits."
            )
            return


def scale_problems(instrument: Any, *only: str) -> Iterator[str]:
    """Name each parameter, of those given or else of all, that has a QCoDeS ``scale`` or ``offset``.

    Reading a value back undoes both, so that no confirmation would show the difference.
    """
    for path, parameter in parameters_of(instrument):
        is_ours = not isinstance(parameter, DelegateParameter) and (not only or path in only)
        if is_ours and (parameter.scale not in (None, 1) or parameter.offset):
            yield (
                f"{instrument.name}.{path} has a scale or an offset, so the instrument would get other "
                "values than those that spinrb has checked. Move it to a parameter of your own: "
                f"add_parameters: {{NAME: {{source: {path}, scale: …}}}}."
            )
