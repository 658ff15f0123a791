"""Reads Q1ASM, and refuses what an assembler or a sequencer would."""

from typing import NamedTuple

_REGISTERS = 64
_TIME = range(4, 2**16)
_LEVEL = range(-(2**15), 2**15)
_WORD = range(2**32)
_WAVEFORM = range(1024)
_REGISTER = "register"
_ADDRESS = "address"

SIGNALS: dict[str, tuple[range | str, ...]] = {
    "set_mrk": (range(16),),
    "reset_ph": (),
    "set_ph": (range(10**9 + 1),),
    "set_awg_gain": (_LEVEL, _LEVEL),
    "set_awg_offs": (_LEVEL, _LEVEL),
    "upd_param": (_TIME,),
    "play": (_WAVEFORM, _WAVEFORM, _TIME),
    "acquire": (range(32), _REGISTER, _TIME),
    "wait": (_TIME,),
    "wait_sync": (_TIME,),
}
"""The instructions that work the outputs and inputs, with what each of their arguments may be."""

_CONTROL: dict[str, tuple[range | str, ...]] = {
    "nop": (),
    "stop": (),
    "jmp": (_REGISTER,),
    "move": (_WORD, _REGISTER),
    "add": (_REGISTER, _WORD, _REGISTER),
    "sub": (_REGISTER, _WORD, _REGISTER),
}
_BRANCHES: dict[int, dict[str, tuple[range | str, ...]]] = {
    1: {"loop": (_REGISTER, _ADDRESS)},
    2: {"jnz": (_ADDRESS,)},
}


class Instruction(NamedTuple):
    """One line of a program. A register is given by its number, and a label by its address."""

    name: str
    arguments: tuple[int, ...]
    has_label: bool


def assemble(text: str, instruction_set: int) -> list[Instruction]:
    """Read a program, of which the twin knows only the instructions and the operands that are listed here.

    Raises:
        ValueError: A line is not one of those.
    """
    known = SIGNALS | _CONTROL | _BRANCHES[instruction_set]
    addresses: dict[str, int] = {}
    lines = []
    for line in text.splitlines():
        without_comment, _, _ = line.partition("#")
        label, _, code = without_comment.rpartition(":")
        if label:
            addresses[label.strip()] = len(lines)
        if code.strip():
            lines.append(code.strip())

    labelled = set(addresses.values())
    read: dict[str, tuple[str, tuple[int, ...]]] = {}
    program = []
    for address, code in enumerate(lines):
        if code not in read:
            try:
                read[code] = _read(code, known, addresses)
            except (KeyError, ValueError):
                raise ValueError(f"Assembly failed at {code!r}.") from None
        program.append(Instruction(*read[code], address in labelled))
    return program


def _read(
    code: str, known: dict[str, tuple[range | str, ...]], addresses: dict[str, int]
) -> tuple[str, tuple[int, ...]]:
    name, _, rest = code.partition(" ")
    words = rest.replace(" ", "").split(",") if rest else []
    arguments = []
    for word, allowed in zip(words, known[name], strict=True):
        if allowed == _REGISTER:
            value = int(word[1:])
            is_allowed = word[0] == "R" and 0 <= value < _REGISTERS
        elif word.startswith("@"):
            value = addresses[word[1:]]
            is_allowed = allowed in (_ADDRESS, _WORD)
        else:
            value = int(word)
            is_allowed = isinstance(allowed, range) and value in allowed
        if not is_allowed:
            raise ValueError(word)
        arguments.append(value)
    return name, tuple(arguments)
