"""What a user says about a table: which of its columns is which, and which rows are wanted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any, Self

import numpy as np

from ...core import InputError, suggest
from ...sequencer.protocols import REFERENCE
from ..quantities import Bools, Ints
from ._cells import Cells, listed
from ._columns import (
    NAMES,
    PROBABILITY,
    SPREAD_MARK,
    SUBJECTS,
    column_name,
    is_count,
    is_known,
    is_numbered,
    read_stage,
)
from ._labels import Labels, is_no_value
from ._numbers import read_number

MOST_OWN_TEXTS = 1000
"""A lab's own column with more texts than this is an index, a time or a remark, and is dropped."""

# Marks one of our names that the user has given to another column.
_DISPLACED = " (as written)"


@dataclass(frozen=True)
class Choices:
    """The options ``columns`` and ``where``.

    Attributes:
        columns: For some of our names, the table's heading. One with a ``*`` stands for several.
        where: For some headings, the texts that a wanted row may have there.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @classmethod
    def checked(cls, columns: Mapping[str, Any] | None, where: Mapping[str, Any] | None) -> Self:
        """Take the options as a user gives them.

        Args:
            columns: As for ``read_counts``. Our names may be in any letter case.
            where: As for ``read_counts``. A value of any type is compared as the text that it prints as.
        """
        for option, given in (("columns", columns), ("where", where)):
            if given is not None and not isinstance(given, Mapping):
                raise InputError(f"{option} is {given!r}. Give a dict, with a column's name as each key.")

        headings = {}
        for name, heading in (columns or {}).items():
            ours = column_name(str(name))
            if not is_known(ours):
                raise InputError(
                    f"{name!r} is no column of a counts table. Our name comes first, as in "
                    f"--column length=depth. {suggest(str(name), NAMES)}"
                )
            if str(heading) in headings.values():
                raise InputError(f"The column {heading!r} is given two meanings. Keep one.")
            headings[ours] = str(heading)

        wanted = {str(heading): _as_texts(values) for heading, values in (where or {}).items()}
        return cls(headings, wanted)

    def name_of(self, heading: str) -> str:
        """Give the name under which a column is read."""
        plain = column_name(heading)
        for name, chosen in self.columns.items():
            if plain == column_name(chosen):
                return name
        for name, chosen in self.columns.items():
            if "*" in chosen and not is_known(plain) and fnmatchcase(plain, _pattern(chosen)):
                return name + SPREAD_MARK + heading.strip()

        is_other_form = PROBABILITY in self.columns and is_count(plain)
        if plain in self.columns or is_other_form:
            return plain + _DISPLACED
        return plain

    def is_needed(self, name: str) -> bool:
        """Tell whether a column must be kept, however many different texts it has."""
        has_meaning = is_known(name) or is_numbered(name) or name in SUBJECTS
        return has_meaning or name in map(self.name_of, self.where)

    def make_cells(
        self, columns: Mapping[str, Labels], headings: list[str], source: str, header: int | None, lines: Ints
    ) -> Cells:
        """Sort a table's columns into ours and the lab's own, and keep the rows that are wanted.

        Args:
            columns: By the names that ``name_of`` gives.
            headings: All that the table has, as they are written.
            source: As in ``Cells``.
            header: As in ``Cells``.
            lines: As in ``Cells``.
        """
        self._check_headings(headings, source)
        ours = {name: labels for name, labels in columns.items() if is_known(name)}
        own = {name: labels for name, labels in columns.items() if name not in ours}
        written = {self.name_of(heading): heading.strip() for heading in headings}
        return self._choose_rows(Cells(ours, own, written, source, header, lines))

    def _check_headings(self, headings: list[str], source: str) -> None:
        found = {self.name_of(heading).partition(SPREAD_MARK)[0] for heading in headings}
        for name, heading in self.columns.items():
            if name not in found:
                raise InputError(
                    f"{source}: there is no column {heading!r} to read as {name}. "
                    f"Name one of {listed(headings)}."
                )

    def _choose_rows(self, cells: Cells) -> Cells:
        for heading, wanted in self.where.items():
            labels = cells.find(self.name_of(heading)) or cells.find(column_name(heading))
            if labels is None:
                raise InputError(
                    f"{cells.source}: there is no column {heading!r} to choose rows by. "
                    f"Name one of {listed(cells.headings.values())}."
                )
            for text in wanted:
                if not _rows_with(labels, [text]).any():
                    raise InputError(
                        f"{cells.source}: no row is left with {heading}={text}. "
                        f"Choose among {listed(labels.names)}."
                    )
            is_kept = _rows_with(labels, wanted) | _shared_reference(cells, labels)
            cells = cells.take(np.flatnonzero(is_kept))
        return cells


def _as_texts(values: Any) -> tuple[str, ...]:
    is_several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(map(str, values)) if is_several else (str(values),)


def _pattern(heading: str) -> str:
    """Only the * is special, and not the brackets around a unit."""
    return column_name(heading).replace("[", "[[]")


def _rows_with(labels: Labels, wanted: Iterable[str]) -> Bools:
    """Letter case and the spelling of a number do not matter."""
    meanings = set(map(_meaning, wanted))
    return labels.rows_where(lambda text: _meaning(text) in meanings)


def _meaning(text: str) -> str | float:
    text = text.strip().casefold()
    # A long label of digits, such as a seed, would lose some as a float.
    if text.isdecimal():
        return int(text)
    number = read_number(text)
    return text if number is None else number


def _shared_reference(cells: Cells, labels: Labels) -> Bools | bool:
    """Find the reference stage, if it has no value in a column and so serves every choice."""
    stage = cells.columns.get("stage")
    if stage is None or stage is labels:
        return False
    is_reference = stage.rows_where(lambda text: read_stage(text) == REFERENCE)
    has_no_value = labels.rows_where(is_no_value)
    return is_reference if has_no_value[is_reference].all() else False
