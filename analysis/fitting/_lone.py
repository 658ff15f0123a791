"""Errors where a length has only one number: a single sequence, or a mean whose sequences were not kept.

Such a number has no scatter. Its error is the one that the table states, or comes from the residuals.
"""

import numpy as np

from ..quantities import FREEDOM_OF_STATED_ERROR, Floats
from ._signal import Signal

# With this many degrees of freedom, a number's own residual counts as much as all of them pooled.
_OWN_RESIDUAL_FROM = 20

# Fewer residuals than this would make the weights too noisy.
_ENOUGH_TO_SHAPE_WEIGHTS = 20


def lone_deviations(signal: Signal, variances: Floats, expected: Floats, leverage: Floats) -> Floats:
    """Give the error of each number that is alone at its length, with the sign of its residual.

    Args:
        signal: The data, with n sequences.
        variances: Shape (n,). Those that the fit was weighted with.
        expected: Shape (lengths,). The fitted curve.
        leverage: Shape (lengths,). How closely the curve follows each mean, from 0 to 1.
    """
    is_alone = signal.is_alone
    point = signal.point[is_alone]
    residuals = signal.values[is_alone] - expected[point]
    modelled = variances[is_alone]
    if signal.stderrs is not None:
        modelled = np.maximum(signal.stderrs[is_alone] ** 2, modelled / 100)

    # A number pulls the curve towards itself, and so seems closer to it than it is.
    freedoms = np.maximum(1 - leverage[point], 1e-3)
    freedom = freedoms.sum()
    scale = np.sum(residuals**2 / modelled) / freedom
    if signal.has_known_noise:
        # Small residuals are luck, where shots or stated errors show that the noise is larger.
        scale = max(scale, 1)

    own_share = freedom / (freedom + _OWN_RESIDUAL_FROM)
    own = residuals**2 / freedoms
    pooled = scale * modelled
    if signal.lowest < 0 and signal.stderrs is None:
        # The sectors of a character protocol share their sequences. A pooled error has only the sign of
        # its residual, and signs may show as little as 2/π of that correlation.
        pooled *= np.pi / 2
    blended = own_share * own + (1 - own_share) * pooled
    return np.copysign(np.sqrt(blended), residuals)


def observed_scatter(signal: Signal, expected: Floats) -> tuple[Floats, Floats]:
    """Give the variance of one sequence at each length as the data show it, and its degrees of freedom.

    Args:
        signal: The data.
        expected: Shape (lengths,). A fitted curve.
    """
    scatter = signal.scatter
    freedom = signal.sizes.astype(np.float64) - 1
    is_alone = signal.sizes == 1
    if signal.stderrs is not None:
        of_lone = signal.average(signal.stderrs**2)
        lone_freedom = FREEDOM_OF_STATED_ERROR
    elif is_alone.sum() >= _ENOUGH_TO_SHAPE_WEIGHTS:
        of_lone = (signal.means - expected) ** 2
        lone_freedom = 1
    else:
        return scatter, freedom
    return np.where(is_alone, of_lone, scatter), np.where(is_alone, lone_freedom, freedom)
