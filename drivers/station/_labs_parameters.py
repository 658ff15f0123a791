"""What a lab may have done to the parameters of a driver: given them limits, or rescaled them."""

from collections.abc import Iterator
from typing import Any

from qcodes.instrument import InstrumentBase
from qcodes.parameters import DelegateParameter, Parameter, ParameterBase

from ._entry_parameters import ParameterLink


def parameters_of(module: InstrumentBase, prefix: str = "") -> Iterator[tuple[str, ParameterBase]]:
    """Give each parameter of an instrument and of its channels, after its path, such as ``ch1.amp``.

    Args:
        module: An instrument, or one of its channels.
        prefix: What each path begins with.
    """
    for name, parameter in module.parameters.items():
        yield prefix + name, parameter
    for name, submodule in module.instrument_modules.items():
        yield from parameters_of(submodule, f"{prefix}{name}.")


def parameter_links(instrument: InstrumentBase) -> Iterator[tuple[ParameterBase, ParameterLink]]:
    """Give each parameter of an open instrument, and how it leads to one of the driver's own."""
    paths = {id(parameter): path for path, parameter in parameters_of(instrument)}

    def link_of(parameter: ParameterBase) -> ParameterLink:
        source = parameter.source if isinstance(parameter, DelegateParameter) else None
        # Qblox's driver has delegates of its own, whose sources it does not list.
        if source is not None and (id(source) in paths or source.root_instrument not in (None, instrument)):
            return link_of(source).behind(parameter.scale, parameter.offset)
        # A source that belongs to another instrument has no path in this one.
        return ParameterLink(paths.get(id(parameter), ""))

    for _, parameter in parameters_of(instrument):
        yield parameter, link_of(parameter)


def limit_problems(parameter: Parameter, value: float) -> Iterator[str]:
    """Say so if a parameter would refuse a value, or if one that the lab has added in its place would.

    Args:
        parameter: One of the driver's own. Nothing is sent to its instrument.
        value: In the parameter's unit.
    """
    assert parameter.root_instrument is not None
    links = list(parameter_links(parameter.root_instrument))
    target = next(link.target for other, link in links if other is parameter)
    for other, link in links:
        if link.target != target:
            continue
        try:
            other.validate(value if other is parameter else _as_seen_through(link, value))
        except (TypeError, ValueError) as error:
            # After the semicolon, QCoDeS only repeats the parameter's name.
            reason = str(error.args[0]).partition(";")[0]
            yield (
                f"{parameter.full_name} would be set to {value:g} {parameter.unit}, which the Station does "
                f"not allow: {other.name} {reason}. Change the calibration, or that parameter's limits."
            )
            return


def _as_seen_through(link: ParameterLink, value: float) -> float:
    """The value of a lab's parameter that gives the driver's this one. Some of those take only integers."""
    seen = (value - link.offset) / link.scale
    return round(seen) if isinstance(value, int) and seen.is_integer() else seen


def scale_problems(instrument: Any, *only: str) -> Iterator[str]:
    """Name each of the driver's own parameters that has a QCoDeS ``scale`` or ``offset``.

    Reading a value back undoes both, so no confirmation would show that the instrument got another.

    Args:
        instrument: An open instrument. Nothing is sent to it.
        *only: The paths of the parameters that matter. Without any, all do.
    """
    for path, parameter in parameters_of(instrument):
        if only and path not in only:
            continue
        # A delegate that is asked for is the driver's own, as a Cluster's frequencies are.
        if not only and isinstance(parameter, DelegateParameter):
            continue  # The lab added this one, and spinrb never sets it.
        if parameter.scale not in (None, 1) or parameter.offset:
            yield (
                f"{instrument.name}.{path} has a scale or an offset, so the instrument would get other "
                "values than those that spinrb has checked. Move it to a parameter of your own: "
                f"add_parameters: {{NAME: {{source: {path}, scale: …}}}}."
            )
