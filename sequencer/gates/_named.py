"""Gates as users write them: by name, or as matrices."""

import re
import reprlib
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core import InputError, suggest, to_si
from ._gate_set import CROT, CZ, DECOUPLED_CZ
from ._paulis import LETTERS, pauli_matrix

_MATRIX_SHAPES = [(2, 2), (4, 4), (8, 8)]
_LARGEST_ENTRY = 1e100
_LONGEST_IDLE = 1.0  # seconds
# Such as "idle 200 ns q1" or "wait(2e-7)". The rest may name qubits.
_IDLE = re.compile(
    r"\s*(?:idle|wait|delay)(?![a-z])[\s(:=]*(?P<time>[-+\d.]+(?:e[-+]?\d+)?(?:\s*[^\W\d]?s\b)?)?(?P<rest>.*)",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\s,()]+")
_ROOT_X = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def _exchange(inner: ArrayLike) -> np.ndarray:
    """The two-qubit gate that acts as ``inner`` on |01⟩ and |10⟩, and leaves |00⟩ and |11⟩ alone."""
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
    "decoupled-CZ": DECOUPLED_CZ.unitary(),
    "CROT": CROT.unitary(),
    "CS": np.diag([1, 1, 1, 1j]),
    "CNOT": np.eye(4)[[0, 1, 3, 2]],
    "SWAP": _exchange([[0, 1], [1, 0]]),
    "iSWAP": _exchange([[0, 1j], [1j, 0]]),
    "sqrt-SWAP": _exchange(_ROOT_X),
    "sqrt-iSWAP": _exchange(np.array([[1, 1j], [1j, 1]]) / 2**0.5),
    "CCZ": np.diag([1, 1, 1, 1, 1, 1, 1, -1]),
}
"""The matrix of each gate that has a name, with the first qubit as the highest bit."""

ENTANGLER_NAMES = {CZ.name: "CZ", DECOUPLED_CZ.name: "decoupled-CZ", CROT.name: "CROT"}
"""What experiments call each two-qubit gate that a pair can have, by its name in circuits."""

_ALIASES = {
    "DCZ": "decoupled-CZ",
    "CPHASE": "CZ",
    "CX": "CNOT",
    "sqrt-X": "SX",
    "X90": "SX",
    "-X90": "SXdg",
    "sqrt-Y": "SY",
    "Y90": "SY",
    "-Y90": "SYdg",
    "id": "I",
}


class NamedGate(NamedTuple):
    """A gate that a user wrote, before it is placed among the qubits of an experiment.

    Attributes:
        name: Our own spelling of it. A matrix is named after a digest of its entries.
        matrix: Its unitary, on its own qubits.
        qubits: The names of the qubits that were written after it, if any.
        seconds: For an idle gate, its duration.
    """

    name: str
    matrix: np.ndarray
    qubits: list[str]
    seconds: float | None = None


def identify_gate(written: Any) -> NamedGate:
    """Read a matrix, or a name with or without its qubits.

    Args:
        written: A list of rows, or text such as ``h``, ``XZ``, ``CNOT q2 q1`` or ``idle 200 ns``.

    Raises:
        InputError: The name is unknown, or the matrix is no multiple of a unitary.

    >>> gate = identify_gate("cx(q2, q1)")
    >>> gate.name, gate.qubits
    ('CNOT', ['q2', 'q1'])
    """
    if not isinstance(written, str):
        return _identify_matrix(written)

    idle = _IDLE.fullmatch(written)
    if idle:
        return _identify_idle(written, idle["time"] or "", _WORD.findall(idle["rest"]))

    word, *qubits = _WORD.findall(written) or [""]
    name = _find_name(word)
    if name is not None:
        return NamedGate(name, NAMED[name].astype(complex), qubits)
    label = word.upper()
    if re.fullmatch("[IXYZ]{2,3}", label):
        return NamedGate(label, pauli_matrix(label), qubits)

    # The nearest name to one with a minus sign is that of its inverse, which must not be suggested.
    if re.search("[-\N{MINUS SIGN}]", _plain(word)):
        remedy = "For an inverse, write -X90, -Y90, Sdg, Tdg or a matrix."
    else:
        remedy = suggest(word, [*NAMED, "CPHASE", "idle"])
    raise InputError(f"unknown gate {written!r}. {remedy}")


def read_matrix(written: Any) -> np.ndarray:
    """Read a square matrix on one to three qubits.

    Args:
        written: A list of rows. An entry is a number, or text such as ``0.5-0.5i``.

    Raises:
        InputError: It is no such matrix.
    """
    try:
        rows = []
        for row in np.asarray(written, object):
            rows.append([_read_entry(entry) for entry in row])
        matrix = np.array(rows, complex)
    except (TypeError, ValueError, OverflowError):
        matrix = np.empty(0)

    # An entry that is not a number fails the comparison too.
    if matrix.shape in _MATRIX_SHAPES and np.abs(matrix).max() < _LARGEST_ENTRY:
        return matrix
    raise InputError(
        f"{reprlib.repr(written)} is not a matrix of 2, 4 or 8 rows and as many columns. "
        "Write it as a list of rows, such as [[1, 0], [0, 0.6+0.8j]]."
    )


def _read_entry(entry: Any) -> complex:
    if isinstance(entry, str):
        without_spaces = re.sub(r"\s", "", entry)
        entry = without_spaces.lower().replace("i", "j")
    return complex(entry)


def _identify_idle(written: str, time: str, qubits: list[str]) -> NamedGate:
    try:
        seconds = float(to_si(time, "s"))
    except ValueError:
        seconds = 0.0
    # A bare 1 is more likely a count of some unit than a second.
    if not 0 < seconds < _LONGEST_IDLE:
        raise InputError(
            f"the gate {written!r} needs a duration above 0 and below {_LONGEST_IDLE:g} s. "
            "Write it like idle 200 ns."
        )
    name = f"idle {seconds * 1e9:.12g} ns"
    return NamedGate(name, np.eye(2, dtype=complex), qubits, seconds)


def _identify_matrix(written: Any) -> NamedGate:
    """Take the nearest unitary, as a matrix may be typed with few digits or without its factor."""
    left, singular_values, right = np.linalg.svd(read_matrix(written))
    # All singular values of a multiple of a unitary are equal. They come with the largest first.
    if not singular_values[-1] > 0.999 * singular_values[0]:
        raise InputError(
            f"the matrix {reprlib.repr(written)} is not unitary, nor a multiple of a unitary. "
            "Check its entries."
        )
    unitary = left @ right
    # Adding zero turns −0.0, which has other bytes, into 0.0.
    rounded = unitary.round(6) + 0j
    digest = sha256(rounded.tobytes()).hexdigest()
    return NamedGate(f"matrix-{digest[:6]}", unitary, [])


def _find_name(word: str) -> str | None:
    """The key of ``NAMED`` that a word stands for."""
    wanted = _plain(word)
    for spelling in [*NAMED, *_ALIASES]:
        if _plain(spelling) == wanted:
            return _ALIASES.get(spelling, spelling)
    return None


def _plain(name: str) -> str:
    """A name without capitals, underscores and hyphens between letters. Any other hyphen is a minus sign."""
    spelled_out = name.casefold().replace("√", "sqrt")
    return re.sub(r"_|(?<=[a-z])-(?=[a-z])", "", spelled_out)
