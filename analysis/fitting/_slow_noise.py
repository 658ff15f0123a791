"""Allowing for slow noise, under which an exponential fit gives too little error.

A free spread makes the decay about three times less precise, and a spread that is too small to be
significant can already spoil the exponential's interval. So the two are used differently:

- The value follows the mixture only as far as the data show a spread.
- The interval always reaches as far as the mixture's, on the side of larger errors. A spread cannot be
  negative, so the other side needs no more room.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..quantities import Floats, Quantity
from ._curves import Fit, assemble_fit
from ._influence import influence_of_sequences
from ._least_squares import Solution, sensitivity, solve
from ._mixture import MOST_SPREAD, Mixture, worst_shape
from ._points import Points
from ._weights import WeightedSignal

# A spread is doubted below this many standard errors, plus this many for each factor e by which it makes
# the decay less precise. Under steady noise, following false spreads then adds little to the RMS error.
_DOUBTED = 0.3
_DOUBTED_FOR_ITS_COST = 2.4

# The spreads are improved until a step changes them by less than this many standard errors.
_SETTLED = 0.3
_MOST_ROUNDS = 8
_ROUNDS_OF_WORST_SHAPE = 8


@dataclass(frozen=True, eq=False)
class _Data:
    """What the exponential was fitted to, with its weights. The arguments are those of ``assemble_fit``."""

    signals: Sequence[WeightedSignal]
    points: Points
    stray: Floats


class _MixtureFit:
    """The fit with some given spreads, and what it would give if they were free.

    Its fitted numbers are the decays, the spreads if they are free, the amplitudes and a free asymptote.

    Args:
        data: What to fit.
        spreads: One for each decay.
        start: The decays to search from.
    """

    def __init__(self, data: _Data, spreads: Floats, start: Floats) -> None:
        model = Mixture(spreads)
        self.spreads = spreads
        self.held = solve(data.points, model, start=model.clip(start, data.points))
        self._data = data
        self._free = replace(self.held, model=Mixture(spreads, are_free=True))

    @cached_property
    def free_influence(self) -> Floats:
        """Each sequence's share of the error of each fitted number, with the spreads free."""
        return influence_of_sequences(self._data.signals, self._data.points, self._free)

    @cached_property
    def held_influence(self) -> Floats:
        """The same with the spreads held."""
        return influence_of_sequences(self._data.signals, self._data.points, self.held)

    @cached_property
    def steps(self) -> Floats:
        """The change of each fitted number in a Gauss-Newton step, which may take a spread below 0."""
        return self._sensitivity @ (self._data.points.means - self.held.values)

    @property
    def free_spreads(self) -> Floats:
        """The spreads after that step."""
        return self.spreads + self.steps[self.spread_rows]

    @cached_property
    def spread_errors(self) -> Floats:
        """Their standard errors, as the weights imply them."""
        weights = self._data.points.weights
        variances = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
        return np.sqrt(self._sensitivity[self.spread_rows] ** 2 @ variances + 1e-200)

    @property
    def spreads_from_stray(self) -> Floats:
        """How much of each spread may be no more than the known straying of the means from their curve."""
        return np.abs(self._sensitivity[self.spread_rows] @ self._data.stray)

    def free_decay(self, which: int) -> Quantity:
        """Give a decay with the spreads free."""
        decay = self.held.parameters[which] + self.steps[which]
        from_stray = abs(self._sensitivity[which] @ self._data.stray)
        from_shape = self._room_for_shape(which)
        return Quantity(float(decay), self.free_influence[which], (-from_stray - from_shape, from_stray))

    @property
    def fixes_decays(self) -> bool:
        """Whether each decay's standard error, with the spreads free, is less than its distance from 1.

        If not, the lengths may show only the mixture's tail, a power law that any fast decay would fit.
        """
        losses = 1 - self.held.parameters
        stderrs = np.linalg.norm(self.free_influence[: len(losses)], axis=1)
        return bool(np.all(stderrs < losses))

    def free_spread(self, which: int) -> Quantity:
        """Give a spread with its error."""
        return Quantity(float(self.free_spreads[which]), self.free_influence[self.spread_rows][which])

    def free_asymptote(self) -> Quantity:
        """Give a fitted asymptote with the spreads free."""
        return Quantity(self.held.asymptote + float(self.steps[-1]), self.free_influence[-1])

    def assemble(self, influence: Floats) -> Fit:
        """Give the curves, with these shares of the errors of the decays and the asymptote."""
        data = self._data
        return assemble_fit(data.signals, data.points, self.held, influence, data.stray)

    def _room_for_shape(self, which: int) -> float:
        """Tell how much lower a decay could be if the rates have no gamma distribution.

        The room grows with the spread, and an interval misses when the spread came out too low. So the
        room is scaled to a spread that is one standard error higher, but at most twice as high.
        """
        spread = self.spreads[which]
        if spread == 0:
            return 0.0
        at_this_spread = max(self.held.parameters[which] - self._worst_decays[which], 0)
        higher_spread = spread + min(self.spread_errors[which], spread)
        return float(at_this_spread * higher_spread / spread)

    @cached_property
    def _worst_decays(self) -> Floats:
        """The true decays of the worst-shaped noise that would be fitted as this mixture."""
        points = self._data.points
        heights = self.held.amplitudes[points.curve]
        decays = self.held.parameters
        spreads = self.spreads
        for _ in range(_ROUNDS_OF_WORST_SHAPE):
            worst = heights * worst_shape(decays, spreads, points) + self.held.asymptote
            overshoot = self._sensitivity @ (worst - self.held.values)
            decays = self.held.model.clip(decays - overshoot[: len(decays)], points)
            spreads = np.clip(spreads - overshoot[self.spread_rows], 0, MOST_SPREAD)
        return decays

    @cached_property
    def _sensitivity(self) -> Floats:
        return sensitivity(self._data.points, self._free)

    @property
    def spread_rows(self) -> slice:
        """Where the spreads are among the fitted numbers."""
        return slice(len(self.spreads), 2 * len(self.spreads))


