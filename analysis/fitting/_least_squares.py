"""Weighted least squares for curves A f^m + B that share some of their parameters."""

from dataclasses import dataclass

import numpy as np

from ..quantities import Floats, Ints

_MAX_STEPS = 60


@dataclass(frozen=True, eq=False)
class Points:
    """The means of some curves, laid end to end. Every array has the shape (points,).

    Attributes:
        steps: The length, less the shortest one. Counting from there keeps the amplitude finite
            as a decay goes to zero.
        curve: Which curve a point is on, from 0. Each curve has its own amplitude.
        decay: Which decay it follows, from 0.
        means: The data.
        weights: Their inverse variances, or 0 to leave a point out.
        asymptote: B, or ``None`` to fit one for all curves, between 0 and 1.
    """

    steps: Ints
    curve: Ints
    decay: Ints
    means: Floats
    weights: Floats
    asymptote: float | None


@dataclass(frozen=True, eq=False)
class Solution:
    """The parameters that fit some points best, and the curves' values at those points."""

    decays: Floats
    amplitudes: Floats
    asymptote: float
    values: Floats
    misfit: float


def solve(points: Points, start: Floats | None = None) -> Solution:
    """Fit by Gauss-Newton steps in the decays, with the linear parameters solved exactly at each."""
    # A decay may pass 1, or noise could never pull it upwards; the cap only prevents overflow.
    cap = np.exp(2 / max(points.steps.max(), 1))
    root = np.sqrt(points.weights)
    best = _project(points, _search(points) if start is None else start)
    for _ in range(_MAX_STEPS):
        slopes = _slopes(points, best, points.asymptote is None and 0 < best.asymptote < 1)
        step = (_invert(slopes * root[:, None]) @ (root * (points.means - best.values)))[: len(best.decays)]
        for fraction in (1, 0.3, 0.1, 0.01):
            trial = _project(points, np.clip(best.decays + fraction * step, -1, cap))
            if trial.misfit < best.misfit:
                break
        else:
            break
        settled = best.misfit - trial.misfit < 1e-6 * best.misfit
        best = trial
        if settled:
            break
    return best


def sensitivity(points: Points, solution: Solution) -> Floats:
    """Give the change of each parameter with each mean.

    Returns:
        Shape (parameters, points): the decays, the amplitudes, then the asymptote if it is fitted.
    """
    root = np.sqrt(points.weights)
    return _invert(_slopes(points, solution, points.asymptote is None) * root[:, None]) * root


def _search(points: Points) -> Floats:
    """Find each decay roughly, on a grid that spans all that the lengths could resolve."""
    rates = np.geomspace(1e-3 / max(points.steps.max(), 1), 5, 64)
    decays = []
    for decay in range(points.decay.max() + 1):
        explained = np.zeros_like(rates)
        for curve in np.unique(points.curve[points.decay == decay]):
            on = (points.curve == curve) & (points.weights > 0)
            weights, shapes = points.weights[on], np.exp(-np.outer(rates, points.steps[on]))
            if points.asymptote is None:
                shapes -= (shapes @ weights / weights.sum())[:, None]
            overlap = shapes @ (weights * (points.means[on] - (points.asymptote or 0)))
            explained += overlap**2 / np.maximum(shapes**2 @ weights, 1e-200)
        decays.append(np.exp(-rates[np.argmax(explained)]))
    return np.array(decays)


def _project(points: Points, decays: Floats) -> Solution:
    """Find the best amplitudes and asymptote for given decays."""
    shape = decays[points.decay] ** points.steps
    norms = np.maximum(np.bincount(points.curve, points.weights * shape**2), 1e-200)

    def amplitudes_of(data: Floats | float) -> Floats:
        return np.bincount(points.curve, points.weights * shape * data) / norms

    asymptote = points.asymptote
    if asymptote is None:
        rest = 1 - amplitudes_of(1.0)[points.curve] * shape  # what no amplitude can mimic of a constant
        best = (points.weights * rest) @ points.means / max(points.weights @ rest**2, 1e-200)
        asymptote = float(np.clip(best, 0, 1))
    amplitudes = amplitudes_of(points.means - asymptote)
    values = amplitudes[points.curve] * shape + asymptote
    return Solution(
        decays, amplitudes, asymptote, values, float(points.weights @ (points.means - values) ** 2)
    )


def _slopes(points: Points, solution: Solution, free_asymptote: bool) -> Floats:
    decays, amplitudes = len(solution.decays), len(solution.amplitudes)
    decay, rows = solution.decays[points.decay], np.arange(len(points.steps))
    slopes = np.zeros((len(rows), decays + amplitudes + free_asymptote))
    slopes[rows, points.decay] = (
        solution.amplitudes[points.curve] * points.steps * decay ** np.maximum(points.steps - 1, 0)
    )
    slopes[rows, decays + points.curve] = decay**points.steps
    slopes[:, decays + amplitudes :] = 1
    return slopes


def _invert(matrix: Floats) -> Floats:
    """Take the pseudo-inverse, but let what the data cannot fix have a huge error and not none."""
    norms = np.maximum(np.linalg.norm(matrix, axis=0), 1e-12)
    left, values, right = np.linalg.svd(matrix / norms, full_matrices=False)
    return (right.T / np.maximum(values, 1e-12)) @ left.T / norms[:, None]
