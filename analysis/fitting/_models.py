"""The shape of a decay. The rest of the fitter knows only that a curve is amplitude × shape + asymptote."""

from abc import ABC, abstractmethod

import numpy as np

from ..quantities import Floats
from ._points import Points


class DecayModel(ABC):
    """How a signal falls with the length.

    Its ``parameters`` are one array for all the curves of a fit. It begins with the decays, numbered as
    in ``Points.decay``. A model may put further parameters after them.

    Attributes:
        parameters_of_a_curve: How many of them the shape of a single curve depends on.
    """

    parameters_of_a_curve: int

    def count_unknowns(self, *, free_asymptote: bool) -> int:
        """Count the numbers that are fitted to one curve: its shape, its amplitude and perhaps B."""
        linear = 2 if free_asymptote else 1
        return self.parameters_of_a_curve + linear

    @abstractmethod
    def first_guess(self, points: Points) -> Floats:
        """Find parameters that are near enough to the best for a search to start from."""

    @abstractmethod
    def clip(self, parameters: Floats, points: Points) -> Floats:
        """Bring the parameters into the range in which a search must stay."""

    @abstractmethod
    def shape(self, parameters: Floats, points: Points) -> Floats:
        """Give the shape at each point, scaled to 1 at the shortest length of each curve."""

    @abstractmethod
    def slopes(self, parameters: Floats, points: Points, amplitudes: Floats) -> Floats:
        """Give the derivatives of amplitude × shape, with the shape (points, parameters).

        Args:
            parameters: Where to take the derivatives.
            points: The points of the fit.
            amplitudes: Shape (points,). The amplitude of the curve that each point is on.
        """

    @abstractmethod
    def interpolate(self, parameters: Floats, decay: int, shortest: int, lengths: Floats) -> Floats:
        """Give the shape of one curve at any lengths, which need not be whole.

        Args:
            parameters: Those of the fit.
            decay: The number of the decay that the curve follows.
            shortest: The length at which the shape is 1.
            lengths: Where to give the shape.
        """


class Exponential(DecayModel):
    """The shape f^m, which holds if the noise is the same in every shot. Its parameters are the decays f."""

    parameters_of_a_curve = 1

    def first_guess(self, points: Points) -> Floats:
        """Find each decay roughly, on a grid that spans all that the lengths could resolve."""
        rates = np.geomspace(1e-3 / points.most_steps, 5, 64)
        decays = []
        for decay in range(points.decay.max() + 1):
            explained = np.zeros_like(rates)
            for curve in np.unique(points.curve[points.decay == decay]):
                explained += _explained_squares(points, curve, rates)
            best_rate = rates[np.argmax(explained)]
            decays.append(np.exp(-best_rate))
        return np.array(decays)

    def clip(self, parameters: Floats, points: Points) -> Floats:
        # A decay may pass 1, or noise could never pull it upwards. The upper limit only prevents overflow.
        highest = np.exp(2 / points.most_steps)
        return np.clip(parameters, -1, highest)

    def shape(self, parameters: Floats, points: Points) -> Floats:
        return np.power(parameters[points.decay], points.steps)

    def slopes(self, parameters: Floats, points: Points, amplitudes: Floats) -> Floats:
        one_step_less = parameters[points.decay] ** np.maximum(points.steps - 1, 0)
        rows = np.arange(len(points.steps))
        slopes = np.zeros((len(rows), len(parameters)))
        slopes[rows, points.decay] = amplitudes * points.steps * one_step_less
        return slopes

    def interpolate(self, parameters: Floats, decay: int, shortest: int, lengths: Floats) -> Floats:
        # If the decay is negative, the real part of a complex power joins the whole lengths smoothly.
        powers = complex(parameters[decay]) ** (lengths - shortest)
        return np.real(powers)


EXPONENTIAL = Exponential()


def _explained_squares(points: Points, curve: int, rates: Floats) -> Floats:
    """For each rate, give the part of a curve's weighted sum of squares that its exponential explains."""
    used = (points.curve == curve) & (points.weights > 0)
    weights = points.weights[used]
    means = points.means[used]
    shapes = np.exp(-np.outer(rates, points.steps[used]))
    if points.asymptote is None:
        # A free asymptote takes up the average of each shape.
        averages = shapes @ weights / weights.sum()
        shapes -= averages[:, None]
    else:
        means = means - points.asymptote
    overlaps = shapes @ (weights * means)
    norms = np.maximum(shapes**2 @ weights, 1e-200)
    return overlaps**2 / norms
