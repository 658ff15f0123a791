"""The means that a fit is to follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..quantities import Floats, Ints
from ._signal import Signal


@dataclass(frozen=True, eq=False)
class Points:
    """The means of some curves, laid end to end. Every array has the shape (points,).

    Attributes:
        lengths: The number of random layers.
        steps: The length, less the shortest one of its curve. Counting from there keeps the
            amplitude finite as a decay goes to zero.
        curve: Which curve a point is on, from 0. Each curve has its own amplitude.
        decay: Which decay it follows, from 0.
        means: The data.
        weights: Their inverse variances, or 0 to leave a point out.
        asymptote: B, or ``None`` to fit one for all curves, between 0 and 1.
    """

    lengths: Ints
    steps: Ints
    curve: Ints
    decay: Ints
    means: Floats
    weights: Floats
    asymptote: float | None

    @property
    def most_steps(self) -> int:
        """The widest range of lengths of any curve, and at least 1."""
        return max(self.steps.max(), 1)


def lay_out(
    signals: Sequence[Signal],
    means: Sequence[Floats],
    weights: Sequence[Floats],
    *,
    one_decay: bool,
    asymptote: float | None,
) -> Points:
    """Lay the means of some signals end to end.

    Args:
        signals: One for each curve.
        means: For each signal, its mean at each length.
        weights: For each signal, the inverse variance of each mean.
        one_decay: Whether the curves share their decay.
        asymptote: B, or ``None`` to fit it.
    """
    lengths = [signal.lengths for signal in signals]
    steps = [own - own[0] for own in lengths]
    sizes = [len(own) for own in lengths]
    curve = np.repeat(np.arange(len(signals)), sizes)
    return Points(
        lengths=np.concatenate(lengths),
        steps=np.concatenate(steps),
        curve=curve,
        decay=np.zeros_like(curve) if one_decay else curve,
        means=np.concatenate(means),
        weights=np.concatenate(weights),
        asymptote=asymptote,
    )
