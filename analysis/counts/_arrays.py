"""The cells of a table in memory, and counts that are given as arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import InputError
from ..quantities import Ints
from ._cells import Cells
from ._columns import column_name, is_known
from ._labels import LabelCollector, Labels
from ._numbers import MAX_COUNT

# What NumPy, Python and pandas print for a value that is missing.
_MISSING = ("nan", "None", "<NA>")


def table_cells(table: Any) -> Cells:
    """Turn the known columns of a table into text, so that they are checked as those of a file are.

    Args:
        table: A pandas table, or a mapping from headings to arrays. A single value fills its column.
    """
    if not hasattr(table, "items"):
        raise InputError(f"The table is a {type(table).__name__}. Give a pandas table or a dict of columns.")

    known = []
    for heading, values in table.items():
        name = column_name(str(heading))
        array = _as_array(heading, values)
        if is_known(name):
            known.append((name, array))

    arrays = dict(known)
    rows = _count_rows(arrays)
    if len(arrays) < len(known):
        raise InputError("The table has a column that is given twice. Keep one.")
    columns = {name: as_labels(np.broadcast_to(array, rows)) for name, array in arrays.items()}
    return Cells(columns, "The table")


def as_labels(column: np.ndarray) -> Labels:
    """Turn a flat array of any type into text. A missing value becomes an empty cell."""
    if column.dtype == object:
        # Objects of mixed types cannot be sorted, as np.unique would need.
        collector = LabelCollector()
        collector.add(list(map(str, column.tolist())))
        labels = collector.labels()
    else:
        values, codes = np.unique(column, return_inverse=True)
        names = tuple(map(str, values.tolist()))
        labels = Labels(names, codes)
    return labels.renamed("" if name in _MISSING else name for name in labels.names)


def as_counts(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Ints:
    """Check that an argument holds whole numbers, 0 or more, and give them as integers.

    Args:
        name: The argument's name, for the messages.
        values: Its value.
        shape: The shape that it must have.
    """
    array = _as_array(name, values)
    if array.shape != shape:
        raise InputError(
            f"{name} has the shape {array.shape}, and these circuits need {shape}. Check its axes."
        )
    if not _holds_counts(array):
        raise InputError(f"{name} should hold whole numbers, 0 or more. Give counts, and not probabilities.")
    return array.astype(np.int64)


def _holds_counts(array: np.ndarray) -> bool:
    is_real = array.dtype.kind in "iuf"  # integers, unsigned integers or floats
    if not is_real:
        return False
    is_in_range = (array >= 0) & (array <= MAX_COUNT)
    is_whole = array == np.floor(array)
    return bool(np.all(is_in_range & is_whole))


def _count_rows(arrays: dict[str, np.ndarray]) -> int:
    """The length that all columns share, apart from those that are a single value."""
    shapes = {name: array.shape for name, array in arrays.items() if array.ndim > 0}
    match list(set(shapes.values())):
        case [(rows,)]:
            return rows
    raise InputError(f"The table's columns have the shapes {shapes}. Give flat arrays of one length.")


def _as_array(name: str, values: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths. Give the same number in each.") from None
