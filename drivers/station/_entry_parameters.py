"""What an instrument's entry in a Station file does to its parameters, found out without loading it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ...core import suggest
from ._entry import ENTRY_KEYS, Entry

Options = Mapping[str, Any]
"""What an entry says about one parameter, such as its ``initial_value`` and ``limits``."""

_OPTIONS = (
    "initial_value",
    "limits",
    "alias",
    "label",
    "unit",
    "docstring",
    "monitor",
    "scale",
    "offset",
    "step",
    "inter_delay",
    "post_delay",
)
_OPTIONS_BY_SECTION = {"parameters": _OPTIONS, "add_parameters": (*_OPTIONS, "source")}


class ParameterLink(NamedTuple):
    """How a parameter, perhaps one that a lab has added, leads to one of the driver's own.

    Setting the parameter to x sets the target to ``scale`` × x + ``offset``.

    Attributes:
        target: The path of the driver's own parameter, such as ``ch1.amp``.
    """

    target: str
    scale: float = 1
    offset: float = 0

    def __call__(self, value: Any) -> Any:
        """Give the target's value for a value of the parameter. What is no number passes unchanged."""
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        return value * self.scale + self.offset

    def behind(self, scale: Any, offset: Any) -> "ParameterLink":
        """Give the link of a parameter that has this one as its source.

        Args:
            scale, offset: Those of the new parameter. None means that it has none.
        """
        total_scale = self.scale * (scale or 1)
        total_offset = self(offset or 0)
        return ParameterLink(self.target, total_scale, total_offset)


def parameter_options(entry: Entry) -> Iterator[tuple[str, ParameterLink, Options]]:
    """Go through the parameters that an entry sets up or adds, in the order in which QCoDeS does.

    Yields:
        The parameter's path as it is written, how it leads to the driver's own, and its options.
    """
    links: dict[str, ParameterLink] = {}
    for path, options in _written_parameters(entry):
        source = str(options.get("source", path))
        link = links.get(source, ParameterLink(source))
        if "source" in options:
            link = _with_scaling(link, options)
            links[path] = link
        if "alias" in options:
            module, dot, _ = path.rpartition(".")
            links[f"{module}{dot}{options['alias']}"] = link
        yield path, link, options


def initial_values(entry: Entry) -> Iterator[tuple[str, str, Any]]:
    """Go through the values that loading an entry would set.

    Yields:
        The parameter's path as it is written, the path of the driver's own parameter, and the value
        that reaches the instrument after every scale and offset.
    """
    parameters = list(parameter_options(entry))

    # The driver's own parameter may have been given a scale too, which acts last.
    drivers_options: dict[str, Options] = {}
    for _, link, options in parameters:
        if "source" not in options:
            drivers_options[link.target] = options

    for path, link, options in parameters:
        value = options.get("initial_value")
        if value is None:
            continue
        target = link.target
        to_instrument = _with_scaling(ParameterLink(target), drivers_options.get(target, {}))
        yield path, target, to_instrument(link(value))


def option_problems(name: str, entry: Entry) -> Iterator[str]:
    """Name the mistakes that QCoDeS would only log, so that a limit would be dropped in silence.

    Args:
        name: The instrument's name, for the messages.
        entry: Its entry.
    """
    for section, valid in _OPTIONS_BY_SECTION.items():
        for path, options in _section(entry, section):
            yield from _problems_of_one(f"{name}.{section}.{path}", options, valid)


def _problems_of_one(field: str, options: Any, valid: Sequence[str]) -> Iterator[str]:
    if not isinstance(options, Mapping):
        yield f"{field} is {options!r}. Write {{initial_value: {options}}}."
        return

    for key, value in options.items():
        if key not in valid:
            yield f"{field}: unknown key {key!r}. {suggest(key, valid)}"
        elif key in ("scale", "offset") and not isinstance(value, int | float | None):
            yield f"{field}.{key} is {value!r}. It should be a number in SI units, like 1.5e-3."

    if "limits" in options and not _is_range(options["limits"]):
        yield f"{field}.limits is {options['limits']!r}. Write two numbers, the lower first, like [-20, 10]."


def _is_range(limits: Any) -> bool:
    match limits:
        case [int() | float() as low, int() | float() as high]:
            return low < high
    return False


def _with_scaling(link: ParameterLink, options: Options) -> ParameterLink:
    return link.behind(options.get("scale"), options.get("offset"))


def _written_parameters(entry: Entry) -> Iterator[tuple[str, Options]]:
    yield from _section(entry, "parameters")
    yield from _section(entry, "add_parameters")
    # Newer versions of QCoDeS also take parameters that are nested under their channels' names.
    other_keys = {key: value for key, value in entry.items() if key not in ENTRY_KEYS}
    yield from _nested(other_keys)


def _section(entry: Entry, name: str) -> Iterator[tuple[str, Any]]:
    section = entry.get(name) or {}
    for path, options in section.items():
        yield str(path), options


def _nested(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Options]]:
    for name, value in section.items():
        if isinstance(value, Mapping):
            path = f"{prefix}{name}"
            yield path, value
            yield from _nested(value, f"{path}.")
