"""Noise that many sequences share, because they were played at the same time.

Errors over sequences take the sequences as independent, and do not see such noise. It shows as scatter
between stretches of time: between the periods of one upload, and between uploads. Where either scatters
more than its shots or sequences explain, each such stretch gets a share of every error, as a sequence does.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ..counts import Rows
from ..fitting import Signal
from ..quantities import Floats, Ints
from ._sorted_rows import SortedRows, find_runs

# More batches than this are joined with their neighbours, which also shows noise that outlasts one.
_MOST_UPLOADS = 32

# A false alarm only widens the intervals, so this test can be keener than those that warn.
_FALSE_ALARM = 0.01


class ScoredSignal(NamedTuple):
    """A signal, with the rows that it is made of.

    Attributes:
        signal: One sector in one stage.
        chosen: Its rows, as positions in the sorted order.
        weights: Shape (chosen, outcomes). The score of each outcome.
    """

    signal: Signal
    chosen: Ints
    weights: Floats


@dataclass(frozen=True, eq=False)
class _Deviations:
    """Independent parts of the errors of a signal's means. Every array has an entry for each part.

    Attributes:
        unit: A number that the parts of other signals share, if they come from the same shots.
        stretch: The stretch of time in which the part was measured, from 0.
        point: The mean that it belongs to.
        size: What it adds to that mean.
    """

    unit: Ints
    stretch: Ints
    point: Ints
    size: Floats


def share_errors_over_time(
    rows: Rows, ordered: SortedRows, stages: list[list[ScoredSignal]]
) -> tuple[dict[Signal, Signal], list[int]]:
    """Give signals the errors of the stretches of time, if these scatter more than they should.

    Args:
        rows: The table, which must have batches.
        ordered: Its rows, sorted.
        stages: The signals of each stage.

    Returns:
        What to use in place of each signal, and the number of stretches of each kind that was found to
        scatter. Both are empty if none was.
    """
    assert rows.batch is not None
    _, batch = np.unique(rows.batch[ordered.position], return_inverse=True)
    batches = batch.max() + 1
    uploads = min(batches, _MOST_UPLOADS)
    upload = batch * uploads // batches
    periods = ordered.outcomes[None] if rows.periods is None else rows.periods[:, ordered.position]
    # A run of few shots leaves some periods empty.
    periods = periods[periods.any(axis=(1, 2))]

    every = [scored for stage in stages for scored in stage]
    within = {scored.signal: _within_sequences(scored, ordered, periods, upload) for scored in every}
    between = {scored.signal: _between_sequences(scored, ordered, upload) for scored in every}

    sizes = []
    columns = {scored.signal: [] for scored in every}
    for deviations, count in ((within, uploads * len(periods)), (between, uploads)):
        if _scatter_too_much(stages, deviations):
            sizes.append(int(count))
            for signal, parts in deviations.items():
                columns[signal].append(_add_up(parts, len(signal.lengths), count))
    if not sizes:
        return {}, []

    widened = {}
    for signal, own in columns.items():
        widened[signal] = replace(signal, total=signal.total + sum(sizes), shared=np.hstack(own))
    return widened, sizes


def _within_sequences(
    scored: ScoredSignal, ordered: SortedRows, periods: np.ndarray, upload: Ints
) -> _Deviations:
    """Compare each period of each row with all the shots of its sequence and kind of variant.

    Args:
        scored: The signal and its rows.
        ordered: The table.
        periods: Shape (periods, rows, outcomes). The counts, in the order of ``ordered``.
        upload: Shape (rows,). In which upload each row was played, from 0.
    """
    signal, chosen, weights = scored
    outcomes = periods[:, chosen]
    # These two have the shape (periods, chosen).
    scores = np.einsum("pro,ro->pr", outcomes, weights)
    shots = outcomes.sum(axis=2)

    kinds = find_runs(ordered.kind[chosen])
    row_shots = shots.sum(axis=0)
    row_scores = scores.sum(axis=0)
    kind_shots = np.maximum(kinds.add_up(row_shots), 1e-200)
    kind_means = kinds.add_up(row_scores) / kind_shots
    surplus = scores - shots * kind_means[kinds.number]

    # Each kind of a sequence counts alike, and so does each sequence of a length.
    sequence = np.searchsorted(signal.sequence, ordered.sequence[chosen])
    kinds_played = np.bincount(sequence[kinds.starts])
    point = signal.point[sequence]
    in_kind = surplus / kind_shots[kinds.number]
    in_sequence = in_kind / kinds_played[sequence]
    sizes = in_sequence / signal.sizes[point]

    period = np.arange(len(periods))[:, None]
    return _Deviations(
        unit=(chosen * len(periods) + period).ravel(),
        stretch=(upload[chosen] * len(periods) + period).ravel(),
        point=np.tile(point, len(periods)),
        size=sizes.ravel(),
    )


def _between_sequences(scored: ScoredSignal, ordered: SortedRows, upload: Ints) -> _Deviations:
    """Compare each sequence with the others of its length."""
    signal = scored.signal
    first_rows = np.searchsorted(ordered.sequence, signal.sequence)
    deviations = signal.values - signal.means[signal.point]
    sizes = deviations / signal.sizes[signal.point]
    return _Deviations(signal.sequence, upload[first_rows], signal.point, sizes)


def _scatter_too_much(stages: list[list[ScoredSignal]], deviations: dict[Signal, _Deviations]) -> bool:
    """Tell whether the stretches differ by more than chance, in any stage."""
    for stage in stages:
        own = {scored.signal: deviations[scored.signal] for scored in stage}
        if _p_value(own) < _FALSE_ALARM / len(stages):
            return True
    return False


def _p_value(stage: dict[Signal, _Deviations]) -> float:
    """Give the probability that independent parts would add up to so much scatter between the stretches."""
    # Noise shrinks all sectors and lengths together, so all are added, each in units of its own error.
    in_errors = []
    for signal, parts in stage.items():
        scale = np.sign(signal.means[0]) / np.sqrt(signal.variances)
        in_errors.append(parts.size * scale[parts.point])
    sizes = np.concatenate(in_errors)
    units = np.concatenate([parts.unit for parts in stage.values()])
    stretches = np.concatenate([parts.stretch for parts in stage.values()])

    of_units = np.bincount(units, sizes)
    observed = np.bincount(stretches, sizes) ** 2
    expected = np.bincount(stretches, sizes * of_units[units])
    # Rounding is all that is left where no part differs from its mean.
    if expected.sum() < 1e-12:
        return 1.0
    effective_count = expected.sum() ** 2 / (expected @ expected)
    if effective_count < 1.5:
        return 1.0
    chi_squared = effective_count * observed.sum() / expected.sum()
    return float(special.chdtrc(effective_count - 1, chi_squared))


def _add_up(parts: _Deviations, lengths: int, stretches: int) -> Floats:
    """Give each stretch's share of the error of each mean, shape (lengths, stretches)."""
    cell = parts.point * stretches + parts.stretch
    sums = np.bincount(cell, parts.size, minlength=lengths * stretches)
    # A stretch pulls the mean towards itself, and so seems closer to it than it is.
    inflation = np.sqrt(stretches / (stretches - 1))
    return inflation * sums.reshape(lengths, stretches)
