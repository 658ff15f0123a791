"""Columns of text as people typed them, and the numbers and words in them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import NoReturn, Self, TypeVar

import numpy as np

from ...core import InputError
from ..quantities import Ints

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_SPACED_THOUSANDS = re.compile(r"\d{1,3}([\s'’_]\d{3})+([.,]\d*)?")
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CHOSEN = ("length", "sequence", "shots", "batch")  # unlike outcomes, these may all be whole thousands
_NO_VALUE = ("", "nan", "na", "n/a", "#n/a")  # as NumPy, R and spreadsheets write it


@dataclass(frozen=True, eq=False)
class Labels:
    """A column in which few texts are repeated often: row i holds ``names[codes[i]]``."""

    names: tuple[str, ...]
    codes: Ints

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        numbers = defaultdict(count().__next__)
        codes = np.fromiter(map(numbers.__getitem__, texts), np.int64)
        return cls(tuple(numbers), codes)

    def renamed(self, names: Iterable[str]) -> Self:
        """Give each name a new one, merge those that coincide, and sort them so that 9 precedes 10."""
        new = list(names)
        ordered = sorted(set(new), key=lambda name: (len(name), name))
        numbers = {name: number for number, name in enumerate(ordered)}
        return type(self)(tuple(ordered), np.array([numbers[name] for name in new], np.int64)[self.codes])

    def texts(self) -> np.ndarray:
        return np.array(self.names, dtype=object)[self.codes]


@dataclass(frozen=True, eq=False)
class Cells:
    """A table before its meaning is checked.

    Attributes:
        columns: By name, as the documentation spells it.
        source: What to call the table in an error.
        header: The line of the header, in a file.
        lines: Each row's line in a file, or ``None`` to count rows from 0.
    """

    columns: Mapping[str, Labels]
    source: str
    header: int | None = None
    lines: Ints | None = None

    def refuse(self, row: int, problem: str) -> NoReturn:
        """Raise an error about one row."""
        place = f"row {row}" if self.lines is None else f"line {self.lines[row]}"
        raise InputError(f"{self.source}, {place}: {problem}") from None

    def parse(self, column: str, meaning: Callable[[str], T]) -> list[T]:
        """Interpret each distinct text of a column. ``meaning`` raises ``ValueError`` with the remedy."""
        labels = self.columns[column]
        values = []
        for code, name in enumerate(labels.names):
            # Full-width digits and no-break spaces become plain ones, but a label is the user's own.
            text = (name if column == "sequence" else unicodedata.normalize("NFKC", name)).strip()
            try:
                values.append(meaning(text))
            except ValueError as error:
                shown = repr(text[:40]) if text else "empty"
                self.refuse(int(np.argmax(labels.codes == code)), f"{column} is {shown}. {error}")
        return values

    def words(self, column: str, meaning: Callable[[str], str]) -> Labels:
        """Bring a column's texts into one spelling."""
        return self.columns[column].renamed(self.parse(column, meaning))

    def whole_numbers(self, column: str, most: int, *, empty: int | None = None) -> Ints:
        """Read a column of numbers from 0 to ``most``; an empty cell gives ``empty``, or an error."""

        def meaning(text: str) -> int:
            if text.casefold() in _NO_VALUE and empty is not None:
                return empty
            if _THREE_DECIMALS.fullmatch(text) and not self._writes_three_decimals(text[-4]):
                raise ValueError(
                    "That is ambiguous: a decimal mark, or a separator of thousands? "
                    "Write whole numbers with neither."
                )
            value = number(text)
            if value is None or value < 0 or not value.is_integer():
                raise ValueError("It should be a whole number, 0 or more. Give raw counts and lengths.")
            if value > most:
                raise ValueError(f"That is beyond the limit of {most:,}. Check the column.")
            return int(value)

        return np.array(self.parse(column, meaning), np.int64)[self.columns[column].codes]

    def _writes_three_decimals(self, mark: str) -> bool:
        """Tell whether the outcomes show that 12.000 is twelve: all the varied counts of one end so."""
        for labels in (labels for name, labels in self.columns.items() if name not in _CHOSEN):
            if len(labels.names) > 2 and all(name.strip().endswith(f"{mark}000") for name in labels.names):
                return any(not name.strip()[:-4].endswith("0") for name in labels.names)
        return False


def number(text: str) -> float | None:
    """Read a number with a decimal point or comma, or give ``None``."""
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[\s'’_]", "", text)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
