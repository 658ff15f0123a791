"""SCPI's headers, its kinds of setting, and its errors."""

import re
from dataclasses import dataclass
from typing import Any, Protocol

INFINITY = 9.9e37
"""The number that stands for infinity in SCPI."""


class ScpiError(Exception):
    """An entry for the error queue."""

    def __init__(self, code: int, text: str) -> None:
        super().__init__(f'{code},"{text}"')


def invalid_file(kind: str, reason: Exception) -> ScpiError:
    """Give the error for a file that cannot be read. Double quotes would end its text, so it has none."""
    text = f"Mass storage error; invalid {kind} file: {reason}"
    return ScpiError(-250, text.replace('"', "'"))


class ScpiHeader:
    """A header as manuals write it: ``SOURce<4>:VOLTage[:LEVel]``.

    Lower-case letters and bracketed nodes are optional, and ``<4>`` is a suffix from 1 to 4.

    >>> header = ScpiHeader("[SOURce<4>:]VOLTage[:LEVel]")
    >>> header.match("sour3:voltage"), header.match("VOLT:LEV"), header.match("VOLTA")
    ((3,), (1,), None)
    """

    def __init__(self, pattern: str) -> None:
        self._highest_suffixes = [int(number) for number in re.findall(r"<(\d+)>", pattern)]

        regex = pattern.replace("*", r"\*").replace("?", r"\?")
        # What is in brackets may be left out, and so may each run of lower-case letters.
        regex = regex.replace("[", "(?:").replace("]", ")?")
        regex = re.sub(r"[a-z]+", r"(?:\g<0>)?", regex)
        # Each suffix becomes a group, which may be empty.
        regex = re.sub(r"<\d+>", r"(\\d*)", regex)
        self._regex = re.compile(":?" + regex, re.IGNORECASE)

    def match(self, text: str) -> tuple[int, ...] | None:
        """Return the suffixes if the text is a spelling of this header. One that is left out is 1."""
        found = self._regex.fullmatch(text)
        if found is None:
            return None

        suffixes = tuple(int(digits or 1) for digits in found.groups())
        for suffix, highest in zip(suffixes, self._highest_suffixes, strict=True):
            if not 1 <= suffix <= highest:
                raise ScpiError(-114, "Header suffix out of range")
        return suffixes


class Setting(Protocol):
    """A value that a command sets and a query returns."""

    @property
    def default(self) -> Any:
        """The value after a reset."""
        ...

    def parse(self, text: str) -> Any:
        """Read a command's argument, or raise ``ScpiError``."""
        ...

    def show(self, value: Any) -> str:
        """Write a query's reply."""
        ...


@dataclass(frozen=True)
class Number:
    """A number within limits, which can also be given as ``MIN``, ``MAX``, ``DEF`` or ``INF``.

    Attributes:
        default: The value after a reset.
        low: The lowest that is accepted.
        high: The highest.
        step: If there is one, the instrument rounds the number to a multiple of it.
    """

    default: float
    low: float
    high: float
    step: float | None = None

    def parse(self, text: str) -> float:
        named = {"MIN": self.low, "MAX": self.high, "DEF": self.default, "INF": INFINITY}
        word = text[:3].upper()
        try:
            value = named[word] if word in named else float(text)
        except ValueError:
            raise ScpiError(-104, "Data type error") from None
        if not self.low <= value <= self.high:
            raise ScpiError(-222, "Data out of range")
        if not self.step:
            return value
        steps = round(value / self.step)
        # Rounding again takes off the last bits, which would show in a reply.
        return round(steps * self.step, 12)

    def show(self, value: float) -> str:
        return f"{value:+.14E}"


class Integer(Number):
    """A whole number within limits."""

    def parse(self, text: str) -> int:
        return round(super().parse(text))

    def show(self, value: float) -> str:
        return f"{value:.0f}"


@dataclass(frozen=True)
class Switch:
    """On or off."""

    default: bool = False

    def parse(self, text: str) -> bool:
        if text.upper() not in ("0", "1", "OFF", "ON"):
            raise ScpiError(-224, "Illegal parameter value")
        return text.upper() in ("1", "ON")

    def show(self, value: bool) -> str:
        return str(int(value))


class Choice:
    """One of some words, written as headers are and kept in their short form. The first is the default."""

    def __init__(self, *words: str) -> None:
        self._words = {_short_form(word): ScpiHeader(word) for word in words}
        self.default = next(iter(self._words))

    def parse(self, text: str) -> str:
        for short, word in self._words.items():
            if word.match(text) is not None:
                return short
        raise ScpiError(-224, "Illegal parameter value")

    def show(self, value: str) -> str:
        return value


@dataclass(frozen=True)
class Text:
    """A string in quotes."""

    default: str = ""

    def parse(self, text: str) -> str:
        return unquote(text)

    def show(self, value: str) -> str:
        return quote(value)


def quote(text: str) -> str:
    """Write a string as a reply has it."""
    return f'"{text}"'


def unquote(text: str) -> str:
    """Return what is inside a quoted argument."""
    is_quoted = len(text) >= 2 and text[0] == text[-1] and text[0] in "\"'"
    if not is_quoted:
        raise ScpiError(-151, "Invalid string data")
    return text[1:-1]


def _short_form(word: str) -> str:
    """Leave out all that is optional, so that ``VOLTage[:DC]`` becomes ``VOLT``."""
    return re.sub(r"\[.*?\]|[a-z]", "", word)
