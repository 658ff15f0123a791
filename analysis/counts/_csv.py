"""The cells of a CSV file, however it was saved."""

import csv
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, NoReturn

import numpy as np

from ...core import InputError
from ..quantities import Ints
from ._cells import Cells
from ._choices import MOST_OWN_TEXTS, Choices
from ._columns import RUN, column_name, known_places
from ._csv_header import MANY_COLUMNS, CsvHeader, find_header, lines_of
from ._labels import LabelCollector

_ROWS_AT_ONCE = 500

_Row = list[str]
_Column = tuple[str, ...]


def csv_cells(text: str, source: str, choices: Choices) -> Cells:
    """Find the header of a text, and split the rows below it.

    Args:
        text: The whole file.
        source: What to call it in an error.
        choices: Which column is which, and which rows are wanted.
    """
    header = find_header(text, source, choices)
    places = {name: place for place, name in enumerate(header.names) if name}
    collectors = {name: LabelCollector() for name in places}
    dispensable = [name for name in places if not choices.is_needed(name)]

    lines = [np.empty(0, np.int64)]
    for chunk in _Body(header, source, choices).chunks(text):
        lines.append(chunk.lines)
        for name, collector in collectors.items():
            collector.add(chunk.columns[places[name]])
        for name in dispensable:
            if len(collectors.get(name, ())) > MOST_OWN_TEXTS:
                del collectors[name]

    columns = {name: collector.labels() for name, collector in collectors.items()}
    return choices.make_cells(columns, header.headings, source, header.line, np.concatenate(lines))


class _Chunk(NamedTuple):
    """Some rows of data, column by column, and the line on which each row starts."""

    columns: list[_Column]
    lines: Ints


