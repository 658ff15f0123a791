"""Circuits as programs in OpenQASM 3."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..gates import CZ, NATIVE_GATES, decompose, qasm_definition, qasm_statements
from ..groups import cliffords
from ._circuits import Circuits
from ._protocol import Protocol


def qasm_programs(circuits: Circuits) -> Iterator[str]:
    """One program for each circuit, in the order of play.

    A barrier follows each block, so that no compiler merges them. A comment gives the circuit's keys in
    the counts table.
    """

    @lru_cache(maxsize=4096)
    def block_text(block: int) -> str:
        return _block_text(circuits, block)

    measurements = _measurements(circuits.protocol)
    for circuit, opening in enumerate(_openings(circuits)):
        gates = "".join(map(block_text, circuits.block_numbers(circuit)))
        yield opening + gates + measurements


def qasm_sizes(circuits: Circuits) -> np.ndarray:
    """The bytes of each circuit's program, without writing it. Shape (circuits,)."""
    blocks = range(circuits.block_count)
    of_block = np.array([len(_block_text(circuits, block)) for block in blocks], np.int64)
    before_entry = np.zeros(len(circuits.part_blocks) + 1, np.int64)
    np.cumsum(of_block[circuits.part_blocks], out=before_entry[1:])
    of_part = np.diff(before_entry[circuits.part_starts])

    openings = np.array([len(opening) for opening in _openings(circuits)])
    gates = of_part[circuits.head] + of_part[circuits.body] + of_part[circuits.tail]
    return openings + gates + len(_measurements(circuits.protocol))


def _block_text(circuits: Circuits, block: int) -> str:
    return qasm_statements(circuits.block(block)) + "barrier q;\n"


def _openings(circuits: Circuits) -> Iterator[str]:
    """What each program has before its first gate."""
    keys = circuits.keys()
    declarations = _declarations(circuits.protocol)
    for circuit in range(len(circuits)):
        labels = ", ".join(f"{name} {column[circuit]}" for name, column in keys.items())
        comment = f"// {labels}; {circuits.shots} shot(s), each from all zeros\n"
        yield "OPENQASM 3.0;\n" + comment + declarations


def _declarations(protocol: Protocol) -> str:
    lines = ['include "stdgates.inc";']
    for name, unitary in protocol.uncalibrated.items():
        lines.append(qasm_definition(name, decompose(unitary)))

    # A device's own gate stays one statement, so that the other control stack can give it its own pulses.
    plain = cliffords(2)
    for name in _own_gate_names(protocol):
        element = plain.find(NATIVE_GATES[name].unitary())
        lines.append(qasm_definition(name, plain.compile(element)))

    lines.append(f"qubit[{protocol.qubits}] q;")
    lines.append(f"bit[{protocol.qubits}] c;")
    return "\n".join(lines) + "\n"


def _own_gate_names(protocol: Protocol) -> list[str]:
    """The calibrated two-qubit gates that the circuits may have, and the standard library lacks."""
    gates = list(protocol.own_gates)
    for compiled in (*protocol.generators, protocol.gate):
        if compiled is not None:
            gates += compiled.block
    names = {gate.name for gate in gates if len(gate.qubits) == 2 and gate.name in NATIVE_GATES}
    return sorted(names - {CZ.name})


def _measurements(protocol: Protocol) -> str:
    """Only the qubits that the readout sees are measured, so the parity of all bits is the outcome."""
    return "".join(f"c[{qubit}] = measure q[{qubit}];\n" for qubit in protocol.qubits_read)
