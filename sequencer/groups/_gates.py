"""Gates as users give them, by name or as matrices, and the native gates that play them."""

import re
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

import numpy as np

from ...core import InputError, suggest
from ..gates import LETTERS, Block, NativeGate, apply_on, compile_rotation, pauli_matrix, place, split_off
from ._clifford import cliffords
from ._dihedral import CnotDihedral

_MAX_SIZE = 8
_ROOT_X = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def _exchange(inner: Any) -> np.ndarray:
    matrix = np.eye(4, dtype=complex)
    matrix[1:3, 1:3] = inner
    return matrix


NAMED: dict[str, np.ndarray] = {
    **{letter: pauli_matrix(letter) for letter in LETTERS},
    "H": np.array([[1, 1], [1, -1]]) / 2**0.5,
    "S": np.diag([1, 1j]),
    "Sdg": np.diag([1, -1j]),
    "T": np.diag([1, 1j**0.5]),
    "Tdg": np.diag([1, (-1j) ** 0.5]),
    "SX": _ROOT_X,
    "SXdg": _ROOT_X.conj(),
    "SY": np.array([[1, -1], [1, 1]]) / 2**0.5,
    "SYdg": np.array([[1, 1], [-1, 1]]) / 2**0.5,
    "CZ": np.diag([1, 1, 1, -1]),
    "CS": np.diag([1, 1, 1, 1j]),
    "CNOT": np.eye(4)[[0, 1, 3, 2]],
    "SWAP": _exchange([[0, 1], [1, 0]]),
    "iSWAP": _exchange([[0, 1j], [1j, 0]]),
    "sqrt-SWAP": _exchange(_ROOT_X),
    "sqrt-iSWAP": _exchange(np.array([[1, 1j], [1j, 1]]) / 2**0.5),
    "CCZ": np.diag([1, 1, 1, 1, 1, 1, 1, -1]),
}
_ALIASES = {"CPHASE": "CZ", "CX": "CNOT", "sqrt-X": "SX", "X90": "SX", "sqrt-Y": "SY", "Y90": "SY", "id": "I"}
_ALIASES |= {"-X90": "SXdg", "-Y90": "SYdg"}


@dataclass(frozen=True, eq=False)
class Gate:
    """A gate on all of an experiment's qubits.

    Attributes:
        name: For people to read.
        unitary: Shape (2^q, 2^q), with the first qubit as the highest bit.
        block: The native gates that play it.
        uncalibrated: The matrix of each of those for which there is no pulse, by name.
    """

    name: str
    unitary: np.ndarray
    block: Block
    uncalibrated: dict[str, np.ndarray] = field(default_factory=dict)

    def then(self, other: "Gate") -> "Gate":
        """This gate followed by another, with nothing merged between them."""
        return Gate(
            f"{self.name}, {other.name}",
            other.unitary @ self.unitary,
            self.block + other.block,
            self.uncalibrated | other.uncalibrated,
        )


def read_gates(written: Any, qubits: Sequence[str]) -> list[Gate]:
    """Read a matrix, or a name with or without its qubits, such as ``CNOT q2 q1``.

    A gate whose qubits are not named is returned once for each run of neighbours that it fits.

    >>> [gate.name for gate in read_gates("h", ["left", "right"])]
    ['H left', 'H right']
    """
    name, matrix, named = _read(written)
    size = len(matrix).bit_length() - 1
    for qubit in named:
        if qubit not in qubits:
            raise InputError(f"the gate {written!r} names an unknown qubit. {suggest(qubit, qubits)}")
    if size > len(qubits) or (named and not len(named) == len(set(named)) == size):
        raise InputError(
            f"the gate {name} acts on {size} different qubit(s), but it is given "
            f"{', '.join(named or qubits)}. Change the gate or its qubits."
        )
    block, uncalibrated = _compile(name, matrix)
    gates = []
    for names in [named] if named else [qubits[k : k + size] for k in range(len(qubits) - size + 1)]:
        targets = [qubits.index(qubit) for qubit in names]
        unitary = apply_on(matrix, targets, np.eye(2 ** len(qubits), dtype=complex))
        full_name = name if list(names) == list(qubits) else " ".join([name, *names])
        gates.append(Gate(full_name, unitary, place(block, targets), uncalibrated))
    return gates


