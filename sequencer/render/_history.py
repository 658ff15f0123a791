"""What the earlier parts of a shot leave on the gate lines, and the corrections of later ones depend on."""

from typing import NamedTuple

from ..device import Levels
from ._drawing import ramp_volts
from ._lines import GateLine, Lines
from ._predistortion import Memory
from ._segment import Segment


class History(NamedTuple):
    """The state of the gate lines between two segments.

    Attributes:
        area: What the shot has put on each gate with a bias tee, in volts times samples.
        memory: That of each gate's predistortion. It is empty for a line without tails.
    """

    area: Levels
    memory: tuple[Memory, ...]


def at_rest(lines: Lines) -> History:
    """The history with which every shot begins."""
    memory = [gate.predistortion.at_rest if gate.predistortion else () for gate in lines.gates]
    return History(area=(0.0,) * len(lines.gates), memory=tuple(memory))


def history_after(segment: Segment, lines: Lines) -> History:
    """Follow the history that a segment begins with through all its repeats."""
    areas = list(segment.area)
    memories = list(segment.memory)
    for position, gate in enumerate(lines.gates):
        if gate.droop:
            areas[position] = _area_after(segment, position, gate)
        if gate.predistortion:
            memories[position] = _memory_after(segment, position, gate)
    return History(tuple(areas), tuple(memories))


def _area_after(segment: Segment, position: int, gate: GateLine) -> float:
    start = segment.start[position]
    end = segment.end[position]
    # In area, a ramp equals a jump at its middle.
    before_jump = gate.lead + 1 + segment.ramp / 2
    area = segment.area[position]
    area += end * segment.duration
    area += (start - end) * before_jump

    pairs = segment.pairs.tolist()
    if pairs:
        for pair, pulse in enumerate(gate.exchanges):
            area += pairs.count(pair) * float(pulse.sum())
    return area


def _memory_after(segment: Segment, position: int, gate: GateLine) -> Memory:
    predistortion = gate.predistortion
    assert predistortion is not None
    memory = segment.memory[position]
    level = segment.end[position]
    if segment.start[position] == level and len(segment.pairs) == 0:
        _, after = predistortion.hold(level, segment.duration, memory)
        return after

    volts = ramp_volts(segment, segment.start[position], level, gate.lead)
    for start, pair in zip(segment.exchanges + gate.lead, segment.pairs, strict=True):
        pulse = gate.exchanges[pair]
        volts[start : start + len(pulse)] += pulse
    _, after = predistortion.follow(volts, memory)
    return after
