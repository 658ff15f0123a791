"""One sequencer's program: the routines of some shots, linked, in a loop over the passes.

A shot is a chain of routines, one for each of its parts. Register k holds the address of part k, and each
routine ends by jumping to the next register's. So a shot sets only the registers in which it differs from
the one before it, which for the variants of a sequence is mostly that of the head.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xxhash import xxh3_64_hexdigest

from ._modules import WAVEFORM_SAMPLES, WAVEFORMS
from ._routine import BIN_REGISTER, OWN_LABEL, Routine
from ._track import Track

LEAD_IN = 400
"""Nanoseconds from the sequencers' start to the first pass, in which their queues fill."""

_PASS_REGISTER = "R7"
_PASSES = "PASSES"
# Both paths play each waveform, and the second is silenced.
_OPENING = f"""\
move {_PASSES},{_PASS_REGISTER}
move 0,{BIN_REGISTER}
wait_sync 4
set_awg_gain 32767,0
set_awg_offs 0,0
set_mrk 0
upd_param {LEAD_IN - 4}
pass: """
_CLOSING = f"""\
loop {_PASS_REGISTER},@pass
set_awg_offs 0,0
set_mrk 0
upd_param 4
stop
"""
# The opening, the closing with a loop of two instructions, and one to spare.
_FIXED_INSTRUCTIONS = 14
_STAMP_SAMPLES = 4
_LOOP = re.compile(r"loop (R\d+),")
_WAVEFORM = re.compile(r"W(\d+)")


@dataclass(frozen=True, eq=False)
class SequencerProgram:
    """What one sequencer gets for one upload.

    Attributes:
        track: What it plays, with the sequencer's settings.
        text: In the first instruction set, with the number of passes left open.
        waveforms: As the driver takes them.
        instructions: How many it takes.
        shots: In each pass.
    """

    track: Track
    text: str
    waveforms: dict[str, Any]
    instructions: int
    shots: int

    def sequence(self, passes: int, instruction_set: int = 1) -> dict[str, Any]:
        """Give what the driver takes as a sequencer's ``sequence``."""
        text = self.text.replace(_PASSES, str(passes))
        if instruction_set > 1:
            text = _LOOP.sub(r"sub \1,1,\1\njnz ", text)
        bins = passes * self.shots * len(self.track.records)
        acquisitions = {"records": {"num_bins": bins, "index": 0}} if bins else {}
        # A program cannot be read back, but the name of a waveform can. This one is never played.
        stamp = {"data": [0.0] * _STAMP_SAMPLES, "index": len(self.waveforms)}
        waveforms = self.waveforms | {self.stamp(passes): stamp}
        return {"waveforms": waveforms, "weights": {}, "acquisitions": acquisitions, "program": text}

    def stamp(self, passes: int) -> str:
        """The name of a waveform that only this program, with these passes, is uploaded with."""
        content = json.dumps([passes, self.text, self.waveforms])
        return f"id_{xxh3_64_hexdigest(content.encode())}"

    @property
    def size(self) -> int:
        """The bytes of its JSON."""
        return len(json.dumps(self.sequence(passes=1)))

    @property
    def samples(self) -> int:
        """Those of all its waveforms."""
        return sum(len(waveform["data"]) for waveform in self.waveforms.values())


class ProgramLinker:
    """Adds one shot after another to a track's program, and tells when the sequencer is full."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.instructions = _FIXED_INSTRUCTIONS
        self.samples = _STAMP_SAMPLES
        self._calls: list[str] = []
        self._labels: dict[tuple[int, Routine], str] = {}
        self._in_registers: dict[int, Routine] = {}
        self._indices: dict[int, int] = {}
        self._shots = 0

    @property
    def fits(self) -> bool:
        """Whether the sequencer has room for all shots so far."""
        has_room = self.samples <= WAVEFORM_SAMPLES and len(self._indices) < WAVEFORMS
        return has_room and self.instructions <= self.track.kind.instructions

    def add_shot(self, routines: Sequence[Routine]) -> None:
        """Add the routines of a shot's parts. All shots have equally many."""
        for part, routine in enumerate(routines):
            if self._in_registers.get(part) is not routine:
                self._in_registers[part] = routine
                self._calls.append(f"move @{self._label(part, routine)},R{part}\n")
                self.instructions += 1
        self._shots += 1
        back = f"s{self._shots}"
        self._calls.append(f"move @{back},R{len(routines)}\njmp R0\n{back}: ")
        self.instructions += 2

    def link(self) -> SequencerProgram:
        """Give the program of all shots so far."""
        pieces = [_OPENING, *self._calls, _CLOSING]
        for (part, routine), label in self._labels.items():
            text = routine.text.replace(OWN_LABEL, label)
            pieces.append(f"{label}: {text}jmp R{part + 1}\n")
        indices = {str(position): str(index) for position, index in self._indices.items()}
        text = _WAVEFORM.sub(lambda found: indices[found[1]], "".join(pieces))

        waveforms = {}
        for position, index in self._indices.items():
            # Six decimals are finer than the DAC.
            data = self.track.waveforms[position].round(6)
            waveforms[f"w{index}"] = {"data": data.tolist(), "index": index}
        return SequencerProgram(self.track, text, waveforms, self.instructions, self._shots)

    def _label(self, part: int, routine: Routine) -> str:
        """Give a routine's label, and make room for it if it is new."""
        key = (part, routine)
        if key not in self._labels:
            self._labels[key] = f"p{len(self._labels)}"
            self.instructions += routine.size + 1
            for position in sorted(routine.waveforms - self._indices.keys()):
                self._indices[position] = len(self._indices)
                self.samples += len(self.track.waveforms[position])
        return self._labels[key]
