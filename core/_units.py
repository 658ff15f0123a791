"""Values that are written with a unit, such as ``100 ns``, ``12 GHz`` or ``pi/2``."""

import math
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple


class _Kind(NamedTuple):
    """A kind of quantity.

    Attributes:
        name: With its article, for messages.
        example: How one is written.
        units: The size of each unit, in that of the field. Decimal keeps ``100 ns`` exactly ``100e-9``.
    """

    name: str
    example: str
    units: dict[str, Decimal]


_POWERS = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_SMALL = ("p", "n", "u", "μ", "m", "")
_LARGE = ("", "k", "M", "G", "T")


def _with_prefixes(prefixes: tuple[str, ...], *symbols: str) -> dict[str, Decimal]:
    units = {}
    for symbol in symbols:
        for prefix in prefixes:
            units[prefix + symbol] = Decimal(10) ** _POWERS[prefix]
    return units


_ONE = Decimal(1)
_DEGREE = Decimal(math.pi) / 180
_ANGLES = _with_prefixes(("m", ""), "rad") | dict.fromkeys(["deg", "degree", "degrees", "°"], _DEGREE)

# Only the prefixes that a lab uses are known. So mHz and MV, which are slips of the shift key, are refused.
_KINDS = {
    "s": _Kind("a time", "100 ns", _with_prefixes(_SMALL, "s")),
    "Hz": _Kind("a frequency", "12 GHz", _with_prefixes(_LARGE, "Hz")),
    "V": _Kind("a voltage", "5 mV", _with_prefixes(_SMALL, "V")),
    "rad": _Kind("an angle", "90 deg or pi/2", _ANGLES),
    "S/s": _Kind("a sample rate", "1.2 GS/s", _with_prefixes(_LARGE, "S/s", "Sa/s", "Hz")),
    "dBm": _Kind("a power", "-10 dBm", {"dBm": _ONE}),
    "dB": _Kind("an attenuation", "20 dB", {"dB": _ONE}),
    "1/V": _Kind("a number for each volt", "12 /V", {"/V": _ONE, "/mV": Decimal(1000)}),
}

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_WITH_UNIT = re.compile(rf"(?P<number>[+-]?{_NUMBER})\s*(?P<unit>[^\d\s.,]\S*|1/\S+)")
_OF_PI = re.compile(
    rf"(?P<sign>[+-]?)\s*(?P<factor>{_NUMBER})?\s*\*?\s*(?:pi|π)\s*(?:/\s*(?P<divisor>[1-9]\d*))?\s*(?:rad)?",
    re.IGNORECASE,
)


def to_si(written: Any, unit: str) -> Any:
    """Convert text that has a unit to a plain number. Anything else is returned as it is.

    Args:
        written: A value as it was typed. Each value within a list or a mapping is converted.
        unit: The one that the number is to be in, such as ``"s"``. Empty for a plain number.

    Raises:
        ValueError: The text has a unit of another kind. The message completes "the field: ".

    >>> to_si("100 ns", "s"), to_si({"barrier": "-5 mV"}, "V"), to_si("pi/2", "rad") == to_si("90°", "rad")
    (1e-07, {'barrier': -0.005}, True)
    """
    if not unit:
        return written
    if isinstance(written, Mapping):
        return {key: to_si(value, unit) for key, value in written.items()}
    if isinstance(written, list | tuple):
        return [to_si(value, unit) for value in written]
    if not isinstance(written, str):
        return written

    # This makes one character of the micro sign and the letter mu, and a space of a thin space.
    text = unicodedata.normalize("NFKC", written).strip()
    kind = _KINDS.get(unit) or _Kind(f"a number in {unit}", f"1.5 {unit}", {unit: _ONE})
    of_pi = _OF_PI.fullmatch(text)
    if of_pi:
        if unit != "rad":
            raise ValueError(f"{written!r} is an angle. Give {kind.name}, like {kind.example}.")
        factor = float(of_pi["sign"] + (of_pi["factor"] or "1"))
        return factor * math.pi / float(of_pi["divisor"] or 1)

    with_unit = _WITH_UNIT.fullmatch(text)
    if not with_unit or re.fullmatch(rf"[+-]?{_NUMBER}", text):
        return written
    symbol = with_unit["unit"].removeprefix("1")
    if symbol not in kind.units:
        raise ValueError(_wrong_unit(written, symbol, kind))
    return float(Decimal(with_unit["number"]) * kind.units[symbol])


def _wrong_unit(written: str, symbol: str, wanted: _Kind) -> str:
    for other in _KINDS.values():
        if symbol in other.units:
            return f"{written!r} is {other.name}. Give {wanted.name}, like {wanted.example}."
    valid = ", ".join(wanted.units)
    return f"{written!r} has an unknown unit. Use one of these, with its capitals: {valid}."
