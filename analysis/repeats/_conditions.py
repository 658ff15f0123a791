"""What the repeated bound needs, and how far the gate and the data can show that it is so.

Each test gives the reason why there is no bound, in whole sentences with the remedy, or ``None``.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...sequencer.protocols import Protocol, StageKind
from ._formula import coherent_weights
from ._losses import Losses

ASSUMPTIONS = (
    "Z rotations are changes of frame, and a pulse's error does not depend on its phase.",
    "The gate has the same error at each repeat.",
    "Slow noise is about Gaussian, with no rare large jumps.",
    "Nothing leaks.",
)
"""What the data can at best fail to contradict."""

# So many times the distance to a 95 % limit is exceeded once in a thousand experiments.
BEYOND_CHANCE = 1.6


class Reach(NamedTuple):
    """How much error the long stage may gather, before a coherent error could wrap round unseen.

    Attributes:
        process_fidelity: The least ψ_N.
        angle: The most that N (θ_2 + θ_0)/2 may be, in radians, with θ = arccos √ψ.
    """

    process_fidelity: float = 0.85
    angle: float = 1.5


_REACH = Reach()


def unsuitable_gate(protocol: Protocol) -> str | None:
    """Say why no repeats could bound this protocol's gate."""
    assert protocol.gate is not None
    # In a unitary, entries of size 1 on the diagonal leave no room for others.
    squares = np.diag(protocol.gate.unitary) ** 2
    if not np.allclose(squares * squares[0].conjugate(), 1):
        return (
            f"It needs a diagonal gate whose square is the identity, such as CZ, and {protocol.gate.name} "
            "is none. Leave out the repeats."
        )
    if protocol.qubits > 2:
        return "It has been checked on one and two qubits only. Leave out the repeats."
    if protocol.subgroup is not None:
        return "It needs layers that are randomized by the Paulis. Leave out the repeats, or the subgroup."
    return None


def missing_stage(losses: Losses, played: Sequence[int]) -> str | None:
    """Say which stage the bound lacks.

    Args:
        losses: Of the stages that have a fidelity.
        played: The number of repeats in every stage of the experiment.
    """
    if 2 not in played or not long_stages(played):
        return "It needs the gate twice, and a larger even number of times. Give repeats such as [2, 12]."
    lacking = [repeats for repeats in (0, 1, 2) if repeats not in losses.by_repeats]
    if not long_stages(list(losses.by_repeats)):
        lacking.append(long_stages(played)[0])
    if lacking:
        return f"The {StageKind(lacking[0]).name} stage has no fidelity. Its own warning says why."
    return None


def long_stages(repeats: Sequence[int]) -> list[int]:
    """Pick the numbers of repeats that can serve as N, in rising order."""
    return sorted(number for number in repeats if number > 2 and number % 2 == 0)


def is_within_reach(losses: Losses, repeats: int, reach: Reach = _REACH) -> bool:
    """Tell whether a stage can serve as the long one."""
    process_fidelity = math.exp(-losses.value(repeats))
    angle = repeats * _most_angle_per_gate(losses)
    return process_fidelity >= reach.process_fidelity and angle <= reach.angle


def out_of_reach(losses: Losses, repeats: int) -> str:
    """Say that even this stage, the shortest of the long ones, gathers too much error."""
    process_fidelity = math.exp(-losses.value(repeats))
    angle = repeats * _most_angle_per_gate(losses)
    remedy = "Repeat it less often: spinrb plan proposes how often."
    if repeats == 4:
        remedy = "The gate is too poor for this bound: improve it first."
    return (
        f"In {repeats} gates a coherent error could wrap round unseen: their process fidelity is "
        f"{process_fidelity:.3f} and must be {_REACH.process_fidelity} or more, and their angle may reach "
        f"{angle:.2f} rad and must not pass {_REACH.angle}. {remedy}"
    )


def contradiction(losses: Losses, usable: Sequence[int]) -> str | None:
    """Say so if no gate with the same error at each repeat, among such layers, could give these losses.

    Args:
        losses: Of every stage.
        usable: The long stages that are within reach, in rising order.
    """
    # Terms of higher order bend the parabola by less than this.
    allowance = sum(losses.value(repeats) ** 2 for repeats in (0, 1, 2))
    longest = usable[-1]

    # A coherent error is not negative, and any two long stages must allow the same one.
    differences = [_most_coherent(losses, longest)]
    for shorter, longer in combinations(usable, 2):
        differences.append(_less(_most_coherent(losses, shorter), _least_coherent(losses, longer)))
        differences.append(_less(_most_coherent(losses, longer), _least_coherent(losses, shorter)))
    if any(_is_negative(losses, weights, allowance) for weights in differences):
        return (
            "The error does not grow with the repeats as that of one gate would, so it differs from one "
            "repeat to the next. Look for a slow tail of the exchange pulse, heating, or noise with rare "
            "large jumps."
        )

    # What does not commute with the gate cancels in pairs of gates, so it can only add to the single one.
    midway_less_once = {0: 0.5, 1: -1.0, 2: 0.5}
    if _is_negative(losses, _less(_most_coherent(losses, longest), midway_less_once), allowance):
        return (
            "A single gate adds less error than its repeats allow. Either the first differs from those "
            "that follow, or the layers have a coherent error that is no Z rotation. Look for a slow tail "
            "of the exchange pulse, and for carrier leakage or IQ imbalance."
        )
    return None


def _most_angle_per_gate(losses: Losses) -> float:
    layer, twice = (math.acos(math.exp(-losses.value(repeats) / 2)) for repeats in (0, 2))
    return (layer + twice) / 2


def _most_coherent(losses: Losses, repeats: int) -> dict[int, float]:
    """The weights of Q/ψ_N²."""
    factor = math.exp(2 * losses.value(repeats))
    return {stage: factor * weight for stage, weight in coherent_weights(repeats).items()}


def _least_coherent(losses: Losses, repeats: int) -> dict[int, float]:
    """The weights of Q ψ_N."""
    factor = math.exp(-losses.value(repeats))
    return {stage: factor * weight for stage, weight in coherent_weights(repeats).items()}


def _less(first: Mapping[int, float], second: Mapping[int, float]) -> dict[int, float]:
    """The weights of the difference of two weighted sums."""
    return {stage: first.get(stage, 0) - second.get(stage, 0) for stage in {*first, *second}}


def _is_negative(losses: Losses, weights: Mapping[int, float], allowance: float) -> bool:
    """Tell whether a weighted sum is below −``allowance``, by more than chance or rounding explains."""
    total = losses.combine(weights)
    most = total.value + BEYOND_CHANCE * (total.high - total.value)
    return most + allowance < -1e-12
