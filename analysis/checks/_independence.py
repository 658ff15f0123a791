"""Were the sequences of each length drawn anew? The errors rest on that."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from ..fitting import Signal
from ..quantities import Floats, Ints
from ..results import CodedWarning, WarningCode
from ..stages import FittedStage, Scores
from ._fits import FALSE_ALARM

_FEWEST_SEQUENCES = 4


def check_independence(scores: Scores, stages: list[FittedStage]) -> Iterator[CodedWarning]:
    """Test whether the sequences that share a label are good or bad together."""
    curves = [curve for stage in stages for curve in stage.final.values()]
    if any(_chance(curve.data.signal, scores.labels) < FALSE_ALARM / len(curves) for curve in curves):
        yield CodedWarning(
            WarningCode.CORRELATED_SEQUENCES,
            "Sequences with the same label rise and fall together from one length to the next, so the "
            "errors may be much too small. If longer sequences extend shorter ones, draw each length anew. "
            "If not, look for drift.",
        )


def _chance(signal: Signal, labels: Ints) -> float:
    """Give the probability of so high a rank correlation between the lengths, if there is none.

    Each pair of lengths counts by their ratio, which is the share of gates that they could have in common.
    """
    cuts = np.cumsum(signal.sizes)[:-1]
    lengths = zip(
        signal.lengths + 1.0,
        np.split(labels[signal.sequence], cuts),
        np.split(signal.values, cuts),
        strict=True,
    )
    # By label, summed over the shorter lengths: the ranks, their variances, and products of two of those.
    shorter, spread, pairs = np.zeros((3, labels.max() + 1))
    total = variance = third_moment = 0.0
    for length, own, values in lengths:
        if len(own) >= _FEWEST_SEQUENCES:
            ranks = _centred_ranks(values)
            square = ranks @ ranks / math.sqrt(len(own) * (len(own) - 1))
            total += ranks @ shorter[own] / length
            variance += square * spread[own].sum() / length**2
            third_moment += 6 * square * pairs[own].sum() / length**2
            pairs[own] += square * spread[own]
            shorter[own] += ranks * length
            spread[own] += square * length**2
    if not variance:
        return 1.0
    # The total is skewed, so it is held against a χ² with the same three moments.
    freedom = 8 / max(third_moment**2 / variance**3, 1e-6)
    return float(special.chdtrc(freedom, max(freedom + total * math.sqrt(2 * freedom / variance), 0)))


def _centred_ranks(values: Floats) -> Floats:
    """Ranks from −1 to 1, in which equal values share one."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / len(values) - 1
