"""The two strokes of which all samples are drawn: a ramp, and a pulse that is added in many places."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ._segment import Segment


def ramp_volts(segment: Segment, start: float, end: float, lead: int) -> NDArray[np.floating]:
    """A segment's ramp between two levels and the level that follows it, for each of its samples.

    Args:
        segment: Gives the number of samples, and that of the ramp.
        start: The volts before the ramp.
        end: The volts after it.
        lead: Samples by which the line is held back.
    """
    # The ramp begins after the segment's first sample, and is read at each sample's middle.
    into_ramp = np.arange(segment.samples) - lead - 0.5
    ramp = max(segment.ramp, 1e-9)  # a jump is a very short ramp
    progress = np.clip(into_ramp / ramp, 0, 1)
    return start + (end - start) * progress


def add_at(volts: NDArray[np.float32], starts: NDArray[np.int64], pulses: NDArray[np.float32]) -> None:
    """Add a pulse at each start. The pulses must not overlap.

    Args:
        volts: What to add them to, shape (samples,).
        starts: The first sample of each pulse, shape (pulses,).
        pulses: Shape (pulses, width), or (width,) if they are all the same.
    """
    if len(starts) == 0:
        return
    width = pulses.shape[-1]
    windows = sliding_window_view(volts, width, writeable=True)
    windows[starts] += pulses
