"""What a calibration says of the sample: its gates, its qubits, and the pairs that they form."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...core import Settings
from ._fields import Angle, Attenuation, Limit, Moderate, Name, setting

_MAX_SLICES = 100_000
_MAX_TAILS = 6
# Below 1 a line can always be inverted. One that needs more than this has some other fault.
_MAX_TAIL_SUM = 0.5

_Height = Annotated[float, Field(ge=0, le=1)]
_SignedHeight = Annotated[float, Field(ge=-1, le=1)]


class TailSettings(Settings):
    """One term of a line's step response as it was measured, 1 + Σ ``amplitude`` exp(−t / ``time``)."""

    amplitude: float = setting()
    time: float = setting(unit="s", ge=1e-9, le=1e-3)


class GateSettings(Settings):
    """A gate electrode and its line.

    ``bias_tee`` is the time constant of the line's high-pass filter. One volt on the virtual gate
    of this name is one volt on this gate and ``virtual[other]`` volts on each other gate. ``tails``
    are the slow terms of the line's step response, which predistortion undoes.
    """

    channel: int = setting(ge=1)
    limit: Limit = setting(unit="V", gt=0)
    attenuation: Attenuation = setting(0.0, unit="dB", le=100)
    delay: float = setting(0.0, unit="s", ge=0, le=1e-6)
    bias_tee: float | None = setting(None, unit="s", ge=1e-6)
    virtual: dict[Name, Moderate] = setting({})
    tails: tuple[TailSettings, ...] = setting((), max_length=_MAX_TAILS)

    @field_validator("tails")
    @classmethod
    def _can_be_undone(cls, tails: tuple[TailSettings, ...]) -> tuple[TailSettings, ...]:
        total = sum(abs(tail.amplitude) for tail in tails)
        if total > _MAX_TAIL_SUM:
            raise ValueError(
                f"the amplitudes add up to {total:g}, and at most {_MAX_TAIL_SUM:g} can be undone. "
                "Give each as a fraction of the step, such as 0.03 for 3 %."
            )
        return tails

    @model_validator(mode="after")
    def _tails_are_faster_than_the_tee(self) -> Self:
        slowest = max((tail.time for tail in self.tails), default=0)
        if self.bias_tee and slowest >= self.bias_tee:
            raise ValueError(
                f"a tail of {slowest:g} s is no faster than the bias tee of {self.bias_tee:g} s, which "
                "hides it. Check both values, or remove the tail."
            )
        return self


class QubitSettings(Settings):
    """A qubit and its π/2 pulse, whose Tukey envelope spends the fraction ``taper`` in its two edges.

    An ``envelope`` takes the place of that one: it has the heights of equal slices of the pulse.
    ``cz_phase`` is the angle of the Z rotation that this qubit picks up in one pulse of ``exchange``,
    with the other spin in 0. ``crosstalk_phase`` is the one that it picks up in one π/2 pulse on any
    other qubit that ``crosstalk_phases`` does not name.
    """

    source: Name
    frequency: float = setting(unit="Hz", gt=0, le=1e12)
    amplitude: float = setting(unit="V", gt=0, le=1e4)
    duration: float = setting(unit="s", ge=1e-9, le=1e-4)
    taper: float = setting(0.5, ge=0, le=1)
    cz_phase: Angle = setting(0.0, unit="rad")
    crosstalk_phase: Angle = setting(0.0, unit="rad")
    crosstalk_phases: dict[Name, Angle] = setting({}, unit="rad")
    envelope: tuple[_SignedHeight, ...] | None = setting(None, min_length=1, max_length=_MAX_SLICES)


class CrotSettings(Settings):
    """The microwave pulse of a CROT, which is centred in the exchange pulse.

    ``frequency`` is the target's while the exchange is on and the control is in 1. At the pulse's
    start, I + iQ leads that of a π/2 pulse on the target by ``phase``.
    """

    frequency: float = setting(unit="Hz", gt=0, le=1e12)
    amplitude: float = setting(unit="V", gt=0, le=1e4)
    duration: float = setting(unit="s", ge=1e-9, le=1e-4)
    taper: float = setting(0.0, ge=0, le=1)
    phase: Angle = setting(0.0, unit="rad")
    envelope: tuple[_SignedHeight, ...] | None = setting(None, min_length=1, max_length=_MAX_SLICES)


class ExchangeSettings(Settings):
    """One exchange pulse: on one virtual gate, barrier or detuning, with its peak at ``amplitude``.

    Given ``alpha`` of J ∝ exp(2 ``alpha`` v), the exchange J follows the Tukey window, or the
    ``envelope`` if there is one. Without it the voltage does. The ``recipe`` says how the pulse makes
    a gate: ``decoupled-cz`` plays it twice, and ``crot`` plays microwaves during it.
    """

    gate: Name
    amplitude: Moderate = setting(unit="V")
    duration: float = setting(unit="s", ge=1e-9, le=1e-4)
    taper: float = setting(1.0, ge=0, le=1)
    alpha: Moderate | None = setting(None, unit="1/V")
    envelope: tuple[_Height, ...] | None = setting(None, min_length=1, max_length=_MAX_SLICES)
    recipe: Literal["cz", "decoupled-cz", "crot"] = "cz"
    crot: CrotSettings | None = None

    @model_validator(mode="after")
    def _has_what_its_recipe_plays(self) -> Self:
        if self.crot is None:
            if self.recipe == "crot":
                raise ValueError(
                    "the recipe is crot, which plays microwaves. Add crot: {frequency, amplitude, duration}."
                )
        elif self.recipe != "crot":
            raise ValueError(f"crot is given, but the recipe is {self.recipe}. Write recipe: crot.")
        elif self.crot.duration > self.duration:
            raise ValueError(
                f"crot.duration is {self.crot.duration:g} s, but the exchange is on for only "
                f"{self.duration:g} s. Give duration the time of the microwaves and of both edges."
            )
        return self


class PairSettings(ExchangeSettings):
    """Two coupled ``qubits`` and their exchange pulse. The first is the control of a CROT.

    ``cz_phase`` has, for each of them, the angle of the Z rotation that it picks up in one exchange
    pulse with the other spin in 0.
    """

    qubits: tuple[Name, ...] = setting()
    cz_phase: dict[Name, Angle] = setting({}, unit="rad", validate_default=True)

    @field_validator("qubits")
    @classmethod
    def _are_two(cls, qubits: tuple[str, ...]) -> tuple[str, ...]:
        if len(qubits) != 2 or qubits[0] == qubits[1]:
            raise ValueError(f"{list(qubits)} is not a pair. Name two different qubits.")
        return qubits

    @field_validator("cz_phase")
    @classmethod
    def _one_for_each_qubit(cls, phases: dict[str, float], info: Any) -> dict[str, float]:
        qubits = info.data.get("qubits", phases)
        for name in phases:
            if name not in qubits:
                raise ValueError(f"{name!r} is not in this pair. Give the phases of {list(qubits)}.")
        return {name: phases.get(name, 0.0) for name in qubits}
