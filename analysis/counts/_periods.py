"""Periods: the equal parts into which each circuit's shots are divided, in order of time.

A rack plays one shot of every circuit of an upload, and then the next. So one period of all those circuits
is one stretch of time, and noise that they share in it shows as scatter between the periods.
"""

import numpy as np

from ..quantities import Ints
from ._cells import Cells
from ._columns import PERIODS

_NOT_USED = (
    f"The column {PERIODS} does not add up to the counts and was not used, so the intervals leave out any "
    "noise that a whole pass shares."
)

# Each is the most circuits that get so many periods. Quarters, which the test for drift needs, must fit in.
_PERIODS_UP_TO = ((2**14, 16), (2**16, 4))


def count_periods(circuits: int) -> int:
    """Tell into how many periods to divide the shots of so many circuits.

    Very many circuits get one. They take many uploads, whose order in time then shows the same.
    """
    for most_circuits, periods in _PERIODS_UP_TO:
        if circuits <= most_circuits:
            return periods
    return 1


def periods_column(periods: Ints) -> np.ndarray:
    """Write outcomes of the shape (periods, rows, outcomes) as one text for each row.

    >>> periods_column(np.array([[[4, 1]], [[2, 3]]]))
    array(['4 1|2 3'], dtype=object)
    """
    count, rows, outcomes = periods.shape
    of_one_period = " ".join(["%d"] * outcomes)
    pattern = "|".join([of_one_period] * count)
    by_row = periods.swapaxes(0, 1).reshape(rows, -1)
    return np.array([pattern % tuple(numbers) for numbers in by_row.tolist()], object)


def read_periods(cells: Cells, outcomes: np.ndarray) -> tuple[Ints | None, tuple[str, ...]]:
    """Read the periods, if a table has them. Counts that were edited are still of use without.

    Args:
        cells: The table.
        outcomes: Shape (rows, outcomes). What the periods must add up to.

    Returns:
        The outcomes in the shape (periods, rows, outcomes), or ``None``, and a note if they do not fit.
    """
    if not cells.is_filled(PERIODS):
        return None, ()
    column = cells.columns[PERIODS]
    try:
        distinct = np.array([text.replace("|", " ").split() for text in column.names], np.int64)
        by_row = distinct.reshape(len(distinct), -1, outcomes.shape[1])[column.codes]
    except (ValueError, OverflowError):
        return None, (_NOT_USED,)
    if np.any(by_row < 0) or not np.array_equal(by_row.sum(axis=1), outcomes):
        return None, (_NOT_USED,)
    return by_row.swapaxes(0, 1), ()
