"""Native gates as OpenQASM 3. No text of the user's reaches it: qubits are numbers, and names are ours."""

import math
from fractions import Fraction

from ._gate_set import IDLE, RZ
from ._native import Block


def qasm_statements(block: Block, wire: str = "q[{}]", indent: str = "") -> str:
    """One line for each gate of a block.

    Args:
        block: Native gates in order of time.
        wire: How a qubit is written, with ``{}`` for its position.
        indent: What each line starts with.
    """
    lines = []
    for gate in block:
        operation = gate.name
        if gate.name == RZ.name:
            operation += f"({_angle_text(gate.angle)})"
        elif gate.name == IDLE.name:
            operation = f"delay[{gate.angle * 1e9:.12g}ns]"
        operands = ", ".join(wire.format(qubit) for qubit in gate.qubits)
        lines.append(f"{indent}{operation} {operands};\n")
    return "".join(lines)


def qasm_definition(name: str, block: Block) -> str:
    """Define a gate that the standard library of OpenQASM lacks, through gates that it has.

    Args:
        name: What statements call the gate.
        block: The gates that make it, on the qubits 0, 1, ….
    """
    last_qubit = max(max(gate.qubits) for gate in block)
    wires = ", ".join(f"w{qubit}" for qubit in range(last_qubit + 1))
    body = qasm_statements(block, wire="w{}", indent="  ")
    return f"gate {name} {wires} {{\n{body}}}"


def _angle_text(radians: float) -> str:
    """A multiple of π/4 as such, and any other angle with all its digits.

    >>> _angle_text(-math.pi / 2), _angle_text(3 * math.pi / 4), _angle_text(0.1)
    ('-pi/2', '3*pi/4', '0.1')
    """
    quarters = round(radians / (math.pi / 4))
    if radians != quarters * math.pi / 4:
        return repr(float(radians))

    numerator, denominator = Fraction(quarters, 4).as_integer_ratio()
    if numerator == 1:
        multiple = "pi"
    elif numerator == -1:
        multiple = "-pi"
    else:
        multiple = f"{numerator}*pi"
    return multiple if denominator == 1 else f"{multiple}/{denominator}"
