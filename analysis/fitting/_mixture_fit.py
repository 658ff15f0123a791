"""The fit of a mixture of decays, and its errors with the spreads held or free."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..quantities import Floats, Quantity
from ._curves import Fit, assemble_fit
from ._influence import influence_of_sequences
from ._least_squares import sensitivity, solve
from ._mixture import MOST_SPREAD, Mixture, worst_shape
from ._points import Points
from ._weights import WeightedSignal

# The spreads are improved until a step changes them by less than this many standard errors.
_SETTLED = 0.3
_MOST_ROUNDS = 8
_ROUNDS_OF_WORST_SHAPE = 8


@dataclass(frozen=True, eq=False)
class MixtureData:
    """What a mixture is fitted to. The attributes are the arguments of ``assemble_fit``."""

    signals: Sequence[WeightedSignal]
    points: Points
    stray: Floats


class MixtureFit:
    """The fit with some given spreads, and what it would give if they were free.

    Its fitted numbers are the decays, the spreads if they are free, the amplitudes and a free asymptote.

    Args:
        data: What to fit.
        spreads: One for each decay.
        start: The decays to search from.
    """

    def __init__(self, data: MixtureData, spreads: Floats, start: Floats) -> None:
        model = Mixture(spreads)
        self.spreads = spreads
        self.held = solve(data.points, model, start=model.clip(start, data.points))
        self.data = data
        self._free = replace(self.held, model=Mixture(spreads, are_free=True))

    @cached_property
    def free_influence(self) -> Floats:
        """Each sequence's share of the error of each fitted number, with the spreads free."""
        return influence_of_sequences(self.data.signals, self.data.points, self._free)

    @cached_property
    def held_influence(self) -> Floats:
        """The same with the spreads held."""
        return influence_of_sequences(self.data.signals, self.data.points, self.held)

    @cached_property
    def steps(self) -> Floats:
        """The change of each fitted number in a Gauss-Newton step, which may take a spread below 0."""
        return self._sensitivity @ (self.data.points.means - self.held.values)

    @property
    def free_spreads(self) -> Floats:
        """The spreads after that step."""
        return self.spreads + self.steps[self.spread_rows]

    @cached_property
    def spread_errors(self) -> Floats:
        """Their standard errors, as the weights imply them."""
        weights = self.data.points.weights
        variances = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
        return np.sqrt(self._sensitivity[self.spread_rows] ** 2 @ variances + 1e-200)

    @property
    def greatest_spreads(self) -> Floats:
        """The greatest spreads that the shapes of the curves allow."""
        return self.free_spreads + 2 * self.spread_errors

    @property
    def spreads_from_stray(self) -> Floats:
        """How much of each spread may be no more than the known straying of the means from their curve."""
        return np.abs(self._sensitivity[self.spread_rows] @ self.data.stray)

    def free_decay(self, which: int) -> Quantity:
        """Give a decay with the spreads free."""
        decay = self.held.parameters[which] + self.steps[which]
        from_stray = abs(self._sensitivity[which] @ self.data.stray)
        from_shape = max(self._room_for_shape(which), self._room_for_hidden_spread(which))
        return Quantity(float(decay), self.free_influence[which], (-from_stray - from_shape, from_stray))

    def held_decay(self, which: int) -> Quantity:
        """Give a decay with the spreads held, as the greatest that there can be."""
        decay = self.held.parameters[which]
        from_stray = abs(self._held_sensitivity[which] @ self.data.stray)
        from_shape = max(decay - self._worst_held_decays[which], 0)
        return Quantity(float(decay), self.held_influence[which], (-from_stray - from_shape, from_stray))

    def held_asymptote(self) -> Quantity:
        """Give a fitted asymptote with the spreads held."""
        return Quantity(self.held.asymptote, self.held_influence[-1])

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
        data = self.data
        return assemble_fit(data.signals, data.points, self.held, influence, data.stray)

    def _room_for_shape(self, which: int) -> float:
        """Tell how much lower a decay could be if the rates have no gamma distribution.

        The room grows with the spread, and an interval misses when the spread came out too low. So the
        room is scaled to a spread that is one standard error higher, but at most twice as high.
        """
        spread = self.spreads[which]
        if spread == 0:
            return 0.0
        at_this_spread = max(self.held.parameters[which] - self._worst_free_decays[which], 0)
        higher_spread = spread + min(self.spread_errors[which], spread)
        return float(at_this_spread * higher_spread / spread)

    def _room_for_hidden_spread(self, which: int) -> float:
        """Tell the same for the greatest spread that the data allow, though they may show none.

        A few lucky sequences can hide a large spread, which lowers the decay by more than its error of
        first order tells. That error is good for small spreads, so the room fades out below a spread of 1.
        """
        points = self.data.points
        greatest = np.clip(self.greatest_spreads, 0, MOST_SPREAD)
        heights = self.held.amplitudes[points.curve]
        worst = heights * worst_shape(self.held.parameters, greatest, points) + self.held.asymptote
        overshoot = self._sensitivity[which] @ (worst - self.held.values)
        return float(overshoot * min(greatest[which], 1))

    @cached_property
    def _worst_free_decays(self) -> Floats:
        return self._worst_decays(self._sensitivity, are_free=True)

    @cached_property
    def _worst_held_decays(self) -> Floats:
        return self._worst_decays(self._held_sensitivity, are_free=False)

    def _worst_decays(self, slopes: Floats, *, are_free: bool) -> Floats:
        """Give the true decays of the worst-shaped noise that would be fitted as this mixture.

        Args:
            slopes: The change of each fitted number with each mean.
            are_free: Whether the spreads are among those numbers.
        """
        points = self.data.points
        heights = self.held.amplitudes[points.curve]
        decays = self.held.parameters
        spreads = self.spreads
        for _ in range(_ROUNDS_OF_WORST_SHAPE):
            worst = heights * worst_shape(decays, spreads, points) + self.held.asymptote
            overshoot = slopes @ (worst - self.held.values)
            decays = self.held.model.clip(decays - overshoot[: len(decays)], points)
            if are_free:
                spreads = np.clip(spreads - overshoot[self.spread_rows], 0, MOST_SPREAD)
        return decays

    @cached_property
    def _held_sensitivity(self) -> Floats:
        return sensitivity(self.data.points, self.held)

    @cached_property
    def _sensitivity(self) -> Floats:
        return sensitivity(self.data.points, self._free)

    @property
    def spread_rows(self) -> slice:
        """Where the spreads are among the fitted numbers."""
        return slice(len(self.spreads), 2 * len(self.spreads))


def search(fit: MixtureFit) -> MixtureFit:
    """Improve the spreads of a fit, between 0 and the most."""
    for _ in range(_MOST_ROUNDS):
        spreads = np.clip(fit.free_spreads, 0, MOST_SPREAD)
        if np.all(np.abs(spreads - fit.spreads) < _SETTLED * np.minimum(fit.spread_errors, 0.5)):
            break
        fit = MixtureFit(fit.data, spreads, fit.held.parameters)
    return fit
