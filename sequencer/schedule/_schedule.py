"""Pulses in time, and the frames in which they are played.

A qubit's *frame* is the Z rotation that its state still owes: what the circuit asked for, less what
the pulses did by themselves. It is counted in turns. It leaves out the qubit's precession, so a
schedule is the same whenever it is played.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

PULSE = np.dtype([("start", np.int64), ("qubit", np.int64), ("phase", np.float64), ("kind", np.int64)])
"""A microwave pulse: its first sample, the position on the device of the qubit in whose frame it is played,
its phase in turns, and its position in ``Device.microwaves``. Only at its start is a pulse of another
frequency than the qubit's in that frame."""

EXCHANGE = np.dtype([("start", np.int64), ("pair", np.int64)])
"""An exchange pulse: its first sample, and its pair's position on the device."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """Pulses that begin at sample 0, in frames that begin at 0.

    Attributes:
        samples: The duration.
        pulses: The microwave pulses, of dtype ``PULSE``. The phase is the qubit's frame at that time.
        exchanges: The exchange pulses, of dtype ``EXCHANGE``.
        frames: Each qubit's frame at the end, in turns, shape (qubits,).
    """

    samples: int
    pulses: NDArray[np.void]
    exchanges: NDArray[np.void]
    frames: NDArray[np.float64]


def join(schedules: Sequence[Schedule]) -> Schedule:
    """Play one or more schedules in a row, each in the frames that those before it leave."""
    if len(schedules) == 1:
        return schedules[0]
    durations = np.array([each.samples for each in schedules])
    frames = np.array([each.frames for each in schedules])
    starts = durations.cumsum() - durations
    frames_before = frames.cumsum(axis=0) - frames

    pulses, owner = unpack([each.pulses.tobytes() for each in schedules], PULSE)
    pulses["start"] += starts[owner]
    pulses["phase"] += frames_before[owner, pulses["qubit"]]

    exchanges, owner = unpack([each.exchanges.tobytes() for each in schedules], EXCHANGE)
    exchanges["start"] += starts[owner]

    return Schedule(
        samples=int(durations.sum()),
        pulses=pulses,
        exchanges=exchanges,
        frames=frames.sum(axis=0),
    )


def unpack(packed: Sequence[bytes], dtype: np.dtype) -> tuple[NDArray[np.void], NDArray[np.int64]]:
    """Make one array of the bytes of many.

    Joining bytes is much faster than ``np.concatenate``, which compares the fields of every array.

    Args:
        packed: The bytes of each array.
        dtype: ``PULSE`` or ``EXCHANGE``.

    Returns:
        A new array of all the pulses, and for each pulse the position in ``packed`` that it came from.
    """
    pulses = np.frombuffer(bytearray().join(packed), dtype)
    sizes = np.fromiter(map(len, packed), np.int64)
    positions = np.arange(len(packed))
    return pulses, positions.repeat(sizes // dtype.itemsize)
