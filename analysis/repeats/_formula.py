"""The bound itself, for exact losses x_n. N is the number of repeats in the long stage."""

import math
from typing import NamedTuple


def coherent_weights(repeats: int) -> dict[int, float]:
    """Give the weight of each stage's loss in Q, the factor of n² in a parabola through n = 0, 2 and N.

    Q estimates the coherent part of the gate's 1 − ψ that commutes with the gate.

    >>> weights = coherent_weights(12)
    >>> round(sum(weight * (5 + 3 * n + 7 * n**2) for n, weight in weights.items()), 9)
    7.0
    """
    return {
        0: 1 / (2 * repeats),
        2: -1 / (2 * (repeats - 2)),
        repeats: 1 / (repeats * (repeats - 2)),
    }


class Ingredients(NamedTuple):
    """What the bound is made of.

    Attributes:
        layer: x_0, the loss of a layer alone.
        once: x_1, that with the gate once.
        long: x_N.
        coherent: Q, which must not be negative.
    """

    layer: float
    once: float
    long: float
    coherent: float

    @property
    def most_coherent(self) -> float:
        """b², the most that the gate's coherent error can be.

        Stochastic errors along one axis saturate, which takes up to x_1² from Q. Coherent ones begin to
        wrap round, which the factor 1/ψ_N² makes up for.
        """
        return (self.coherent + self.once**2) * math.exp(2 * self.long)

    def limit(self, side: int) -> float:
        """Give the least process fidelity that the gate can have for ``side`` −1, and the most for +1."""
        psi_layer = math.exp(-self.layer)
        psi_once = math.exp(-self.once)
        layer_amplitude = math.sqrt(1 - psi_layer)
        once_amplitude = math.sqrt(1 - psi_once)

        interference = 2 * layer_amplitude * math.sqrt(self.most_coherent)
        # The layer's and the gate's errors may also undo each other when both strike.
        both_strike = (layer_amplitude * (layer_amplitude + once_amplitude)) ** 2
        return (psi_once + side * (interference + both_strike)) / psi_layer
