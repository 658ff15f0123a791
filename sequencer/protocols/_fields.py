"""The forms in which the values of an experiment may be written, each brought to one."""

import math
import numbers
import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from ...core import match, suggest
from ..groups import read_matrix

MAX_LENGTH = 100_000
MAX_ITEMS = 5_000
_MAX_GATES = 64


def whole_number(written: Any) -> int:
    """Read 1000, 1000.0, ``"1000"`` or 1e3."""
    number = written
    if isinstance(written, str) and re.fullmatch(r"\+?\d{1,40}(\.0)?", written.strip()):
        number = int(written.strip().removesuffix(".0"))
    if (
        isinstance(number, bool)
        or not isinstance(number, int | float | np.integer | np.floating)
        or number % 1
    ):
        raise ValueError(
            f"{reprlib.repr(written)} is not a whole number. Write it in plain digits, like 1000."
        )
    return int(number)


def qubit_names(written: Any) -> tuple[str, ...]:
    """Read a list of names, or how many of q1, q2, … there are."""
    if isinstance(written, numbers.Real):
        if not 1 <= whole_number(written) <= 6:
            raise ValueError(f"no protocol works on {written} qubits. Give 1 to 6, or their names.")
        return tuple(f"q{k + 1}" for k in range(whole_number(written)))
    names = _items(written, "[q1, q2]", limit=6)
    for name in names:
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][\w.-]*", name):
            raise ValueError(f"{reprlib.repr(name)} is not a qubit's name. Use the device's, such as q1.")
    return _distinct(names)


def lengths(written: Any) -> tuple[int, ...] | dict[str, tuple[int, ...]]:
    """Read a list of lengths, or one for each stage."""
    if not isinstance(written, Mapping):
        return _length_list(written)
    names = ("reference", "interleaved")
    for stage in _distinct([match(stage, names) for stage in written]):
        if stage not in names:
            raise ValueError(f"unknown stage {stage!r}. {suggest(stage, names)}")
    stages = {match(stage, names): _length_list(values) for stage, values in written.items()}
    return {name: stages[name] for name in names if name in stages}


def paulis(written: Any) -> tuple[str, ...] | int | str | None:
    """Read a list of labels, ``all``, ``per-shot`` or a number to draw."""
    words = ("all", "per-shot")
    if written is None or (isinstance(written, str) and match(written, words) in words):
        return written and match(written, words)
    if isinstance(written, numbers.Real) or (isinstance(written, str) and written.strip().isdigit()):
        if (count := whole_number(written)) < 1:
            raise ValueError(f"{count} Paulis cannot be drawn. Give at least 1.")
        return count
    labels = [str(label).upper() for label in _items(written, "[II, IX, XI, XX]")]
    for label in labels:
        if not re.fullmatch("[IXYZ]+", label):
            raise ValueError(
                f"unknown Pauli {reprlib.repr(label)}. Give a list of labels made of I, X, Y and Z, a number "
                f"to draw, or a word. {suggest(label, words)}"
            )
    return _distinct(labels)


def mixture(written: Any, qubits: int) -> dict[str, float]:
    """Read strings of bits with their probabilities, or a list of equally likely ones."""
    states = _items(list(written) if isinstance(written, Mapping) else written, '["00", "11"]')
    weights = list(written.values()) if isinstance(written, Mapping) else [1 / len(states)] * len(states)
    # YAML reads an unquoted 01 as the number 1.
    labels = _distinct([f"{s:0{qubits}d}" if isinstance(s, int) else str(s) for s in states])
    for label in labels:
        if not re.fullmatch(f"[01]{{{qubits}}}", label):
            raise ValueError(f"{reprlib.repr(label)} is not a state. Give a 0 or a 1 for each qubit.")
    if not all(isinstance(w, int | float) and 0 <= w <= 1 for w in weights) or not math.isclose(
        sum(weights), 1, abs_tol=1e-6
    ):
        raise ValueError(f"the probabilities are {reprlib.repr(weights)}. They should add up to 1.")
    return dict(zip(labels, map(float, weights), strict=True))


def gate(written: Any) -> Any:
    """Read a name, a matrix or a list of those, into text and tuples that JSON can hold."""
    return _one_gate(written) if isinstance(written, str) or is_matrix(written) else generators(written)


def generators(written: Any) -> tuple[Any, ...]:
    """Read a list of names and matrices."""
    items = re.split(r"\s*[,;]\s*(?![^(]*\))", written) if isinstance(written, str) else written
    return tuple(map(_one_gate, _list(items, "[H, S]", _MAX_GATES)))


def is_matrix(written: Any) -> bool:
    """Whether this is a list of rows, and not a name or a list of gates."""
    for _ in range(2):
        if not _is_list(written) or not len(written):
            return False
        written = next(iter(written))
    return not _is_list(written)


def matrix_text(matrix: np.ndarray) -> tuple[tuple[str, ...], ...]:
    """A complex matrix in a form that JSON and YAML hold exactly."""
    return tuple(tuple(str(entry).strip("()") for entry in row) for row in matrix.tolist())


def _one_gate(written: Any) -> str | tuple[tuple[str, ...], ...]:
    return written.strip() if isinstance(written, str) else matrix_text(read_matrix(written))


def _length_list(written: Any) -> tuple[int, ...]:
    values = [whole_number(length) for length in _items(written, "[1, 2, 4, 8]")]
    for length in values:
        if not 1 <= length <= MAX_LENGTH:
            raise ValueError(f"a length counts random layers, from 1 to {MAX_LENGTH:,}. Remove {length}.")
    return tuple(sorted(_distinct(values)))


def _is_list(written: Any) -> bool:
    if isinstance(written, np.ndarray):
        return written.ndim > 0
    return (
        isinstance(written, Iterable)
        and isinstance(written, Sized)
        and not isinstance(written, str | Mapping)
    )


def _items(written: Any, example: str, limit: int = MAX_ITEMS) -> list[Any]:
    """The entries of a list, which may also be typed without brackets or commas."""
    words = [
        word
        for item in _list(written, example, limit)
        for word in (re.findall(r"[^\s,;]+", item) if isinstance(item, str) else [item])
    ]
    return _list(words, example, limit)


def _list(written: Any, example: str, limit: int) -> list[Any]:
    if not _is_list(written):
        written = [] if written is None or isinstance(written, Mapping) else [written]
    if not 1 <= len(written) <= limit:
        raise ValueError(f"expected a list of 1 to {limit:,} entries, such as {example}.")
    return list(written)


def _distinct(values: list[Any]) -> tuple[Any, ...]:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"{value} is listed {count} times. List it once.")
    return tuple(values)
