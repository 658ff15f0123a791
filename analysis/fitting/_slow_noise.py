"""Allowing for slow noise, under which an exponential fit gives too little error.

A free spread makes the decay about three times less precise, and a spread that is too small to be
significant can already spoil the exponential's interval. So the two are used differently:

- The value follows the mixture only as far as the data show a spread.
- The interval always reaches as far as the mixture's, on the side of larger errors. A spread cannot be
  negative, so the other side needs no more room. That end stops short where the sequences differ too
  little for so much slow noise.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..quantities import Floats, Quantity
from ._curves import Fit
from ._least_squares import Solution
from ._mixture import MOST_SPREAD, Mixture
from ._mixture_fit import MixtureData, MixtureFit, search
from ._most_spread import most_spreads
from ._points import Points
from ._short_lengths import with_short_lengths

# A spread is doubted below this many standard errors, plus this many for each factor e by which it makes
# the decay less precise. Under steady noise, following false spreads then adds little to the RMS error.
_DOUBTED = 0.3
_DOUBTED_FOR_ITS_COST = 2.4


def allow_for_slow_noise(
    steady: Fit, points: Points, solution: Solution, stray: Floats, expected_stray: Floats | None
) -> Fit:
    """Fit a mixture to the points of an exponential fit, and give a fit whose intervals hold for either.

    Args:
        steady: The exponential fit.
        points: Its means and weights.
        solution: Its curves through them.
        stray: Shape (points,). How far each mean may be off its curve.
        expected_stray: How far each is likely to lie above it, if that is known.
    """
    decays = solution.parameters
    # A signal that does not fall, or that changes its sign, is no mixture of decays.
    if not np.all((decays > 0) & (decays < 1)):
        return steady
    data = MixtureData([curve.data for curve in steady.curves], points, stray)
    most = most_spreads([weighted.signal for weighted in data.signals], points, solution)
    if not _can_fit_spreads(points, solution):
        return _with_limits(steady, None, MixtureFit(data, most, decays))

    without_spread = MixtureFit(data, np.zeros(len(decays)), decays)
    mixture = search(without_spread)

    belief = _belief(steady, without_spread) if mixture.fixes_decays else 0
    best = _in_between(data, mixture, belief) if belief else steady

    if expected_stray is not None:
        mixture = with_short_lengths(data, expected_stray, decays)

    # Slow noise that is no rotation bends the curve without making the sequences differ.
    is_too_bent = mixture.free_spreads - 2 * mixture.spread_errors > most
    most = np.where(is_too_bent, MOST_SPREAD, most)
    could_be_slowest = np.any(mixture.greatest_spreads > most)
    slowest = MixtureFit(mixture.data, most, decays) if could_be_slowest else None
    return _with_limits(best, mixture, slowest)


def _can_fit_spreads(points: Points, solution: Solution) -> bool:
    """Tell whether a length is left over when each curve has its decay, spread, amplitude and asymptote."""
    unknowns = Mixture(solution.parameters).count_unknowns(free_asymptote=points.asymptote is None)
    lengths_used = np.bincount(points.curve, points.weights > 0)
    return bool(lengths_used.min() >= unknowns)


def _belief(steady: Fit, without_spread: MixtureFit) -> float:
    """Tell from 0 to 1 how far to follow the spreads, by how clearly the exponential's residuals show one.

    Decays that are fitted together share an asymptote, which one spread would move for all. So they
    share their belief too.
    """
    beliefs = [0.0]
    for curve in steady.curves:
        which = curve.function.which_decay
        spread = without_spread.free_spreads[which] - without_spread.spreads_from_stray[which]
        error = without_spread.spread_errors[which]
        if spread < _DOUBTED * error:
            continue
        # A sample that lacks its bad sequences at the long lengths looks both bent and precise.
        error = max(error, without_spread.free_spread(which).stderr)
        cost = without_spread.free_decay(which).stderr / max(curve.decay.stderr, 1e-200)
        doubted = _DOUBTED + _DOUBTED_FOR_ITS_COST * np.log(max(cost, 1))
        beliefs.append(spread / error - doubted)
    return float(min(max(beliefs), 1))


def _in_between(data: MixtureData, mixture: MixtureFit, belief: float) -> Fit:
    """Fit with a share of each spread, from 0 to 1, and give each decay that share of the larger error."""
    spreads = belief * np.clip(mixture.free_spreads, 0, MOST_SPREAD)
    fit = MixtureFit(data, spreads, mixture.held.parameters)
    held = fit.held_influence
    free = np.delete(fit.free_influence, fit.spread_rows, axis=0)
    return fit.assemble(held + belief * (free - held))


def _with_limits(best: Fit, mixture: MixtureFit | None, slowest: MixtureFit | None) -> Fit:
    """Give each number of a fit the one that slow noise could lower it to.

    Args:
        best: Gives the values.
        mixture: The best fit with free spreads, unless there are too few lengths for one.
        slowest: The fit with the greatest spreads, unless the data rule those out.
    """
    curves = []
    for curve in best.curves:
        which = curve.function.which_decay
        limits = []
        spread = None
        if mixture is not None:
            limits.append(mixture.free_decay(which))
            spread = mixture.free_spread(which)
        if slowest is not None:
            limits.append(slowest.held_decay(which))
        decay = replace(curve.decay, lower=_tightest(limits))
        curves.append(replace(curve, decay=decay, spread=spread))

    # The long tail of a mixture looks like a higher asymptote.
    asymptote = best.asymptote
    if asymptote is not None:
        limits = [] if mixture is None else [mixture.free_asymptote()]
        if slowest is not None:
            limits.append(slowest.held_asymptote())
        asymptote = replace(asymptote, lower=_tightest(limits))
    return Fit(tuple(curves), asymptote)


def _tightest(limits: Sequence[Quantity]) -> Quantity:
    return max(limits, key=lambda limit: limit.value + limit.bias[0] - 2 * limit.stderr)
