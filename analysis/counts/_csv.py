"""The cells of a CSV file, however it was saved."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, count, islice
from typing import NoReturn

import numpy as np

from ...core import InputError, StrPath, read_text
from ..quantities import Ints
from ._cells import Cells, Labels
from ._columns import FORMS, SEQUENCE_KEYS, column_name, is_known, stage_number

MAX_COUNTS_BYTES = 250_000_000

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 1000
_FEWEST_COLUMNS = 5
# Rows are boiled down to codes a few at a time, so that a million of them never exist as strings.
_CHUNK = 500


def read_cells(path: StrPath) -> Cells:
    """Find the header, and split the rows below it. Columns that mean nothing to us are dropped."""
    text = read_text(path, max_bytes=MAX_COUNTS_BYTES)
    start, delimiter, header = _find_header(text, path)
    header = _with_row_labels(header, next(islice(_lines(text), start, None), ""), delimiter)
    wanted = _places(header)
    for name in wanted:
        if header.count(name) > 1:
            raise InputError(f"{path}, line {start}: the column {name!r} is given twice. Keep one.")
    _refuse_data_above(islice(_lines(text), start - 1), delimiter, wanted, path)

    numbers = {name: defaultdict(count().__next__) for name in wanted}
    codes = {name: [np.empty(0, np.int32)] for name in wanted}
    lines = [np.empty(0, np.int64)]
    for columns, where in _Body(header, delimiter, str(path)).chunks(
        islice(_lines(text), start, None), start
    ):
        lines.append(where)
        for name, place in wanted.items():
            codes[name].append(
                np.fromiter(map(numbers[name].__getitem__, columns[place]), np.int32, len(where))
            )
    labels = {
        name: Labels(tuple(numbers[name]), np.concatenate(codes[name], dtype=np.int64)) for name in wanted
    }
    return Cells(labels, str(path), start, np.concatenate(lines))


def _lines(text: str) -> Iterator[str]:
    blocks = (block.group() for block in re.finditer(r"(?s:.{1,65536}).*\n?", text))
    return chain.from_iterable(map(io.StringIO, blocks))


def _find_header(text: str, path: StrPath) -> tuple[int, str, list[str]]:
    """Find the line, from 1, and the delimiter that give the most names of columns."""
    best, found = 2, None
    for number, line in enumerate(islice(_lines(text), _HEADER_WITHIN), start=1):
        if len(line) > 100_000 or not re.search("stage|length|sequence", line, re.IGNORECASE):
            continue
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line.removeprefix("#")], delimiter=delimiter, skipinitialspace=True))
            header = [column_name(cell) for cell in cells]
            # A comment that lists the columns gives way to the header itself.
            score = len(set(filter(is_known, header))) + (not line.startswith("#")) / 2
            if score > best:
                best, found = score, (number, delimiter, header)
        is_whole = found and found[0] == number and set(SEQUENCE_KEYS) <= set(found[2])
        if is_whole and best > _FEWEST_COLUMNS and not line.startswith("#"):
            break  # a later header with more columns is another table's, and must not hide this one
    if found is None:
        raise InputError(f"{path}: no header of a counts table was found. {FORMS}")
    return found


def _with_row_labels(header: list[str], line: str, delimiter: str) -> list[str]:
    """R's write.table starts each row with a label, for which its header has no cell."""
    row = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
    if "stage" not in header or len(row) != len(header) + 1:
        return header
    here, beside = (stage_number(cell.strip()) for cell in row[header.index("stage") :][:2])
    return ["", *header] if here is None and beside is not None else header


def _places(header: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(header) if is_known(name)}


def _refuse_data_above(lines: Iterator[str], delimiter: str, places: dict[str, int], path: StrPath) -> None:
    """Keep rows that were sorted or pasted above the header from passing for a title."""
    if not {"stage", "length"} <= places.keys():
        return
    for number, line in enumerate(lines, start=1):
        row = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
        if line.lstrip().startswith("#") or len(row) <= max(places["stage"], places["length"]):
            continue
        if stage_number(row[places["stage"]].strip()) is not None and row[places["length"]][:1].isdigit():
            raise InputError(
                f"{path}, line {number}: a row of counts is above the header. Move the header up."
            )