def gate_size(written: Any) -> int:
    """The number of qubits on which a name or a matrix acts."""
    return len(_read(written)[1]).bit_length() - 1


def read_matrix(written: Any) -> np.ndarray:
    """Read a square matrix on one to three qubits, whose entries may be text such as ``0.5-0.5i``."""
    try:
        rows = [[complex(_as_python(entry)) for entry in row] for row in np.asarray(written, object)]
        matrix = np.array(rows, complex)
    except (TypeError, ValueError, OverflowError):
        matrix = np.empty(0)
    if matrix.shape not in [(2, 2), (4, 4), (_MAX_SIZE, _MAX_SIZE)] or not np.abs(matrix).max() < 1e100:
        raise InputError(
            f"{reprlib.repr(written)} is not a matrix of 2, 4 or 8 rows and as many columns. "
            "Write it as a list of rows, such as [[1, 0], [0, 0.6+0.8j]]."
        )
    return matrix


def _as_python(entry: Any) -> Any:
    return re.sub(r"\s", "", entry).lower().replace("i", "j") if isinstance(entry, str) else entry


def _plain(name: str) -> str:
    """A hyphen only joins words. Anywhere else it is a minus sign."""
    return re.sub(r"_|(?<=[a-z])-(?=[a-z])", "", name.casefold().replace("√", "sqrt"))


def _read(written: Any) -> tuple[str, np.ndarray, list[str]]:
    if not isinstance(written, str):
        left, lengths, right = np.linalg.svd(read_matrix(written))
        if not lengths[-1] > 0.999 * lengths[0]:
            raise InputError(
                f"the matrix {reprlib.repr(written)} is not unitary, nor a multiple of a unitary. "
                "Check its entries."
            )
        unitary = left @ right
        digest = sha256((unitary.round(6) + 0j).tobytes()).hexdigest()
        return f"matrix-{digest[:6]}", unitary, []
    word, *named = re.findall(r"[^\s,()]+", written) or [""]
    names = {_plain(name): name for name in NAMED} | {_plain(a): name for a, name in _ALIASES.items()}
    if name := names.get(_plain(word)):
        return name, NAMED[name].astype(complex), named
    if re.fullmatch("[IXYZ]{2,3}", word.upper()):
        return word.upper(), pauli_matrix(word.upper()), named
    if re.search("[-\N{MINUS SIGN}]", _plain(word)):  # the nearest name would be the inverse
        raise InputError(f"unknown gate {written!r}. For an inverse, write -X90, -Y90, Sdg, Tdg or a matrix.")
    raise InputError(f"unknown gate {written!r}. {suggest(word, [*NAMED, 'CPHASE'])}")


def _compile(name: str, matrix: np.ndarray) -> tuple[Block, dict[str, np.ndarray]]:
    """Use calibrated gates where one of our groups has the gate, and else leave it whole."""
    size = len(matrix).bit_length() - 1
    if size == 1:
        return compile_rotation(matrix), {}
    for qubit in range(size):
        if factors := split_off(matrix, qubit):
            rest, uncalibrated = _compile(name, factors[1])
            others = [q for q in range(size) if q != qubit]
            return compile_rotation(factors[0], qubit) + place(rest, others), uncalibrated
    for group in [*([cliffords(2)] if size == 2 else []), CnotDihedral(size)]:
        if (element := group.find(matrix)) is not None:
            return group.compile(element), {}
    # The name comes from NAMED or from a digest, never from what a user typed.
    native = name.lower().replace("-", "_")
    return (NativeGate(native, tuple(range(size))),), {native: matrix}
