"""Finding the header of a CSV file, below any titles and comments, and with it the delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...core import InputError
from ._choices import Choices
from ._columns import FORMS, PROBABILITY, SEQUENCE_KEYS, column_name, is_known, is_numbered, read_stage
from ._numbers import read_number

MANY_COLUMNS = 5
"""A line with this many of our names is a header, whatever follows it."""

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 1000  # lines
_LONGEST_LINE = 100_000  # characters, which is less than the csv module allows in one cell
_LINES_BELOW = 8  # among which a header's first row of numbers is looked for
_LETTER = re.compile(r"[^\W\d]")
_BLOCK_OF_LINES = re.compile(r"(?s:.{1,65536}).*\n?")  # so many characters, and the rest of their last line


class CsvHeader(NamedTuple):
    """The header of a CSV file.

    Attributes:
        line: Where it stands, counted from 1.
        delimiter: What separates its cells, and those of the rows below.
        headings: Its cells.
        names: Each column's name, as ``Choices.name_of`` gives it.
        is_comment: Whether the line starts with #, as NumPy's ``savetxt`` writes a header.
        has_numbers_below: Whether a row of data follows soon.
    """

    line: int
    delimiter: str
    headings: list[str]
    names: list[str]
    is_comment: bool
    has_numbers_below: bool

    @property
    def known(self) -> set[str]:
        """The names that have a meaning. The many columns of a wide table count as one."""
        known = set(filter(is_known, self.names))
        if not known.isdisjoint(["length", "sequence"]) and any(map(is_numbered, self.names)):
            known.add(PROBABILITY)
        return known

    @property
    def is_likely(self) -> bool:
        """Whether it is more than a title or a comment that mentions some of our names."""
        is_like_a_header = self.has_numbers_below or not self.is_comment
        return len(self.known) >= (2 if is_like_a_header else 3)

    @property
    def merit(self) -> tuple[bool, int, bool]:
        """Data below count most, and then known names. With as many, a comment gives way to a plain line."""
        is_followed = self.has_numbers_below or len(self.known) >= MANY_COLUMNS
        return is_followed, len(self.known), not self.is_comment

    @property
    def is_beyond_doubt(self) -> bool:
        """Whether it is a plain line with enough columns for a whole table."""
        known = self.known
        has_counts = len(known) >= MANY_COLUMNS and known.issuperset(SEQUENCE_KEYS)
        has_probabilities = self.has_numbers_below and known >= {"length", PROBABILITY}
        return not self.is_comment and (has_counts or has_probabilities)


def lines_of(text: str) -> Iterator[str]:
    """Go through the lines of a text, a block at a time, so that a large text is never copied whole."""
    blocks = (block.group() for block in _BLOCK_OF_LINES.finditer(text))
    return chain.from_iterable(map(io.StringIO, blocks))


def has_header(text: str, choices: Choices) -> bool:
    """Tell whether a text has the header of a counts table."""
    return _best_header(text, choices) is not None


def find_header(text: str, source: str, choices: Choices) -> CsvHeader:
    """Find and check the header of a file. It may still lack some columns.

    Args:
        text: The whole file.
        source: What to call the file in an error.
        choices: Which column is which.
    """
    header = _best_header(text, choices) or _unplaced_header(text, choices)
    if header is None:
        raise InputError(
            f"{source}: no header of a counts table was found. Add a line that names the columns. {FORMS} "
            "Other headings can be named with an option, such as --column length=depth."
        )

    first_row = next(islice(lines_of(text), header.line, None), "")
    if _has_row_labels(header, first_row):
        header = header._replace(headings=["", *header.headings], names=["", *header.names])

    is_wide = PROBABILITY in header.known and len(header.known) < MANY_COLUMNS
    for name, times in Counter(header.names).items():
        if times > 1 and (is_known(name) or (is_wide and is_numbered(name))):
            raise InputError(f"{source}, line {header.line}: the column {name!r} is given twice. Keep one.")

    # Rows that were sorted or pasted above the header must not pass for a title.
    above = islice(lines_of(text), header.line - 1)
    for number, line in enumerate(above, start=1):
        if _is_row_of_counts(line, header):
            raise InputError(
                f"{source}, line {number}: a row of counts is above the header. Move the header up."
            )
    return header


def _best_header(text: str, choices: Choices) -> CsvHeader | None:
    """Choose the line and the delimiter that give the most names of columns."""
    words = [*SEQUENCE_KEYS, *map(column_name, choices.columns.values())]
    best = None
    for line, number, below in _first_lines(text):
        plain = column_name(line)
        if not any(word in plain for word in words):
            continue
        for candidate in _readings(line, number, below, choices):
            if candidate.is_likely and (best is None or candidate.merit > best.merit):
                best = candidate
        # A later header with more columns is another table's, and must not hide this one.
        if best is not None and best.is_beyond_doubt:
            break
    return best


def _unplaced_header(text: str, choices: Choices) -> CsvHeader | None:
    """Find a line of words just above a row with numbers, so that a message can list its headings."""
    for line, number, below in _first_lines(text):
        for candidate in _readings(line, number, below[:1], choices):
            headings = [heading for heading in candidate.headings if heading.strip()]
            words = [heading for heading in headings if read_number(heading.strip()) is None]
            # The numbered columns of a wide table start at 0 or 1, and follow a word.
            numbers = [heading for heading in headings if heading not in words]
            are_counted_up = numbers[:3] in (["0", "1", "2"], ["1", "2", "3"])
            is_header = words and (not numbers or are_counted_up)
            if is_header and candidate.has_numbers_below and len(headings) > 1:
                return candidate
    return None


def _first_lines(text: str) -> Iterator[tuple[str, int, list[str]]]:
    """Give each line that could be a header, its number, and the next few lines that are not blank."""
    lines = list(islice(lines_of(text), _HEADER_WITHIN + _LINES_BELOW))
    for number, line in enumerate(lines[:_HEADER_WITHIN], start=1):
        if len(line) <= _LONGEST_LINE and _LETTER.search(line):
            below = lines[number : number + _LINES_BELOW]
            yield line, number, [each for each in below if each.strip(_DELIMITERS + "\n")]


def _readings(line: str, number: int, below: list[str], choices: Choices) -> Iterator[CsvHeader]:
    """Read a line as a header with each delimiter."""
    for delimiter in _DELIMITERS:
        headings = _split(line.removeprefix("#").lstrip(" "), delimiter)
        names = [choices.name_of(heading) for heading in headings]
        has_numbers_below = any(_has_numbers(_split(row, delimiter), names) for row in below)
        yield CsvHeader(number, delimiter, headings, names, line.startswith("#"), has_numbers_below)


def _has_numbers(cells: list[str], names: list[str]) -> bool:
    """Tell whether a row has two numbers or more, and no more cells than the header and a row label."""
    numbers = [cell for cell in cells if read_number(cell.strip(" %")) is not None]
    filled = [cell for cell in cells if cell.strip()]
    return len(numbers) >= 2 and len(filled) <= len(names) + 1 and len(names) > 1


def _has_row_labels(header: CsvHeader, first_row: str) -> bool:
    """R's write.table starts each row with a label, for which its header has no cell."""
    cells = _split(first_row, header.delimiter)
    if len(cells) != len(header.names) + 1:
        return False
    if "stage" not in header.names:
        # A decimal comma adds a cell too, but R quotes its labels and no numbers.
        return first_row.startswith('"') and not first_row.rstrip().endswith(('"', header.delimiter))
    place = header.names.index("stage")
    return read_stage(cells[place]) is None and read_stage(cells[place + 1]) is not None


def _is_row_of_counts(line: str, header: CsvHeader) -> bool:
    """Tell whether a line has a number where the header has ``length``, and a stage or more numbers."""
    if line.lstrip().startswith("#"):
        return False
    row = _split(line, header.delimiter)
    cells = dict(zip(header.names, row, strict=False))
    if not cells.get("length", "")[:1].isdigit():
        return False
    if "stage" in cells:
        return read_stage(cells["stage"]) is not None
    return len(row) == len(header.names) and _has_numbers(row, header.names)


def _split(line: str, delimiter: str) -> list[str]:
    reader = csv.reader([line[:_LONGEST_LINE]], delimiter=delimiter, skipinitialspace=True)
    return next(reader, [])
