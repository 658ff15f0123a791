"""Did the device change during the run?"""

import math
from collections.abc import Iterator

import numpy as np

from ..fitting import FittedCurve, Signal
from ..quantities import Floats, Ints, Quantity, add_up
from ..results import CodedWarning, WarningCode
from ..stages import FittedStage, Scores
from ._false_alarms import FALSE_ALARM

_QUARTERS = 4

# The changes that are looked for, as a weight for each quarter of the run.
_STEADY_CHANGE = np.array([-3, -1, 1, 3])
_CAME_AND_WENT = np.array([-1, 1, 1, -1])
_PATTERNS = (_STEADY_CHANGE, _CAME_AND_WENT)

# Each pattern is looked for in the amplitude and in the decay.
_TESTS_OF_A_SECTOR = 2 * len(_PATTERNS)
_FALSE_ALARM_OF_A_STAGE = _TESTS_OF_A_SECTOR * FALSE_ALARM


def check_drift(scores: Scores, stages: list[FittedStage]) -> Iterator[CodedWarning]:
    """Compare the quarters of the run, in the size of the signal and in its decay."""
    rows = scores.rows
    if rows.batch is None:
        return
    # A run with too few batches to have quarters may know the periods within each batch.
    if rows.periods is not None and len(np.unique(rows.batch)) < _QUARTERS:
        scores = Scores(rows.by_period())

    drifting = [stage.name for stage in stages if stage.final and _drifts(stage, scores)]
    if drifting:
        yield CodedWarning(
            WarningCode.DRIFT,
            f"The signal drifted during the run, in the {' and the '.join(drifting)} stage. The result is an "
            "average over that time. Find what moved, such as the sensor or a qubit's frequency, and "
            "recalibrate more often.",
        )


def _drifts(stage: FittedStage, scores: Scores) -> bool:
    number = stage.kind.repeats
    quarter_of_row = _divide_in_time(scores, number)
    quarters = [scores.signals(number, quarter_of_row == quarter) for quarter in range(_QUARTERS)]

    by_sector = []
    for label, curve in stage.final.items():
        parts = [signals.get(label) for signals in quarters]
        by_sector.append(_trends(curve, parts))

    # A fault of one qubit shows best in its own sector, and a common one in the sum over the sectors.
    tests = []
    for same_trend in zip(*by_sector, strict=True):
        tests += same_trend
        tests.append(add_up(same_trend))

    least_p_value = min(scores.sampling.p_value(test) for test in tests)
    return least_p_value < _FALSE_ALARM_OF_A_STAGE / len(tests)


def _divide_in_time(scores: Scores, stage: int) -> Ints:
    """Give each row the quarter, from 0 to 3, of the stage's batches in which it was played."""
    rows = scores.rows
    assert rows.batch is not None
    is_played = (rows.stage == stage) & (rows.shots > 0)
    batches = np.unique(rows.batch[is_played])
    firsts = [math.ceil(quarter * len(batches) / _QUARTERS) for quarter in range(1, _QUARTERS)]
    # With fewer batches than quarters, the last quarter never begins.
    begins = np.append(batches, np.inf)[firsts]
    return np.searchsorted(begins, rows.batch, side="right")


def _trends(curve: FittedCurve, parts: list[Signal | None]) -> list[Quantity]:
    """Give a score statistic for each pattern in time, in the amplitude and in the decay.

    Each is the overlap of the residuals with the change that the pattern would cause. Without drift it
    is 0 on average.

    Args:
        curve: One sector, fitted over the whole run.
        parts: Its signal in each quarter, or ``None`` where a quarter has none.
    """
    whole = curve.data.signal
    present = {quarter: part for quarter, part in enumerate(parts) if part}
    if not present:
        return [Quantity(0.0, np.zeros(whole.total))] * _TESTS_OF_A_SECTOR

    # These have an entry for each sequence in each quarter in which it was played.
    signals = present.values()
    sizes = [len(part.values) for part in signals]
    quarter = np.repeat(list(present), sizes)
    sequence = np.concatenate([part.sequence for part in signals])
    values = np.concatenate([part.values for part in signals])
    shots = np.concatenate([part.shots for part in signals])
    in_whole = np.searchsorted(whole.sequence, sequence)
    point = whole.point[in_whole]

    # A part of a sequence has fewer shots than the whole, and so more shot noise.
    excess = curve.data.excess[point]
    whole_shot_noise = curve.data.variances[in_whole] - excess
    shot_noise = whole_shot_noise * whole.shots[in_whole] / shots
    weights = 1 / (excess + shot_noise)
    total_weights = np.maximum(np.bincount(point, weights), 1e-200)

    def centred(numbers: Floats) -> Floats:
        """Compare only within a length, so that a misfit of the curve cannot pose as drift."""
        means = np.bincount(point, weights * numbers) / total_weights
        return numbers - means[point]

    # Centring costs each length one sequence's worth of scatter.
    freedom = np.maximum(whole.sizes - 1, 1)
    inflation = np.sqrt(whole.sizes / freedom)

    heights = curve.function(whole.lengths) - curve.function.asymptote
    residuals = weights * centred(values) * heights[point]

    trends = []
    for pattern in _PATTERNS:
        # A change of the amplitude scales the curve. A change of the decay does so once for each layer.
        in_amplitude = residuals * centred(pattern[quarter])
        in_decay = in_amplitude * whole.lengths[point]
        for terms in (in_amplitude, in_decay):
            influence = np.bincount(sequence, terms * inflation[point], minlength=whole.total)
            trends.append(Quantity(float(terms.sum()), influence.astype(float)))
    return trends
