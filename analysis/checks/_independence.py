"""Were the sequences of each length drawn anew? The errors rest on that."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from ..fitting import Signal
from ..quantities import Floats, Ints
from ..results import CodedWarning, WarningCode
from ..stages import FittedStage, Scores
from ._false_alarms import FALSE_ALARM

# A length with fewer sequences than this has no ranks worth comparing.
_FEWEST_SEQUENCES = 4


def check_independence(scores: Scores, stages: list[FittedStage]) -> Iterator[CodedWarning]:
    """Test whether the sequences that share a label are good or bad together."""
    signals = [curve.data.signal for stage in stages for curve in stage.final.values()]
    p_values = [_correlation_p_value(signal, scores.labels) for signal in signals]
    if p_values and min(p_values) < FALSE_ALARM / len(p_values):
        yield CodedWarning(
            WarningCode.CORRELATED_SEQUENCES,
            "Sequences with the same label rise and fall together from one length to the next, so the "
            "errors may be much too small. If longer sequences extend shorter ones, draw each length anew. "
            "If not, look for drift.",
        )


def _correlation_p_value(signal: Signal, labels: Ints) -> float:
    """Give the probability of so high a rank correlation between the lengths, if there is none.

    The statistic is the sum, over all labels and pairs of lengths, of the product of two ranks. Each pair
    counts by the ratio of its lengths, which is the share of gates that they could have in common.

    Args:
        signal: One sector in one stage.
        labels: The label of every sequence of the counts, as a number.
    """
    sizes_in_gates = signal.lengths + 1.0
    labels_by_length = signal.by_length(labels[signal.sequence])
    values_by_length = signal.by_length(signal.values)

    # These hold, for each label, sums over the shorter lengths. One pass then covers all pairs of lengths.
    label_count = labels.max() + 1
    shorter_ranks = np.zeros(label_count)
    shorter_variances = np.zeros(label_count)
    products_of_variances = np.zeros(label_count)

    statistic = 0.0
    variance = 0.0
    third_moment = 0.0
    for size, own, values in zip(sizes_in_gates, labels_by_length, values_by_length, strict=True):
        count = len(values)
        if count < _FEWEST_SEQUENCES:
            continue
        ranks = _centred_ranks(values)
        rank_variance = ranks @ ranks / math.sqrt(count * (count - 1))

        statistic += ranks @ shorter_ranks[own] / size
        variance += rank_variance * shorter_variances[own].sum() / size**2
        third_moment += 6 * rank_variance * products_of_variances[own].sum() / size**2

        products_of_variances[own] += rank_variance * shorter_variances[own]
        shorter_ranks[own] += ranks * size
        shorter_variances[own] += rank_variance * size**2

    if variance == 0:
        return 1.0
    # The statistic is skewed, so it is compared with a χ² that has the same first three moments.
    squared_skewness = third_moment**2 / variance**3
    freedom = 8 / max(squared_skewness, 1e-6)
    chi_squared = freedom + statistic * math.sqrt(2 * freedom / variance)
    return float(special.chdtrc(freedom, max(chi_squared, 0)))


def _centred_ranks(values: Floats) -> Floats:
    """Give ranks from −1 to 1, in which equal values share one.

    ``scipy.stats.rankdata`` gives the ranks too, but importing it would slow the start of every command.
    """
    ordered = np.sort(values)
    below = np.searchsorted(ordered, values, side="left")
    up_to = np.searchsorted(ordered, values, side="right")
    return (below + up_to) / len(values) - 1
