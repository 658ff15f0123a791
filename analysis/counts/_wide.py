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
    meaning, spread = _spread_columns(cells, across)
    if not spread:
        return cells
    if across in cells.columns:
        raise InputError(
            f"{cells.source}: several columns are to be read as {meaning}, but each row has one length and "
            "one sequence. Name a single column."
        )

    size = len(cells)
    values = join_labels([cells.own[name] for name in spread])
    labels = Labels(tuple(spread.values()), np.repeat(np.arange(len(spread)), size))

    others = {name: column for name, column in cells.own.items() if name not in spread}
    rows = np.tile(np.arange(size), len(spread))
    long = replace(cells, own=others).take(rows)
    long = replace(long, columns={**long.columns, across: labels, meaning: values})

    # Lengths may differ in their number of sequences, which leaves gaps.
    is_gap = values.for_each_row(list(map(is_empty, values.names)), bool)
    if is_gap.all():
        return long
    return long.take(np.flatnonzero(~is_gap))


def _spread_columns(cells: Cells, across: str) -> tuple[str, dict[str, str]]:
    """Find what the columns of a wide table hold, and for each of them its sequence or its length."""
    named = [name for name in cells.own if SPREAD_MARK in name]
    if named:
        meanings = {name.partition(SPREAD_MARK)[0] for name in named}
        if len(meanings) > 1:
            raise InputError("Only one --column may have a *. Name the other columns in full.")
        return meanings.pop(), {name: _label(name.partition(SPREAD_MARK)[2], across) for name in named}

    # Bare numbers could be lengths or sequences, and the other column tells which.
    has_one_key = ("length" in cells.columns) != ("sequence" in cells.columns)
    if has_values(cells) or not has_one_key:
        return PROBABILITY, {}
    pattern = SEQUENCE_HEADING if across == "sequence" else LENGTH_HEADING
    matches = filter(None, map(pattern.fullmatch, cells.own))
    return PROBABILITY, {match.string: _label(match.string, across) for match in matches}


def _label(heading: str, across: str) -> str:
    if across == "sequence":
        return heading
    return re.sub(r"^\D+", "", heading)
