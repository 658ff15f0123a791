"""The errors of the stages on a logarithmic scale, on which independent errors add.

A *loss* is −ln of a decay, or of a process fidelity ψ = ((d + 1)F − 1)/d.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..fidelities import stage_fidelity
from ..quantities import Estimate, Quantity, Sampling, propagate
from ..stages import FittedStage

# A fit may end at 0 or below, where there is no logarithm.
_NEARLY_NOTHING = 1e-6


@dataclass(frozen=True, eq=False)
class Losses:
    """A loss for each of some stages.

    Attributes:
        by_repeats: The losses, by how often the stage plays the gate after each layer.
        sampling: Gives them their intervals.
    """

    by_repeats: Mapping[int, Quantity]
    sampling: Sampling

    def value(self, repeats: int) -> float:
        """Give one stage's loss without its error. A fit may fall below 0, but the truth cannot."""
        return max(self.by_repeats[repeats].value, 0.0)

    def combine(self, weights: Mapping[int, float]) -> Estimate:
        """Give a weighted sum of some stages' losses, with its interval."""
        slopes = [(weight, self.by_repeats[repeats]) for repeats, weight in weights.items()]
        total = sum(weight * loss.value for weight, loss in slopes)
        return self.sampling.estimate(propagate(total, slopes))


def loss_of(kept: Quantity) -> Quantity:
    """Give −ln of a decay or of a process fidelity."""
    value = max(kept.value, _NEARLY_NOTHING)
    return propagate(-math.log(value), [(-1 / value, kept)])


def stage_losses(stages: Sequence[FittedStage], sampling: Sampling) -> Losses:
    """Give the loss of each stage that has a fidelity."""
    losses = {}
    for stage in stages:
        fidelity = stage_fidelity(stage, any_noise=True)
        if fidelity is not None:
            losses[stage.kind.repeats] = _loss_of_fidelity(fidelity, stage.protocol.qubits)
    return Losses(losses, sampling)


def exact_losses(fidelities: Mapping[int, float], qubits: int) -> Losses:
    """Give losses without errors.

    Args:
        fidelities: The true average fidelity of each stage, by its number of repeats.
        qubits: How many are benchmarked.
    """
    losses = {}
    for repeats, fidelity in fidelities.items():
        exact = Quantity(fidelity, influence=np.zeros(1))
        losses[repeats] = _loss_of_fidelity(exact, qubits)
    return Losses(losses, Sampling(starts=None))


def _loss_of_fidelity(fidelity: Quantity, qubits: int) -> Quantity:
    d = 2**qubits
    slope = (d + 1) / d
    process_fidelity = propagate(slope * fidelity.value - 1 / d, [(slope, fidelity)])
    return loss_of(process_fidelity)
