"""What the sample is to see in each of a list of shots."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..device import Device
from ..gates import IDLE, NATIVE_GATES, SX, Block, NativeGate
from ._block import schedule_block
from ._path import ShotPath, shot_path
from ._schedule import Schedule

_LONGEST_IDLE = 1.0  # seconds


@dataclass(frozen=True, eq=False, repr=False)
class TimedPulses:
    """A list of shots as pulses in time, with nothing of the instrument that is to play them.

    A shot follows ``path.before``, plays ``path.burst``, its head, its body and its tail, and follows
    ``path.after``. Each of those three parts is stored once, however many shots play it. A part starts
    in the frames that the parts before it leave, and a controller adds each qubit's precession.

    Attributes:
        device: The sample, with the shapes of its pulses and the grid of time.
        qubits: The position on the device of each qubit that the native gates counted.
        heads: The distinct first parts. Each begins with the flips that take the prepared spins to 0.
        bodies: The distinct middle parts, which are the long ones.
        tails: The distinct last parts.
        head: Each shot's position in ``heads``, shape (shots,).
        body: Each shot's position in ``bodies``, shape (shots,).
        tail: Each shot's position in ``tails``, shape (shots,).
        group_starts: The first shot of each group, and then the number of shots. The shots of a group
            are compared with each other, and should stay in one upload.
    """

    device: Device
    qubits: tuple[int, ...]
    heads: tuple[Schedule, ...]
    bodies: tuple[Schedule, ...]
    tails: tuple[Schedule, ...]
    head: NDArray[np.integer]
    body: NDArray[np.integer]
    tail: NDArray[np.integer]
    group_starts: NDArray[np.integer]

    def __len__(self) -> int:
        return len(self.head)

    def __repr__(self) -> str:
        return f"<TimedPulses: {len(self):,} shots in {len(self.group_starts) - 1:,} groups>"

    @cached_property
    def path(self) -> ShotPath:
        """The preparation and the reads, which all shots share."""
        return shot_path(self.device)


def schedule_gates(
    shots: Iterable[Iterable[NativeGate]],
    device: Device,
    qubits: Sequence[int] | None = None,
    group_size: int = 1,
) -> TimedPulses:
    """Time plain lists of native gates. Each starts with all spins in 0, and is played with no padding.

    Args:
        shots: For each shot, its gates in order of time.
        device: From ``Calibration.device``.
        qubits: The position on the device of each qubit that the gates count. By default they count
            the device's own.
        group_size: So many shots in a row are compared with each other, and should stay in one upload.

    Raises:
        InputError: If there is no shot, or the device cannot play one of the gates.
    """
    if qubits is None:
        qubits = range(len(device.qubits))
    distinct: dict[Block, int] = {}
    positions = [distinct.setdefault(tuple(gates), len(distinct)) for gates in shots]
    if not positions:
        raise InputError("There are no shots to schedule. Give a list of gates for each, even an empty one.")
    if group_size < 1:
        raise InputError(f"group_size is {group_size}. Give 1 or more.")
    _check_qubits(qubits, device)
    for gate in set().union(*distinct):
        _check_gate(gate, len(qubits))

    # These shots share no gates, and a controller may pad between parts, so each is a tail alone.
    count = len(positions)
    return TimedPulses(
        device=device,
        qubits=tuple(qubits),
        heads=(flips_to_zero(device),),
        bodies=(schedule_block((), qubits, device),),
        tails=tuple(schedule_block(block, qubits, device) for block in distinct),
        head=np.zeros(count, int),
        body=np.zeros(count, int),
        tail=np.array(positions),
        group_starts=np.array([*range(0, count, group_size), count]),
    )


def flips_to_zero(device: Device) -> Schedule:
    """Two π/2 pulses on each spin that the device prepares in 1."""
    flips = []
    for qubit, bit in enumerate(device.preparation.state):
        if bit == "1":
            flips += [SX.on(qubit), SX.on(qubit)]
    return schedule_block(flips, range(len(device.qubits)), device)


def _check_qubits(qubits: Sequence[int], device: Device) -> None:
    if not _distinct_and_below(qubits, len(device.qubits)):
        raise InputError(
            f"qubits is {list(qubits)}. Give positions on the device, each once and from 0 to "
            f"{len(device.qubits) - 1}."
        )


def _check_gate(gate: NativeGate, qubit_count: int) -> None:
    """Gates that are written by hand can be wrong in ways that compiled ones cannot."""
    if gate.name not in NATIVE_GATES:
        return  # the scheduler refuses it
    needed = NATIVE_GATES[gate.name].qubit_count
    if len(gate.qubits) != needed or not _distinct_and_below(gate.qubits, qubit_count):
        raise InputError(
            f"The gate {gate.name!r} is on the qubits {list(gate.qubits)}. Give it {needed} of the qubits "
            f"from 0 to {qubit_count - 1}, and none twice."
        )
    if not math.isfinite(gate.angle):
        raise InputError(f"The gate {gate.name!r} has the angle {gate.angle}. Give a number of radians.")
    if gate.name == IDLE.name and not 0 <= gate.angle <= _LONGEST_IDLE:
        raise InputError(f"An idle gate lasts {gate.angle:g} s. Give it from 0 to {_LONGEST_IDLE:g} s.")


def _distinct_and_below(qubits: Sequence[int], count: int) -> bool:
    valid = set(qubits).intersection(range(count))
    return len(valid) == len(qubits)
