"""All that passes between the simulated instruments and the simulated sample."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Output:
    """What one AWG channel's connectors carry during a pass, decoded from the upload.

    Attributes:
        volts: Each distinct waveform, with the channel's amplitude and offset applied.
        markers: Each distinct waveform's markers. Bit k is marker k + 1.
        steps: The waveform that each step plays, shape (steps,).
    """

    volts: tuple[NDArray[np.float32], ...]
    markers: tuple[NDArray[np.uint8], ...]
    steps: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Playback:
    """One pass of the AWG. The same object is handed over until an upload or a setting changes it.

    Attributes:
        sample_rate: Samples a second.
        outputs: By channel number. A channel that is switched off is absent, and so are its markers.
        repeats: How often each step is played, shape (steps,).
    """

    sample_rate: float
    outputs: Mapping[int, Output]
    repeats: NDArray[np.int64]


@dataclass(frozen=True)
class Tone:
    """What a microwave source puts out.

    Attributes:
        frequency: Of the carrier, in Hz.
        power: In dBm.
        on: Whether the output is on.
        iq_modulated: Whether it follows its I and Q inputs.
        pulse_modulated: Whether it follows its marker.
        max_sideband: The furthest from the carrier that its IQ inputs reach, in Hz.
    """

    frequency: float
    power: float
    on: bool
    iq_modulated: bool
    pulse_modulated: bool
    max_sideband: float = math.inf


class Response(Protocol):
    """What the digitizer's two cables carry during a pass."""

    @property
    def triggers(self) -> NDArray[np.float64]:
        """Seconds from the start of the pass to each rising edge on the trigger cable."""
        ...

    def sensor(
        self, starts: NDArray[np.float64], point_duration: float, points: int, input_number: int = 1
    ) -> NDArray[np.float64]:
        """Give the sensor's noisy volts, averaged over each point of each record: shape (records, points).

        Args:
            starts: Seconds from the start of the pass to each record.
            point_duration: The seconds of a point.
            points: How many points follow each other in a record.
            input_number: The digitizer's input that is recorded, counted from 1.
        """
        ...


class Sample(Protocol):
    """Everything at the far end of the cables."""

    def play(self, playback: Playback, tones: Mapping[str, Tone]) -> Response:
        """Evolve through one pass. ``tones`` is by the source's name in the model."""
        ...
