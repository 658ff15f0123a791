"""Did the device change during the run?"""

from collections.abc import Iterator

import numpy as np

from ..counts import Rows
from ..fitting import FittedCurve, Signal
from ..quantities import Floats, Ints, Quantity, propagate
from ..results import CodedWarning, WarningCode
from ..stages import FittedStage, Scores
from ._fits import FALSE_ALARM

_QUARTERS = 4
# Over the quarters of a run: a trend, and a change that came and went.
_PATTERNS = np.array([[-3, -1, 1, 3], [-1, 1, 1, -1]])


def check_mixing(rows: Rows) -> Iterator[CodedWarning]:
    """Say so if the order in time lets drift pose as something else, which no test could then tell."""
    if rows.batch is None:
        return
    played = rows.shots > 0
    stage, length, batch = rows.stage[played], rows.length[played], rows.batch[played]
    if _in_turn(stage, batch):
        yield CodedWarning(
            WarningCode.STAGES_IN_TURN,
            "The stages were measured one after the other, so drift between them would pose as an error of "
            "the gate. Mix the stages and the lengths in time.",
        )
    if any(_in_turn(length[stage == each], batch[stage == each]) for each in np.unique(stage)):
        yield CodedWarning(
            WarningCode.LENGTHS_IN_TURN,
            "The lengths were measured one after the other, so drift would pose as decay, and the intervals "
            "do not allow for that. Mix the lengths in time: play one sequence of each, then the next.",
        )


def check_drift(scores: Scores, stages: list[FittedStage]) -> Iterator[CodedWarning]:
    """Compare the quarters of the run, in the size of the signal and in its decay."""
    if scores.rows.periods is not None and len(np.unique(np.asarray(scores.rows.batch))) < _QUARTERS:
        scores = Scores(scores.rows.by_period())
    rows = scores.rows
    if rows.batch is None:
        return
    times = [rows.batch[(rows.stage == number) & (rows.shots > 0)] for number in range(len(stages))]
    drifting = []
    for number, stage in enumerate(stages):
        if not stage.final:
            continue
        batches = np.unique(times[number])
        edges = np.append(batches, np.inf)[-(-np.arange(1, _QUARTERS) * len(batches) // _QUARTERS)]
        quarter = np.sum(rows.batch >= edges[:, None], axis=0)
        parts = [scores.signals(number, quarter == k) for k in range(_QUARTERS)]
        trends = [_trends(curve, [part.get(label) for part in parts]) for label, curve in stage.final.items()]
        # A fault of one qubit shows best in its own sector, and a common one in their sum.
        pooled = [
            propagate(sum(q.value for q in same), [(1, q) for q in same])
            for same in zip(*trends, strict=True)
        ]
        tests = [*pooled, *(quantity for own in trends for quantity in own)]
        if min(map(scores.sampling.chance, tests)) < 4 * FALSE_ALARM / len(tests):
            drifting.append(stage.name)
    if drifting:
        yield CodedWarning(
            WarningCode.DRIFT,
            f"The signal drifted during the run, in the {' and the '.join(drifting)} stage. The result is an "
            "average over that time. Find what moved, such as the sensor or a qubit's frequency, and "
            "recalibrate more often.",
        )


def _in_turn(groups: Ints, times: Floats) -> bool:
    """Tell whether each group was over before the next began, but for a batch that two of them share."""
    distinct, group = np.unique(groups, return_inverse=True)
    first, last = np.full(len(distinct), np.inf), np.full(len(distinct), -np.inf)
    np.minimum.at(first, group, times)
    np.maximum.at(last, group, times)
    order = np.lexsort((last, first))
    return len(order) > 1 and bool((last[order[:-1]] <= first[order[1:]]).all() and first.max() > last.min())


def _trends(curve: FittedCurve, parts: list[Signal | None]) -> list[Quantity]:
    """Give score statistics, each 0 on average, for each pattern in time in the amplitude and the decay."""
    whole = curve.data.signal
    present = [(k, part) for k, part in enumerate(parts) if part]
    if not present:
        return [Quantity(0.0, np.zeros(whole.total))] * 2 * len(_PATTERNS)
    quarter = np.concatenate([np.full(len(part.values), k) for k, part in present])
    sequence, values, shots = (
        np.concatenate([getattr(part, name) for _, part in present])
        for name in ("sequence", "values", "shots")
    )
    own = np.searchsorted(whole.sequence, sequence)
    point = whole.point[own]
    excess = curve.data.excess[point]
    weights = 1 / (excess + (curve.data.variances[own] - excess) * whole.shots[own] / shots)

    totals = np.maximum(np.bincount(point, weights), 1e-200)

    def centred(numbers: Floats) -> Floats:
        """Compare only within a length, so that a misfit of the curve cannot pose as drift."""
        return numbers - (np.bincount(point, weights * numbers) / totals)[point]

    # Centring costs each length one sequence's worth of scatter.
    inflation = np.sqrt(whole.sizes / np.maximum(whole.sizes - 1, 1))[point]
    residuals = weights * centred(values) * (curve.model(whole.lengths) - curve.model.asymptote)[point]
    trends = []
    for pattern in _PATTERNS:
        of_amplitude = residuals * centred(pattern[quarter])
        for terms in (of_amplitude, of_amplitude * whole.lengths[point]):
            shares = np.bincount(sequence, terms * inflation, minlength=whole.total).astype(float)
            trends.append(Quantity(float(terms.sum()), shares))
    return trends
