"""Between unitaries and blocks of native gates. Global phases are ignored throughout."""

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from ._native import Block, NativeGate

Uncalibrated = Mapping[str, np.ndarray]
"""The unitary of each native gate other than ``rz``, ``sx`` and ``cz``, by name."""

TOLERANCE = 1e-8

_NONE: Uncalibrated = MappingProxyType({})
_FIXED = {"sx": np.array([[1, -1j], [-1j, 1]]) / math.sqrt(2), "cz": np.diag([1, 1, 1, -1 + 0j])}


def native_unitary(gate: NativeGate, uncalibrated: Uncalibrated = _NONE) -> np.ndarray:
    """The matrix of a native gate on its own qubits."""
    if gate.name == "rz":
        return np.diag([cmath.exp(-0.5j * gate.angle), cmath.exp(0.5j * gate.angle)])
    return _FIXED[gate.name] if gate.name in _FIXED else uncalibrated[gate.name]


def apply_on(matrix: np.ndarray, targets: Sequence[int], states: np.ndarray, levels: int = 2) -> np.ndarray:
    """Multiply ``states``, shape (levels^q, n), by a matrix that acts on some of the q qubits."""
    first, count = targets[0], len(targets)
    if tuple(targets) == tuple(range(first, first + count)):
        return (matrix @ states.reshape(levels**first, len(matrix), -1)).reshape(states.shape)
    tensor = np.moveaxis(states.reshape(*[levels] * (max(targets) + 1), -1), targets, range(count))
    tensor = (matrix @ tensor.reshape(len(matrix), -1)).reshape(tensor.shape)
    return np.moveaxis(tensor, range(count), targets).reshape(states.shape)


def block_unitary(block: Iterable[NativeGate], qubits: int, uncalibrated: Uncalibrated = _NONE) -> np.ndarray:
    """The matrix of a block, with the first qubit as the highest bit."""
    unitary = np.eye(2**qubits, dtype=complex)
    for gate in block:
        unitary = apply_on(native_unitary(gate, uncalibrated), gate.qubits, unitary)
    return unitary


def same_gate(a: np.ndarray, b: np.ndarray) -> bool:
    """Whether two unitaries differ only by a phase."""
    return bool(np.abs(a * np.vdot(a, b) / len(a) - b).max() < TOLERANCE)


def split_off(unitary: np.ndarray, qubit: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Factor a unitary into one on ``qubit`` and one on the rest, if it is such a product."""
    before, rest = 2**qubit, len(unitary) // 2
    tensor = unitary.reshape(before, 2, rest // before, before, 2, rest // before)
    left, values, right = np.linalg.svd(tensor.transpose(1, 4, 0, 2, 3, 5).reshape(4, -1), False)
    if values[1:].sum() > TOLERANCE:
        return None
    return left[:, 0].reshape(2, 2) * math.sqrt(2), right[0].reshape(rest, rest) * math.sqrt(rest)


def place(block: Block, targets: Sequence[int]) -> Block:
    """Move a block from the qubits 0, 1, … to ``targets``."""
    return tuple(NativeGate(name, tuple(targets[q] for q in on), angle) for name, on, angle in block)


def compile_rotation(unitary: np.ndarray, qubit: int = 0) -> Block:
    """Write a single-qubit gate with the fewest π/2 pulses.

    Gates that differ by a Z rotation at their start differ only in their first ``rz``, so the Pauli
    variants that act alike on the start state also play the same pulses.

    >>> [gate.name for gate in compile_rotation(np.array([[1, 1], [1, -1]]) / 2**0.5)]
    ['rz', 'sx', 'rz']
    """
    cosine, sine = (unitary / np.sqrt(complex(np.linalg.det(unitary))))[:, 0]
    # The gate is Rz(after) Ry(tilt) Rz(before).
    tilt = 2 * math.atan2(abs(sine), abs(cosine))
    after, before = cmath.phase(sine) - cmath.phase(cosine), -cmath.phase(sine) - cmath.phase(cosine)
    if tilt < TOLERANCE:
        angles = [before + after]
    elif abs(tilt - math.pi / 2) < TOLERANCE:
        angles = [before - math.pi / 2, after + math.pi / 2]
    elif math.pi - tilt < TOLERANCE:
        angles = [before - after - math.pi, 0, 0]
    else:
        angles = [before, tilt + math.pi, after + math.pi]
    gates = []
    for angle in map(_tidy, angles):
        gates += [NativeGate("rz", (qubit,), angle)] * (angle != 0) + [NativeGate("sx", (qubit,))]
    return tuple(gates[:-1])


def merge_rotations(gates: Iterable[NativeGate]) -> Block:
    """Replace each qubit's run of single-qubit gates by its shortest form."""
    runs: dict[int, list[NativeGate]] = {}
    merged: list[NativeGate] = []
    for gate in gates:
        if len(gate.qubits) == 1:
            runs.setdefault(gate.qubits[0], []).append(gate)
            continue
        for qubit in gate.qubits:
            if qubit in runs:
                merged += _shorten(tuple(runs.pop(qubit)))
        merged.append(gate)
    for qubit in sorted(runs):
        merged += _shorten(tuple(runs[qubit]))
    return tuple(merged)


def count_gates(block: Block) -> tuple[int, int]:
    """The numbers of entangling gates and of π/2 pulses."""
    return sum(len(gate.qubits) > 1 for gate in block), sum(gate.name == "sx" for gate in block)


@lru_cache(maxsize=2**16)
def _shorten(run: Block) -> Block:
    unitary = np.eye(2)
    for gate in run:
        unitary = native_unitary(gate) @ unitary
    return compile_rotation(unitary, run[0].qubits[0])


def _tidy(angle: float) -> float:
    """Wrap into (−π, π], and make multiples of π/4 exact so that equal gates compare equal."""
    eighths = angle / (math.pi / 4)
    if abs(eighths - round(eighths)) < TOLERANCE:
        return ((round(eighths) + 3) % 8 - 3) * math.pi / 4
    return math.remainder(angle, math.tau)
