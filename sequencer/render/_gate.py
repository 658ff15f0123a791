"""One gate by itself, for finding what it does to simulated spins."""

import math
from dataclasses import dataclass

import numpy as np

from ..gates import Block
from ..schedule import schedule_block
from ._assemble import assemble
from ._program import Program
from ._segment import Segment
from ._segment_writer import SegmentWriter
from ._table import PulseTable


@dataclass(frozen=True)
class GateProgram:
    """One block by itself, with no preparation and no read.

    Attributes:
        program: What to upload.
        start: When the block reaches the sample, in seconds from the start of the pass. Each sideband's
            phase is zero then.
        stop: When the block is over at the sample. All before ``start`` and after ``stop`` is padding.
        angles: For each qubit of the device, the Z rotation in radians that takes its state at
            ``stop`` from the carrier's frame to the circuit's.
        segment: The one that the program plays.
    """

    program: Program
    start: float
    stop: float
    angles: tuple[float, ...]
    segment: Segment


def gate_program(block: Block, table: PulseTable) -> GateProgram:
    """Render a block as the table's shots would play it.

    Args:
        block: Native gates, which count the qubits as those of the table do.
        table: Gives the device and the AWG.
    """
    lines = table.lines
    schedule = schedule_block(block, table.pulses.qubits, lines.device)

    # One more sample comes first: the AWG holds it while it waits for a trigger.
    offset = 1 + lines.marker_setup
    samples = lines.legal_length(offset + schedule.samples + lines.guard + lines.marker_hold)
    writer = SegmentWriter(lines)
    writer.play(schedule, samples, offset=offset)

    arrival = offset + lines.guard
    turns = schedule.frames + lines.sidebands * schedule.samples
    angles = math.tau * turns
    return GateProgram(
        program=assemble(writer.segments, steps=np.array([0]), lines=lines),
        start=arrival / lines.sample_rate,
        stop=(arrival + schedule.samples) / lines.sample_rate,
        angles=tuple(angles.tolist()),
        segment=writer.segments[0],
    )