class _Body:
    """What stands below a header: rows of data, and among them empty rows, comments and further headers."""

    def __init__(self, header: CsvHeader, source: str, choices: Choices) -> None:
        self._choices = choices
        self._header = header
        self._source = source
        self._places = known_places(header.names)
        # Delimiters at the end of the header add no columns.
        self._width = 1 + max(place for place, name in enumerate(header.names) if name)
        # The guide is the first column that never holds free text. It tells data from anything else.
        guides = [place for name, place in self._places.items() if name not in ("sequence", RUN, "p0", "p1")]
        self._guide = min(guides or self._places.values(), default=self._width - 1)
        self._guide_name = column_name(header.headings[self._guide])
        # The first line of data that starts with #, and whether any does not.
        self._line_with_hash: int | None = None
        self._has_plain_rows = False

    def chunks(self, text: str) -> Iterator[_Chunk]:
        """Go through the rows of data in the text of the whole file, some hundreds at a time."""
        for rows, lines in self._split_rows(text):
            columns = _columns_of(rows)
            is_one_line_each = len(rows) == len(lines)
            if is_one_line_each and self._is_all_data(rows, columns):
                chunk = _Chunk(columns, np.arange(lines.start, lines.stop))
            else:
                chunk = self._keep_data(rows, lines.start)
            if len(chunk.lines) > 0:
                self._check_hashes(chunk)
                yield chunk

    def _split_rows(self, text: str) -> Iterator[tuple[list[_Row], range]]:
        """Give some rows at a time, and the lines that they take up. A quoted cell may span several."""
        header = self._header
        below = islice(lines_of(text), header.line, None)
        reader = csv.reader(below, delimiter=header.delimiter, skipinitialspace=True)
        first_line = header.line + 1
        while True:
            rows: list[_Row] = []
            try:
                rows.extend(islice(reader, _ROWS_AT_ONCE))
            except csv.Error as error:
                # The rows before the faulty one have been added.
                self._refuse_split(first_line + sum(map(_height, rows)), str(error))
            if not rows:
                return
            next_line = header.line + reader.line_num + 1
            yield rows, range(first_line, next_line)
            first_line = next_line

    def _is_all_data(self, rows: list[_Row], columns: list[_Column]) -> bool:
        """Tell from whole columns, which is quick, that no row needs a closer look."""
        are_equally_long = len(columns) == max(map(len, rows))
        if not are_equally_long or len(columns) < self._width:
            return False
        for surplus_column in columns[self._width :]:
            if any(surplus_column):
                return False
        for cell in set(columns[self._guide]):
            looks_like_a_number = cell[:1].isdigit() and cell[-1:].isdigit()
            if looks_like_a_number:
                continue
            if "#" in cell or column_name(cell) in ("", self._guide_name):
                return False
        return True

    def _keep_data(self, rows: list[_Row], line: int) -> _Chunk:
        """Look at each row by itself. The first starts on ``line``."""
        kept = []
        lines = []
        for row in rows:
            if self._is_data(row, line):
                missing_cells = self._width - len(row)
                kept.append(row + [""] * missing_cells)
                lines.append(line)
            line += _height(row)
        return _Chunk(_columns_of(kept), np.array(lines, np.int64))

    def _is_data(self, row: _Row, line: int) -> bool:
        for cell in row:
            has_swallowed_a_row = "\n" in cell and cell.count(self._header.delimiter) >= self._width - 1
            if has_swallowed_a_row:
                self._refuse_split(line, "a quotation mark is not closed")
        if not "".join(row).strip():
            return False
        if self._is_comment(row) or self._is_header(row):
            self._refuse_other_header(row, line)
            return False
        surplus = "".join(row[self._width :]).strip()
        if surplus and not surplus.startswith("#"):
            self._refuse_split(line, f"the row has {len(row)} cells and the header {self._width}")
        return True

    def _is_comment(self, row: _Row) -> bool:
        if not _starts_with_hash(row[0]):
            return False
        # Where the first column is free text, a full row that starts with # may be data.
        return self._guide == 0 or len(row) < self._width

    def _is_header(self, row: _Row) -> bool:
        return len(row) > self._guide and column_name(row[self._guide]) == self._guide_name

    def _check_hashes(self, chunk: _Chunk) -> None:
        """In a first column of free text, a # is part of a label only if every row has one."""
        first_cells = chunk.columns[0]
        if "#" not in "".join(first_cells):
            self._has_plain_rows = True
        else:
            for cell, line in zip(first_cells, chunk.lines.tolist(), strict=True):
                if not _starts_with_hash(cell):
                    self._has_plain_rows = True
                elif self._line_with_hash is None:
                    self._line_with_hash = line

        if self._has_plain_rows and self._line_with_hash is not None:
            self._refuse(
                self._line_with_hash,
                "the # may comment this row out, or be part of its first cell. Delete the row, or the #.",
            )

    def _refuse_other_header(self, row: _Row, line: int) -> None:
        """Refuse a further header, commented out or not, that has our columns in other places."""
        names = [self._choices.name_of(cell) for cell in row]
        places = known_places(names)
        fewest = min(max(len(self._places), 1), MANY_COLUMNS)
        if len(places) >= fewest and places != self._places:
            self._refuse(
                line,
                "this header differs from the first. Give tables the same columns, in the same order, "
                "before you join them.",
            )

    def _refuse_split(self, line: int, reason: str) -> NoReturn:
        self._refuse(
            line,
            f"this row cannot be split into its columns: {reason}. "
            "Check the quotes, and that no number or label holds the delimiter.",
        )

    def _refuse(self, line: int, problem: str) -> NoReturn:
        raise InputError(f"{self._source}, line {line}: {problem}") from None


def _columns_of(rows: list[_Row]) -> list[_Column]:
    """As many columns as the shortest row has cells."""
    return list(zip(*rows, strict=False))


def _height(row: _Row) -> int:
    """The number of lines that a row takes up."""
    return 1 + "".join(row).count("\n")


def _starts_with_hash(cell: str) -> bool:
    return cell.lstrip().startswith("#")
