"""What a calibration says of the sample: its gates, its qubits, and how they are prepared and read."""

from typing import Any, Literal

from pydantic import field_validator

from ...core import Settings
from ._fields import Angle, Attenuation, Limit, Moderate, Name, Point, setting

PARITY = "parity"
"""The name of the read that gives the parity of the two spins. Any other read is named after its qubit."""


class GateSettings(Settings):
    """A gate electrode and its line.

    ``bias_tee`` is the time constant of the line's high-pass filter. One volt on the virtual gate
    of this name is one volt on this gate and ``virtual[other]`` volts on each other gate.
    """

    channel: int = setting(ge=1)
    limit: Limit = setting(unit="V", gt=0)
    attenuation: Attenuation = setting(0.0, unit="dB", le=100)
    delay: float = setting(0.0, unit="s", ge=0, le=1e-6)
    bias_tee: float | None = setting(None, unit="s", ge=1e-6)
    virtual: dict[Name, Moderate] = setting({})


class QubitSettings(Settings):
    """A qubit and its π/2 pulse, whose Tukey envelope spends the fraction ``taper`` in its two edges.

    ``cz_phase`` is the angle of the Z rotation that this qubit picks up in one exchange pulse, and
    ``crosstalk_phase`` the one that it picks up in one π/2 pulse on the other qubit.
    """

    source: Name
    frequency: float = setting(unit="Hz", gt=0, le=1e12)
    amplitude: float = setting(unit="V", gt=0, le=1e4)
    duration: float = setting(unit="s", ge=1e-9, le=1e-4)
    taper: float = setting(0.5, ge=0, le=1)
    cz_phase: Angle = setting(0.0, unit="rad")
    crosstalk_phase: Angle = setting(0.0, unit="rad")


class ExchangeSettings(Settings):
    """The CZ: a pulse on one virtual gate, barrier or detuning, that peaks at ``amplitude``.

    Given ``alpha`` of J ∝ exp(2 ``alpha`` v), the exchange J follows the Tukey window. Without it
    the voltage does.
    """

    gate: Name
    amplitude: Moderate = setting(unit="V")
    duration: float = setting(unit="s", ge=1e-9, le=1e-4)
    taper: float = setting(1.0, ge=0, le=1)
    alpha: Moderate | None = setting(None, unit="1/V")


class PreparationSettings(Settings):
    """How a shot begins: ``duration`` at ``point`` leaves the spins in ``state``, first qubit first.

    With ``post_select``, the spins are read before the gates, and a shot that finds them in another
    state is not counted.
    """

    point: Point = setting(unit="V")
    duration: float = setting(unit="s", gt=0, le=1)
    ramp: float = setting(0.0, unit="s", ge=0, le=1e-4)
    state: Literal["00", "01", "10", "11"] = "00"
    post_select: bool = False

    @field_validator("state", mode="before")
    @classmethod
    def _keep_leading_zero(cls, state: Any) -> Any:
        # YAML reads an unquoted 01 as the number 1.
        return f"{state:02d}" if isinstance(state, int) else state


class ReadoutSettings(Settings):
    """The timing of each read: a ``ramp`` to its point, a wait to ``settle``, a record of ``duration``.

    A blip is looked for after averaging the trace over ``blip_width``. After the last read,
    ``compensation`` is the time spent cancelling the shot's area on lines with a bias tee.
    """

    duration: float = setting(unit="s", gt=0, le=1)
    ramp: float = setting(0.0, unit="s", ge=0, le=1e-4)
    settle: float = setting(0.0, unit="s", ge=0, le=1)
    blip_width: float | None = setting(None, unit="s", gt=0)
    compensation: float = setting(0.0, unit="s", ge=0, le=1)


class ReadSettings(Settings):
    """One read: of the parity, by spin blockade, or of one spin, by spin-selective tunnelling.

    ``one_reads`` says on which side of the threshold odd parity, or a spin in state 1, falls.
    Without a ``threshold``, one is fitted to the run's histogram.
    """

    point: Point = setting(unit="V")
    threshold: float | None = setting(None, unit="V")
    one_reads: Literal["high", "low"] = "high"
