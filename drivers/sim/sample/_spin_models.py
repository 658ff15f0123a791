"""The simulated spins, their exchange, and the zones in which they are prepared and read. Values are SI.

A *potential* is the voltage that the dots feel from a gate, cross-capacitance included, counted
from the operating point.
"""

from typing import Self

from pydantic import Field, model_validator

from ._cable_models import Frozen, Wandering


class SpinModel(Wandering):
    """A spin. What wanders is its frequency.

    Attributes:
        source: The source that drives it.
        frequency: At the operating point, while the sample is cold.
        rabi: The Rabi frequency for each volt of I or Q.
        stark: The shift of its frequency for each volt of a gate's potential.
        crosstalk: The shift of its frequency for each square volt of a pulse on a neighbour, beyond the
            off-resonant drive by a source that they share. It is one number, or one by each one's name.
        heating: The shift of its frequency once the microwaves have warmed the sample fully.
        t2: The time in which fast noise and relaxation together take its coherence to 1/e.
        t1: The time in which state 1 relaxes to 0.
    """

    source: str
    frequency: float = Field(gt=0)
    rabi: float = Field(ge=0)
    stark: dict[str, float] = Field(default_factory=dict)
    crosstalk: float | dict[str, float] = 0.0
    heating: float = 0.0
    t2: float | None = Field(default=None, gt=0)
    t1: float | None = Field(default=None, gt=0)

    @property
    def warm_frequency(self) -> float:
        """Its frequency during a long sequence."""
        return self.frequency + self.heating

    def crosstalk_from(self, neighbour: str) -> float:
        """Give the hertz for each square volt of a pulse on the spin of this name."""
        if isinstance(self.crosstalk, dict):
            return self.crosstalk.get(neighbour, 0.0)
        return self.crosstalk

    @model_validator(mode="after")
    def _coherence_fits_relaxation(self) -> Self:
        if self.t1 and (self.t2 is None or self.t2 > self.t1):
            raise ValueError(f"t2 is {self.t2}, but a spin that relaxes needs a t2 of at most t1, {self.t1}.")
        return self


class HeatingModel(Frozen):
    """How the microwaves warm the sample.

    The heat W gains I² + Q² of every source in each second, and decays. Each spin has the fraction
    1 − exp(−W / ``energy``) of its ``heating``.

    Attributes:
        energy: In square volts times seconds.
        cooling: The time in which W decays to 1/e.
    """

    energy: float = Field(gt=0)
    cooling: float = Field(gt=0)


class ExchangeModel(Wandering):
    """The exchange between two spins: J = ``residual`` exp(2 ``alpha`` v), up to ``maximum``.

    What wanders is the relative size of J.

    Attributes:
        gate: The barrier, whose potential is v.
        residual: J at the operating point, in Hz.
        alpha: In 1/V.
        maximum: The J at which it saturates, in Hz.
        quality: The number of periods in which fast noise takes exchange oscillations to 1/e.
    """

    gate: str
    residual: float = Field(gt=0)
    alpha: float
    maximum: float = Field(default=50e6, gt=0)
    quality: float | None = Field(default=None, gt=0)


class PairModel(ExchangeModel):
    """The exchange between the two ``spins`` of these names."""

    spins: tuple[str, str]


class ZoneModel(Frozen):
    """A zone of the potentials, which the spins must reach on their way to be prepared or read.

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
    ramp: float = Field(default=0.0, ge=0)


class DestinationModel(ZoneModel):
    """A zone in which the spins are prepared or read. Any way to it or from it but its own scrambles them.

    Attributes:
        via: The zones to stay in on the way from the operating point, in order.
        back: Those on the way back.
    """

    via: tuple[ZoneModel, ...] = ()
    back: tuple[ZoneModel, ...] = ()


class PreparationModel(DestinationModel):
    """The zone that prepares all the spins.

    Attributes:
        state: What it leaves them in, first spin first. Without it they are all in 0.
        error: The probability, for each spin, that it is left flipped.
    """

    state: str | None = Field(default=None, pattern="^[01]+$")
    error: float = Field(default=0.0, ge=0, le=1)


class ReadModel(DestinationModel):
    """Measures some spins, by letting a charge move if an odd number of them are in state 1.

    Attributes:
        spins: Their names. A read that is named ``parity``, or after one spin, needs none.
        sensor: The name of the sensor that sees the charge. It may be left out if there is only one.
        level: The sensor's volts during the read.
        signal: The volts that are added while the charge is out.
        tunnel_out: The mean time after which a charge that is free to move does so.
        tunnel_in: The mean time after which it comes back, which makes a blip. With None it stays out.
        lifetime: The mean time for which it is blocked in the other state. With None that is for ever.
    """

    spins: tuple[str, ...] = ()
    sensor: str | None = None
    level: float = 0.0
    signal: float
    tunnel_out: float = Field(default=0.0, ge=0)
    tunnel_in: float | None = Field(default=None, gt=0)
    lifetime: float | None = Field(default=None, gt=0)
