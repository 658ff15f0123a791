"""The role of the digitizer, which records the sensors."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ...sequencer.device import DigitizerSettings
from ..link import transfer_time
from ._roles import Adapter

_BYTES_PER_VALUE = 2


@dataclass(frozen=True)
class Capture:
    """How a digitizer takes records of a given duration.

    Attributes:
        points: Values in one record: 1 for an average, more for a trace.
        point_duration: Seconds for each value.
        trigger_interval: The least time between two triggers, in seconds.
        max_records: The most records that it can be armed for.
        input_range: The largest volts that it can read, of either sign.
        inputs: The numbers of the inputs that are recorded at each trigger.
    """

    points: int
    point_duration: float
    trigger_interval: float
    max_records: int
    input_range: float = math.inf
    inputs: tuple[int, ...] = (1,)


class Digitizer(Adapter):
    """Takes one record of the sensor's voltage for each trigger from the AWG.

    One that can record several inputs at once also defines ``capture_inputs`` and ``configure_inputs``.
    """

    @classmethod
    def transfer_time(cls, capture: Capture, records: int, passes: int) -> float:
        """Estimate the seconds spent on the link to configure, arm, count after each pass, and fetch.

        Args:
            capture: How the records are taken.
            records: Those of all passes together.
            passes: How often the AWG plays its program.
        """
        values = records * len(capture.inputs) * capture.points
        return transfer_time(messages=passes, size=_BYTES_PER_VALUE * values)

    @classmethod
    @abstractmethod
    def capture(cls, settings: DigitizerSettings, duration: float) -> Capture:
        """Say how records would be taken. No instrument is needed.

        Args:
            settings: The ``digitizer`` section of the calibration.
            duration: The most seconds that a record may last.

        Raises:
            InputError: This model cannot take such records.
        """

    @abstractmethod
    def configure(self, settings: DigitizerSettings, duration: float) -> None:
        """Set the instrument up for the records that ``capture`` describes."""

    @classmethod
    def capture_inputs(cls, settings: DigitizerSettings, duration: float, inputs: tuple[int, ...]) -> Capture:
        """Like ``capture``, for these inputs in place of ``settings.input``. They are in ascending order."""
        first, *others = inputs
        if others:
            raise InputError(
                f"the reads need the digitizer's inputs {' and '.join(map(str, inputs))} at once, but "
                f"{cls.__name__} records only one. Use one input, or a digitizer such as the ATS9360."
            )
        capture = cls.capture(settings.model_copy(update={"input": first}), duration)
        return replace(capture, inputs=inputs)

    def configure_inputs(self, settings: DigitizerSettings, duration: float, inputs: tuple[int, ...]) -> None:
        """Like ``configure``, for the records that ``capture_inputs`` describes."""
        (only_input,) = inputs
        self.configure(settings.model_copy(update={"input": only_input}), duration)

    @abstractmethod
    def arm(self, records: int) -> None:
        """Drop any old records, and get ready for this many triggers. ``count`` must show an extra one."""

    @abstractmethod
    def count(self) -> int:
        """Return the number of records taken since ``arm``."""

    @abstractmethod
    def fetch(self) -> NDArray[np.float32]:
        """Disarm, and return every record taken, in volts. An overload is ±inf.

        The shape is (records, points), or with several inputs (records, inputs, points).
        """
