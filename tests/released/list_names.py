"""Print the public names of the installed spinrb as JSON. public-names.json is what 957dcfb printed."""

import dataclasses
import inspect
import json
import sys
from importlib import import_module

PACKAGES = ("sequencer", "drivers", "acquisition", "analysis")
# pydantic and QCoDeS call these, and a program does not.
HOOKS = {"model_config", "model_post_init", "get_raw"}
# Their constructors take private types, so no program could call them.
MADE_BY_SPINRB = {"Run", "Counts"}


def parameters(function):
    """Give each parameter as [name, kind], and then its default if it has one."""
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        default = [] if parameter.default is parameter.empty else [plain(parameter.default)]
        if name != "self":
            found.append([name, parameter.kind.name, *default])
    return found


def plain(default):
    return default if isinstance(default, str | int | float | None) else "..."


def members(cls):
    """Give what spinrb's own classes define: None for an attribute, and the parameters of a method."""
    names = set(getattr(cls, "model_fields", ()))
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    for base in cls.__mro__:
        if base.__module__.startswith("spinrb."):
            names |= vars(base).keys() | inspect.get_annotations(base).keys()
    found = {}
    for name in sorted(names - HOOKS):
        if not name.startswith("_"):
            member = getattr(cls, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            found[name] = parameters(member) if is_method else None
    return found


def constructor(cls):
    if cls.__name__ in MADE_BY_SPINRB or issubclass(cls, Exception):
        return []
    # The metaclass of a QCoDeS instrument hides its signature.
    return parameters(cls if hasattr(cls, "model_fields") else cls.__init__)


def public_names():
    """Map each dotted name to its parameters, or to None if it is not called."""
    names = {}
    for package in PACKAGES:
        module = import_module(f"spinrb.{package}")
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isclass(value):
                names[f"{package}.{name}"] = constructor(value)
                names |= {f"{package}.{name}.{member}": found for member, found in members(value).items()}
            else:
                names[f"{package}.{name}"] = parameters(value) if callable(value) else None
    return names


if __name__ == "__main__":
    rows = [f"  {json.dumps(name)}: {json.dumps(found)}" for name, found in public_names().items()]
    sys.stdout.write("{\n" + ",\n".join(rows) + "\n}\n")
