"""What the simulated sample is, and how it is cabled. Values are SI.

A *potential* is the voltage that the dots feel from a gate, cross-capacitance included, counted
from the operating point.
"""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

PARITY = "parity"


class Part(BaseModel):
    """A frozen model that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class MarkerModel(Part):
    """A marker output of the AWG."""

    channel: int = Field(ge=1)
    marker: int = Field(ge=1, le=8)


class SourceModel(Part):
    """A source's cables and modulators. Rabi frequencies are stated at ``power``, in dBm.

    With i = I − ``i_offset`` and q = ``iq_gain`` (Q − ``q_offset``), the drive is that of an ideal
    modulator fed i − q sin(``iq_phase``) and q cos(``iq_phase``). It passes from ``marker_setup``
    after the marker rises until ``marker_hold`` before it falls, and arrives ``delay`` later.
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


class GateModel(Part):
    """A gate and its line: ``attenuation`` in dB, and the time constant of its ``bias_tee``.

    Its potential is the sum of ``feels[gate]`` times each gate's voltage. Its own entry is 1
    unless it is given.
    """

    channel: int = Field(ge=1)
    attenuation: float = Field(0.0, ge=-100)
    delay: float = Field(0.0, ge=0, le=1e-6)
    bias_tee: float | None = Field(None, ge=1e-6)
    feels: dict[str, float] = {}


class SpinModel(Part):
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


class ExchangeModel(Part):
    """J = ``residual`` exp(2 ``alpha`` v), up to ``maximum``, where v is the potential of ``gate``.

    ``slow_noise`` is the relative standard deviation of J from one pass to the next. Fast noise
    takes exchange oscillations to 1/e in ``quality`` periods.
    """

    gate: str
    residual: float = Field(gt=0)
    alpha: float
    maximum: float = Field(50e6, gt=0)
    slow_noise: float = Field(0.0, ge=0)
    quality: float | None = Field(None, gt=0)


class ZoneModel(Part):
    """The potentials within ``radius`` of ``point``, which act once the spins have stayed for ``dwell``.

    A passage in or out, at a speed that would cover the way from the operating point in a time t,
    scrambles the spins with probability exp(−t / ``ramp``).
    """

    point: dict[str, float]
    radius: float = Field(gt=0)
    dwell: float = Field(ge=0)
    ramp: float = Field(0.0, ge=0)


class PreparationModel(ZoneModel):
    """Leaves the spins in ``state``, first spin first, each flipped with probability ``error``."""

    state: Literal["00", "01", "10", "11"] = "00"
    error: float = Field(0.0, ge=0, le=1)

    @field_validator("state", mode="before")
    @classmethod
    def _keep_leading_zero(cls, state: Any) -> Any:
        # YAML reads an unquoted 01 as the number 1.
        return f"{state:02d}" if isinstance(state, int) else state


class ReadModel(ZoneModel):
    """Measures the parity or one spin. The sensor shows ``level``, and ``signal`` more while a charge is out.

    For odd parity, or a spin in state 1, it moves after a mean time ``tunnel_out``. It comes back
    after a mean time ``tunnel_in``, which makes a blip, or else stays. In the other state it is
    blocked for a mean time ``lifetime``, or else for ever.
    """

    level: float = 0.0
    signal: float
    tunnel_out: float = Field(0.0, ge=0)
    tunnel_in: float | None = Field(None, gt=0)
    lifetime: float | None = Field(None, gt=0)


class SampleModel(Part):
    """Two spins and their cabling.

    ``trigger`` is the marker that leads to the digitizer. ``sensor_noise`` is the standard deviation
    of the sensor's volts when they are averaged over one microsecond.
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
        references = [
            ("exchange.gate", [self.exchange.gate], self.gates),
            ("preparation.point", self.preparation.point, self.gates),
            ("reads", self.reads, [PARITY, *self.spins]),
            *((f"reads.{name}.point", read.point, self.gates) for name, read in self.reads.items()),
            *((f"gates.{name}.feels", gate.feels, self.gates) for name, gate in self.gates.items()),
            *((f"spins.{name}.stark", spin.stark, self.gates) for name, spin in self.spins.items()),
            *((f"spins.{name}.source", [spin.source], self.sources) for name, spin in self.spins.items()),
        ]
        for field, names, valid in references:
            for name in names:
                if name not in valid:
                    raise ValueError(f"{field}: the model has no {name!r}. Valid: {', '.join(valid)}.")
        return self

    @model_validator(mode="after")
    def _spins_differ(self) -> Self:
        first, second = self.spins.values()
        if (first.source, first.frequency) == (second.source, second.frequency):
            raise ValueError(f"spins: both are at {first.frequency:g} Hz on one source. Give each its own.")
        return self
