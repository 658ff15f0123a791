"""The values of an experiment. Each function takes any form that people write, and gives one form."""

import math
import numbers
import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from ...core import match, suggest
from ..gates import read_matrix
from ._stages import MAX_REPEATS, STAGE_NAMES, find_stage

_MAX_LENGTH = 100_000
_MAX_ITEMS = 5_000
_MAX_QUBITS = 6
_MAX_GATES = 64
_MAX_REPEATED_STAGES = 16

_ROUNDING_ERROR = 1e-9

_PAULI_WORDS = ("all", "per-shot")
_PLAIN_DIGITS = re.compile(r"\+?\d{1,40}(\.0)?")
_QUBIT_NAME = re.compile(r"[^\W\d][\w.-]*")
# A comma or a semicolon, unless it stands inside brackets, as in CNOT(q2, q1).
_BETWEEN_GATES = re.compile(r"\s*[,;]\s*(?![^(]*\))")

MatrixText = tuple[tuple[str, ...], ...]
"""The rows of a complex matrix, in a form that JSON and YAML hold exactly."""


def whole_number(written: Any) -> int:
    """Read 1000, 1000.0, ``"1000"`` or 1e3, and the 7.999999999999999 that arithmetic makes of 8."""
    digits = _as_text(written)
    if _PLAIN_DIGITS.fullmatch(digits):
        return int(digits.removesuffix(".0"))

    if not _is_number(written) or _has_fraction(written):
        raise ValueError(
            f"{reprlib.repr(written)} is not a whole number. Write it in plain digits, like 1000."
        )
    return round(written)


def qubit_names(written: Any) -> tuple[str, ...]:
    """Read a list of names, or how many of q1, q2, … there are.

    >>> qubit_names(2), qubit_names("left, right")
    (('q1', 'q2'), ('left', 'right'))
    """
    if isinstance(written, numbers.Real):
        count = whole_number(written)
        if not 1 <= count <= _MAX_QUBITS:
            raise ValueError(
                f"no protocol works on {written} qubits. Give 1 to {_MAX_QUBITS}, or their names."
            )
        return tuple(f"q{position + 1}" for position in range(count))

    names = _words(written, example="[q1, q2]", limit=_MAX_QUBITS)
    for name in names:
        if not isinstance(name, str) or not _QUBIT_NAME.fullmatch(name):
            raise ValueError(f"{reprlib.repr(name)} is not a qubit's name. Use the device's, such as q1.")
    return _distinct(names)


def some_qubits(written: Any, qubits: tuple[str, ...]) -> tuple[str, ...] | None:
    """Read some of an experiment's qubits, and put them in its order. All of them give None."""
    names = _words(written, example=f"[{qubits[0]}]", limit=_MAX_QUBITS)
    for name in names:
        if name not in qubits:
            raise ValueError(f"{name!r} is not a qubit of the experiment. {suggest(str(name), qubits)}")
    if len(_distinct(names)) == len(qubits):
        return None
    return tuple(name for name in qubits if name in names)


def lengths(written: Any) -> tuple[int, ...] | dict[str, tuple[int, ...]]:
    """Read a list of lengths, or one for each stage. Lengths and stages are both put in rising order."""
    if not isinstance(written, Mapping):
        return _length_list(written)

    stages = []
    for key in written:
        name = str(match(key, STAGE_NAMES))
        stage = find_stage(name)
        if stage is None:
            raise ValueError(f"unknown stage {name!r}. {suggest(name, STAGE_NAMES)}")
        stages.append(stage)
    _distinct([stage.name for stage in stages])

    by_stage = {}
    for stage, of_stage in zip(stages, written.values(), strict=True):
        by_stage[stage] = _length_list(of_stage)
    return {stage.name: by_stage[stage] for stage in sorted(stages)}


def repeats(written: Any) -> tuple[int, ...] | None:
    """Read how often the gate is played in each further stage, and put those in rising order."""
    if written is None or (_is_list(written) and len(written) == 0):
        return None
    words = _words(written, example="[2, 12]", limit=_MAX_REPEATED_STAGES)
    counts = [whole_number(word) for word in words]
    for count in counts:
        if not 2 <= count <= MAX_REPEATS:
            raise ValueError(
                f"a further stage plays the gate 2 to {MAX_REPEATS:,} times after each layer, and those with "
                f"0 and 1 are always played. Remove {count}."
            )
    return tuple(sorted(_distinct(counts)))


def paulis(written: Any) -> tuple[str, ...] | int | str | None:
    """Read a list of labels, ``all``, ``per-shot`` or a number to draw."""
    if written is None:
        return None
    is_text = isinstance(written, str)
    if is_text and match(written, _PAULI_WORDS) in _PAULI_WORDS:
        return match(written, _PAULI_WORDS)

    if isinstance(written, numbers.Real) or (is_text and written.strip().isdigit()):
        count = whole_number(written)
        if count < 1:
            raise ValueError(f"{count} Paulis cannot be drawn. Give at least 1.")
        return count

    labels = [str(word).upper() for word in _words(written, example="[II, IX, XI, XX]")]
    for label in labels:
        if not re.fullmatch("[IXYZ]+", label):
            raise ValueError(
                f"unknown Pauli {reprlib.repr(label)}. Give a list of labels made of I, X, Y and Z, a number "
                f"to draw, or a word. {suggest(label, _PAULI_WORDS)}"
            )
    return _distinct(labels)


