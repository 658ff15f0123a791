"""The division of shots into batches. A batch is played, confirmed and stored as one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...drivers.controllers import CompiledPulses

BATCH_SECONDS = 10.0
"""The most playing time in a batch of more than one pass, and so the most that an interruption costs."""

BATCH_RECORDS = 2**18
BATCH_POINTS = 2**23
"""With ``BATCH_RECORDS``, this bounds the computer's memory, whatever the digitizer holds."""


@dataclass(frozen=True)
class Batch:
    """Some passes of one upload. Each pass plays one shot of each circuit, in order.

    Attributes:
        circuits: The circuits of the upload.
        shots: The numbers of their shots, one for each pass.
    """

    circuits: range
    shots: range

    def __len__(self) -> int:
        return len(self.circuits) * len(self.shots)


def plan_batches(compiled: CompiledPulses, played: NDArray[np.int64], shots: int) -> list[Batch]:
    """List the batches that bring every circuit to the same number of shots.

    Args:
        compiled: The pulses of the circuits.
        played: The shots that each circuit has already, shape (circuits,).
        shots: The shots that each circuit is to have.
    """
    batches = []
    for upload in compiled.uploads:
        for circuits in _split_by_progress(upload, played):
            passes = _passes_in_batch(compiled, circuits)
            shots_so_far = int(played[circuits.start])
            for first in range(shots_so_far, shots, passes):
                stop = min(first + passes, shots)
                batches.append(Batch(circuits, range(first, stop)))
    return batches


def _split_by_progress(upload: range, played: NDArray[np.int64]) -> Iterator[range]:
    """Split an upload into parts whose circuits have equally many shots.

    A new calibration can move the ends of the uploads, so some circuits of one may be ahead of the rest.
    """
    differences = np.diff(played[upload.start : upload.stop])
    splits = upload.start + 1 + np.flatnonzero(differences)
    for start, stop in pairwise([upload.start, *splits.tolist(), upload.stop]):
        yield range(start, stop)


def _passes_in_batch(compiled: CompiledPulses, circuits: range) -> int:
    capture = compiled.capture
    points_per_record = len(capture.inputs) * capture.points
    max_records = min(capture.max_records, BATCH_RECORDS, BATCH_POINTS // points_per_record)
    records_per_pass = len(circuits) * len(compiled.calibration.shot_records)
    seconds_per_pass = compiled.durations[circuits.start : circuits.stop].sum()
    by_memory = max_records // records_per_pass
    by_time = int(BATCH_SECONDS / seconds_per_pass)
    return max(min(by_memory, by_time), 1)
