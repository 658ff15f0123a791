"""The circuits of an experiment as timed pulses, and whether a device can give what it asks for."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...core import origin_of, refuse, suggest
from ..device import Device
from ..protocols import Circuits, Experiment
from ._block import schedule_block
from ._schedule import Schedule, join
from ._timed_pulses import TimedPulses, flips_to_zero


def schedule_circuits(circuits: Circuits, device: Device) -> TimedPulses:
    """Time one shot of each circuit. The variants of a sequence form a group, and share their body.

    The pulses are the same whatever the experiment reads: ``readout_problems`` checks that.

    Args:
        circuits: From ``sample_circuits``.
        device: From ``Calibration.device``.

    Raises:
        InputError: If the device lacks a qubit, a gate or a pair that the circuits need.
    """
    qubits = _qubits_on_device(circuits.experiment, device)
    nothing = schedule_block((), qubits, device)

    @cache
    def timed_block(block: int) -> Schedule:
        return schedule_block(circuits.block(block), qubits, device)

    def timed_part(part: int) -> Schedule:
        blocks = circuits.part(part).tolist()
        if not blocks:
            return nothing
        return join([timed_block(block) for block in blocks])

    head_parts, head = _distinct(circuits.head)
    body_parts, body = _distinct(circuits.body)
    tail_parts, tail = _distinct(circuits.tail)
    flips = flips_to_zero(device)
    return TimedPulses(
        device=device,
        qubits=qubits,
        heads=tuple(join([flips, timed_part(part)]) for part in head_parts),
        bodies=tuple(timed_part(part) for part in body_parts),
        tails=tuple(timed_part(part) for part in tail_parts),
        head=head,
        body=body,
        tail=tail,
        group_starts=circuits.sequence_starts,
    )


def _qubits_on_device(experiment: Experiment, device: Device) -> tuple[int, ...]:
    """The position on the device of each qubit that an experiment names."""
    known = device.qubit_names
    refuse(
        f"the device has no qubit {name!r}, which {origin_of(experiment)} lists under qubits. "
        f"{suggest(name, known)}"
        for name in experiment.qubits
        if name not in known
    )
    return tuple(known.index(name) for name in experiment.qubits)


def _distinct(parts: NDArray[np.integer]) -> tuple[list[int], NDArray[np.integer]]:
    """Each part once, and each circuit's position among those."""
    distinct, positions = np.unique(parts, return_inverse=True)
    return distinct.tolist(), positions
