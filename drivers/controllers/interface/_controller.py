"""A controller before anything is opened: the instruments that it needs, and their limits."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from qcodes.station import Station

from ....sequencer.device import Calibration
from ....sequencer.schedule import TimedPulses
from ...roles import Adapter
from ._compiled import CompiledPulses
from ._open import OpenController

AdapterT = TypeVar("AdapterT", bound=Adapter, covariant=True)


@dataclass(frozen=True)
class NeededInstrument(Generic[AdapterT]):
    """An instrument that a controller needs.

    Attributes:
        name: Its name in the Station.
        adapter: The class of the adapter that drives it.
    """

    name: str
    adapter: type[AdapterT]


class Controller(ABC):
    """The instruments that play a device's pulses and read its sensor. No method here opens one.

    Attributes:
        export_format: The name, for ``spinrb export --format``, of the files that it uploads.
    """

    export_format: ClassVar[str]

    @abstractmethod
    def __init__(self, station: Station, calibration: Calibration, origin: str) -> None:
        """Find an adapter for each instrument. The arguments and errors are those of ``find_controller``."""

    @classmethod
    def output_instruments(cls, calibration: Calibration) -> set[str]:
        """The names that ``outputs`` has for this calibration, in any Station.

        A resumed run that has lost one of these first makes its former outputs safe. So a controller whose
        safe state leaves a part of an instrument alone adds a name for each part that it does use.
        """
        sources = {source.instrument for source in calibration.sources.values()}
        return {calibration.awg.instrument, *sources}

    @property
    @abstractmethod
    def pulse_generator(self) -> NeededInstrument[Adapter]:
        """The instrument that takes the uploads."""

    @property
    @abstractmethod
    def sources(self) -> Mapping[str, NeededInstrument[Adapter]]:
        """The microwave sources that are instruments of their own, by their names in the calibration."""

    @property
    @abstractmethod
    def instruments(self) -> list[NeededInstrument[Adapter]]:
        """Every instrument that it needs, in the order in which they are opened."""

    @property
    def outputs(self) -> list[NeededInstrument[Adapter]]:
        """The instruments that drive the sample, in the order in which they are turned off."""
        return [*self.sources.values(), self.pulse_generator]

    @abstractmethod
    def problems(self, calibration: Calibration) -> list[str]:
        """Say what the instruments cannot do of a calibration, whatever the pulses."""

    @abstractmethod
    def compile(self, pulses: TimedPulses, calibration: Calibration) -> CompiledPulses:
        """Hold pulses against every limit of the sample and the instruments, and divide them into uploads.

        Args:
            pulses: Scheduled for the device of this calibration.
            calibration: Any that names this controller's instruments, such as one with trial values.

        Raises:
            InputError: Lists all that is wrong, beginning with the ``problems`` of the calibration.
        """

    @abstractmethod
    def connect(self, instruments: Mapping[str, Any]) -> OpenController:
        """Take the open QCoDeS instruments, by their names in the Station. Nothing is sent to them."""
