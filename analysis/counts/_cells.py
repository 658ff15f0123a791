"""A table of texts as people typed them, which can name the line of any mistake."""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NoReturn, TypeVar

import numpy as np

from ...core import InputError
from ..quantities import Ints
from ._labels import Labels

T = TypeVar("T")

_LONGEST_SHOWN = 40  # characters of a cell in a message


@dataclass(frozen=True, eq=False)
class Cells:
    """A table before its meaning is checked.

    Attributes:
        columns: By name, as the documentation spells it.
        source: What to call the table in an error, such as its file.
        header: The line of the header, if the table is from a file. Lines count from 1.
        lines: Each row's line in the file, shape (rows,). Without it, errors count rows from 0.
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
        """Interpret each distinct text of a column once.

        Args:
            column: The column's name.
            meaning: Gives the value of a text, or raises ``ValueError`` with the remedy. The line, the
                column and the text are added to the message here.

        Returns:
            A value for each of the column's ``names``.
        """
        labels = self.columns[column]
        values = []
        for code, text in enumerate(labels.names):
            # Full-width digits and no-break spaces become plain ones, but a sequence's label is kept.
            if column != "sequence":
                text = unicodedata.normalize("NFKC", text)
            text = text.strip()
            try:
                values.append(meaning(text))
            except ValueError as error:
                shown = repr(text[:_LONGEST_SHOWN]) if text else "empty"
                self.refuse(first_row(labels.codes == code), f"{column} is {shown}. {error}")
        return values

    def words(self, column: str, meaning: Callable[[str], str]) -> Labels:
        """Bring a column's texts into one spelling. The arguments are those of ``parse``."""
        words = self.parse(column, meaning)
        return self.columns[column].renamed(words)

    def integers(self, column: str, meaning: Callable[[str], int]) -> Ints:
        """Give each row's integer, shape (rows,). The arguments are those of ``parse``."""
        integers = self.parse(column, meaning)
        return self.columns[column].for_each_row(integers, np.int64)

    def distinct_in_capitals(self, column: str) -> list[str]:
        """The texts that occur in a column, in capitals. A column that the table lacks has none."""
        if column not in self.columns:
            return []
        return self.parse(column, str.upper)


def first_row(is_wrong: np.ndarray) -> int:
    """The first row at which an array of booleans is true."""
    return int(np.argmax(is_wrong))
