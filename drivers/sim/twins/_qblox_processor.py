"""Runs one sequencer's program. Times are in nanoseconds.

A *phrase* is a run of instructions that work the outputs, with no jump into it or out of it. Each is
followed once for every state that it is entered in, and shots then share it as they do in the program.
The program's first loop is taken as that over the passes. Its first two turns are run, and must agree.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from ._qblox_assembler import SIGNALS, Instruction

_MOST_STEPS = 20_000_000
_PHASE_STEPS = 1e9
_FULL_GAIN = 2**15 - 1


class SequencerFault(Exception):
    """A sequencer has stopped with the flag that is this error's text."""


class Levels(NamedTuple):
    """What a sequencer holds until it is told otherwise. Offsets and gains are in steps of the DAC."""

    offsets: tuple[int, ...] = (0, 0)
    gains: tuple[int, ...] = (_FULL_GAIN, _FULL_GAIN)
    markers: int = 0


class Update(NamedTuple):
    """A moment at which settings take effect.

    Attributes:
        time: From the start of the phrase.
        levels: From then on.
        reset_at: When the oscillator was reset, or None if that was before the phrase.
        phase: Turns that are added to the oscillator's.
        waveforms: The indices of those that the two paths begin, if they do.
    """

    time: int
    levels: Levels
    reset_at: int | None
    phase: float
    waveforms: tuple[int, ...]


@dataclass(eq=False)
class Phrase:
    """What a run of instructions does.

    Attributes:
        updates: The first has the levels that it is entered with.
        acquisitions: The update at which each begins, and the register that holds its bin.
        duration: Of all its instructions.
        next_address: That of the instruction after it.
    """

    updates: list[Update]
    acquisitions: list[tuple[Update, int]] = field(default_factory=list)
    duration: int = 0
    next_address: int = 0


class Acquisition(NamedTuple):
    """A record: its time from the start of the program, its bin, and the update at which it begins."""

    time: int
    bin: int
    update: Update


@dataclass(frozen=True)
class Performance:
    """What a program does from its start to the end of its first pass.

    Attributes:
        phrases: In order of time.
        acquisitions: Those of the first pass.
        passes: How many there are in all.
        bins_per_pass: By how much each pass's bins follow those of the pass before it.
        last_levels: What it leaves on its outputs.
    """

    phrases: list[Phrase]
    acquisitions: list[Acquisition]
    passes: int
    bins_per_pass: int
    last_levels: Levels


