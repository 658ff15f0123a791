"""What each kind of Clifford costs in native gates."""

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


def native_gates(circuits: Circuits) -> list[tuple[str, float, float]]:
    """For each kind of block, give a label and its mean π/2 pulses and entangling gates, as played."""
    costs = np.array([count_gates(circuits.block(block)) for block in range(circuits.block_count)])
    stages = circuits.keys()["stage"]
    plays = {stage: _plays(circuits, stages == stage) for stage in circuits.experiment.stages}
    rows = []
    for role, label in _LABELS.items():
        # Only the recovery differs between the stages, as it must also undo the interleaved gates.
        apart = role == Role.RECOVERY and len(plays) > 1
        kinds = (
            {f"{label}, {stage}": n for stage, n in plays.items()} if apart else {label: sum(plays.values())}
        )
        for name, played in kinds.items():
            if (weights := played * (circuits.roles == role)).any():
                entangling, pulses = np.average(costs, axis=0, weights=weights)
                rows.append((name, float(pulses), float(entangling)))
    return rows


def _plays(circuits: Circuits, chosen: np.ndarray) -> np.ndarray:
    """How often one shot of each chosen circuit plays each block."""
    parts = np.concatenate([circuits.head[chosen], circuits.body[chosen], circuits.tail[chosen]])
    sizes = np.diff(circuits.part_starts)
    uses = np.bincount(parts, minlength=len(sizes))
    return np.bincount(circuits.part_blocks, uses.repeat(sizes), circuits.block_count)
