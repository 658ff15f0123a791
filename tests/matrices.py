"""Gates as plain matrices, written without any of spinrb's code."""

from functools import cache, reduce

import numpy as np

PAULI = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
S = np.diag([1, 1j])
T = np.diag([1, np.exp(1j * np.pi / 4)])
CZ = np.diag([1, 1, 1, -1])
CNOT = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]])
SWAP = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
ISWAP = np.array([[1, 0, 0, 0], [0, 0, 1j, 0], [0, 1j, 0, 0], [0, 0, 0, 1]])
ROOT_SWAP = ((1 + 1j) * np.eye(4) + (1 - 1j) * SWAP) / 2


def kron(*factors):
    return reduce(np.kron, factors)


def pauli(label):
    return kron(*(PAULI[letter] for letter in label))


def rotation(label, angle):
    return np.cos(angle / 2) * np.eye(2 ** len(label)) - 1j * np.sin(angle / 2) * pauli(label)


def spelled(qubits, letter, on):
    return "".join(letter if qubit in on else "I" for qubit in range(qubits))


@cache
def native(gate, qubits):
    name, on, angle = gate
    if name == "rz":
        return rotation(spelled(qubits, "Z", on), angle)
    if name == "sx":
        return rotation(spelled(qubits, "X", on), np.pi / 2)
    if name == "idle":
        return np.eye(2**qubits)
    if name == "crot":
        control_is_1 = (np.eye(2**qubits) - pauli(spelled(qubits, "Z", on[:1]))) / 2
        return np.eye(2**qubits) - control_is_1 + control_is_1 @ rotation(spelled(qubits, "X", on[1:]), np.pi)
    if name in ("cz", "decoupled_cz"):
        a, b = (pauli(spelled(qubits, "Z", [qubit])) for qubit in on)
        return (np.eye(2**qubits) + a + b - a @ b) / 2
    assert name == "sqrt_swap"
    swap = sum(pauli(spelled(qubits, letter, on)) for letter in "IXYZ") / 2
    return ((1 + 1j) * np.eye(2**qubits) + (1 - 1j) * swap) / 2


def unitary(gates, qubits):
    return reduce(lambda total, gate: native(gate, qubits) @ total, gates, np.eye(2**qubits))


def same(a, b):
    return abs(abs(np.vdot(a, b)) - len(a)) < 1e-9


def key(matrix):
    """Equal for matrices that differ only by a phase."""
    first = matrix.flat[np.argmax(np.abs(matrix) > 0.1)]
    return ((matrix * abs(first) / first).round(6) + 0j).tobytes()
