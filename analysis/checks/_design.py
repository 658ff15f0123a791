"""Was enough measured, and in a sound order? These warnings leave the numbers in the result."""

from collections.abc import Iterator

import numpy as np

from ..counts import Rows
from ..fitting import FittedCurve
from ..quantities import Floats, Ints
from ..results import CodedWarning, WarningCode
from ..stages import FittedStage, Obstacle, Scores

_FEWEST_SEQUENCES = 8

# Where there are more lengths than this, neighbours tell the scatter as well as equal lengths would.
_MOST_SEPARATE_LENGTHS = 16

# The fractions by which some curve must fall over its lengths: for any fit, and to fix a free asymptote.
_LEAST_FALL = 0.1
_LEAST_FALL_TO_ASYMPTOTE = 0.5

# A free asymptote with a larger standard error than this says little.
_LOOSE_ASYMPTOTE = 0.05


def check_mixed_rows(rows: Rows) -> Iterator[CodedWarning]:
    """Pass on what the reader of the table has found: rows that may not belong together."""
    for doubt in rows.doubts:
        yield CodedWarning(WarningCode.MIXED_ROWS, doubt)


def check_complete(rows: Rows) -> Iterator[CodedWarning]:
    """Count the rows that were never played."""
    unplayed = np.count_nonzero(rows.shots == 0)
    if unplayed:
        yield CodedWarning(
            WarningCode.PARTIAL_COUNTS,
            f"The counts are partial: {unplayed:,} of {len(rows.shots):,} rows have no shots. The result "
            "rests on the others. Play the rest for the full precision.",
        )


def check_design(stage: FittedStage, rows: Rows) -> Iterator[CodedWarning]:
    """Test whether a stage has enough sequences, enough lengths, and long enough ones."""
    curves = stage.sector_curves.values()
    if not curves:
        return

    sizes = [curve.data.signal.sizes for curve in curves]
    typical = min(map(_typical_sequences, sizes))
    are_means = not rows.has_sequences and np.median(np.concatenate(sizes)) == 1
    if typical < _FEWEST_SEQUENCES and not are_means:
        yield CodedWarning(
            WarningCode.FEW_SEQUENCES,
            f"There are too few sequences in the {stage.name} stage: {typical} at a typical length. The "
            "errors come from their scatter, and may be too small. Measure 10 or more, with fewer shots if "
            "need be.",
            stage.name,
        )

    if any(len(curve.lengths) <= curve.parameter_count for curve in curves):
        yield CodedWarning(
            WarningCode.FEW_LENGTHS,
            f"There are too few lengths in the {stage.name} stage to test that the decay is one exponential. "
            "Measure five or more.",
            stage.name,
        )

    fall = max(_fall(curve) for curve in curves)
    if fall < _LEAST_FALL:
        text = (
            f"The decay has barely begun in the {stage.name} stage: the signal falls by {100 * fall:.1f} % "
            "over all lengths. Add longer sequences, until it has fallen to about a third."
        )
        # Weighted by a character, the signal of qubits that are not driven would be zero.
        if not stage.protocol.has_characters:
            text += " Qubits that are not driven at all look the same: check that they are."
        yield CodedWarning(WarningCode.DECAY_BARELY_BEGUN, text, stage.name)


def check_paulis(stage: FittedStage, scores: Scores) -> Iterator[CodedWarning]:
    """Say so if the Paulis do not cancel the readout's bias by themselves."""
    if not stage.own or Obstacle.NOT_ISOLATED in stage.obstacles:
        return
    if scores.lacks_a_variant(stage.kind.repeats):
        yield CodedWarning(
            WarningCode.PAULI_MISSING,
            f"A Pauli is missing from every sequence of the {stage.name} stage, so the readout's bias does "
            "not cancel. It was estimated and taken off, but a bias that depends on the other qubit's state "
            "would remain. Play every combination of flips, such as II, IX, XI and XX.",
            stage.name,
        )


def check_free_asymptote(stages: list[FittedStage]) -> Iterator[CodedWarning]:
    """Test whether the curves come near enough to a free asymptote to fix it."""
    asymptotes = [stage.asymptote for stage in stages if stage.asymptote]
    curves = [curve for stage in stages for curve in stage.sector_curves.values()]
    if not asymptotes or not curves:
        return
    stops_short = max(map(_fall, curves)) < _LEAST_FALL_TO_ASYMPTOTE
    # All stages share one asymptote. A mixture's long tail loosens it, but hardly the fidelities.
    is_mixture = any(curve.follows_slow_noise for curve in curves)
    is_loose = asymptotes[0].stderr > _LOOSE_ASYMPTOTE and not is_mixture
    if stops_short or is_loose:
        each_read = 0.5 ** stages[0].protocol.qubits
        yield CodedWarning(
            WarningCode.LOOSE_ASYMPTOTE,
            "The curve stops far above its asymptote, so a fit with a free asymptote says little. Add "
            f"longer sequences, or fix it with --asymptote: {each_read:g} if every qubit is "
            "read, 0.5 for a parity, if the readout has no bias.",
        )


def check_order_in_time(rows: Rows) -> Iterator[CodedWarning]:
    """Say so if the order in time lets drift pose as something else, which no test could then tell."""
    if rows.batch is None:
        return
    is_played = rows.shots > 0
    stages = rows.stage[is_played]
    lengths = rows.length[is_played]
    batches = rows.batch[is_played]

    if _played_in_turn(stages, batches):
        yield CodedWarning(
            WarningCode.STAGES_IN_TURN,
            "The stages were measured one after the other, so drift between them would pose as an error of "
            "the gate. Mix the stages and the lengths in time.",
        )

    rows_by_stage = [stages == stage for stage in np.unique(stages)]
    if any(_played_in_turn(lengths[own], batches[own]) for own in rows_by_stage):
        yield CodedWarning(
            WarningCode.LENGTHS_IN_TURN,
            "The lengths were measured one after the other, so drift would pose as decay, and the intervals "
            "do not allow for that. Mix the lengths in time: play one sequence of each, then the next.",
        )


def _typical_sequences(sizes: Ints) -> int:
    """Count the sequences at a typical length, from their number at each."""
    return int(max(np.median(sizes), sizes.sum() / _MOST_SEPARATE_LENGTHS))


def _fall(curve: FittedCurve) -> float:
    """Give the fraction by which a curve falls from its shortest length to its longest."""
    remaining = curve.function.shape(curve.lengths[-1])
    return 1 - min(abs(float(remaining)), 1)


def _played_in_turn(groups: Ints, times: Floats) -> bool:
    """Tell whether each group was over before the next began, but for a batch that two of them share.

    Args:
        groups: Shape (rows,). The stage or the length of each row.
        times: Shape (rows,). Its batch.
    """
    distinct, group = np.unique(groups, return_inverse=True)
    if len(distinct) < 2:
        return False
    begins = np.full(len(distinct), np.inf)
    ends = np.full(len(distinct), -np.inf)
    np.minimum.at(begins, group, times)
    np.maximum.at(ends, group, times)

    order = np.lexsort((ends, begins))
    none_overlap = np.all(ends[order[:-1]] <= begins[order[1:]])
    # If one batch holds every group, the order within it is not known.
    all_share_a_batch = begins.max() <= ends.min()
    return bool(none_overlap and not all_share_a_batch)
