"""Which adapter drives a given QCoDeS driver."""

import inspect
import pkgutil
from functools import cache
from importlib import import_module
from typing import TypeVar

from ...core import InputError
from ..roles import Adapter, import_class

A = TypeVar("A", bound=Adapter)


def find_adapter(role: type[A], driver: type | str, named: str | None = None) -> type[A]:
    """Find the adapter that fills a role with a driver, or with a subclass of it.

    Args:
        role: ``Awg``, ``Source`` or ``Digitizer``.
        driver: The instrument's class, or its import path.
        named: The import path of a lab's own adapter, which is then checked and returned.
    """
    driver = import_class(driver) if isinstance(driver, str) else driver
    if named is not None:
        return _checked(role, driver, named)
    candidates = shipped_adapters(role)
    for base in driver.__mro__:
        for adapter in candidates:
            # Names are compared first, so that no other maker's drivers need be imported.
            if adapter.driver.endswith(f".{base.__name__}") and adapter.driver_class() is base:
                return adapter
    known = ", ".join(adapter.driver.rpartition(".")[2] for adapter in candidates)
    raise InputError(
        f"{driver.__name__} has no adapter for the role {role.__name__}. Use one of {known}, "
        "or name an adapter of your own with 'adapter: package.module.Class'."
    )


def shipped_adapters(role: type[A]) -> list[type[A]]:
    """List this package's adapters for a role."""
    return [found for found in _classes() if issubclass(found, role) and hasattr(found, "driver")]


@cache
def _classes() -> list[type]:
    package = import_module(".", __package__)
    modules = [import_module(f".{info.name}", __package__) for info in pkgutil.iter_modules(package.__path__)]
    return [
        found
        for module in modules
        for _, found in inspect.getmembers(module, inspect.isclass)
        if found.__module__ == module.__name__
    ]


def _checked(role: type[A], driver: type, named: str) -> type[A]:
    adapter = import_class(named)
    if not issubclass(adapter, role):
        raise InputError(f"{named} cannot fill this role. Derive it from spinrb.drivers.{role.__name__}.")
    needed = ["driver", *inspect.get_annotations(role)]
    missing = [name for name in needed if not hasattr(adapter, name)] + sorted(adapter.__abstractmethods__)
    if missing:
        raise InputError(f"{named} is not a complete adapter. Define {', '.join(missing)}.")
    if not issubclass(driver, adapter.driver_class()):
        raise InputError(
            f"{named} drives {adapter.driver}, but the instrument is of another class, {driver.__name__}. "
            "Correct the instrument's name or the adapter's."
        )
    return adapter
