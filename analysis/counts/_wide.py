"""Wide tables, which have a column for each sequence or for each length."""

import re
from dataclasses import replace

import numpy as np

from ...core import InputError
from ._cells import Cells
from ._columns import LENGTH_HEADING, PROBABILITY, SEQUENCE_HEADING, SPREAD_MARK
from ._labels import Labels, is_empty, join_labels
from ._values import find_value_columns


def lengthen(cells: Cells) -> Cells:
    """Give each cell of a wide table a row of its own. Any other table is returned as it is."""
    across = "sequence" if "length" in cells.columns else "length"
    meaning, spread = _named_columns(cells)
    spread = spread or _numbered_columns(cells)
    if not spread:
        return cells
    if across in cells.columns:
        raise InputError(
            f"{cells.source}: several columns are to be read as {meaning}, but each row has one length and "
            "one sequence. Name a single column."
        )

    size = len(cells)
    values = join_labels([cells.own[name] for name in spread])
    headings = list(spread.values())
    names = tuple(headings if across == "sequence" else _lengths_in(headings))
    numbers = np.arange(len(names))
    labels = Labels(names, np.repeat(numbers, size))

    others = {name: column for name, column in cells.own.items() if name not in spread}
    rows = np.tile(np.arange(size), len(spread))
    long = replace(cells, own=others).take(rows)
    long = replace(long, columns={**long.columns, across: labels, meaning: values})
    return _without_gaps(long, values)


def _named_columns(cells: Cells) -> tuple[str, dict[str, str]]:
    """Find the columns that a heading with a * stands for.

    Returns:
        Our name for what they hold, and the heading of each, by its name among the table's own columns.
    """
    meanings = set()
    headings = {}
    for name in cells.own:
        meaning, mark, heading = name.partition(SPREAD_MARK)
        if mark:
            meanings.add(meaning)
            headings[name] = heading

    if len(meanings) > 1:
        raise InputError("Only one --column may have a *. Name the other columns in full.")
    return min(meanings, default=PROBABILITY), headings


def _numbered_columns(cells: Cells) -> dict[str, str]:
    """Find columns such as ``seq0`` or ``m=8``, in a table that has no other measured values."""
    # Bare numbers could be lengths or sequences, and the other column tells which.
    has_length = "length" in cells.columns
    has_sequence = "sequence" in cells.columns
    if has_length == has_sequence or find_value_columns(cells) is not None:
        return {}
    pattern = SEQUENCE_HEADING if has_length else LENGTH_HEADING
    return {name: name for name in cells.own if pattern.fullmatch(name)}


def _lengths_in(headings: list[str]) -> list[str]:
    """Take the number at the end of each heading. What they all start with is a name, even if it has digits.

    >>> _lengths_in(["q1_100", "q1_128"])
    ['100', '128']
    """
    shared_start = headings[0]
    while not all(heading.startswith(shared_start) for heading in headings):
        shared_start = shared_start[:-1]
    shared_name = shared_start.rstrip("0123456789.,")
    endings = [heading.removeprefix(shared_name) for heading in headings]
    return [re.sub(r"^\D+", "", ending) for ending in endings]


def _without_gaps(cells: Cells, values: Labels) -> Cells:
    """Lengths may differ in their number of sequences, which leaves empty cells."""
    is_gap = values.rows_where(is_empty)
    if is_gap.all():
        return cells
    filled = np.flatnonzero(~is_gap)
    return cells.take(filled)
