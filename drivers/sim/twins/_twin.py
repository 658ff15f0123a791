"""What a rack needs of its twins, and they of it."""

from abc import ABC, abstractmethod
from collections import deque
from contextlib import AbstractContextManager
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from ..cables import Clock, Faults, Pass, Playback, Response, Tone


class Bay(Protocol):
    """The rack, as a twin sees it."""

    clock: Clock
    faults: Faults

    @property
    def lock(self) -> AbstractContextManager[Any]:
        """Held while a twin works."""
        ...

    def play(self, playback: Playback, duration: float) -> Pass:
        """Send a pass down the AWG's cables."""
        ...


class Twin:
    """A simulated instrument.

    Args:
        name: Its name in the rack's model.
        bay: The rack that it sits in.

    Attributes:
        log: The last commands that it received, without their binary blocks.
    """

    def __init__(self, name: str, bay: Bay) -> None:
        self.name = name
        self.bay = bay
        self.log: deque[str] = deque(maxlen=10_000)

    @property
    def output_on(self) -> bool:
        """Whether it may be driving the sample."""
        return False

    def install(self, modules: dict[int, str]) -> None:
        """Take modules, by their slots. Only a twin that has slots does anything with them."""

    def open(self, driver: Any, name: str, address: str, visalib: str) -> Any:
        """Make an instance of the stock driver that talks to this twin.

        Args:
            driver: The driver's class.
            name: The instrument's name in QCoDeS.
            address: The twin's VISA address.
            visalib: What selects the twin's rack in PyVISA.
        """
        return driver(name, address, visalib=visalib)


class AwgTwin(Twin, ABC):
    """Plays what was uploaded to it, by calling ``bay.play`` for each pass."""

    @abstractmethod
    def playback(self) -> Playback:
        """What it would play at a trigger."""

    @abstractmethod
    def marker_levels(self, channel: int, marker: int) -> tuple[float, float]:
        """Give the volts of a marker when it is low, and when it is high."""

    def carriers(self) -> dict[int, Tone]:
        """What its own microwave sources put out, by the channel that modulates each one's I."""
        return {}


class SourceTwin(Twin, ABC):
    """A microwave source.

    Attributes:
        marker_threshold: The volts from which a marker opens its pulse modulator.
    """

    marker_threshold: ClassVar[float]

    @property
    @abstractmethod
    def tone(self) -> Tone:
        """What the output carries."""

    @property
    def output_on(self) -> bool:
        return self.tone.on


class DigitizerTwin(Twin, ABC):
    """Takes records of the sensor's voltage."""

    def triggers(self, response: Response) -> NDArray[np.float64]:
        """Give the seconds from the start of a pass at which it is told to take a record."""
        return response.triggers

    @abstractmethod
    def measure(
        self, triggers: NDArray[np.float64], response: Response
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Work out the records of a pass that is about to play.

        Args:
            triggers: Seconds from the start of the pass to each trigger that arrives.
            response: Gives the sensor's volts.

        Returns:
            The seconds at which each record ends, and the volts, shape (records, points).
        """

    @abstractmethod
    def store(self, played: Pass, ends: NDArray[np.float64], volts: NDArray[np.float64]) -> None:
        """Keep the records that ``measure`` gave. Each can be fetched once the pass has played to its end.

        Args:
            played: The pass, which has just begun.
            ends: The seconds at which each record ends.
            volts: Shape (records, points).
        """
