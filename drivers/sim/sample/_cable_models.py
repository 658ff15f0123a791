"""How the simulated sample is cabled: its sources, its gate lines and its sensors. Values are SI."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Frozen(BaseModel):
    """A frozen model that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Wandering(Frozen):
    """Something with a value that holds still during a pass, and differs from one pass to the next.

    Each attribute is in the unit of that value.

    Attributes:
        slow_noise: The standard deviation of a shift that is drawn anew for each pass.
        pink_noise: The amplitude A of noise with the one-sided spectrum A² / f.
        drift: The steady change in each second of playing.
    """

    slow_noise: float = Field(default=0.0, ge=0)
    pink_noise: float = Field(default=0.0, ge=0)
    drift: float = 0.0


class MarkerModel(Frozen):
    """A marker output of the AWG."""

    channel: int = Field(ge=1)
    marker: int = Field(ge=1, le=8)


class SourceModel(Frozen):
    """A source's cables and modulators.

    With i = I − ``i_offset`` and q = ``iq_gain`` (Q − ``q_offset``), the drive is that of an ideal
    modulator fed i − q sin(``iq_phase``) and q cos(``iq_phase``). It passes from ``marker_setup``
    after the marker rises until ``marker_hold`` before it falls, and arrives ``delay`` later.

    Attributes:
        power: In dBm. The spins' Rabi frequencies are stated at this power.
        i_channel: The AWG's channel that leads to the I input.
        q_channel: The one that leads to the Q input.
        marker_channel: The channel whose marker works the pulse modulator. With None nothing does, and
            the source is silent for as long as its pulse modulation is switched on.
        marker: Which of that channel's markers does, counted from 1.
    """

    power: float
    i_channel: int = Field(ge=1)
    q_channel: int = Field(ge=1)
    marker_channel: int | None = Field(default=None, ge=1)
    marker: int | None = Field(default=None, ge=1, le=8)
    delay: float = Field(default=0.0, ge=0, le=1e-6)
    marker_setup: float = Field(default=0.0, ge=0, le=1e-5)
    marker_hold: float = Field(default=0.0, ge=0, le=1e-5)
    iq_gain: float = Field(default=1.0, gt=0)
    iq_phase: float = 0.0
    i_offset: float = 0.0
    q_offset: float = 0.0

    @model_validator(mode="after")
    def _marker_is_whole(self) -> Self:
        if (self.marker_channel is None) != (self.marker is None):
            raise ValueError("give both marker_channel and marker, or neither if there is no such cable.")
        return self


class TailModel(Frozen):
    """A slow tail of a line, which adds ``amplitude`` exp(−t / ``time``) to its response to a step of 1."""

    amplitude: float = Field(gt=-1, lt=1)
    time: float = Field(ge=1e-9)


class GateModel(Frozen):
    """A gate and its line.

    Attributes:
        channel: The AWG's channel that leads to the gate.
        attenuation: Of the line, in dB.
        delay: Of the line, in seconds.
        bias_tee: The time constant in seconds of the line's high-pass filter, if it has one.
        tails: The line's slow tails.
        feels: By each gate's name, what a volt on it adds to this gate's potential. This gate's own
            entry is 1 unless it is given.
    """

    channel: int = Field(ge=1)
    attenuation: float = Field(default=0.0, ge=-100)
    delay: float = Field(default=0.0, ge=0, le=1e-6)
    bias_tee: float | None = Field(default=None, ge=1e-6)
    tails: tuple[TailModel, ...] = ()
    feels: dict[str, float] = {}

    @model_validator(mode="after")
    def _tails_end_before_the_droop(self) -> Self:
        for tail in self.tails:
            if self.bias_tee and tail.time >= self.bias_tee:
                raise ValueError(f"a tail of {tail.time:g} s outlasts bias_tee. Give a shorter one.")
        return self


class SensorModel(Wandering):
    """A charge sensor and its way to the digitizer. What wanders is its volts.

    Its volts v reach the digitizer as z = ``i_offset`` + i ``q_offset`` + v exp(i ``phase``).

    Attributes:
        input: The digitizer's input that gets the real part of z.
        q_input: The one that gets the imaginary part, if any does.
        intermediate_frequency: z turns at this frequency, counted from the start of each record.
    """

    input: int = Field(default=1, ge=1)
    q_input: int | None = Field(default=None, ge=1)
    intermediate_frequency: float = 0.0
    phase: float = 0.0
    i_offset: float = 0.0
    q_offset: float = 0.0
