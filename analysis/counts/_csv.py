"""The cells of a CSV file, however it was saved."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import count, islice

import numpy as np

from ...sequencer._errors import InputError
from ...sequencer.files._text import StrPath, read_text
from ._cells import Cells, Labels
from ._columns import FORMS, column_name, is_known

MAX_COUNTS_BYTES = 250_000_000

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 1000
# Rows are boiled down to codes a few at a time, so that a million of them never exist as strings.
_CHUNK = 2000


def read_cells(path: StrPath) -> Cells:
    """Find the header, and split the rows below it. Columns that mean nothing to us are dropped."""
    text = read_text(path, max_bytes=MAX_COUNTS_BYTES)
    start, delimiter, header = _find_header(text, path)
    wanted = {name: place for place, name in enumerate(header) if is_known(name)}
    for name in wanted:
        if header.count(name) > 1:
            raise InputError(f"{path}, line {start}: the column {name!r} is given twice. Keep one.")

    numbers = {name: defaultdict(count().__next__) for name in wanted}
    codes = {name: [np.empty(0, np.int32)] for name in wanted}
    lines: list[int] = []
    rows = _rows(islice(_lines(text), start, None), delimiter, header, start, lines, path)
    while chunk := list(islice(rows, _CHUNK)):
        columns = list(zip(*chunk, strict=False))
        for name, place in wanted.items():
            codes[name].append(np.fromiter(map(numbers[name].__getitem__, columns[place]), np.int32))
    labels = {
        name: Labels(tuple(numbers[name]), np.concatenate(codes[name], dtype=np.int64)) for name in wanted
    }
    return Cells(labels, str(path), start, np.array(lines, np.int64))


def _lines(text: str) -> Iterator[str]:
    return (line.group() for line in re.finditer(r".*\n|.+", text))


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
    if found is None:
        raise InputError(f"{path}: no header of a counts table was found. {FORMS}")
    return found


def _rows(
    text: Iterator[str], delimiter: str, header: list[str], start: int, lines: list[int], path: StrPath
) -> Iterator[list[str]]:
    """Yield the rows of data, at least as wide as the header, and add the line of each to ``lines``."""
    while not header[-1]:
        header = header[:-1]
    width = len(header)
    heading = next(place for place, name in enumerate(header) if name != "sequence" and is_known(name))
    is_heading = cache(lambda cell: column_name(cell) == header[heading])
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    following = start + 1
    try:
        for row in reader:
            line, end = following, start + reader.line_num
            if end > line and any(cell.count(delimiter) >= width - 1 for cell in row):
                raise csv.Error("a quotation mark is not closed")
            first = row[0].lstrip() if row else ""
            # Where the first column is free text, a full row that starts with # is data.
            comment = first.startswith("#") and (heading == 0 or len(row) < width)
            if not comment and "".join(row[width:]).strip()[:1] not in ("", "#"):
                raise csv.Error(f"the row has {len(row)} cells and the header {width}")
            following = end + 1
            if comment or not (first or "".join(row).strip()):
                continue
            if len(row) < width:
                row += [""] * (width - len(row))
            if not is_heading(row[heading]):  # files joined end to end repeat their header
                lines.append(line)
                yield row
    except csv.Error as error:
        raise InputError(
            f"{path}, line {following}: this row cannot be split into its columns: {error}. "
            "Check the quotes, and that no number or label holds the delimiter."
        ) from None
