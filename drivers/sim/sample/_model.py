"""What the simulated sample is, and how it is cabled. Values are SI.

A *potential* is the voltage that the dots feel from a gate, cross-capacitance included, counted
from the operating point.
"""

from collections.abc import Collection, Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

PARITY = "parity"


class _Frozen(BaseModel):
    """A frozen model that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class MarkerModel(_Frozen):
    """A marker output of the AWG."""

    channel: int = Field(ge=1)
    marker: int = Field(ge=1, le=8)


class SourceModel(_Frozen):
    """A source's cables and modulators.

    With i = I − ``i_offset`` and q = ``iq_gain`` (Q − ``q_offset``), the drive is that of an ideal
    modulator fed i − q sin(``iq_phase``) and q cos(``iq_phase``). It passes from ``marker_setup``
    after the marker rises until ``marker_hold`` before it falls, and arrives ``delay`` later.

    Attributes:
        power: In dBm. The spins' Rabi frequencies are stated at this power.
        i_channel: The AWG's channel that leads to the I input.
        q_channel: The one that leads to the Q input.
        marker_channel: The channel whose marker works the pulse modulator.
        marker: Which of that channel's markers does, counted from 1.
    """

    power: float
    i_channel: int = Field(ge=1)
    q_channel: int = Field(ge=1)
    marker_channel: int = Field(ge=1)
    marker: int = Field(ge=1, le=8)
    delay: float = Field(0.0, ge=0, le=1e-6)
    marker_setup: float = Field(0.0, ge=0, le=1e-5)
    marker_hold: float = Field(0.0, ge=0, le=1e-5)
    iq_gain: float = Field(1.0, gt=0)
    iq_phase: float = 0.0
    i_offset: float = 0.0
    q_offset: float = 0.0


class GateModel(_Frozen):
    """A gate and its line.

    Attributes:
        channel: The AWG's channel that leads to the gate.
        attenuation: Of the line, in dB.
        delay: Of the line, in seconds.
        bias_tee: The time constant in seconds of the line's high-pass filter, if it has one.
        feels: By each gate's name, what a volt on it adds to this gate's potential. This gate's own
            entry is 1 unless it is given.
    """

    channel: int = Field(ge=1)
    attenuation: float = Field(0.0, ge=-100)
    delay: float = Field(0.0, ge=0, le=1e-6)
    bias_tee: float | None = Field(None, ge=1e-6)
    feels: dict[str, float] = {}


class SpinModel(_Frozen):
    """A spin.

    Attributes:
        source: The source that drives it.
        frequency: At the operating point.
        rabi: The Rabi frequency for each volt of I or Q.
        stark: The shift of its frequency for each volt of a gate's potential.
        crosstalk: The shift of its frequency for each square volt of a pulse on the other spin,
            beyond the off-resonant drive by a source that they share.
        slow_noise: The standard deviation of its frequency from one pass to the next.
        t2: The time in which fast noise and relaxation together take its coherence to 1/e.
        t1: The time in which state 1 relaxes to 0.
    """

    source: str
    frequency: float = Field(gt=0)
    rabi: float = Field(ge=0)
    stark: dict[str, float] = {}
    crosstalk: float = 0.0
    slow_noise: float = Field(0.0, ge=0)
    t2: float | None = Field(None, gt=0)
    t1: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _coherence_fits_relaxation(self) -> Self:
        if self.t1 and (self.t2 is None or self.t2 > self.t1):
            raise ValueError(f"t2 is {self.t2}, but a spin that relaxes needs a t2 of at most t1, {self.t1}.")
        return self


class ExchangeModel(_Frozen):
    """The exchange between the spins: J = ``residual`` exp(2 ``alpha`` v), up to ``maximum``.

    Attributes:
        gate: The barrier, whose potential is v.
        residual: J at the operating point, in Hz.
        alpha: In 1/V.
        maximum: The J at which it saturates, in Hz.
        slow_noise: The relative standard deviation of J from one pass to the next.
        quality: The number of periods in which fast noise takes exchange oscillations to 1/e.
    """

    gate: str
    residual: float = Field(gt=0)
    alpha: float
    maximum: float = Field(50e6, gt=0)
    slow_noise: float = Field(0.0, ge=0)
    quality: float | None = Field(None, gt=0)


class ZoneModel(_Frozen):
    """A zone of the potentials, in which the spins are prepared or read.

    Attributes:
        point: Its centre, in volts by each gate's name. A gate that is left out is at zero.
        radius: How far it reaches from there, in volts.
        dwell: The seconds for which the spins must stay before it acts.
        ramp: A passage in or out, at a speed that would cover the way from the operating point in a
            time t, scrambles the spins with probability exp(−t / ``ramp``).
    """

    point: dict[str, float]
    radius: float = Field(gt=0)
    dwell: float = Field(ge=0)
    ramp: float = Field(0.0, ge=0)


class PreparationModel(ZoneModel):
    """The zone that prepares the spins.

    Attributes:
        state: What it leaves them in, first spin first.
        error: The probability, for each spin, that it is left flipped.
    """

    state: Literal["00", "01", "10", "11"] = "00"
    error: float = Field(0.0, ge=0, le=1)

    @field_validator("state", mode="before")
    @classmethod
    def _keep_leading_zero(cls, state: Any) -> Any:
        # YAML reads an unquoted 01 as the number 1.
        return f"{state:02d}" if isinstance(state, int) else state


class ReadModel(ZoneModel):
    """Measures the parity or one spin, by letting a charge move for odd parity or for a spin in state 1.

    Attributes:
        level: The sensor's volts during the read.
        signal: The volts that are added while the charge is out.
        tunnel_out: The mean time after which a charge that is free to move does so.
        tunnel_in: The mean time after which it comes back, which makes a blip. With None it stays out.
        lifetime: The mean time for which it is blocked in the other state. With None that is for ever.
    """

    level: float = 0.0
    signal: float
    tunnel_out: float = Field(0.0, ge=0)
    tunnel_in: float | None = Field(None, gt=0)
    lifetime: float | None = Field(None, gt=0)


class SampleModel(_Frozen):
    """Two spins and their cabling.

    Attributes:
        seed: Chooses the noise.
        trigger: The marker that leads to the digitizer.
        sources: By the name of each source's twin.
        gates: By name.
        spins: By name. The first is the first bit of a state.
        exchange: How J depends on the barrier.
        preparation: Where and how the spins are prepared.
        reads: By what each measures: ``parity``, or the name of a spin.
        sensor_noise: The standard deviation of the sensor's volts, averaged over one microsecond.
    """

    seed: int = Field(0, ge=0)
    trigger: MarkerModel
    sources: dict[str, SourceModel] = Field(min_length=1)
    gates: dict[str, GateModel] = Field(min_length=1)
    spins: dict[str, SpinModel] = Field(min_length=2, max_length=2)
    exchange: ExchangeModel
    preparation: PreparationModel
    reads: dict[str, ReadModel] = Field(min_length=1)
    sensor_noise: float = Field(0.0, ge=0)

    @property
    def zones(self) -> tuple[ZoneModel, ...]:
        """The preparation, and then each read."""
        return (self.preparation, *self.reads.values())

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        _check_names("exchange.gate", [self.exchange.gate], self.gates)
        _check_names("preparation.point", self.preparation.point, self.gates)
        _check_names("reads", self.reads, [PARITY, *self.spins])
        for name, read in self.reads.items():
            _check_names(f"reads.{name}.point", read.point, self.gates)
        for name, gate in self.gates.items():
            _check_names(f"gates.{name}.feels", gate.feels, self.gates)
        for name, spin in self.spins.items():
            _check_names(f"spins.{name}.stark", spin.stark, self.gates)
        for name, spin in self.spins.items():
            _check_names(f"spins.{name}.source", [spin.source], self.sources)
        return self

    @model_validator(mode="after")
    def _spins_differ(self) -> Self:
        first, second = self.spins.values()
        if (first.source, first.frequency) == (second.source, second.frequency):
            raise ValueError(f"spins: both are at {first.frequency:g} Hz on one source. Give each its own.")
        return self


def _check_names(field: str, names: Iterable[str], valid: Collection[str]) -> None:
    for name in names:
        if name not in valid:
            raise ValueError(f"{field}: the model has no {name!r}. Valid: {', '.join(valid)}.")
