"""The cells of a table in memory, and counts that are given as arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import InputError
from ..quantities import Ints
from ._cells import Cells
from ._choices import MOST_OWN_TEXTS, Choices
from ._frames import list_columns
from ._labels import Labels, as_labels
from ._numbers import MAX_COUNT, is_nearly_whole


def table_cells(table: Any, source: str, choices: Choices) -> Cells:
    """Turn the columns of a table into text, so that they are checked as those of a file are.

    Args:
        table: As for ``Counts.from_table``.
        source: What to call it in an error.
        choices: Which column is which, and which rows are wanted.
    """
    listed = list_columns(table, source, choices)
    arrays = {}
    own = {}
    for heading, values in listed:
        name = choices.name_of(heading)
        if name in arrays:
            raise InputError(f"{source} has a column that is given twice, {heading!r}. Keep one.")
        if choices.is_needed(name):
            arrays[name] = _as_array(heading, values)
        else:
            own[name] = values

    arrays = _flatten_grid(arrays, source)
    if arrays:
        rows = _count_rows(arrays)
    else:
        # The table is refused later, by a message that lists its headings.
        rows = _count_rows({name: _as_array(name, values) for name, values in own.items()})
    columns = {name: as_labels(np.broadcast_to(array, rows)) for name, array in arrays.items()}
    for name, values in own.items():
        labels = _own_labels(values, rows)
        if labels is not None:
            columns[name] = labels
    headings = [heading for heading, _ in listed]
    return choices.make_cells(columns, headings, source, None, np.arange(rows))


def _flatten_grid(arrays: dict[str, np.ndarray], source: str) -> dict[str, np.ndarray]:
    """Give a row to each entry of arrays that have the shape (lengths, sequences)."""
    grids = {array.shape for array in arrays.values() if array.ndim == 2}
    if len(grids) != 1:
        return arrays
    [(lengths, sequences)] = grids

    flat = {"sequence": np.tile(np.arange(sequences), lengths)}
    for name, array in arrays.items():
        has_one_for_each_length = array.ndim == 1 and name != "sequence"
        along = array[:, None] if has_one_for_each_length else array
        try:
            flat[name] = np.broadcast_to(along, (lengths, sequences)).ravel()
        except ValueError:
            raise InputError(
                f"{source}: {name} has the shape {array.shape}, beside values of the shape "
                f"{lengths, sequences}. Give those a row for each length, and a column for each sequence."
            ) from None
    return flat


def _own_labels(values: Any, rows: int) -> Labels | None:
    """Read a column of the lab's own, if it has one value for each row and few different ones."""
    if not hasattr(values, "__len__") or isinstance(values, str) or len(values) != rows:
        return None
    texts = np.fromiter(values, object, rows) if isinstance(values, list | tuple) else np.asarray(values)
    if texts.shape != (rows,):
        return None
    in_first_rows = set(map(str, texts[: 2 * MOST_OWN_TEXTS]))
    if len(in_first_rows) > MOST_OWN_TEXTS:
        return None
    return as_labels(texts)


def as_counts(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Ints:
    """Check that an argument holds whole numbers, 0 or more, and give them as integers.

    Args:
        name: The argument's name, for the messages.
        values: Its value.
        shape: The shape that it must have.
    """
    if np.ma.is_masked(values):
        raise InputError(
            f"{name} has masked entries. Fill them in. A circuit that is to be left out has zeros."
        )
    array = _as_array(name, values)
    if array.shape != shape:
        raise InputError(
            f"{name} has the shape {array.shape}, and these circuits need {shape}. Check its axes."
        )
    if not _holds_counts(array):
        raise InputError(f"{name} should hold whole numbers, 0 or more. Give counts, and not probabilities.")
    return np.rint(array).astype(np.int64)


def _holds_counts(array: np.ndarray) -> bool:
    is_real = array.dtype.kind in "iuf"  # integers, unsigned integers or floats
    if not is_real:
        return False
    is_in_range = (array >= 0) & (array <= MAX_COUNT)
    is_whole = is_nearly_whole(array, size=array)
    return bool(np.all(is_in_range & is_whole))


def _count_rows(arrays: dict[str, np.ndarray]) -> int:
    """The length that all columns share, apart from those that are a single value."""
    shapes = {name: array.shape for name, array in arrays.items() if array.ndim > 0}
    match list(set(shapes.values())):
        case [(rows,)]:
            return rows
    raise InputError(f"The table's columns have the shapes {shapes}. Give flat arrays of one length.")


def _as_array(name: str, values: Any) -> np.ndarray:
    """Make a plain array. An entry that was masked is missing, whatever lies under the mask."""
    if np.ma.is_masked(values):
        array = np.array(values, object)
        array[np.ma.getmaskarray(values)] = None
        return array
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths. Give the same number in each.") from None