class _Body:
    """The rows below a header."""

    def __init__(self, header: list[str], delimiter: str, source: str) -> None:
        self._delimiter, self._source, self._places = delimiter, source, _places(header)
        self._width = max(place for place, name in enumerate(header) if name) + 1
        # The first column that never holds free text tells data from comments and repeated headers.
        self._key, self._heading = next(
            (place, name) for place, name in enumerate(header) if name != "sequence" and is_known(name)
        )
        self._first_lines: dict[bool, int] = {}  # of the rows that start with #, and of the others

    def chunks(self, text: Iterator[str], before: int) -> Iterator[tuple[list[tuple[str, ...]], Ints]]:
        """Yield the columns of some rows of data, and their lines. ``before`` lines precede the text."""
        reader = csv.reader(text, delimiter=self._delimiter, skipinitialspace=True)
        while True:
            rows, first = [], before + reader.line_num + 1
            try:
                rows.extend(islice(reader, _CHUNK))
            except csv.Error as error:
                self._refuse(first + sum(map(_height, rows)), str(error))
            if not rows:
                return
            lines = np.arange(first, before + reader.line_num + 1)
            columns = list(zip(*rows, strict=False))
            if len(lines) != len(rows) or not self._is_all_data(columns, max(map(len, rows))):
                starts = accumulate(map(_height, rows), initial=first)
                kept = {
                    line: row for line, row in zip(starts, rows, strict=False) if self._is_data(row, line)
                }
                padded = (row + [""] * (self._width - len(row)) for row in kept.values())
                columns, lines = list(zip(*padded, strict=False)), np.array(list(kept), np.int64)
            if len(lines):
                self._refuse_marked_rows(columns[0], lines)
                yield columns, lines

    def _refuse_marked_rows(self, first_cells: tuple[str, ...], lines: Ints) -> None:
        """In a first column of free text, a # is part of a label only if every row has one."""
        if "#" not in "".join(first_cells):
            self._first_lines.setdefault(False, int(lines[0]))
        else:
            for cell, line in zip(first_cells, lines.tolist(), strict=True):
                self._first_lines.setdefault(cell.lstrip().startswith("#"), line)
        if len(self._first_lines) > 1:
            raise InputError(
                f"{self._source}, line {self._first_lines[True]}: the # may comment this row out, or be part "
                "of its first cell. Delete the row, or the #."
            )

    def _is_all_data(self, columns: list[tuple[str, ...]], widest: int) -> bool:
        """Tell from whole columns, which is quick, that no row needs a closer look."""
        return (
            self._width <= len(columns) == widest
            and not any(map(any, columns[self._width :]))
            and all(
                "#" not in cell and column_name(cell) not in ("", self._heading)
                for cell in set(columns[self._key])
            )
        )

    def _is_data(self, row: list[str], line: int) -> bool:
        if any("\n" in cell and cell.count(self._delimiter) >= self._width - 1 for cell in row):
            self._refuse(line, "a quotation mark is not closed")
        if not "".join(row).strip():
            return False
        # Where the first column is free text, a full row that starts with # may be data.
        is_comment = row[0].lstrip().startswith("#") and (self._key == 0 or len(row) < self._width)
        if is_comment or (len(row) > self._key and column_name(row[self._key]) == self._heading):
            self._refuse_other_header(row, line)
            return False
        if "".join(row[self._width :]).strip()[:1] not in ("", "#"):
            self._refuse(line, f"the row has {len(row)} cells and the header {self._width}")
        return True

    def _refuse_other_header(self, row: list[str], line: int) -> None:
        places = _places(map(column_name, row))
        if len(places) >= _FEWEST_COLUMNS and places != self._places:
            raise InputError(
                f"{self._source}, line {line}: this header differs from the first. Give tables the same "
                "columns, in the same order, before you join them."
            )

    def _refuse(self, line: int, reason: str) -> NoReturn:
        raise InputError(
            f"{self._source}, line {line}: this row cannot be split into its columns: {reason}. "
            "Check the quotes, and that no number or label holds the delimiter."
        ) from None


def _height(row: list[str]) -> int:
    return 1 + "".join(row).count("\n")
