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
    if isinstance(driver, str):
        driver = import_class(driver)
    if named is not None:
        return _labs_adapter(role, driver, named)

    candidates = shipped_adapters(role)
    for base in driver.__mro__:
        for adapter in candidates:
            # Names are compared first, so that no other maker's drivers need be imported.
            if _driver_name(adapter) == base.__name__ and adapter.driver_class() is base:
                return adapter

    known = ", ".join(map(_driver_name, candidates))
    raise InputError(
        f"{driver.__name__} has no adapter for the role {role.__name__}. Use one of {known}, "
        "or name an adapter of your own with 'adapter: package.module.Class'."
    )


def shipped_adapters(role: type[A]) -> list[type[A]]:
    """List this package's adapters for a role: ``Awg``, ``Source`` or ``Digitizer``."""
    # A class that names no driver only holds what several adapters share.
    return [found for found in _classes() if issubclass(found, role) and hasattr(found, "driver")]


@cache
def _classes() -> list[type]:
    """All classes that the modules of this package define."""
    package = import_module(".", __package__)
    classes = []
    for listed in pkgutil.iter_modules(package.__path__):
        module = import_module(f".{listed.name}", __package__)
        for _, found in inspect.getmembers(module, inspect.isclass):
            if found.__module__ == module.__name__:
                classes.append(found)
    return classes


def _driver_name(adapter: type[Adapter]) -> str:
    return adapter.driver.rpartition(".")[2]


def _labs_adapter(role: type[A], driver: type, named: str) -> type[A]:
    """Import a lab's own adapter, and check that it fills the role and fits the driver."""
    adapter = import_class(named)
    if not issubclass(adapter, role):
        raise InputError(f"{named} cannot fill this role. Derive it from spinrb.drivers.{role.__name__}.")

    attributes = ["driver", *inspect.get_annotations(role)]
    missing = [name for name in attributes if not hasattr(adapter, name)]
    missing += sorted(adapter.__abstractmethods__)
    if missing:
        raise InputError(f"{named} is not a complete adapter. Define {', '.join(missing)}.")

    if not issubclass(driver, adapter.driver_class()):
        raise InputError(
            f"{named} drives {adapter.driver}, but the instrument is of another class, {driver.__name__}. "
            "Correct the instrument's name or the adapter's."
        )
    return adapter
