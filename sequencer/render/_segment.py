"""One row of the pulse table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..device import Levels
from ..schedule import EXCHANGE, PULSE
from ._predistortion import Memory


@dataclass(frozen=True, slots=True)
class Segment:
    """What the sample is to see on all lines for a while, before any line is corrected.

    Equal segments give equal samples, which is how shots come to share them. The pulses are kept as
    bytes so that segments can be compared and hashed.

    Attributes:
        samples: The length of one repeat.
        start: Volts at the gates at first.
        end: Volts at the gates after ``ramp`` samples, and from then on.
        area: What the shot has put on each gate with a bias tee so far, in volts times samples.
        memory: That of each gate's predistortion when the segment begins.
        ramp: Samples of the straight line from ``start`` to ``end``.
        repeats: How often it is played. Only a constant level is repeated.
        trigger: Whether the digitizer's marker is high. A record starts where it rises.
        microwaves: Whether the sources' markers are high.
        packed_pulses: The bytes of its microwave pulses, of dtype ``PULSE``.
        packed_exchanges: The bytes of its exchange pulses, of dtype ``EXCHANGE``.
    """

    samples: int
    start: Levels
    end: Levels
    area: Levels
    memory: tuple[Memory, ...]
    ramp: int = 0
    repeats: int = 1
    trigger: bool = False
    microwaves: bool = False
    packed_pulses: bytes = b""
    packed_exchanges: bytes = b""

    @property
    def duration(self) -> int:
        """The samples of all its repeats."""
        return self.samples * self.repeats

    @property
    def pulses(self) -> NDArray[np.void]:
        """Each microwave pulse's ``start``, ``qubit``, and ``phase`` of I + iQ at its start, in turns."""
        return np.frombuffer(self.packed_pulses, PULSE)[["start", "qubit", "phase"]]

    @property
    def kinds(self) -> NDArray[np.int64]:
        """The position of each microwave pulse in ``Device.microwaves``."""
        return np.frombuffer(self.packed_pulses, PULSE)["kind"]

    @property
    def exchanges(self) -> NDArray[np.int64]:
        """The first sample of each exchange pulse."""
        return np.frombuffer(self.packed_exchanges, EXCHANGE)["start"]

    @property
    def pairs(self) -> NDArray[np.int64]:
        """The position on the device of each exchange pulse's pair."""
        return np.frombuffer(self.packed_exchanges, EXCHANGE)["pair"]
