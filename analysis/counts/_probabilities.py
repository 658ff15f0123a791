"""Probabilities, as fractions or per cent, with or without their shots and their errors."""

import numpy as np

from ...core import InputError
from ...sequencer.protocols import Protocol
from ..quantities import Bools, Floats, Ints
from ._cells import Cells, first_row
from ._columns import LEAKED, STDERR, as_probability, count_columns
from ._numbers import MAX_COUNT, is_nearly_whole, real_numbers, whole_numbers
from ._values import Values, as_survival, check_blanks, survivors_note

# Probabilities that were corrected for the readout may lie this far outside 0 to 1.
_OVERSHOOT = 0.25

# Probabilities that were rounded to two digits may miss a sum of 1 by this much.
_SUM_TOLERANCE = 0.03


def read_probabilities(cells: Cells, names: tuple[str, ...], protocol: Protocol) -> Values:
    """Check a table's probabilities, and give them as outcomes.

    Args:
        cells: The table.
        names: A column for each outcome, or one for the first outcome alone.
        protocol: Says which outcomes there are.
    """
    if LEAKED in cells.columns:
        raise InputError(f"{cells.source}: {LEAKED} cannot go with probabilities. Give counts throughout.")
    is_first_alone = len(names) == 1
    if not is_first_alone and not protocol.counts_survival:
        names = tuple(map(as_probability, count_columns(protocol)))
        cells.require(names)

    written = np.stack([real_numbers(cells, name) for name in names], axis=1)
    is_blank = np.isnan(written)
    check_blanks(cells, names, is_blank)
    is_played = ~is_blank[:, 0]

    shots = _read_shots(cells, is_played)
    whole = _find_whole(cells, names, written[is_played], shots)
    fractions = np.nan_to_num(written / whole)
    _check_fractions(cells, names, fractions, is_played, whole)

    notes = ["The probabilities were read as per cent."] if whole == 100 else []
    outcome_count = 2 if protocol.counts_survival else len(protocol.outcomes)
    if is_first_alone:
        fractions = _share_the_rest(fractions, outcome_count)
    else:
        fractions[is_played] /= fractions[is_played].sum(axis=1, keepdims=True)
        if protocol.counts_survival:
            fractions = as_survival(fractions)
            notes.append(survivors_note(names))

    only_ground_state = is_first_alone and outcome_count > 2
    # One column of errors can belong only to a row that has one free probability.
    stderr = None
    if is_first_alone or outcome_count == 2:
        stderr = _read_stderr(cells, names[0], is_played, whole)
    weights = is_played if shots is None else shots * is_played
    outcomes = fractions * weights[:, None]
    if shots is not None and not only_ground_state:
        outcomes = _as_counts_if_whole(outcomes, shots)
    return Values(
        outcomes,
        has_shots=shots is not None,
        stderr=stderr,
        only_ground_state=only_ground_state,
        notes=tuple(notes),
    )


def _read_shots(cells: Cells, is_played: Bools) -> Ints | None:
    if not cells.is_filled("shots"):
        return None
    shots = whole_numbers(cells, "shots", MAX_COUNT, empty=0)
    is_missing = is_played & (shots == 0)
    if is_missing.any():
        cells.refuse(
            first_row(is_missing),
            "there is a probability but no shots. Give the shots of every row, or remove the column.",
        )
    return shots


def _find_whole(cells: Cells, names: tuple[str, ...], written: Floats, shots: Ints | None) -> int:
    """Tell what stands for certainty: 1, or 100 for per cent. A few mistyped cells do not decide.

    Args:
        cells: The table.
        names: Its columns of probabilities.
        written: Shape (played rows, names). Their numbers.
        shots: Those of every row, if the table has them.
    """
    # A % in a heading settles nothing: a spreadsheet that shows 94 % holds 0.94.
    if cells.has_per_cent_signs(names[0]):
        return 100
    typical = np.quantile(written.sum(axis=1), 0.75)
    if typical <= 1 + _OVERSHOOT:
        return 1

    could_be_counts = shots is not None and np.all(written % 1 == 0) and written.max() <= shots.max()
    if could_be_counts and np.any(shots != 100) and "%" not in cells.heading_of(names[0]):
        raise InputError(
            f"{cells.source}: the probabilities are whole numbers, which may be counts or per cent. For "
            "counts, read them as survived, with --column survived=HEADING or --column survived='seq*'. "
            "For per cent, write fractions or add a % to each."
        )
    return 100


def _check_fractions(
    cells: Cells, names: tuple[str, ...], fractions: Floats, is_played: Bools, whole: int
) -> None:
    """Refuse a value that is no probability, and outcomes that do not add up to 1.

    Args:
        cells: The table.
        names: Its columns of probabilities.
        fractions: Shape (rows, names). Their values, divided by ``whole``.
        is_played: Which rows have any.
        whole: 1, or 100 for per cent. The messages give values as the table has them.
    """
    is_too_low = fractions < -_OVERSHOOT
    is_too_high = fractions > 1 + _OVERSHOOT
    is_outside = is_too_low | is_too_high
    if is_outside.any():
        row = first_row(is_outside.any(axis=1))
        place = is_outside[row].argmax()
        cells.refuse(
            row,
            f"{names[place]} is {fractions[row, place] * whole:g}, in a table that runs from 0 to {whole}. "
            "Write all as fractions or all as per cent. Counts need the columns survived and shots.",
        )
    sums = fractions.sum(axis=1)
    is_off = is_played & (np.abs(sums - 1) > _SUM_TOLERANCE)
    if len(names) > 1 and is_off.any():
        row = first_row(is_off)
        cells.refuse(
            row, f"{', '.join(names)} add up to {sums[row] * whole:g}, and not to {whole}. Check the columns."
        )


def _share_the_rest(first: Floats, outcome_count: int) -> Floats:
    """Give the other outcomes equal shares. Every sector's observable is then a multiple of d P − 1."""
    others = outcome_count - 1
    rest = np.repeat((1 - first) / others, others, axis=1)
    return np.concatenate([first, rest], axis=1)


def _read_stderr(cells: Cells, probability: str, is_played: Bools, whole: int) -> Floats | None:
    """The errors are in the unit of the probabilities, unless they have a % of their own."""
    if not cells.is_filled(STDERR):
        return None
    has_own_unit = "%" in cells.heading_of(STDERR) and "%" not in cells.heading_of(probability)
    if has_own_unit or cells.has_per_cent_signs(STDERR):
        whole = 100
    stderr = real_numbers(cells, STDERR) / whole

    # No probability can be less certain than ±0.5. An empty cell is NaN, and fails too.
    is_possible = (stderr >= 0) & (stderr <= 0.5)
    is_wrong = is_played & ~is_possible
    if is_wrong.any():
        cells.refuse(
            first_row(is_wrong),
            "stderr is empty, negative, or too large for a probability. Give every row its standard "
            "error, in the unit of its probability, or remove the column.",
        )
    return np.nan_to_num(stderr) if np.any(stderr > 0) else None


def _as_counts_if_whole(outcomes: np.ndarray, shots: Ints) -> Ints | Floats:
    """Probabilities that were made from counts give those counts back."""
    counts = np.rint(outcomes)
    if is_nearly_whole(outcomes, size=shots[:, None]).all() and counts.min() >= 0:
        return counts.astype(np.int64)
    return outcomes
