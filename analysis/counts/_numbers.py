"""Numbers as people and spreadsheets write them, in any country."""

import re

from ..quantities import Ints
from ._cells import Cells

MAX_LENGTH = 10**9
MAX_COUNT = 10**12

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)

# A space, an apostrophe or an underscore can only separate thousands, as in 1 200.
_SPACER = re.compile(r"[\s'’_]")
_SPACED_THOUSANDS = re.compile(r"\d{1,3}([\s'’_]\d{3})+([.,]\d*)?")

# A point or a comma before three digits may separate thousands or decimals, as in 12.000.
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}")

# The experimenter chooses these, so unlike measured counts they may all be whole thousands.
_CHOSEN_COLUMNS = ("length", "sequence", "shots", "batch")

# An empty cell, and how NumPy, R and spreadsheets write one.
_NO_VALUE = ("", "nan", "na", "n/a", "#n/a")


def read_number(text: str) -> float | None:
    """Read a number with a decimal point or comma, or give None if the text is no number.

    >>> [read_number(text) for text in ("1,5", "1 200", "1.2e1", "b9")]
    [1.5, 1200.0, 12.0, None]
    """
    if _SPACED_THOUSANDS.fullmatch(text):
        text = _SPACER.sub("", text)
    if not _NUMBER.fullmatch(text):
        return None
    return float(text.replace(",", "."))


def whole_numbers(cells: Cells, column: str, most: int, *, empty: int | None = None) -> Ints:
    """Read a column of whole numbers, shape (rows,).

    Args:
        cells: The table.
        column: The column's name.
        most: The largest number that is allowed. The smallest is 0.
        empty: What an empty cell gives. Without it, one is an error.
    """

    def meaning(text: str) -> int:
        if empty is not None and text.casefold() in _NO_VALUE:
            return empty

        ambiguous = _THREE_DECIMALS.fullmatch(text)
        if ambiguous and not _is_decimal_mark(ambiguous["mark"], cells):
            raise ValueError(
                "That is ambiguous: a decimal mark, or a separator of thousands? "
                "Write whole numbers with neither."
            )

        value = read_number(text)
        if value is None or value < 0 or not value.is_integer():
            raise ValueError("It should be a whole number, 0 or more. Give raw counts and lengths.")
        if value > most:
            raise ValueError(f"That is beyond the limit of {most:,}. Check the column.")
        return int(value)

    return cells.integers(column, meaning)


def _is_decimal_mark(mark: str, cells: Cells) -> bool:
    """Tell whether the table shows that 12.000 is twelve.

    Measured counts are not all whole thousands. So if a column has three or more different ones, and
    each ends in .000, the table was saved with three decimals. Counts that are all multiples of ten
    as well look chosen and not measured, and show nothing.
    """
    ending = f"{mark}000"
    for name, labels in cells.columns.items():
        if name in _CHOSEN_COLUMNS or len(labels.names) < 3:
            continue
        if all(text.strip().endswith(ending) for text in labels.names):
            return not all(text.strip().endswith(f"0{ending}") for text in labels.names)
    return False
