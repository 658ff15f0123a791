"""Finding the header of a CSV file, below any titles and comments, and with it the delimiter."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...core import InputError
from ._columns import FORMS, SEQUENCE_KEYS, column_name, is_known, known_places, read_stage

FEWEST_COLUMNS = 5
"""The smallest complete table, that of standard benchmarking, has this many."""

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 1000  # lines
_LONGEST_LINE = 100_000  # characters, which is less than the csv module allows in one cell
_SEQUENCE_KEY = re.compile("|".join(SEQUENCE_KEYS), re.IGNORECASE)
_BLOCK_OF_LINES = re.compile(r"(?s:.{1,65536}).*\n?")


class CsvHeader(NamedTuple):
    """The header of a CSV file.

    Attributes:
        line: Where it stands, counted from 1.
        delimiter: What separates its cells, and those of the rows below.
        names: Each column's name, as ``column_name`` spells it.
        is_comment: Whether the line starts with #, as NumPy's ``savetxt`` writes a header.
    """

    line: int
    delimiter: str
    names: list[str]
    is_comment: bool

    @property
    def known(self) -> set[str]:
        """The names that have a meaning."""
        return set(filter(is_known, self.names))

    @property
    def merit(self) -> tuple[int, bool]:
        """More known names are better. With as many, a comment gives way to a plain line."""
        return len(self.known), not self.is_comment

    @property
    def is_beyond_doubt(self) -> bool:
        """Whether it is a plain line with enough columns for a whole table."""
        known = self.known
        return not self.is_comment and len(known) >= FEWEST_COLUMNS and known.issuperset(SEQUENCE_KEYS)


def lines_of(text: str) -> Iterator[str]:
    """Go through the lines of a text, a block at a time, so that a large text is never copied whole."""
    blocks = (block.group() for block in _BLOCK_OF_LINES.finditer(text))
    return chain.from_iterable(map(io.StringIO, blocks))


def find_header(text: str, source: str) -> CsvHeader:
    """Find and check the header of a file.

    Args:
        text: The whole file.
        source: What to call the file in an error.
    """
    header = _best_header(text)
    if header is None:
        raise InputError(f"{source}: no header of a counts table was found. {FORMS}")

    first_row = next(islice(lines_of(text), header.line, None), "")
    if _has_row_labels(header, first_row):
        header = header._replace(names=["", *header.names])

    for name in known_places(header.names):
        if header.names.count(name) > 1:
            raise InputError(f"{source}, line {header.line}: the column {name!r} is given twice. Keep one.")

    # Rows that were sorted or pasted above the header must not pass for a title.
    above = islice(lines_of(text), header.line - 1)
    for number, line in enumerate(above, start=1):
        if _is_row_of_counts(line, header):
            raise InputError(
                f"{source}, line {number}: a row of counts is above the header. Move the header up."
            )
    return header


def _best_header(text: str) -> CsvHeader | None:
    """Choose the line and the delimiter that give the most names of columns."""
    best = None
    to_beat = (2, False)  # A comment that mentions two of the names is no header.
    first_lines = islice(lines_of(text), _HEADER_WITHIN)
    for number, line in enumerate(first_lines, start=1):
        for candidate in _readings(line, number):
            if candidate.merit > to_beat:
                best = candidate
                to_beat = candidate.merit
        # A later header with more columns is another table's, and must not hide this one.
        if best is not None and best.is_beyond_doubt:
            break
    return best


def _readings(line: str, number: int) -> Iterator[CsvHeader]:
    """Read a line as a header with each delimiter, if it could be one at all."""
    if len(line) > _LONGEST_LINE or not _SEQUENCE_KEY.search(line):
        return
    for delimiter in _DELIMITERS:
        headings = _split(line.removeprefix("#"), delimiter)
        names = [column_name(heading) for heading in headings]
        yield CsvHeader(number, delimiter, names, is_comment=line.startswith("#"))


def _has_row_labels(header: CsvHeader, first_row: str) -> bool:
    """R's write.table starts each row with a label, for which its header has no cell."""
    cells = _split(first_row, header.delimiter)
    if "stage" not in header.names or len(cells) != len(header.names) + 1:
        return False
    place = header.names.index("stage")
    return read_stage(cells[place]) is None and read_stage(cells[place + 1]) is not None


def _is_row_of_counts(line: str, header: CsvHeader) -> bool:
    """Tell whether a line has a stage and a number where the header has ``stage`` and ``length``."""
    if line.lstrip().startswith("#"):
        return False
    cells = dict(zip(header.names, _split(line, header.delimiter), strict=False))
    stage = cells.get("stage", "")
    length = cells.get("length", "")
    return read_stage(stage) is not None and length[:1].isdigit()


def _split(line: str, delimiter: str) -> list[str]:
    reader = csv.reader([line[:_LONGEST_LINE]], delimiter=delimiter, skipinitialspace=True)
    return next(reader, [])
