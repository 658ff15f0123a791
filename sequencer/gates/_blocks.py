"""Between unitaries and blocks of native gates. Global phases are ignored throughout."""

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from ._gate_set import NATIVE_GATES, RZ, SX
from ._native import Block, NativeGate
from ._unitaries import TOLERANCE, apply_on

Uncalibrated = Mapping[str, np.ndarray]
"""The unitary of each gate that is left whole because no pulse is calibrated for it, by name."""

_NONE: Uncalibrated = MappingProxyType({})
_QUARTER_TURN = math.pi / 2
_EIGHTH_TURN = math.pi / 4


def native_unitary(gate: NativeGate, uncalibrated: Uncalibrated = _NONE) -> np.ndarray:
    """The ideal matrix of a native gate, on its own qubits.

    Args:
        gate: One of ``NATIVE_GATES``, or of the uncalibrated gates.
        uncalibrated: The matrix of each gate that no device plays, by name.
    """
    if gate.name in NATIVE_GATES:
        return NATIVE_GATES[gate.name].unitary(gate.angle)
    return uncalibrated[gate.name]


def block_unitary(block: Iterable[NativeGate], qubits: int, uncalibrated: Uncalibrated = _NONE) -> np.ndarray:
    """The ideal matrix of a block.

    Args:
        block: Native gates in order of time.
        qubits: How many there are, q, with those that the block leaves alone.
        uncalibrated: The matrix of each gate that no device plays, by name.

    Returns:
        Shape (2^q, 2^q), with the first qubit as the highest bit.
    """
    unitary = np.eye(2**qubits, dtype=complex)
    for gate in block:
        matrix = native_unitary(gate, uncalibrated)
        unitary = apply_on(matrix, gate.qubits, unitary)
    return unitary


def place(block: Block, targets: Sequence[int]) -> Block:
    """Move a block from the qubits 0, 1, … to the qubits ``targets``."""
    moved = []
    for gate in block:
        qubits = tuple(targets[qubit] for qubit in gate.qubits)
        moved.append(NativeGate(gate.name, qubits, gate.angle))
    return tuple(moved)


def count_gates(block: Block) -> tuple[int, int]:
    """The numbers of entangling gates and of π/2 pulses in a block."""
    entangling = sum(len(gate.qubits) > 1 for gate in block)
    pulses = sum(gate.name == SX.name for gate in block)
    return entangling, pulses


def compile_rotation(unitary: np.ndarray, qubit: int = 0) -> Block:
    """Write a single-qubit gate with the fewest π/2 pulses.

    Gates that differ by a Z rotation at their start differ only in their first ``rz``, so the Pauli
    variants that act alike on the start state also play the same pulses.

    Args:
        unitary: Shape (2, 2).
        qubit: The position of the qubit that plays it.

    >>> [gate.name for gate in compile_rotation(np.array([[1, 1], [1, -1]]) / 2**0.5)]
    ['rz', 'sx', 'rz']
    """
    gates = []
    for position, angle in enumerate(_frame_changes(unitary)):
        if position > 0:
            gates.append(SX.on(qubit))
        wrapped = _wrap(angle)
        if wrapped != 0:
            gates.append(RZ.on(qubit, angle=wrapped))
    return tuple(gates)


def merge_rotations(gates: Iterable[NativeGate]) -> Block:
    """Replace each qubit's run of rotations, between entangling gates and waits, by its shortest form."""
    runs: dict[int, list[NativeGate]] = {}
    merged: list[NativeGate] = []
    for gate in gates:
        if gate.name in (RZ.name, SX.name):
            runs.setdefault(gate.qubits[0], []).append(gate)
            continue
        # Any other gate ends the runs of its own qubits.
        for qubit in gate.qubits:
            if qubit in runs:
                merged += _shorten(tuple(runs.pop(qubit)))
        merged.append(gate)

    for qubit in sorted(runs):
        merged += _shorten(tuple(runs[qubit]))
    return tuple(merged)


def _frame_changes(unitary: np.ndarray) -> list[float]:
    """The angles of the Z rotations that make this gate, with one π/2 pulse between each two."""
    determinant = complex(np.linalg.det(unitary))
    special = unitary / np.sqrt(determinant)
    cosine, sine = special[:, 0]

    # In order of time, the gate is Rz(before), Ry(tilt) and Rz(after).
    tilt = 2 * math.atan2(abs(sine), abs(cosine))
    before = -cmath.phase(sine) - cmath.phase(cosine)
    after = cmath.phase(sine) - cmath.phase(cosine)

    if tilt < TOLERANCE:
        return [before + after]
    if abs(tilt - _QUARTER_TURN) < TOLERANCE:
        return [before - _QUARTER_TURN, after + _QUARTER_TURN]
    if math.pi - tilt < TOLERANCE:
        return [before - after - math.pi, 0, 0]
    return [before, tilt + math.pi, after + math.pi]


@lru_cache(maxsize=2**16)
def _shorten(run: Block) -> Block:
    """The shortest form of some gates that all act on one qubit."""
    unitary = np.eye(2)
    for gate in run:
        unitary = native_unitary(gate) @ unitary
    (qubit,) = run[0].qubits
    return compile_rotation(unitary, qubit)


def _wrap(angle: float) -> float:
    """Bring an angle into (−π, π], and make multiples of π/4 exact so that equal gates compare equal."""
    eighths = angle / _EIGHTH_TURN
    nearest = round(eighths)
    if abs(eighths - nearest) >= TOLERANCE:
        return math.remainder(angle, math.tau)
    from_minus_three_to_four = (nearest + 3) % 8 - 3
    return from_minus_three_to_four * _EIGHTH_TURN
