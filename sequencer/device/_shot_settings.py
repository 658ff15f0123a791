"""What a calibration says of the rest of a shot: how the spins are prepared, and how they are read."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, field_validator, model_validator

from ...core import Settings
from ._fields import Angle, Name, Point, setting

PARITY = "parity"
"""A read of this name gives the parity of all spins, unless it lists its ``qubits``."""

_MAX_WAYPOINTS = 32


def _only_bits(state: str) -> str:
    if state.strip("01"):
        raise ValueError(f"{state!r} is not a state of spins. Give a 0 or a 1 for each qubit, in quotes.")
    return state


class WaypointSettings(Settings):
    """A point on the way: a ``ramp`` to it, and a ``wait`` there."""

    point: Point = setting(unit="V")
    ramp: float = setting(0.0, unit="s", ge=0, le=1e-4)
    wait: float = setting(0.0, unit="s", ge=0, le=1)


class PreparationSettings(Settings):
    """How a shot begins: ``duration`` at ``point`` leaves the spins in ``state``, first qubit first.

    The way there leads through the points of ``via``, and the way to the operating point through
    those of ``back``. With ``post_select``, the spins are read before the gates, and a shot that finds
    them in another state is not counted.
    """

    point: Point = setting(unit="V")
    duration: float = setting(unit="s", gt=0, le=1)
    ramp: float = setting(0.0, unit="s", ge=0, le=1e-4)
    state: Annotated[str, AfterValidator(_only_bits)] = "00"
    post_select: bool = False
    via: tuple[WaypointSettings, ...] = setting((), max_length=_MAX_WAYPOINTS)
    back: tuple[WaypointSettings, ...] = setting((), max_length=_MAX_WAYPOINTS)

    @field_validator("state", mode="before")
    @classmethod
    def _keep_leading_zero(cls, state: Any) -> Any:
        return state_as_text(state, qubits=2)


class BurstSettings(Settings):
    """Microwaves far from every qubit, which warm the sample up. They end ``wait`` before the gates."""

    source: Name
    frequency: float = setting(unit="Hz", gt=0, le=1e12)
    amplitude: float = setting(unit="V", gt=0, le=1e4)
    duration: float = setting(unit="s", ge=1e-9, le=1e-4)
    taper: float = setting(0.1, ge=0, le=1)
    wait: float = setting(0.0, unit="s", ge=0, le=1e-4)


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
    """One read, which gives the state of one spin or the parity of several.

    Attributes:
        point: Where the record is taken.
        threshold: Without one, it is fitted to the run's histogram.
        one_reads: The side of the threshold on which odd parity, or a spin in state 1, falls.
        qubits: Those that it sees. A read that is named ``parity``, or after a qubit, needs none.
        signal: A ``level`` lasts, as in spin blockade, and a ``blip`` is brief, as in spin-selective
            tunnelling. By default one spin gives a blip, and several a level.
        input: The digitizer's input, if it is not ``digitizer.input``.
        q_input: That of the Q quadrature, if ``input`` has I.
        intermediate_frequency: That of the sensor's signal on ``input``, if it is not yet demodulated.
        angle: The axis in the IQ plane on which readings are projected. Without one, it is fitted.
        reference: A point at which a record is taken just before the read, and subtracted from it.
        duration, ramp, settle: This read's own, in place of those of ``readout``.
        via: Points on the way to ``point``.
        back: Points on the way from there to the operating point.
    """

    point: Point = setting(unit="V")
    threshold: float | None = setting(None, unit="V")
    one_reads: Literal["high", "low"] = "high"
    qubits: tuple[Name, ...] | None = setting(None, min_length=1)
    signal: Literal["level", "blip"] | None = None
    input: int | None = setting(None, ge=1)
    q_input: int | None = setting(None, ge=1)
    intermediate_frequency: float | None = setting(None, unit="Hz", gt=0, le=1e10)
    angle: Angle | None = setting(None, unit="rad")
    reference: Point | None = setting(None, unit="V")
    duration: float | None = setting(None, unit="s", gt=0, le=1)
    ramp: float | None = setting(None, unit="s", ge=0, le=1e-4)
    settle: float | None = setting(None, unit="s", ge=0, le=1)
    via: tuple[WaypointSettings, ...] = setting((), max_length=_MAX_WAYPOINTS)
    back: tuple[WaypointSettings, ...] = setting((), max_length=_MAX_WAYPOINTS)

    @model_validator(mode="after")
    def _has_one_kind_of_signal(self) -> Self:
        if self.q_input and self.intermediate_frequency:
            raise ValueError(
                "q_input is for a signal that is demodulated, and intermediate_frequency for one that is "
                "not. Keep one of them."
            )
        if self.angle is not None and not (self.q_input or self.intermediate_frequency):
            raise ValueError(
                "angle is an axis in the IQ plane, but this read has one quadrature. "
                "Remove it, or give q_input or intermediate_frequency."
            )
        return self


def state_as_text(state: Any, qubits: int) -> Any:
    """Give back the leading zeros of a state. YAML reads an unquoted 01 as the number 1."""
    return f"{state:0{qubits}d}" if isinstance(state, int) else state
