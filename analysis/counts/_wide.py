"""Wide tables, which have a column for each sequence or for each length."""

import re
from dataclasses import replace

import numpy as np

from ...core import InputError
from ._cells import Cells
from ._columns import LENGTH_HEADING, PROBABILITY, SEQUENCE_HEADING, SPREAD_MARK
from ._labels import Labels, is_empty, join_labels
from ._values import has_values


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
    names = tuple(_label(heading, across) for heading in spread.values())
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
    if has_length == has_sequence or has_values(cells):
        return {}
    pattern = SEQUENCE_HEADING if has_length else LENGTH_HEADING
    return {name: name for name in cells.own if pattern.fullmatch(name)}


def _label(heading: str, across: str) -> str:
    """A sequence is named by its whole heading, and a length by the number at its end."""
    if across == "sequence":
        return heading
    return re.sub(r"^\D+", "", heading)


def _without_gaps(cells: Cells, values: Labels) -> Cells:
    """Lengths may differ in their number of sequences, which leaves empty cells."""
    is_gap = values.rows_where(is_empty)
    if is_gap.all():
        return cells
    filled = np.flatnonzero(~is_gap)
    return cells.take(filled)
