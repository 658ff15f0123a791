"""Circuits as programs in OpenQASM 3."""

from collections.abc import Iterator
from functools import lru_cache

from ..gates import qasm_definition, qasm_statements
from ._circuits import Circuits
from ._protocol import Protocol


def qasm_programs(circuits: Circuits) -> Iterator[str]:
    """One program for each circuit, in the order of play.

    A barrier follows each block, so that no compiler merges them. A comment gives the circuit's keys in
    the counts table.
    """
    keys = circuits.keys()
    declarations = _declarations(circuits.protocol)
    qubits = range(circuits.protocol.qubits)
    measurements = "".join(f"c[{qubit}] = measure q[{qubit}];\n" for qubit in qubits)

    @lru_cache(maxsize=4096)
    def block_text(block: int) -> str:
        return qasm_statements(circuits.block(block)) + "barrier q;\n"

    for circuit in range(len(circuits)):
        labels = ", ".join(f"{name} {column[circuit]}" for name, column in keys.items())
        comment = f"// {labels}; {circuits.shots} shot(s), each from all zeros\n"
        gates = "".join(map(block_text, circuits.block_numbers(circuit)))
        yield "OPENQASM 3.0;\n" + comment + declarations + gates + measurements


def _declarations(protocol: Protocol) -> str:
    """What every program needs before its first gate."""
    lines = ['include "stdgates.inc";']
    for name, unitary in protocol.uncalibrated.items():
        lines.append(qasm_definition(name, unitary))
    lines.append(f"qubit[{protocol.qubits}] q;")
    lines.append(f"bit[{protocol.qubits}] c;")
    return "\n".join(lines) + "\n"
