"""The kinds of value in a calibration, with the slips of unit that each refuses."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, Field, StringConstraints

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]

Moderate = Annotated[float, Field(ge=-1e4, le=1e4)]
"""A number whose bounds only keep the arithmetic finite. Each line's own limit protects the sample."""

Point = dict[Name, Moderate]
"""Volts on virtual gates. A gate that is left out stays at the operating point."""

_MAX_LIMIT = 10.0  # V
_MAX_ANGLE = 4 * math.pi
_OPEN_LINE = -6.03  # dB: a line that is not terminated doubles the voltage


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


def setting(default: Any = ..., *, unit: str = "", **constraints: Any) -> Any:
    """A pydantic field with the unit that the dot device gives to its parameter."""
    return Field(default, json_schema_extra={"unit": unit}, **constraints)
