"""The gates that an experiment names: the one that it interleaves, and those that its device plays."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import Any

from ...core import InputError
from ..gates import CZ, ENTANGLER_NAMES, identify_gate
from ..groups import CompiledGate, OwnGates, find_own_gate, read_gates
from ._fields import is_one_gate


@lru_cache(maxsize=32)
def read_interleaved(gate: Any, qubits: tuple[str, ...], own_gates: OwnGates = ()) -> CompiledGate:
    """Compile the gate of an experiment. One whose qubits are not named acts on the first that it fits.

    Args:
        gate: A name, a matrix, or a tuple of those in order of time.
        qubits: The names of the experiment's qubits.
        own_gates: The two-qubit gates to compile it to.
    """
    parts = [gate] if is_one_gate(gate) else gate
    compiled = [read_gates(part, qubits, own_gates)[0] for part in parts]
    return reduce(CompiledGate.then, compiled)


def read_own_gates(written: Sequence[Any], qubits: tuple[str, ...]) -> OwnGates:
    """Read the entries of ``native_gates``. One that names no qubits is on each pair of neighbours."""
    native_names = {name: native for native, name in ENTANGLER_NAMES.items()}
    own_gates: OwnGates = ()
    for entry in written:
        name = identify_gate(entry).name
        if name not in native_names:
            raise InputError(f"{name} is not a gate that a pair can have. Use {', '.join(native_names)}.")
        for compiled in read_gates(entry, qubits):
            (gate,) = compiled.block
            if find_own_gate(own_gates, gate.qubits):
                raise InputError(f"{compiled.name} is a second gate for its pair. List one for each pair.")
            own_gates += (gate,)
    return own_gates


def implied_own_gates(gate: Any, qubits: tuple[str, ...]) -> OwnGates:
    """Without ``native_gates``, a decoupled CZ or a CROT that is interleaved is taken as the device's own."""
    if gate is None:
        return ()
    implied: OwnGates = ()
    for native in read_interleaved(gate, qubits).block:
        is_own = native.name in ENTANGLER_NAMES and native.name != CZ.name
        if is_own and not find_own_gate(implied, native.qubits):
            implied += (native,)
    return implied