def mixture(written: Any, qubits: int) -> dict[str, float]:
    """Read a mixed start state, as the probability of each string of bits.

    Args:
        written: Strings of bits with their probabilities, or a list of equally likely ones.
        qubits: The number of bits in each string.
    """
    example = '["00", "11"]'
    if isinstance(written, Mapping):
        states = _words(list(written), example)
        weights = list(written.values())
    else:
        states = _words(written, example)
        weights = [1 / len(states)] * len(states)

    labels = _distinct([_bit_string(state, qubits) for state in states])
    for label in labels:
        if len(label) != qubits or not set(label) <= {"0", "1"}:
            raise ValueError(f"{reprlib.repr(label)} is not a state. Give a 0 or a 1 for each qubit.")

    are_probabilities = all(_is_probability(weight) for weight in weights)
    if not are_probabilities or not math.isclose(sum(weights), 1, abs_tol=1e-6):
        raise ValueError(f"the probabilities are {reprlib.repr(weights)}. They should add up to 1.")
    return dict(zip(labels, map(float, weights), strict=True))


def gate(written: Any) -> Any:
    """Read a name, a matrix or a list of those, into text and tuples that JSON can hold."""
    if is_one_gate(written):
        return _one_gate(written)
    if isinstance(written, set | frozenset) and len(written) > 1:
        raise ValueError("a set of gates has no order in time. Give a list, such as [H, S].")
    return gate_list(written)


def gate_list(written: Any) -> tuple[str | MatrixText, ...]:
    """Read a list of names and matrices. Names may also be typed without the list's brackets."""
    if isinstance(written, str):
        written = _BETWEEN_GATES.split(written)
    items = _entries(written, example="[H, S]", limit=_MAX_GATES)
    return tuple(_one_gate(item) for item in items)


def is_one_gate(written: Any) -> bool:
    """Whether this is a name or a matrix, and not a list of them."""
    return isinstance(written, str) or is_matrix(written)


def is_matrix(written: Any) -> bool:
    """Whether this is a list of rows, and not a name or a list of gates."""
    entry = written
    for _ in ("first row", "first column"):
        if not _is_list(entry) or len(entry) == 0:
            return False
        entry = next(iter(entry))
    return not _is_list(entry)


def matrix_text(matrix: np.ndarray) -> MatrixText:
    """A complex matrix in a form that JSON and YAML hold exactly."""
    rows = []
    for row in matrix.tolist():
        rows.append(tuple(str(entry).strip("()") for entry in row))
    return tuple(rows)


def _one_gate(written: Any) -> str | MatrixText:
    if isinstance(written, str):
        return written.strip()
    return matrix_text(read_matrix(written))


def _as_text(written: Any) -> str:
    return written.strip() if isinstance(written, str) else ""


def _is_number(written: Any) -> bool:
    if isinstance(written, float | np.floating):
        return math.isfinite(written)
    return isinstance(written, int | np.integer) and not isinstance(written, bool)


def _has_fraction(number: Any) -> bool:
    return abs(number - round(number)) > _ROUNDING_ERROR


def _length_list(written: Any) -> tuple[int, ...]:
    words = _words(written, example="[1, 2, 4, 8]")
    values = [round(word) if _is_number(word) else whole_number(word) for word in words]
    for length in values:
        if not 0 <= length <= _MAX_LENGTH:
            raise ValueError(f"a length counts random layers, from 0 to {_MAX_LENGTH:,}. Remove {length}.")

    to_use = sorted(set(values))
    for word in words:
        if _is_number(word) and _has_fraction(word):
            raise ValueError(f"{word:g} is not a whole number. Rounded, the lengths are {to_use}. Use those.")
    for length, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"{length} is listed {count} times. List each once: {to_use}.")
    if to_use == [0]:
        raise ValueError("length 0 is preparation and readout alone, and shows no decay. Add longer ones.")
    return tuple(to_use)


def _bit_string(state: Any, qubits: int) -> str:
    """A state as text. YAML reads an unquoted 01 as the number 1, so a number gets its zeros back."""
    if isinstance(state, int | np.integer):
        return f"{state:0{qubits}d}"
    return str(state)


def _is_probability(value: Any) -> bool:
    return _is_number(value) and 0 <= value <= 1


def _is_list(written: Any) -> bool:
    """Whether this is a list, a tuple, an array or the like."""
    if isinstance(written, np.ndarray):
        return written.ndim > 0
    if isinstance(written, str | Mapping):
        return False
    return isinstance(written, Iterable) and isinstance(written, Sized)


def _words(written: Any, example: str, limit: int = _MAX_ITEMS) -> list[Any]:
    """The entries of a list, which may also be typed without brackets or commas."""
    words = []
    for entry in _entries(written, example, limit):
        if isinstance(entry, str):
            words += re.findall(r"[^\s,;]+", entry)
        else:
            words.append(entry)
    return _entries(words, example, limit)


def _entries(written: Any, example: str, limit: int) -> list[Any]:
    """The entries of a list, of which there must be from 1 to ``limit``. A lone value is a list of one."""
    if written is None or isinstance(written, Mapping):
        written = []
    elif isinstance(written, set | frozenset):
        # Python orders a set of text anew in each process, and one seed must always give the same circuits.
        written = sorted(written, key=str)
    elif not _is_list(written):
        written = [written]
    if not 1 <= len(written) <= limit:
        raise ValueError(f"expected a list of 1 to {limit:,} entries, such as {example}.")
    return list(written)


def _distinct(values: list[Any]) -> tuple[Any, ...]:
    """The values as a tuple, if none is there twice."""
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"{value} is listed {count} times. List it once.")
    return tuple(values)
