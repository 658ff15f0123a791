"""Routines: one sequencer's Q1ASM for one part of a shot."""

from dataclasses import dataclass

SHORTEST_WAIT = 4
"""Nanoseconds that each timed instruction takes at least."""

BIN_REGISTER = "R8"
OWN_LABEL = "%"
"""Stands in a routine's text for the label that it gets in an upload."""

_LONG_WAIT = 60_000
_MOST_WAITS_WRITTEN_OUT = 4
_WAIT_REGISTER = "R9"


@dataclass(frozen=True, eq=False)
class Routine:
    """Instructions that take a fixed time, and depend on no routine before them.

    Attributes:
        text: In the first instruction set. A waveform is written as W and its position in the track.
        size: The instructions that it takes in either set.
        waveforms: The positions of those that it plays.
    """

    text: str
    size: int
    waveforms: frozenset[int]


class RoutineWriter:
    """Writes instructions, and joins each wait to the timed instruction before it. Times are in ns."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._waveforms: set[int] = set()
        self._loops = 0
        self._timed = ""
        self._duration = 0
        self._is_latched = False

    def latch(self, instruction: str) -> None:
        """Write a setting. It takes effect as the next wait, waveform or acquisition begins."""
        self._write_timed()
        self._lines.append(instruction)
        self._is_latched = True

    def play(self, waveform: int, duration: int) -> None:
        """Start a waveform, and go on after ``duration``."""
        self._waveforms.add(waveform)
        self._begin(f"play W{waveform},W{waveform},", duration)

    def acquire(self, duration: int) -> None:
        """Start a record in the next bin, and go on after ``duration``."""
        self._begin(f"acquire 0,{BIN_REGISTER},", duration)
        self._write_timed()
        # A register cannot be read just after it was written.
        self._lines += [f"add {BIN_REGISTER},1,{BIN_REGISTER}", "nop"]

    def wait(self, duration: int) -> None:
        """Let time pass."""
        if duration == 0:
            return
        if self._timed:
            self._duration += duration
        else:
            self._begin("upd_param " if self._is_latched else "wait ", duration)

    def finish(self) -> Routine:
        """Give all that was written."""
        self._write_timed()
        text = "".join(f"{line}\n" for line in self._lines)
        # The second instruction set takes two instructions for a loop.
        return Routine(text, len(self._lines) + self._loops, frozenset(self._waveforms))

    def _begin(self, instruction: str, duration: int) -> None:
        self._write_timed()
        self._timed = instruction
        self._duration = duration
        self._is_latched = False

    def _write_timed(self) -> None:
        """An instruction lasts 65,535 ns at most, so a longer one is followed by waits."""
        if not self._timed:
            return
        assert self._duration >= SHORTEST_WAIT
        long_waits = (self._duration - SHORTEST_WAIT) // _LONG_WAIT
        rest = self._duration - long_waits * _LONG_WAIT
        if long_waits:
            self._lines.append(f"{self._timed}{_LONG_WAIT}")
            self._write_long_waits(long_waits - 1)
            self._lines.append(f"wait {rest}")
        else:
            self._lines.append(f"{self._timed}{rest}")
        self._timed = ""

    def _write_long_waits(self, count: int) -> None:
        wait = f"wait {_LONG_WAIT}"
        if count <= _MOST_WAITS_WRITTEN_OUT:
            self._lines += [wait] * count
            return
        self._loops += 1
        label = f"{OWN_LABEL}_{self._loops}"
        self._lines.append(f"move {count},{_WAIT_REGISTER}")
        self._lines.append(f"{label}: {wait}")
        self._lines.append(f"loop {_WAIT_REGISTER},@{label}")
