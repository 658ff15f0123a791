"""One gate by itself, for finding what it does to simulated spins."""

import math
from dataclasses import dataclass

import numpy as np

from ..gates import Block
from ..schedule import schedule_block
from ._assemble import assemble
from ._compile import device_qubits
from ._program import Program
from ._shot import Timeline
from ._table import PulseTable


@dataclass(frozen=True)
class GateProgram:
    """One block by itself, with no preparation and no read.

    Attributes:
        program: What to upload.
        start, stop: Seconds from the start of the pass between which the sample sees the block. The
            rest is padding. Each sideband's phase is zero at ``start``.
        angles: For each qubit of the device, the Z rotation in radians that takes its state at
            ``stop`` from the carrier's frame to the circuit's.
    """

    program: Program
    start: float
    stop: float
    angles: tuple[float, ...]


def gate_program(block: Block, table: PulseTable) -> GateProgram:
    """Compile a block as the table's circuits play it."""
    lines = table.lines
    qubits = device_qubits(table.circuits.experiment, lines.calibration)
    schedule = schedule_block(block, qubits, lines.calibration)
    before = lines.marker_setup + 1  # the first sample is what the AWG holds while it waits
    timeline = Timeline(lines)
    samples = lines.legal_length(before + schedule.samples + lines.guard + lines.marker_hold)
    timeline.play(schedule, samples, offset=before, time=0, frames=np.zeros_like(schedule.frames))
    start = before + lines.guard
    return GateProgram(
        program=assemble(timeline.segments, np.zeros(1, int), lines),
        start=start / lines.sample_rate,
        stop=(start + schedule.samples) / lines.sample_rate,
        angles=tuple((math.tau * (schedule.frames + lines.sidebands * schedule.samples)).tolist()),
    )
