"""The division of a run into batches: what is played, confirmed and stored as one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...drivers.roles import Capture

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


def plan_batches(
    uploads: Iterable[range],
    played: NDArray[np.int64],
    shots: int,
    durations: NDArray[np.float64],
    records_per_shot: int,
    capture: Capture,
) -> Iterator[Batch]:
    """List the batches that bring every circuit to ``shots`` shots.

    Args:
        uploads: Runs of circuits that the instruments can hold.
        played: The shots that each circuit has already.
        shots: The shots that each circuit is to have.
        durations: Seconds for a shot of each circuit.
        records_per_shot: Triggers in each shot.
        capture: How the digitizer takes its records.
    """
    max_records = min(capture.max_records, BATCH_RECORDS, BATCH_POINTS // capture.points)
    for upload in uploads:
        # A new calibration can move the ends of the uploads, so one may hold circuits that are further on.
        changes = upload.start + 1 + np.flatnonzero(np.diff(played[upload.start : upload.stop]))
        for start, stop in pairwise([upload.start, *changes.tolist(), upload.stop]):
            by_memory = max_records // ((stop - start) * records_per_shot)
            passes = max(min(by_memory, int(BATCH_SECONDS / durations[start:stop].sum())), 1)
            for first in range(int(played[start]), shots, passes):
                yield Batch(range(start, stop), range(first, min(first + passes, shots)))
