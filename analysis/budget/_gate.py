"""The gate's error: how much of it is coherent, and on which qubits."""

from collections.abc import Mapping, Sequence

from ...sequencer.protocols import Protocol
from ..quantities import Estimate, Quantity, Sampling, propagate
from ..repeats import Losses, coherent_weights, loss_of
from ..results import Gate, GateBudget
from ..stages import FittedStage

# The chance of an error on the first qubit alone, on the second alone, and on both, in sixteenths of the
# losses of the sectors. An error on a qubit flips two of its three Paulis.
_SIXTEENTHS: dict[tuple[int, ...], dict[str, int]] = {
    (0,): {"10": 3, "01": -9, "11": 9},
    (1,): {"10": -9, "01": 3, "11": 9},
    (0, 1): {"10": 9, "01": 9, "11": -9},
}

# 1 − F over 1 − ψ, for two qubits.
_AVERAGE_PER_PROCESS = 4 / 5


def gate_budget(stages: Sequence[FittedStage], sampling: Sampling, gate: Gate) -> GateBudget | None:
    """Give the gate's budget, or ``None`` if it has no estimate.

    Args:
        stages: The fits of every stage.
        sampling: Gives the fitted numbers their intervals.
        gate: Its estimate and, if it was repeated, its coherent error.
    """
    estimate = gate.estimate
    if estimate is None:
        return None
    error = Estimate(
        value=1 - estimate.value,
        stderr=estimate.stderr,
        low=1 - estimate.high,
        high=1 - estimate.low,
    )

    repeated = gate.repeated
    if repeated is None or repeated.repeats is None or repeated.coherent_error is None:
        return GateBudget(error)
    by_qubits = {}
    protocol = stages[0].protocol
    if _has_sector_for_each_qubit(protocol):
        by_qubits = _coherent_by_qubits(stages, sampling, repeated.repeats, gate.qubits)
    return GateBudget(error, repeated.coherent_error, by_qubits)


def _has_sector_for_each_qubit(protocol: Protocol) -> bool:
    return {sector.label for sector in protocol.sectors} == {"10", "01", "11"}


def _coherent_by_qubits(
    stages: Sequence[FittedStage], sampling: Sampling, repeats: int, names: Sequence[str]
) -> dict[str, Estimate]:
    """Find the part that grows as n² in the errors of each qubit alone, and in those of both."""
    weights = coherent_weights(repeats)
    decays = {stage.kind.repeats: stage.own_decays() for stage in stages if stage.kind.repeats in weights}
    parts = {}
    for positions, sixteenths in _SIXTEENTHS.items():
        by_repeats = {number: _error_on(sixteenths, of_stage) for number, of_stage in decays.items()}
        key = "+".join(names[position] for position in positions)
        parts[key] = Losses(by_repeats, sampling).combine(weights)

    # Terms of higher order move a little from one part to another.
    loss_per_gate = loss_of(decays[repeats]["11"]).value / repeats
    total = max(sum(part.value for part in parts.values()), 0)
    allowance = loss_per_gate**2 + total * repeats * loss_per_gate
    return {key: _not_negative(part, allowance) for key, part in parts.items()}


def _error_on(sixteenths: Mapping[str, int], decays: Mapping[str, Quantity]) -> Quantity:
    """The part of a stage's 1 − F that is on one set of qubits."""
    slopes = []
    for label, count in sixteenths.items():
        slope = _AVERAGE_PER_PROCESS * count / 16
        loss = loss_of(decays[label])
        slopes.append((slope, loss))
    error = sum(slope * loss.value for slope, loss in slopes)
    return propagate(error, slopes)


def _not_negative(part: Estimate, allowance: float) -> Estimate:
    value = max(part.value, 0)
    upper_margin = part.high - part.value
    low = max(part.low - allowance, 0)
    high = value + upper_margin + allowance
    return Estimate(value, part.stderr, low, high)
