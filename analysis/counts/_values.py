"""The measured values of a table: counts or probabilities, of every outcome or of the first alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core import InputError
from ...sequencer.protocols import Protocol
from ..quantities import Floats, Ints
from ._cells import Cells, first_row
from ._columns import (
    LEAKED,
    PROBABILITY,
    SURVIVAL,
    as_probability,
    count_columns,
    outcome_sets,
)
from ._numbers import MAX_COUNT, whole_numbers

_EMPTY = -1  # stands for an empty cell among counts


class ValueColumns(NamedTuple):
    """The columns that hold what was measured.

    Attributes:
        names: One for each outcome, or one for the first outcome alone, or ``SURVIVAL``.
        are_counts: Whether they hold numbers of shots.
    """

    names: tuple[str, ...]
    are_counts: bool


@dataclass(frozen=True, eq=False)
class Values:
    """What was measured. The attributes are those of ``Rows``."""

    outcomes: Ints | Floats
    leaked: Ints | None = None
    has_shots: bool = True
    stderr: Floats | None = None
    only_ground_state: bool = False
    notes: tuple[str, ...] = ()


def find_value_columns(cells: Cells) -> ValueColumns | None:
    """Choose among the forms that a table holds in full. Counts say the most, and so come first."""
    sets = outcome_sets()
    of_all_outcomes = [tuple(map(as_probability, names)) for names in sets]
    of_first_outcome = [names[:1] for names in of_all_outcomes]
    probabilities = [(PROBABILITY,), *of_all_outcomes, *of_first_outcome]
    forms = [ValueColumns(names, are_counts=True) for names in (SURVIVAL, *sets)]
    forms += [ValueColumns(names, are_counts=False) for names in probabilities]

    present = [form for form in forms if all(name in cells.columns for name in form.names)]
    filled = [form for form in present if cells.is_filled(form.names[0])]
    return next(iter(filled + present), None)


def read_counted(cells: Cells, found: ValueColumns | None, protocol: Protocol) -> Values:
    """Check a table's counts, and give them as outcomes.

    Args:
        cells: The table.
        found: From ``find_value_columns``.
        protocol: Says which outcomes there are.
    """
    if found is None and protocol.counts_survival and "survived" not in cells.columns:
        cells.require([PROBABILITY])
    names = count_columns(protocol)
    if found is not None and protocol.counts_survival:
        names = found.names
    cells.require(names)
    counts = _read_counts(cells, names)
    leaked = None
    if LEAKED in cells.columns:
        leaked = whole_numbers(cells, LEAKED, MAX_COUNT, empty=0)
    if not protocol.counts_survival:
        return Values(counts, leaked)
    if names != SURVIVAL:
        return Values(as_survival(counts), leaked, notes=(survivors_note(names),))

    survived, shots = counts.T
    others = shots - survived
    if leaked is not None:
        others -= leaked
    if others.min() < 0:
        worst = int(others.argmin())
        cells.refuse(worst, "more shots survived or leaked than were taken. Check the columns.")
    return Values(np.stack([survived, others], axis=1), leaked)


def as_survival(outcomes: np.ndarray) -> np.ndarray:
    """Keep only whether a shot gave the first outcome. Outcomes are along the last axis."""
    survived = outcomes[..., 0]
    others = outcomes[..., 1:].sum(axis=-1)
    return np.stack([survived, others], axis=-1)


def survivors_note(names: tuple[str, ...]) -> str:
    """Say how the outcomes of a table without Paulis were read."""
    return f"The table has no Paulis, so it is of standard benchmarking, with {names[0]} as the survivors."


def _read_counts(cells: Cells, names: tuple[str, ...]) -> Ints:
    """Read counts, shape (rows, names). A row whose counts are all empty was not played, and gets zeros."""
    counts = np.stack([whole_numbers(cells, name, MAX_COUNT, empty=_EMPTY) for name in names], axis=1)
    is_blank = counts == _EMPTY
    check_blanks(cells, names, is_blank)
    counts[is_blank] = 0
    return counts


def check_blanks(cells: Cells, names: tuple[str, ...], is_blank: np.ndarray) -> None:
    """Refuse an empty table, and a row that is empty in part. ``is_blank`` has the shape (rows, names)."""
    if is_blank.all():
        raise InputError(f"{cells.source}: the counts are all empty. Fill in {', '.join(names)}.")
    is_partly_blank = is_blank.any(axis=1) & ~is_blank.all(axis=1)
    if is_partly_blank.any():
        row = first_row(is_partly_blank)
        name = names[is_blank[row].argmax()]
        cells.refuse(row, f"{name} is empty, unlike the row's other counts. Write 0 for none.")
