"""The calibration, wiring and limits of a device: a frozen copy of the dot device's parameters.

Values are SI. Volts are volts at the gate, from the operating point, and for I and Q volts at the
source's input. An imperfection is entered as it was measured, and the compiler undoes it.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, field_validator, model_validator

from ...core import Settings, Versioned, suggest

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]
# These bounds only keep the arithmetic finite. What protects the sample is each line's own limit.
Moderate = Annotated[float, Field(ge=-1e4, le=1e4)]
Point = dict[Name, Moderate]
"""Volts on virtual gates. A gate that is left out stays at the operating point."""

PARITY = "parity"

_MAX_LIMIT = 10.0
_MAX_ANGLE = 4 * math.pi
_OPEN_LINE = -6.03  # dB: twice the voltage


def _not_millivolts(limit: float) -> float:
    if limit > _MAX_LIMIT:
        raise ValueError(
            f"{limit:g} V is over {_MAX_LIMIT:g} V, and would protect nothing. "
            f"If you mean millivolts, write {limit / 1000:g}."
        )
    return limit


def _not_degrees(angle: float) -> float:
    if abs(angle) > _MAX_ANGLE:
        raise ValueError(
            f"{angle:g} rad is more than two turns. If you mean degrees, write {math.radians(angle):.7g}. "
            f"If not, leave out the whole turns: {math.remainder(angle, math.tau):.7g}."
        )
    return angle


def _not_a_gain(attenuation: float) -> float:
    if attenuation < _OPEN_LINE:
        raise ValueError(
            f"{attenuation:g} dB is more gain than an open line has, -6.02 dB. "
            f"If you mean a loss, write {-attenuation:g}."
        )
    return attenuation


Attenuation = Annotated[float, AfterValidator(_not_a_gain)]
Limit = Annotated[float, AfterValidator(_not_millivolts)]
Angle = Annotated[float, AfterValidator(_not_degrees)]


def _field(default: Any = ..., *, unit: str = "", **constraints: Any) -> Any:
    return Field(default, json_schema_extra={"unit": unit}, **constraints)


class Connection(Settings):
    """An instrument of the Station, and the adapter that drives it where spinrb has none."""

    instrument: str
    adapter: str | None = None


class AwgSettings(Connection):
    """The AWG and its clock."""

    sample_rate: float = _field(unit="S/s", ge=1e6, le=1e11)


class DigitizerSettings(Connection):
    """The digitizer and the AWG marker that triggers it. ``sample_rate`` is for one that takes traces."""

    trigger_channel: int = _field(ge=1)
    trigger_marker: int = _field(ge=1, le=8)
    input: int = _field(1, ge=1)
    input_range: float | None = _field(None, unit="V", gt=0)
    sample_rate: float | None = _field(None, unit="S/s", gt=0)


class SourceSettings(Connection):
    """A microwave source, the AWG outputs that modulate it, and its modulator's imperfections.

    With i = I − ``i_offset`` and q = ``iq_gain`` (Q − ``q_offset``), the modulator acts as an ideal
    one that is fed i − q sin(``iq_phase``) and q cos(``iq_phase``). ``limit`` bounds √(I² + Q²).
    The marker rises ``marker_setup`` before the first pulse of a shot and falls ``marker_hold``
    after the last.
    """

    frequency: float = _field(unit="Hz", gt=0, le=1e12)
    power: float = _field(unit="dBm")
    power_limit: float = _field(unit="dBm")
    i_channel: int = _field(ge=1)
    q_channel: int = _field(ge=1)
    marker_channel: int = _field(ge=1)
    marker: int = _field(ge=1, le=8)
    limit: float = _field(0.5, unit="V", gt=0)
    delay: float = _field(0.0, unit="s", ge=0, le=1e-6)
    marker_setup: float = _field(0.0, unit="s", ge=0, le=1e-5)
    marker_hold: float = _field(0.0, unit="s", ge=0, le=1e-5)
    iq_gain: float = _field(1.0, ge=0.5, le=2)
    iq_phase: float = _field(0.0, unit="rad", ge=-0.8, le=0.8)
    i_offset: Moderate = _field(0.0, unit="V")
    q_offset: Moderate = _field(0.0, unit="V")


class GateSettings(Settings):
    """A gate electrode and its line.

    ``bias_tee`` is the time constant of the line's high-pass filter. One volt on the virtual gate
    of this name is one volt on this gate and ``virtual[other]`` volts on each other gate.
    """

    channel: int = _field(ge=1)
    limit: Limit = _field(unit="V", gt=0)
    attenuation: Attenuation = _field(0.0, unit="dB", le=100)
    delay: float = _field(0.0, unit="s", ge=0, le=1e-6)
    bias_tee: float | None = _field(None, unit="s", ge=1e-6)
    virtual: dict[Name, Moderate] = _field({})


class QubitSettings(Settings):
    """A qubit and its π/2 pulse, whose Tukey envelope spends the fraction ``taper`` in its two edges.

    ``cz_phase`` is the angle of the Z rotation that this qubit picks up in one exchange pulse, and
    ``crosstalk_phase`` the one that it picks up in one π/2 pulse on the other qubit.
    """

    source: Name
    frequency: float = _field(unit="Hz", gt=0, le=1e12)
    amplitude: float = _field(unit="V", gt=0, le=1e4)
    duration: float = _field(unit="s", ge=1e-9, le=1e-4)
    taper: float = _field(0.5, ge=0, le=1)
    cz_phase: Angle = _field(0.0, unit="rad")
    crosstalk_phase: Angle = _field(0.0, unit="rad")


class ExchangeSettings(Settings):
    """The CZ: a pulse on one virtual gate, barrier or detuning, that peaks at ``amplitude``.

    Given ``alpha`` of J ∝ exp(2 ``alpha`` v), the exchange J follows the Tukey window. Without it
    the voltage does.
    """

    gate: Name
    amplitude: Moderate = _field(unit="V")
    duration: float = _field(unit="s", ge=1e-9, le=1e-4)
    taper: float = _field(1.0, ge=0, le=1)
    alpha: Moderate | None = _field(None, unit="1/V")


class PreparationSettings(Settings):
    """How a shot begins: ``duration`` at ``point`` leaves the spins in ``state``, first qubit first.

    With ``post_select``, the spins are read before the gates, and a shot that finds them in another
    state is not counted.
    """

    point: Point = _field(unit="V")
    duration: float = _field(unit="s", gt=0, le=1)
    ramp: float = _field(0.0, unit="s", ge=0, le=1e-4)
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

    duration: float = _field(unit="s", gt=0, le=1)
    ramp: float = _field(0.0, unit="s", ge=0, le=1e-4)
    settle: float = _field(0.0, unit="s", ge=0, le=1)
    blip_width: float | None = _field(None, unit="s", gt=0)
    compensation: float = _field(0.0, unit="s", ge=0, le=1)


class ReadSettings(Settings):
    """One read: of the parity, by spin blockade, or of one spin, by spin-selective tunnelling.

    ``one_reads`` says on which side of the threshold odd parity, or a spin in state 1, falls.
    Without a ``threshold``, one is fitted to the run's histogram.
    """

    point: Point = _field(unit="V")
    threshold: float | None = _field(None, unit="V")
    one_reads: Literal["high", "low"] = "high"


class Calibration(Versioned):
    """All that the compiler and a run need to know of a device with two qubits.

    ``reads`` holds either ``parity`` or each qubit's name, in the order in which they are read.
    """

    awg: AwgSettings
    digitizer: DigitizerSettings
    sources: dict[Name, SourceSettings] = Field(min_length=1)
    gates: dict[Name, GateSettings] = Field(min_length=1)
    qubits: dict[Name, QubitSettings] = Field(min_length=2, max_length=2)
    drive: Literal["in-turn", "together"] = "in-turn"
    exchange: ExchangeSettings
    preparation: PreparationSettings
    readout: ReadoutSettings
    reads: dict[Name, ReadSettings]

    @property
    def readout_kind(self) -> Literal["parity", "spins"]:
        """What the device reads."""
        return "parity" if PARITY in self.reads else "spins"

    @property
    def records(self) -> tuple[str, ...]:
        """The read behind each of a shot's records. With post-selection, the first half precede the gates."""
        return tuple(self.reads) * (2 if self.preparation.post_select else 1)

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        if problems := list(self._unknown_names()):
            raise ValueError(" ".join(problems))
        return self

    def _unknown_names(self) -> Iterator[str]:
        for name, qubit in self.qubits.items():
            if qubit.source not in self.sources:
                yield f"{name}.source: unknown source {qubit.source!r}. {suggest(qubit.source, self.sources)}"
        gates_named = {
            "exchange.gate": [self.exchange.gate],
            "preparation.point": self.preparation.point,
            **{f"reads.{name}.point": read.point for name, read in self.reads.items()},
            **{f"gates.{name}.virtual": gate.virtual for name, gate in self.gates.items()},
        }
        for field, names in gates_named.items():
            for name in names:
                if name not in self.gates:
                    yield f"{field}: unknown gate {name!r}. {suggest(name, self.gates)}"
        for name, gate in self.gates.items():
            if gate.virtual.get(name, 1) != 1:
                yield f"gates.{name}.virtual: a gate's own entry is 1, not {gate.virtual[name]}. Remove it."
        if set(self.reads) not in ({PARITY}, set(self.qubits)):
            yield f"reads: has {list(self.reads)}. Give either ['parity'] or {list(self.qubits)}."