class Processor:
    """The registers of a sequencer, and the phrases of its program."""

    def __init__(self, program: list[Instruction]) -> None:
        self._program = program
        self._registers = [0] * 64
        self._known: dict[tuple[int, Levels], Phrase] = {}
        self._levels = Levels()
        self._time = 0
        self._phrases: list[Phrase] = []
        self._acquisitions: list[Acquisition] = []
        self._last_written = 0

    def run(self) -> Performance:
        """Run the program to its end.

        Raises:
            SequencerFault: It cannot get there, or its passes differ.
        """
        branches = (at for at, line in enumerate(self._program) if line.name in ("loop", "jnz"))
        pass_loop = next(branches, None)
        address = self._run_until(0, pass_loop)
        phrases, acquisitions = self._take()
        if address is None:
            return Performance(phrases, acquisitions, 1, 0, self._levels)

        name, arguments, _ = self._program[address]
        counter = arguments[0] if name == "loop" else self._last_written
        passes = self._registers[counter]
        if name == "jnz":
            passes += 1  # The counter has been lowered already, which ``loop`` does itself.
        bins_per_pass = 0
        if passes > 1:
            self._run_until(arguments[-1], pass_loop)
            bins_per_pass = self._compare_second_pass(phrases, acquisitions)
        self._run_until(address + 1, None)
        return Performance(phrases, acquisitions, passes, bins_per_pass, self._levels)

    def _take(self) -> tuple[list[Phrase], list[Acquisition]]:
        taken = self._phrases, self._acquisitions
        self._phrases, self._acquisitions = [], []
        return taken

    def _compare_second_pass(self, phrases: list[Phrase], acquisitions: list[Acquisition]) -> int:
        """Give the one number by which the bins have moved on."""
        second_phrases, second_acquisitions = self._take()
        # The first phrase is entered from the end of a pass, and so perhaps with other levels.
        repeated = second_phrases[1:]
        is_alike = repeated == phrases[len(phrases) - len(repeated) :]
        both = zip(acquisitions, second_acquisitions, strict=False)
        shifts = {second.bin - first.bin for first, second in both}
        if not is_alike or len(shifts) > 1 or len(acquisitions) != len(second_acquisitions):
            raise SequencerFault("NOT_SIMULATED_PASSES_DIFFER")
        return max(shifts, default=0)

    def _run_until(self, address: int, last: int | None) -> int | None:
        """Run up to the instruction at ``last``, and give its address, or None at a stop."""
        registers = self._registers
        for _ in range(_MOST_STEPS):
            if address == last:
                return address
            if address >= len(self._program):
                break
            name, arguments, _ = self._program[address]
            if name in SIGNALS:
                address = self._play_phrase(address)
                continue
            address += 1
            if name == "move":
                registers[arguments[1]] = arguments[0]
            elif name == "jmp":
                address = registers[arguments[0]]
            elif name == "stop":
                return None
            elif name != "nop":
                address = self._count(name, arguments, address)
        raise SequencerFault("SEQUENCE_PROCESSOR_Q1_ILLEGAL_INSTRUCTION")

    def _count(self, name: str, arguments: tuple[int, ...], following: int) -> int:
        """Do arithmetic or take a branch, and give the next address."""
        if name == "jnz":
            return arguments[0] if self._registers[self._last_written] else following
        if name == "loop":
            self._count("sub", (arguments[0], 1, arguments[0]), following)
            return self._count("jnz", arguments[1:], following)
        source, amount, self._last_written = arguments
        change = amount if name == "add" else -amount
        self._registers[self._last_written] = (self._registers[source] + change) % 2**32
        return following

    def _play_phrase(self, address: int) -> int:
        key = (address, self._levels)
        if key not in self._known:
            self._known[key] = _follow(self._program, address, self._levels)
        phrase = self._known[key]
        for update, register in phrase.acquisitions:
            time = self._time + update.time
            self._acquisitions.append(Acquisition(time, self._registers[register], update))
        self._phrases.append(phrase)
        self._time += phrase.duration
        self._levels = phrase.updates[-1].levels
        return phrase.next_address


def _follow(program: list[Instruction], start: int, levels: Levels) -> Phrase:
    """Follow a phrase. Settings are latched, and take effect at the next timed instruction but a wait."""
    latched = Update(0, levels, reset_at=None, phase=0.0, waveforms=())
    phrase = Phrase([latched], next_address=start)
    is_reset = has_pending_setting = False
    for address in range(start, len(program)):
        name, arguments, has_label = program[address]
        if name not in SIGNALS or (has_label and address > start):
            break
        phrase.next_address += 1
        if name == "reset_ph":
            is_reset = True
        elif name.startswith("set_"):
            latched = _latch(latched, name, arguments)
            has_pending_setting = True
        elif name.startswith("wait"):
            phrase.duration += arguments[-1]
        else:
            waveforms = arguments[:2] if name == "play" else ()
            reset_at = phrase.duration if is_reset else latched.reset_at
            latched = Update(phrase.duration, latched.levels, reset_at, latched.phase, waveforms)
            phrase.updates.append(latched)
            if name == "acquire":
                phrase.acquisitions.append((latched, arguments[1]))
            phrase.duration += arguments[-1]
            is_reset = has_pending_setting = False
    if is_reset or has_pending_setting:
        raise SequencerFault("NOT_SIMULATED_SETTING_ACROSS_JUMP")
    return phrase


def _latch(latched: Update, name: str, arguments: tuple[int, ...]) -> Update:
    if name == "set_ph":
        return latched._replace(phase=arguments[0] / _PHASE_STEPS)
    offsets, gains, markers = latched.levels
    if name == "set_awg_offs":
        offsets = arguments
    elif name == "set_awg_gain":
        gains = arguments
    else:
        (markers,) = arguments
    return latched._replace(levels=Levels(offsets, gains, markers))
