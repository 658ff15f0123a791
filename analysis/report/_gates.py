"""What each kind of Clifford costs in native gates."""

from typing import NamedTuple

import numpy as np

from ...sequencer.gates import count_gates
from ...sequencer.protocols import Circuits, Role

_LABELS = {
    Role.PREPARATION: "Change of basis at the start",
    Role.LAYER: "Random layer",
    Role.GATE: "Interleaved gate",
    Role.RECOVERY: "Recovery gate",
    Role.MEASUREMENT: "Change of basis at the end",
}


class GateCount(NamedTuple):
    """The mean number of π/2 pulses and of entangling gates in one kind of block."""

    label: str
    pulses: float
    entangling: float


def native_gates(circuits: Circuits) -> list[GateCount]:
    """Count the native gates of each kind of block. A block weighs as much as it is played."""
    blocks = range(circuits.block_count)
    costs = np.array([count_gates(circuits.block(block)) for block in blocks])
    stages = circuits.keys()["stage"]
    plays = {stage: _plays(circuits, stages == stage) for stage in circuits.experiment.stages}

    rows = []
    for role in _LABELS:
        has_role = circuits.roles == role
        for label, played in _by_label(role, plays).items():
            weights = np.where(has_role, played, 0)
            if weights.any():
                entangling, pulses = np.average(costs, axis=0, weights=weights)
                rows.append(GateCount(label, float(pulses), float(entangling)))
    return rows


def _by_label(role: Role, plays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Join the plays of the stages into those of each row of the table."""
    label = _LABELS[role]
    # Only the recovery differs between the stages, as it must also undo the interleaved gates.
    if role == Role.RECOVERY and len(plays) > 1:
        return {f"{label}, {stage}": played for stage, played in plays.items()}
    return {label: np.sum(list(plays.values()), axis=0)}


def _plays(circuits: Circuits, chosen: np.ndarray) -> np.ndarray:
    """How often each block is played in one shot of each of the chosen circuits. Shape (blocks,)."""
    # A circuit is three parts, and a part is a run of entries in part_blocks.
    parts = np.concatenate([circuits.head[chosen], circuits.body[chosen], circuits.tail[chosen]])
    part_sizes = np.diff(circuits.part_starts)
    part_plays = np.bincount(parts, minlength=len(part_sizes))
    entry_plays = part_plays.repeat(part_sizes)
    return np.bincount(circuits.part_blocks, weights=entry_plays, minlength=circuits.block_count)
