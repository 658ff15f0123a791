"""Numbers as people and spreadsheets write them, in any country."""

import math
import re
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ..quantities import Floats, Ints
from ._cells import Cells
from ._columns import LEAKED, PROBABILITY, is_count
from ._labels import is_empty

MAX_LENGTH = 10**9
MAX_COUNT = 10**12

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)

# A space, an apostrophe or an underscore can only separate thousands, as in 1 200.
_SPACER = re.compile(r"[\s'’_]")
_SPACED_THOUSANDS = re.compile(r"\d{1,3}([\s'’_]\d{3})+([.,]\d*)?")

# A point or a comma before three digits may separate thousands or decimals, as in 12.000.
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}")

# Single precision is good to 6e-8, and a product or a difference loses a little more.
_ROUNDING = 3e-7
_MOST_ROUNDING = 0.1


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


def is_nearly_whole(values: ArrayLike, size: ArrayLike) -> np.ndarray:
    """Tell which numbers are whole but for the rounding of floats as large as ``size``."""
    tolerance = np.minimum(np.multiply(size, _ROUNDING), _MOST_ROUNDING)
    with np.errstate(invalid="ignore"):
        return np.abs(values - np.rint(values)) <= tolerance


def real_numbers(cells: Cells, column: str) -> Floats:
    """Read a column of numbers, each with or without a %, shape (rows,). An empty cell gives NaN."""
    labels = cells.columns[column]
    with suppress(ValueError):
        # A million different numbers are read ten times faster so, if all are plain.
        plain = np.array(labels.names, float)
        if not np.isinf(plain).any():
            return plain[labels.codes]

    def meaning(text: str) -> float:
        if is_empty(text):
            return math.nan
        value = read_number(text.removesuffix("%").rstrip().replace("−", "-"))
        if value is None or math.isinf(value):
            raise ValueError("It should be a number, such as 0.94 or 94 %.")
        return value

    return labels.for_each_row(cells.parse(column, meaning), float)


def whole_numbers(cells: Cells, column: str, most: int, *, empty: int | None = None) -> Ints:
    """Read a column of whole numbers, shape (rows,).

    Args:
        cells: The table.
        column: The column's name.
        most: The largest number that is allowed. The smallest is 0.
        empty: What an empty cell gives. Without it, one is an error.
    """

    def meaning(text: str) -> int:
        if empty is not None and is_empty(text):
            return empty

        ambiguous = _THREE_DECIMALS.fullmatch(text)
        if ambiguous and not _is_decimal_mark(ambiguous["mark"], cells):
            raise ValueError(
                "That is ambiguous: a decimal mark, or a separator of thousands? "
                "Write whole numbers with neither."
            )

        value = read_number(text)
        if value is not None and not value.is_integer() and is_nearly_whole(value, size=max(value, 1000)):
            value = float(round(value))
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
        # A probability is no thousands, so three decimals there settle it too.
        if name == PROBABILITY and all(text.strip()[-4:-3] == mark for text in labels.names):
            return all(text.strip().endswith(ending) for text in cells.columns["length"].names)
        if not (is_count(name) or name == LEAKED) or len(labels.names) < 3:
            continue
        if all(text.strip().endswith(ending) for text in labels.names):
            return not all(text.strip().endswith(f"0{ending}") for text in labels.names)
    return False
