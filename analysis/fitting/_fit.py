"""The fit of one or more signals, with errors taken over sequences."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..quantities import Bools, Floats, Quantity
from ._least_squares import Points, Solution, sensitivity, solve
from ._signal import Signal
from ._weights import Weighted, equally, weigh

# A length is worth keeping until its possible bias is about a third of the standard error.
_BIAS_AVERSION = 3.0


@dataclass(frozen=True)
class Exponential:
    """The curve ``amplitude * decay ** (length - start) + asymptote``."""

    amplitude: float
    decay: float
    start: int
    asymptote: float

    def __call__(self, lengths: ArrayLike) -> Floats:
        steps = np.asarray(lengths, dtype=float) - self.start
        # The real part joins the whole lengths smoothly if the decay is negative.
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.amplitude * (complex(self.decay) ** steps).real) + self.asymptote


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """One signal in a fit.

    Attributes:
        data: The signal and its weights.
        model: The fitted curve.
        decay: Its decay, with its error.
        used: Shape (lengths,). Which lengths the fit used.
        stray: Shape (lengths,). How far each mean may be off the curve, for reasons known beforehand.
    """

    data: Weighted
    model: Exponential
    decay: Quantity
    used: Bools
    stray: Floats


@dataclass(frozen=True, eq=False)
class Fit:
    """Curves that were fitted together, and their asymptote if that was fitted too."""

    curves: tuple[FittedCurve, ...]
    asymptote: Quantity | None


def fit_signals(
    signals: Sequence[Signal],
    *,
    one_decay: bool = False,
    asymptote: float | None = 0.0,
    transients: Sequence[Floats] = (),
) -> Fit:
    """Fit A f^m + B to each signal, with one B for all and any sign of A.

    Args:
        signals: Each needs as many lengths as its curve has parameters.
        one_decay: Whether the signals share f.
        asymptote: B, or ``None`` to fit it.
        transients: For each signal and length, how far its mean may be off, as a fraction of itself
            and of 1 − f. Such lengths are left out as far as that lowers the total error, and the
            bias that may remain is allowed for.
    """
    data = [equally(signal) for signal in signals]
    points = lay_out(signals, [d.means for d in data], [d.weights for d in data], one_decay, asymptote)
    solution = solve(points)
    stray = np.zeros(len(points.steps))
    for _ in range(2):
        data = [
            weigh(signal, solution.values[points.curve == k], solution.decays[0 if one_decay else k])
            for k, signal in enumerate(signals)
        ]
        points = lay_out(signals, [d.means for d in data], [d.weights for d in data], one_decay, asymptote)
        if any(map(np.any, transients)):
            stray = abs(1 - solution.decays[0]) * solution.values * np.concatenate(transients)
            points = _without_transient(points, solution, stray)
        solution = solve(points, solution.decays)

    slopes = sensitivity(points, solution)
    influence = np.zeros((len(slopes), signals[0].total))
    for k, weighted in enumerate(data):
        own, signal = points.curve == k, weighted.signal
        shares = weighted.influence(solution.values[own])
        influence[:, signal.sequence] += slopes[:, own][:, signal.point] * shares
    return collect(data, points, solution, influence, stray)


def lay_out(
    signals: Sequence[Signal],
    means: Sequence[Floats],
    weights: Sequence[Floats],
    one_decay: bool,
    asymptote: float | None,
) -> Points:
    """Lay the signals' means end to end."""
    curve = np.repeat(np.arange(len(signals)), [len(signal.lengths) for signal in signals])
    steps = np.concatenate([signal.lengths - signal.lengths[0] for signal in signals])
    decay = np.zeros_like(curve) if one_decay else curve
    return Points(steps, curve, decay, np.concatenate(means), np.concatenate(weights), asymptote)


def collect(
    data: Sequence[Weighted], points: Points, solution: Solution, influence: Floats, stray: Floats
) -> Fit:
    """Make a fit of a solution, of each parameter's influences, and of how far each point may be off."""
    bias = np.abs(sensitivity(points, solution) @ stray) if stray.any() else np.zeros(len(influence))
    decays = [
        Quantity(float(value), influence[k], (-float(bias[k]), float(bias[k])))
        for k, value in enumerate(solution.decays)
    ]
    curves = []
    for k, weighted in enumerate(data):
        own = points.curve == k
        decay = decays[points.decay[own][0]]
        start = int(weighted.signal.lengths[0])
        model = Exponential(float(solution.amplitudes[k]), decay.value, start, solution.asymptote)
        curves.append(FittedCurve(weighted, model, decay, points.weights[own] > 0, stray[own]))
    fitted = Quantity(solution.asymptote, influence[-1]) if points.asymptote is None else None
    return Fit(tuple(curves), fitted)


def _without_transient(points: Points, solution: Solution, stray: Floats) -> Points:
    """Leave out the shortest lengths, or all that are off, as gives the decay its least total error."""

    def total_error(candidate: Points) -> float:
        slopes = sensitivity(candidate, solution)[0]
        return float(slopes**2 @ (1 / points.weights) + (_BIAS_AVERSION * slopes @ stray) ** 2)

    cuts = np.unique(points.steps)[:8]
    kept = [*(points.steps >= cut for cut in cuts), stray == 0]
    candidates = [replace(points, weights=points.weights * each) for each in kept]
    enough = [c for c in candidates if np.bincount(c.curve, c.weights > 0).min() >= 2]
    return min(enough, key=total_error)
