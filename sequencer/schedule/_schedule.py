"""Native gates as timed pulses and changes of frame.

Qubits are numbered as the calibration lists them. A qubit's frame is the Z rotation that its state
still owes: what the circuit asked for, less what the pulses did by themselves. Phases are in turns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..device import Calibration
from ..gates import Block
from ._shapes import whole_samples

PULSE = np.dtype([("start", np.int64), ("qubit", np.int64), ("phase", np.float64)])


@dataclass(frozen=True, eq=False)
class Schedule:
    """Pulses that begin at sample 0, in frames that begin at 0.

    Attributes:
        samples: The duration.
        pulses: The π/2 pulses, of dtype ``PULSE``. The phase is the qubit's frame at that time.
        exchanges: The first sample of each exchange pulse.
        frames: Each qubit's frame at the end.
    """

    samples: int
    pulses: NDArray[np.void]
    exchanges: NDArray[np.int64]
    frames: NDArray[np.float64]


def schedule_block(block: Block, qubits: Sequence[int], calibration: Calibration) -> Schedule:
    """Time one block. ``qubits`` gives the device's qubit for each position in the block."""
    rate = calibration.awg.sample_rate
    settings = list(calibration.qubits.values())
    widths = [whole_samples(qubit.duration, rate) for qubit in settings]
    free_at = [0] * len(settings)
    frames = [0.0] * len(settings)
    pulses: list[tuple[int, int, float]] = []
    exchanges: list[int] = []
    for gate in block:
        qubit = qubits[gate.qubits[0]]
        if gate.name == "rz":
            frames[qubit] += gate.angle / math.tau
        elif gate.name == "sx":
            start = free_at[qubit] if calibration.drive == "together" else max(free_at)
            pulses.append((start, qubit, frames[qubit]))
            free_at[qubit] = start + widths[qubit]
        elif gate.name == "cz":
            exchanges.append(max(free_at))
            free_at = [exchanges[-1] + whole_samples(calibration.exchange.duration, rate)] * len(settings)
            frames = [frame - q.cz_phase / math.tau for frame, q in zip(frames, settings, strict=True)]
        else:
            raise InputError(
                f"The experiment needs the gate {gate.name!r}, for which no pulse is calibrated: the device "
                "plays π/2 pulses, Z rotations and CZ. Use `spinrb simulate` or `spinrb export` instead."
            )

    def crosstalk(qubit: int, time: float) -> float:
        # A neighbour's pulse that is still playing has done only part of its harm.
        played = sum(min(max((time - start) / widths[q], 0), 1) for start, q, _ in pulses if q != qubit)
        return played * settings[qubit].crosstalk_phase / math.tau

    return Schedule(
        samples=max(free_at),
        pulses=np.array([(t, q, frame - crosstalk(q, t + widths[q] / 2)) for t, q, frame in pulses], PULSE),
        exchanges=np.array(exchanges, np.int64),
        frames=np.array([frame - crosstalk(qubit, math.inf) for qubit, frame in enumerate(frames)]),
    )


def join(schedules: Sequence[Schedule]) -> Schedule:
    """Play one or more schedules in a row."""
    if len(schedules) == 1:
        return schedules[0]
    samples = np.array([schedule.samples for schedule in schedules])
    frames = np.array([schedule.frames for schedule in schedules])
    starts = samples.cumsum() - samples
    frames_before = frames.cumsum(axis=0) - frames

    pulses = stack_pulses([schedule.pulses for schedule in schedules])
    owner = np.repeat(np.arange(len(schedules)), [len(schedule.pulses) for schedule in schedules])
    pulses["start"] += starts[owner]
    pulses["phase"] += frames_before[owner, pulses["qubit"]]
    exchanges = np.concatenate([schedule.exchanges for schedule in schedules])
    exchanges += np.repeat(starts, [len(schedule.exchanges) for schedule in schedules])
    return Schedule(int(samples.sum()), pulses, exchanges, frames.sum(axis=0))


def stack_pulses(arrays: Sequence[NDArray[np.void]]) -> NDArray[np.void]:
    """Concatenate arrays of pulses, without NumPy's slow comparison of every pair of dtypes."""
    return np.frombuffer(bytearray().join(array.tobytes() for array in arrays), PULSE)
