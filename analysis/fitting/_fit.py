"""The weighted fit of one or more signals, with errors taken over sequences."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..quantities import Floats
from ._curves import Fit, assemble_fit
from ._influence import influence_of_sequences
from ._least_squares import Solution, sensitivity, solve
from ._models import EXPONENTIAL
from ._points import Points, lay_out
from ._signal import Signal
from ._slow_noise import allow_for_slow_noise
from ._weights import WeightedSignal, weigh_by_shots, weigh_by_variance

# The weights depend on the curve and the curve on the weights, so each is found in turn.
_ROUNDS = 2

# A length is worth keeping until its possible bias is about a third of the standard error.
_BIAS_AVERSION = 3.0

# A fit starts at one of this many shortest lengths.
_POSSIBLE_STARTS = 8

# A, f and B take this many lengths.
_FOR_FREE_ASYMPTOTE = 3


def fit_signals(
    signals: Sequence[Signal],
    *,
    slow_noise: bool,
    one_decay: bool = False,
    asymptote: float | None = 0.0,
    transients: Sequence[Floats] = (),
    expected_transients: Sequence[Floats] = (),
) -> Fit:
    """Fit A f^m + B to each signal, with one B for all and any sign of A.

    Args:
        signals: Each needs as many lengths as its curve has parameters.
        slow_noise: Whether to allow for a decay that differs from shot to shot. Then f is its mean.
        one_decay: Whether the signals share their decay f.
        asymptote: B, or ``None`` to fit it.
        transients: For each signal and length, how far its mean may be off, as a fraction of itself
            and of 1 − f. Such lengths are left out as far as that lowers the total error, and the
            bias that may remain is allowed for. Only a fit with a single decay can have them.
        expected_transients: In the same unit, how far the means are likely to lie above their curves, to
            within half of ``transients``. With them the limit for slow noise can use shorter lengths.
    """

    def points_of(data: list[WeightedSignal]) -> Points:
        means = [each.means for each in data]
        weights = [each.weights * _is_fitted(each.signal, asymptote) for each in data]
        return lay_out(signals, means, weights, one_decay=one_decay, asymptote=asymptote)

    data = [weigh_by_shots(signal) for signal in signals]
    points = points_of(data)
    solution = solve(points, EXPONENTIAL)

    has_transients = any(transient.any() for transient in transients)
    stray = np.zeros(len(points.steps))
    expected_stray = None
    for _ in range(_ROUNDS):
        data = _weigh_again(signals, points, solution)
        points = points_of(data)
        if has_transients:
            one_layer = abs(1 - solution.parameters[0]) * solution.values
            stray = one_layer * np.concatenate(transients)
            if expected_transients:
                expected_stray = one_layer * np.concatenate(expected_transients)
            points = _leave_out_transient(points, solution, stray)
        solution = solve(points, EXPONENTIAL, start=solution.parameters)

    influence = influence_of_sequences(data, points, solution)
    fit = assemble_fit(data, points, solution, influence, stray)
    return allow_for_slow_noise(fit, points, solution, stray, expected_stray) if slow_noise else fit


def _is_fitted(signal: Signal, asymptote: float | None) -> np.ndarray:
    """Which lengths a fit may use.

    Length 0 lies off the curve, as its recovery gate is no random one. A fit with a free asymptote has no
    ``transients`` to allow for that, so it leaves that length out if it can spare one.
    """
    can_spare_one = len(signal.lengths) > _FOR_FREE_ASYMPTOTE
    if asymptote is None and can_spare_one:
        return signal.lengths > 0
    return np.ones(len(signal.lengths), bool)


def _weigh_again(signals: Sequence[Signal], points: Points, solution: Solution) -> list[WeightedSignal]:
    """Weight each signal by the variance that its fitted curve implies."""
    data = []
    for number, signal in enumerate(signals):
        own = points.curve == number
        decay = float(solution.parameters[points.decay[own][0]])
        data.append(weigh_by_variance(signal, solution.values[own], decay))
    return data


def _leave_out_transient(points: Points, solution: Solution, stray: Floats) -> Points:
    """Leave out the shortest lengths, or all that are off, whichever gives the decay its least error."""

    def total_error(candidate: Points) -> float:
        slopes = sensitivity(candidate, solution)[0]
        variance = slopes**2 @ (1 / points.weights)
        penalty = _BIAS_AVERSION * slopes @ stray
        return float(variance + penalty**2)

    starts = np.unique(points.steps)[:_POSSIBLE_STARTS]
    choices = [points.steps >= start for start in starts]
    choices.append(stray == 0)

    candidates = []
    for is_kept in choices:
        weights = points.weights * is_kept
        lengths_left = np.bincount(points.curve, weights > 0)
        if lengths_left.min() >= 2:
            candidates.append(replace(points, weights=weights))
    return min(candidates, key=total_error)
