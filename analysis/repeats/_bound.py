"""From the stages' losses to the repeated bound, with and without statistics."""

import math
from collections import defaultdict

from ...sequencer.protocols import Protocol
from ..quantities import Estimate
from ..results import Bounds, Gate, RepeatedGate
from ._conditions import (
    ASSUMPTIONS,
    contradiction,
    is_within_reach,
    long_stages,
    missing_stage,
    out_of_reach,
    unsuitable_gate,
)
from ._formula import Ingredients, coherent_weights
from ._losses import Losses

# The tangent is taken this far on the way from each value to its upper limit. See _confidence_limit.
_TANGENT_POINT = 0.7
_STEP = 1e-9


def repeated_gate(protocol: Protocol, losses: Losses, plain: Gate) -> RepeatedGate:
    """Bound a gate from the stages that repeat it, or say why they cannot.

    Of several long stages, the longest that is within reach gives the bound, and the others test it.

    Args:
        protocol: Has the gate and the stages.
        losses: Of each stage that has a fidelity, by its number of repeats.
        plain: The bounds from the reference and the interleaved stage alone. The new ones lie within them.
    """
    played = [stage.repeats for stage in protocol.stages]
    reason = unsuitable_gate(protocol) or missing_stage(losses, played)
    if reason is not None:
        return RepeatedGate(reason=reason)

    candidates = long_stages(list(losses.by_repeats))
    usable = [repeats for repeats in candidates if is_within_reach(losses, repeats)]
    reason = contradiction(losses, usable) if usable else out_of_reach(losses, candidates[0])
    if reason is not None:
        return RepeatedGate(reason=reason)

    assert plain.bounds is not None
    assert plain.bounds_with_statistics is not None
    repeats = usable[-1]
    dimension = 2**protocol.qubits
    exact = [*process_fidelity_range(losses, repeats)]
    widened = [_confidence_limit(losses, repeats, side) for side in (-1, 1)]
    return RepeatedGate(
        bounds=_within(plain.bounds, exact, dimension),
        bounds_with_statistics=_within(plain.bounds_with_statistics, exact + widened, dimension),
        coherent_error=_coherent_error(losses, repeats, dimension),
        repeats=repeats,
        assumptions=ASSUMPTIONS,
    )


def process_fidelity_range(losses: Losses, repeats: int) -> tuple[float, float]:
    """Give the least and the most ψ of the gate, without statistics and with no condition tested.

    Args:
        losses: Of the stages with 0, 1, 2 and ``repeats`` gates.
        repeats: N.
    """
    weights = coherent_weights(repeats)
    coherent = sum(weight * losses.value(stage) for stage, weight in weights.items())
    fitted = Ingredients(losses.value(0), losses.value(1), losses.value(repeats), max(coherent, 0))
    return fitted.limit(-1), fitted.limit(+1)


def _ingredients(losses: Losses, repeats: int, towards_limits: float) -> Ingredients:
    """Give the ingredients, each moved from its value (0) towards its upper confidence limit (1)."""
    stages = [losses.combine({stage: 1}) for stage in (0, 1, repeats)]
    coherent = losses.combine(coherent_weights(repeats))
    moved = []
    for estimate in (*stages, coherent):
        # What came out negative keeps its whole margin, so that bad luck cannot narrow the bounds.
        margin = estimate.high - estimate.value
        moved.append(max(estimate.value, 0) + towards_limits * margin)
    return Ingredients(*moved)


def _confidence_limit(losses: Losses, repeats: int, side: int) -> float:
    """Give the confidence limit of the lower bound on ψ for ``side`` −1, and of the upper one for +1.

    The bound widens as the square roots of Q and of x_0, whose slopes are infinite at 0. A square root lies
    below each of its tangents, so a tangent errs on the safe side, and is a weighted sum of the losses.
    """
    fitted = _ingredients(losses, repeats, towards_limits=0)
    touching = _ingredients(losses, repeats, _TANGENT_POINT)
    made_of = ({0: 1.0}, {1: 1.0}, {repeats: 1.0}, coherent_weights(repeats))

    on_tangent = touching.limit(side)
    weights: dict[int, float] = defaultdict(float)
    for index, name in enumerate(Ingredients._fields):
        nudged = touching._replace(**{name: touching[index] + _STEP})
        slope = (nudged.limit(side) - touching.limit(side)) / _STEP
        on_tangent += slope * (fitted[index] - touching[index])
        for stage, weight in made_of[index].items():
            weights[stage] += slope * weight

    varying = losses.combine(weights)
    outermost = varying.high if side > 0 else varying.low
    return on_tangent + outermost - varying.value


def _within(plain: Bounds, process_fidelities: list[float], dimension: int) -> Bounds:
    """Give the range of some process fidelities as average fidelities, cut off at the plain bounds."""
    ends = []
    for process_fidelity in (min(process_fidelities), max(process_fidelities)):
        fidelity = (dimension * process_fidelity + 1) / (dimension + 1)
        ends.append(min(max(fidelity, plain.low), plain.high))
    return Bounds(*ends)


def _coherent_error(losses: Losses, repeats: int, dimension: int) -> Estimate:
    """Give Q as a part of the gate's 1 − F. Its interval allows for the terms of higher order."""
    coherent = losses.combine(coherent_weights(repeats))
    least = max(coherent.low, 0) * math.exp(-losses.value(repeats))
    most = _ingredients(losses, repeats, towards_limits=1).most_coherent
    scale = dimension / (dimension + 1)
    return Estimate(scale * max(coherent.value, 0), scale * coherent.stderr, scale * least, scale * most)
