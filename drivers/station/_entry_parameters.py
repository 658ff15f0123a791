"""What an instrument's entry in a Station file does to its parameters, found out without loading it."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...core import suggest

ENTRY_KEYS = ("type", "address", "port", "enable_forced_reconnect", "init", "parameters", "add_parameters")
_PARAMETER_KEYS = (
    *("initial_value", "limits", "alias", "label", "unit", "docstring", "monitor"),
    *("scale", "offset", "step", "inter_delay", "post_delay"),
)


class ParameterLink(NamedTuple):
    """Setting a parameter to x sets the driver's own parameter ``target`` to ``scale`` × x + ``offset``."""

    target: str
    scale: float = 1
    offset: float = 0

    def __call__(self, value: Any) -> Any:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return value * self.scale + self.offset if is_number else value

    def behind(self, scale: Any, offset: Any) -> "ParameterLink":
        """Give the link of a parameter that has this one as its source, with that scale and offset."""
        return ParameterLink(self.target, self.scale * (scale or 1), self(offset or 0))


def parameter_options(entry: Mapping[str, Any]) -> Iterator[tuple[str, ParameterLink, Mapping[str, Any]]]:
    """Give the path, the link and the options of each parameter that an entry sets up or adds."""
    links: dict[str, ParameterLink] = {}
    nested = _nested({key: value for key, value in entry.items() if key not in ENTRY_KEYS})
    # QCoDeS works in this order. Newer versions also take parameters nested under their channels' names.
    for path, options in (*_section(entry, "parameters"), *_section(entry, "add_parameters"), *nested):
        source = str(options.get("source", path))
        link = links.get(source, ParameterLink(source))
        if "source" in options:
            link = links[path] = link.behind(options.get("scale"), options.get("offset"))
        if "alias" in options:
            module, dot, _ = path.rpartition(".")
            links[f"{module}{dot}{options['alias']}"] = link
        yield path, link, options


def initial_values(entry: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """Give what loading an entry sets: the path as written, the driver's own parameter, and what it sends."""
    found = list(parameter_options(entry))
    own = {link.target: options for _, link, options in found if "source" not in options}
    for path, link, options in found:
        if (value := options.get("initial_value")) is not None:
            last = own.get(link.target, {})
            yield (
                path,
                link.target,
                ParameterLink(link.target).behind(last.get("scale"), last.get("offset"))(link(value)),
            )


def option_problems(name: str, entry: Mapping[str, Any]) -> Iterator[str]:
    """Name the mistakes that QCoDeS would only log, so that a limit would be dropped."""
    for section, keys in (("parameters", _PARAMETER_KEYS), ("add_parameters", (*_PARAMETER_KEYS, "source"))):
        for path, options in _section(entry, section):
            field = f"{name}.{section}.{path}"
            if not isinstance(options, Mapping):
                yield f"{field} is {options!r}. Write {{initial_value: {options}}}."
                continue
            for key, value in options.items():
                if key not in keys:
                    yield f"{field}: unknown key {key!r}. {suggest(key, keys)}"
                elif key in ("scale", "offset") and not isinstance(value, int | float | None):
                    yield f"{field}.{key} is {value!r}. It should be a number in SI units, like 1.5e-3."
            match options.get("limits", [0, 1]):
                case [int() | float() as low, int() | float() as high] if low < high:
                    pass
                case limits:
                    yield f"{field}.limits is {limits!r}. Write two numbers, the lower first, like [-20, 10]."


def _section(entry: Mapping[str, Any], name: str) -> list[tuple[str, Any]]:
    return [(str(path), options) for path, options in (entry.get(name) or {}).items()]


def _nested(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Mapping[str, Any]]]:
    for name, value in section.items():
        if isinstance(value, Mapping):
            yield f"{prefix}{name}", value
            yield from _nested(value, f"{prefix}{name}.")
