"""What the three roles of sample playback share: AWG, source and digitizer.

An adapter fills one by driving a stock QCoDeS driver. Making an adapter sends nothing to its
instrument. A method returns only once the instrument has confirmed it, never waits without a time-out,
and reports every fault as an ``InstrumentError``.
"""

from abc import ABC, abstractmethod
from pkgutil import resolve_name
from typing import Any, ClassVar

from ...core import InputError

_OPTIONAL_DRIVERS = {
    "qcodes_contrib_drivers": "Install the optional drivers with: pip install qcodes_contrib_drivers",
    "qblox_instruments": "Install the extra spinrb[qblox], or its one package: pip install qblox-instruments",
}


def how_to_install(error: Exception) -> str | None:
    """Say what to install, if an error comes from an optional driver that is missing."""
    return _OPTIONAL_DRIVERS.get(getattr(error, "name", ""))


def import_class(path: str) -> type:
    """Import a class that is named as in a Station file, by ``package.module.Class``."""
    module, _, name = path.rpartition(".")
    try:
        found = resolve_name(f"{module}:{name}")
    except (ImportError, AttributeError, ValueError) as error:
        remedy = (
            how_to_install(error) or "Name a class as package.module.Class, in a package that is installed."
        )
        raise InputError(f"{path} cannot be imported: {error}. {remedy}") from None
    if not isinstance(found, type):
        raise InputError(f"{path} is not a class. Name one as package.module.Class.")
    return found


class Adapter(ABC):
    """What all roles share.

    Attributes:
        driver: The import path of the QCoDeS driver class that this adapter drives.
        twin: The simulated instrument that stands in for it in a dry run, if there is one.
        patience: Seconds allowed for a plain reply. The time that a task itself needs is added.
        switches: The driver's parameters that put out a signal unless they are 0 or off, as paths in
            which ``*`` is any text. A Station file may give them no other ``initial_value``.
        instrument: The lab's instance of the driver.
    """

    driver: ClassVar[str]
    twin: ClassVar[str | None] = None
    patience: ClassVar[float] = 5.0
    switches: ClassVar[tuple[str, ...]] = ()

    def __init__(self, instrument: Any) -> None:
        self.instrument = instrument

    @classmethod
    def driver_class(cls) -> type:
        """Import the driver."""
        return import_class(cls.driver)

    @classmethod
    def twin_driver(cls) -> type | None:
        """Give the driver that a dry run opens on the twin, or None if the twin brings its own."""
        return cls.driver_class()

    @classmethod
    def power_set_by(cls, parameter: str, value: float) -> float | None:
        """Give the microwave power that this value of a driver's parameter sets, if it sets one."""
        return value if parameter == "power" else None

    @abstractmethod
    def identify(self) -> str:
        """Return the instrument's identity, and raise if it is not the model that the adapter drives."""

    @abstractmethod
    def recover(self) -> None:
        """After a fault, clear the link or open it anew, and empty the error queue."""

    def inspect(self) -> None:  # noqa: B027
        """Change nothing, and raise if the instrument was left with a setting that a run would refuse."""

    def verify(self) -> None:  # noqa: B027
        """After a batch, read back all that was set for it, and raise if anything has changed."""

    @abstractmethod
    def make_safe(self) -> None:
        """Stop, and turn every output off. Each step is tried even if an earlier one fails."""
