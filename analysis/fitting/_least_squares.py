"""Weighted least squares for curves that share some of their parameters.

``scipy.optimize`` is not used, as importing it would slow the start of every command.
"""

from dataclasses import dataclass

import numpy as np

from ..quantities import Floats
from ._models import DecayModel
from ._points import Points

_MOST_STEPS = 60

# If a whole step makes the fit worse, shorter ones are tried.
_STEP_FRACTIONS = (1, 0.3, 0.1, 0.01)

# The search ends when a step lowers the misfit by less than this fraction.
_SETTLED = 1e-6


@dataclass(frozen=True, eq=False)
class Solution:
    """Curves through some points.

    Attributes:
        model: The shape of the curves.
        parameters: Those of the model, which begin with the decays.
        amplitudes: Shape (curves,). How far each curve is above the asymptote at its shortest length.
        asymptote: B, whether it was fixed or fitted.
        values: Shape (points,). The curves at the points.
        misfit: The weighted sum of the squared residuals.
    """

    model: DecayModel
    parameters: Floats
    amplitudes: Floats
    asymptote: float
    values: Floats
    misfit: float


def solve(points: Points, model: DecayModel, start: Floats | None = None) -> Solution:
    """Fit by Gauss-Newton steps in the model's parameters, with the linear ones solved exactly at each.

    Args:
        points: The data.
        model: The shape of the curves.
        start: The parameters to start from. By default the model guesses them.
    """
    if start is None:
        start = model.first_guess(points)
    best = _solve_linear_part(points, model, start)
    for _ in range(_MOST_STEPS):
        better = _improve(points, best)
        if better is None:
            break
        has_settled = best.misfit - better.misfit < _SETTLED * best.misfit
        best = better
        if has_settled:
            break
    return best


def sensitivity(points: Points, solution: Solution) -> Floats:
    """Give the change of each fitted number with each mean.

    Returns:
        Shape (fitted numbers, points): the model's parameters, the amplitudes, and then the
        asymptote if it is fitted.
    """
    root_weights = np.sqrt(points.weights)
    slopes = _slopes(points, solution, free_asymptote=points.asymptote is None)
    return _invert(slopes * root_weights[:, None]) * root_weights


def leverage(points: Points, solution: Solution) -> Floats:
    """Give the change of the curve at each point with that point's own mean, from 0 to 1."""
    slopes = _slopes(points, solution, free_asymptote=points.asymptote is None)
    return np.einsum("pf,fp->p", slopes, sensitivity(points, solution))


def _improve(points: Points, solution: Solution) -> Solution | None:
    """Take one Gauss-Newton step, or give ``None`` if none lowers the misfit."""
    # An asymptote that has reached 0 or 1 is held there for this step.
    free_asymptote = points.asymptote is None and 0 < solution.asymptote < 1
    slopes = _slopes(points, solution, free_asymptote=free_asymptote)
    root_weights = np.sqrt(points.weights)
    residuals = root_weights * (points.means - solution.values)
    changes = _invert(slopes * root_weights[:, None]) @ residuals
    step = changes[: len(solution.parameters)]

    for fraction in _STEP_FRACTIONS:
        parameters = solution.model.clip(solution.parameters + fraction * step, points)
        trial = _solve_linear_part(points, solution.model, parameters)
        if trial.misfit < solution.misfit:
            return trial
    return None


def _solve_linear_part(points: Points, model: DecayModel, parameters: Floats) -> Solution:
    """Find the best amplitudes and asymptote for given parameters of the model."""
    weights = points.weights
    shape = model.shape(parameters, points)
    norms = np.maximum(np.bincount(points.curve, weights * shape**2), 1e-200)

    def best_amplitudes(data: Floats | float) -> Floats:
        return np.bincount(points.curve, weights * shape * data) / norms

    asymptote = points.asymptote
    if asymptote is None:
        # The asymptote shows only in the part of a constant that no amplitude can mimic.
        distinct = 1 - best_amplitudes(1.0)[points.curve] * shape
        overlap = (weights * distinct) @ points.means
        norm = max(weights @ distinct**2, 1e-200)
        asymptote = float(np.clip(overlap / norm, 0, 1))

    amplitudes = best_amplitudes(points.means - asymptote)
    values = amplitudes[points.curve] * shape + asymptote
    misfit = float(weights @ (points.means - values) ** 2)
    return Solution(model, parameters, amplitudes, asymptote, values, misfit)


def _slopes(points: Points, solution: Solution, *, free_asymptote: bool) -> Floats:
    """Give the derivative of each point's value with each fitted number: shape (points, fitted numbers)."""
    model = solution.model
    size = len(points.curve)
    with_parameters = model.slopes(solution.parameters, points, solution.amplitudes[points.curve])

    with_amplitudes = np.zeros((size, len(solution.amplitudes)))
    with_amplitudes[np.arange(size), points.curve] = model.shape(solution.parameters, points)

    columns = [with_parameters, with_amplitudes]
    if free_asymptote:
        columns.append(np.ones((size, 1)))
    return np.concatenate(columns, axis=1)


def _invert(matrix: Floats) -> Floats:
    """Take the pseudo-inverse, but let what the data cannot fix have a huge error and not none."""
    norms = np.maximum(np.linalg.norm(matrix, axis=0), 1e-12)
    left, singular_values, right = np.linalg.svd(matrix / norms, full_matrices=False)
    # The usual pseudo-inverse drops the smallest singular values, where this one only limits them.
    limited = np.maximum(singular_values, 1e-12)
    return (right.T / limited) @ left.T / norms[:, None]
