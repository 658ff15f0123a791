"""Circuits as OpenQASM 3. No text of the user's reaches a program: qubits are numbers, and names are ours."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from ..gates import Block, decompose
from ._circuits import Circuits


def qasm_programs(circuits: Circuits) -> Iterator[str]:
    """One program for each circuit, with a barrier after each block so that no compiler merges them."""
    protocol, keys = circuits.protocol, circuits.keys()
    lines = ['include "stdgates.inc";']
    for name, matrix in protocol.uncalibrated.items():
        wires = ", ".join(f"w{k}" for k in range(len(matrix).bit_length() - 1))
        lines.append(f"gate {name} {wires} {{\n{_statements(decompose(matrix), 'w{}', '  ')}}}")
    lines += [f"qubit[{protocol.qubits}] q;", f"bit[{protocol.qubits}] c;\n"]
    header = "\n".join(lines)
    reads = "".join(f"c[{k}] = measure q[{k}];\n" for k in range(protocol.qubits))

    @lru_cache(maxsize=4096)
    def text(block: int) -> str:
        return _statements(circuits.block(block), "q[{}]") + "barrier q;\n"

    for circuit, parts in enumerate(zip(circuits.head, circuits.body, circuits.tail, strict=True)):
        labels = ", ".join(f"{name} {column[circuit]}" for name, column in keys.items())
        gates = "".join(text(block) for part in parts for block in circuits.part(part).tolist())
        comment = f"// {labels}; {circuits.shots} shot(s), each from all zeros"
        yield f"OPENQASM 3.0;\n{comment}\n{header}{gates}{reads}"


def _statements(block: Block, wire: str, indent: str = "") -> str:
    lines = []
    for name, qubits, angle in block:
        operands = ", ".join(map(wire.format, qubits))
        lines.append(f"{indent}{name}{f'({_angle(angle)})' if name == 'rz' else ''} {operands};\n")
    return "".join(lines)


def _angle(radians: float) -> str:
    """A multiple of π/4 as such, and any other angle with all its digits.

    >>> _angle(-math.pi / 2), _angle(3 * math.pi / 4), _angle(0.1)
    ('-pi/2', '3*pi/4', '0.1')
    """
    quarters = round(radians / (math.pi / 4))
    if radians != quarters * math.pi / 4:
        return repr(float(radians))
    top, bottom = Fraction(quarters, 4).as_integer_ratio()
    return {1: "pi", -1: "-pi"}.get(top, f"{top}*pi") + f"/{bottom}" * (bottom > 1)