def allow_for_slow_noise(steady: Fit, points: Points, solution: Solution, stray: Floats) -> Fit:
    """Fit a mixture to the points of an exponential fit, and give a fit whose intervals hold for either.

    Args:
        steady: The exponential fit.
        points: Its means and weights.
        solution: Its curves through them.
        stray: Shape (points,). How far each mean may be off its curve.
    """
    decays = solution.parameters
    # A signal that does not fall, or that changes its sign, is no mixture of decays.
    if not np.all((decays > 0) & (decays < 1)):
        return steady
    data = _Data([curve.data for curve in steady.curves], points, stray)
    if not _can_fit_spreads(points, solution):
        return _with_limits(steady, None, _slowest(data, decays))

    without_spread = _MixtureFit(data, np.zeros(len(decays)), decays)
    mixture = _search(data, without_spread)

    belief = _belief(steady, without_spread) if mixture.fixes_decays else 0
    best = _in_between(data, mixture, belief) if belief else steady

    could_be_slowest = np.any(mixture.free_spreads + 2 * mixture.spread_errors > MOST_SPREAD)
    return _with_limits(best, mixture, _slowest(data, decays) if could_be_slowest else None)


def _can_fit_spreads(points: Points, solution: Solution) -> bool:
    """Tell whether a length is left over when each curve has its decay, spread, amplitude and asymptote."""
    unknowns = Mixture(solution.parameters).count_unknowns(free_asymptote=points.asymptote is None)
    lengths_used = np.bincount(points.curve, points.weights > 0)
    return bool(lengths_used.min() >= unknowns)


def _belief(steady: Fit, without_spread: _MixtureFit) -> float:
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


def _search(data: _Data, fit: _MixtureFit) -> _MixtureFit:
    """Improve the spreads of a fit, between 0 and the most."""
    for _ in range(_MOST_ROUNDS):
        spreads = np.clip(fit.free_spreads, 0, MOST_SPREAD)
        if np.all(np.abs(spreads - fit.spreads) < _SETTLED * np.minimum(fit.spread_errors, 0.5)):
            break
        fit = _MixtureFit(data, spreads, fit.held.parameters)
    return fit


def _slowest(data: _Data, start: Floats) -> Fit:
    """Fit with the greatest spreads. Where the data cannot tell the spread, that limits the error."""
    fit = _MixtureFit(data, np.full(len(start), MOST_SPREAD), start)
    return fit.assemble(fit.held_influence)


def _in_between(data: _Data, mixture: _MixtureFit, belief: float) -> Fit:
    """Fit with a share of each spread, from 0 to 1, and give each decay that share of the larger error."""
    spreads = belief * np.clip(mixture.free_spreads, 0, MOST_SPREAD)
    fit = _MixtureFit(data, spreads, mixture.held.parameters)
    held = fit.held_influence
    free = np.delete(fit.free_influence, fit.spread_rows, axis=0)
    return fit.assemble(held + belief * (free - held))


def _with_limits(best: Fit, mixture: _MixtureFit | None, slowest: Fit | None) -> Fit:
    """Give each number of a fit the one that slow noise could lower it to.

    Args:
        best: Gives the values.
        mixture: The best fit with free spreads, unless there are too few lengths for one.
        slowest: The fit with the greatest spreads, unless the data rule those out.
    """
    curves = []
    for number, curve in enumerate(best.curves):
        which = curve.function.which_decay
        limits = []
        spread = None
        if mixture is not None:
            limits.append(mixture.free_decay(which))
            spread = mixture.free_spread(which)
        if slowest is not None:
            limits.append(slowest.curves[number].decay)
        decay = replace(curve.decay, lower=_tightest(limits))
        curves.append(replace(curve, decay=decay, spread=spread))

    # The long tail of a mixture looks like a higher asymptote.
    asymptote = best.asymptote
    if asymptote is not None:
        limits = [] if mixture is None else [mixture.free_asymptote()]
        if slowest is not None and slowest.asymptote is not None:
            limits.append(slowest.asymptote)
        asymptote = replace(asymptote, lower=_tightest(limits))
    return Fit(tuple(curves), asymptote)


def _tightest(limits: Sequence[Quantity]) -> Quantity:
    return max(limits, key=lambda limit: limit.value - 2 * limit.stderr)
