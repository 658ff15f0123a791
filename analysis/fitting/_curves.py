"""What a fit gives: a curve for each signal, and its decay with an error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..quantities import Bools, Floats, Ints, Quantity
from ._least_squares import Solution, sensitivity
from ._mixture import Mixture
from ._models import DecayModel
from ._points import Points
from ._weights import WeightedSignal


@dataclass(frozen=True, eq=False)
class CurveFunction:
    """A fitted curve, which is called with lengths and gives the signal there.

    Attributes:
        model: Its shape.
        parameters: Those of the model, for the whole fit.
        which_decay: The position of this curve's decay among them.
        amplitude: How far the curve is above its asymptote at the length ``start``.
        start: The shortest length that was measured.
        asymptote: B.
    """

    model: DecayModel
    parameters: Floats
    which_decay: int
    amplitude: float
    start: int
    asymptote: float

    @property
    def decay(self) -> float:
        """The factor by which a layer shrinks the signal."""
        return float(self.parameters[self.which_decay])

    def shape(self, lengths: ArrayLike) -> Floats:
        """Give the height above the asymptote, as a fraction of that at the shortest length."""
        at = np.asarray(lengths, dtype=float)
        # A decay near 0 overflows below the shortest length, where a plot may ask for it.
        with np.errstate(all="ignore"):
            return self.model.interpolate(self.parameters, self.which_decay, self.start, at)

    def __call__(self, lengths: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.amplitude * self.shape(lengths)) + self.asymptote


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """One signal in a fit.

    Attributes:
        data: The signal and its weights.
        function: The fitted curve.
        decay: Its decay, with its error.
        used: Shape (lengths,). Which lengths the fit used.
        stray: Shape (lengths,). How far each mean may be off the curve, for reasons known beforehand.
        parameter_count: How many fitted numbers the curve has, with its amplitude and a free asymptote.
        spread: The relative variance of the decay's rate between shots, if it was fitted.
    """

    data: WeightedSignal
    function: CurveFunction
    decay: Quantity
    used: Bools
    stray: Floats
    parameter_count: int
    spread: Quantity | None = None

    @property
    def lengths(self) -> Ints:
        """The lengths that were measured, whether or not the fit used them."""
        return self.data.signal.lengths

    @property
    def follows_slow_noise(self) -> bool:
        """Whether the data show a spread so clearly that the curve is a mixture of decays."""
        return isinstance(self.function.model, Mixture)


@dataclass(frozen=True, eq=False)
class Fit:
    """Curves that were fitted together, and their asymptote if that was fitted too."""

    curves: tuple[FittedCurve, ...]
    asymptote: Quantity | None


def assemble_fit(
    data: Sequence[WeightedSignal], points: Points, solution: Solution, influence: Floats, stray: Floats
) -> Fit:
    """Divide a solution into its curves, and give each decay its error and its bias.

    Args:
        data: The signal of each curve.
        points: Their means, laid end to end.
        solution: The curves through those points.
        influence: A row for each fitted number, in the order of ``sensitivity``. It holds the share of
            that number's error that comes from each independent unit of the data.
        stray: Shape (points,). How far each mean may be off its curve.
    """
    biases = np.zeros(len(influence))
    if stray.any():
        biases = np.abs(sensitivity(points, solution) @ stray)

    asymptote = None
    if points.asymptote is None:
        asymptote = Quantity(solution.asymptote, influence[-1])
    parameter_count = solution.model.count_unknowns(free_asymptote=asymptote is not None)

    curves = []
    for number, weighted in enumerate(data):
        own = points.curve == number
        which_decay = int(points.decay[own][0])
        function = CurveFunction(
            solution.model,
            solution.parameters,
            which_decay,
            amplitude=float(solution.amplitudes[number]),
            start=int(weighted.signal.lengths[0]),
            asymptote=solution.asymptote,
        )
        bias = float(biases[which_decay])
        decay = Quantity(function.decay, influence[which_decay], (-bias, bias))
        used = points.weights[own] > 0
        curves.append(FittedCurve(weighted, function, decay, used, stray[own], parameter_count))
    return Fit(tuple(curves), asymptote)
