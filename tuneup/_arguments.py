"""Checking what a tune-up is asked for, before any instrument is touched."""

from collections.abc import Iterator, Sequence
from numbers import Integral
from pathlib import Path

from ..acquisition.dataset import DATABASE
from ..core import InputError, StrPath, match, refuse, suggest
from ..sequencer.device import Calibration
from ._report import REPORT
from .steps import STEPS

RESULT = "tune.json"

# Errors come from 20 stretches of passes, each of which needs a few.
_SHOTS = range(40, 20_001)
_ROUNDS = range(1, 21)

Names = str | Sequence[str]
"""A list of names, or one text with commas between them."""


def size_problems(shots: int, rounds: int) -> Iterator[str]:
    """Say so if either is out of its range."""
    yield from _unless_within(_SHOTS, "shots", shots)
    yield from _unless_within(_ROUNDS, "rounds", rounds)


def folder_problems(out: StrPath | None) -> Iterator[str]:
    """Say why the files of a tune-up cannot go into a folder without replacing any."""
    if out is None:
        return
    folder = Path(out)
    for each in (folder, *folder.parents):
        if each.is_file():
            yield f"{each}: this is a file, not a folder. Choose another name."
    for name in (DATABASE, RESULT, REPORT):
        if (folder / name).exists():
            yield f"{folder}: the folder already holds data ({name}). Choose another."
            return


def choose_qubits(calibration: Calibration, asked: Names | None) -> tuple[str, ...]:
    """Give the one or two qubits that were asked for, or else the device's first pair.

    Raises:
        InputError: The device lacks one, or cannot read it.
    """
    if asked is None:
        asked = calibration.first_qubits(2)
    qubits = _listed(asked)
    are_distinct = len(set(qubits)) == len(qubits)
    if len(qubits) not in (1, 2) or not are_distinct:
        raise InputError(f"qubits is {qubits}. Name one qubit or two, and tune an array pair by pair.")

    part = calibration.part(qubits, "the tune-up")
    seen: set[str] = set()
    for read in part.full_reads.values():
        seen.update(read.qubits)
    refuse(
        f"no read sees {qubit}, so its fringes cannot be measured. Tune the other qubit alone, or add a read."
        for qubit in qubits
        if qubit not in seen
    )
    return tuple(qubits)


def choose_steps(asked: Names | None) -> list[str]:
    """Give the names of the steps that were asked for, or else of all, in the order of a round."""
    if asked is None:
        return list(STEPS)
    names = [match(name, STEPS) for name in _listed(asked)]
    for name in names:
        if name not in STEPS:
            raise InputError(f"steps: there is no step {name!r}. {suggest(name, STEPS)}")
    return [name for name in STEPS if name in names]


def _unless_within(valid: range, name: str, value: int) -> Iterator[str]:
    if not isinstance(value, Integral) or value not in valid:
        yield f"{name} is {value!r}. Give a whole number from {valid[0]} to {valid[-1]:,}."


def _listed(names: Names) -> list[str]:
    if isinstance(names, str):
        return names.replace(",", " ").split()
    return list(names)
