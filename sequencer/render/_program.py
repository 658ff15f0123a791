"""One upload, as samples in volts, and what an AWG can hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class AwgLimits:
    """What an AWG can play. The defaults describe an ideal one.

    Attributes:
        model: The instrument's name in messages.
        channels: Analogue outputs, numbered from 1.
        markers: Markers of each channel, numbered from 1.
        min_sample_rate, max_sample_rate: Samples a second.
        min_full_scale, max_full_scale: The output range, in volts from zero to peak.
        min_samples: The shortest waveform.
        granularity: Every waveform's length is a multiple of this.
        max_steps: Rows of the sequence.
        max_repeats: Repeats of one row.
        max_samples: Samples of distinct waveforms that one channel holds.
        max_total_samples: The same for all channels together, where the size of a file is limited.
        max_waveforms: Distinct waveforms of all channels together.
    """

    model: str = "AWG"
    channels: int = 64
    markers: int = 8
    min_sample_rate: float = 1.0
    max_sample_rate: float = 1e12
    min_full_scale: float = 1e-3
    max_full_scale: float = 1e3
    min_samples: int = 1
    granularity: int = 1
    max_steps: int = 2**31
    max_repeats: int = 2**31
    max_samples: int = 2**40
    max_total_samples: int = 2**40
    max_waveforms: int = 2**31


IDEAL_AWG = AwgLimits()


@dataclass(frozen=True, eq=False)
class Waveform:
    """The samples of one channel during one step.

    Attributes:
        name: Letters and digits, from a hash of the other three attributes.
        volts: At the AWG's connector, shape (samples,). Finite, and within the full scale.
        markers: Shape (samples,). Bit k is marker k + 1.
        full_scale: That of the channels that play it, in volts from zero to peak.
    """

    name: str
    volts: NDArray[np.float32]
    markers: NDArray[np.uint8]
    full_scale: float


@dataclass(frozen=True)
class Channel:
    """An output of the AWG that is in use.

    Attributes:
        number: From 1.
        full_scale: The range to set, in volts from zero to peak.
        markers: Its highest marker that is in use, or 0.
    """

    number: int
    full_scale: float
    markers: int


@dataclass(frozen=True, eq=False)
class Program:
    """What one upload plays in one pass. The first step waits for a trigger and the last goes to the first.

    Attributes:
        name: Letters and digits, from a hash of everything that is played.
        sample_rate: Samples a second.
        channels: The outputs in use, in rising order. Their offsets are zero.
        waveforms: Each distinct waveform, once.
        steps: Indices into ``waveforms``, shape (steps, channels).
        repeats: How often each step is played, shape (steps,).
        records: Triggers that one pass sends to the digitizer.
        duration: Seconds that one pass takes.
    """

    name: str
    sample_rate: float
    channels: tuple[Channel, ...]
    waveforms: tuple[Waveform, ...]
    steps: NDArray[np.int32]
    repeats: NDArray[np.int64]
    records: int
    duration: float
