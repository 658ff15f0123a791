"""A table of texts as people typed them, which can name the line of any mistake."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NoReturn, TypeVar

import numpy as np

from ...core import InputError
from ..quantities import Ints
from ._columns import FORMS
from ._labels import Labels, is_empty

T = TypeVar("T")

_LONGEST_SHOWN = 40  # characters of a cell in a message
_MOST_LISTED = 12  # names in a message


@dataclass(frozen=True, eq=False)
class Cells:
    """A table before its meaning is checked.

    Attributes:
        columns: By name, as the documentation spells it.
        own: The lab's own columns, by the name that ``Choices.name_of`` gives.
        headings: The heading of every column as it is written, by its name.
        source: What to call the table in an error, such as its file.
        header: The line of the header, if the table is from a file. Lines count from 1.
        lines: Each row's line in the file, shape (rows,). In a table without a header, its row from 0.
    """

    columns: Mapping[str, Labels]
    own: Mapping[str, Labels]
    headings: Mapping[str, str]
    source: str
    header: int | None
    lines: Ints

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def place_of_header(self) -> str:
        """Where an error about the header points."""
        return self.source if self.header is None else f"{self.source}, line {self.header}"

    def find(self, name: str) -> Labels | None:
        """Give one of our columns, or one of the lab's own."""
        return self.columns.get(name) or self.own.get(name)

    def heading_of(self, name: str) -> str:
        """Give a column's heading as it is written."""
        return self.headings.get(name, name)

    def is_filled(self, name: str) -> bool:
        """Tell whether the table has one of our columns, with something in it."""
        return name in self.columns and not all(map(is_empty, self.columns[name].names))

    def has_per_cent_signs(self, name: str) -> bool:
        """Tell whether the numbers of a column have a %. If only some do, the others are refused."""
        if "%" not in "".join(self.columns[name].names):
            return False

        def check(text: str) -> None:
            if not text.endswith("%") and not is_empty(text) and text != "0":
                raise ValueError("Other cells of the column have a %. Give it to all, or to none.")

        self.parse(name, check)
        return True

    def take(self, rows: Ints) -> "Cells":
        """Keep some rows. Errors still name their lines."""
        columns = {name: labels.take(rows) for name, labels in self.columns.items()}
        own = {name: labels.take(rows) for name, labels in self.own.items()}
        return replace(self, columns=columns, own=own, lines=self.lines[rows])

    def require(self, names: Iterable[str]) -> None:
        """Refuse a table that lacks some of our columns, and show how to name them."""
        missing = [name for name in names if name not in self.columns]
        if not missing:
            return
        raise InputError(
            f"{self.place_of_header}: the header has no column {', '.join(map(repr, missing))}. It has "
            f"{listed(self.headings.values())}. Say which it is with --column {missing[0]}=HEADING, or in "
            f"Python with columns={{{missing[0]!r}: 'HEADING'}}. {FORMS}"
        )

    def refuse(self, row: int, problem: str) -> NoReturn:
        """Raise an error about one row."""
        unit = "row" if self.header is None else "line"
        raise InputError(f"{self.source}, {unit} {self.lines[row]}: {problem}") from None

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


def listed(texts: Iterable[str]) -> str:
    """Write the first few of some names for a message."""
    shown = [repr(text.strip()[:_LONGEST_SHOWN]) for text in texts if text.strip()]
    more = ", …" if len(shown) > _MOST_LISTED else ""
    return ", ".join(shown[:_MOST_LISTED]) + more


def first_row(is_wrong: np.ndarray | np.bool_) -> int:
    """The first row at which an array of booleans is true."""
    return int(np.argmax(is_wrong))
