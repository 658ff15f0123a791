"""What digitizers share: a dead time after each trigger, and a memory that fills as a pass plays."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cables import Pass

# Times come from whole samples through floats, so an interval that is just legal may look just short.
_ROUNDING = 1e-11


def accepted_triggers(triggers: NDArray[np.float64], busy: float) -> NDArray[np.float64]:
    """Drop each trigger that comes within ``busy`` seconds of the last one that was taken."""
    shortest_interval = busy - _ROUNDING
    if np.all(np.diff(triggers) >= shortest_interval):
        return triggers

    taken = [triggers[0]]
    for trigger in triggers[1:]:
        if trigger - taken[-1] >= shortest_interval:
            taken.append(trigger)
    return np.array(taken)


class _ComingRecords(NamedTuple):
    """The records that a pass has yet to complete, and the seconds into the pass at which each ends."""

    played: Pass
    ends: NDArray[np.float64]
    records: NDArray[Any]


class RecordMemory:
    """Up to ``capacity`` records, in the order in which they were taken."""

    def __init__(self, capacity: int = 0) -> None:
        self.capacity = capacity
        self._coming = _ComingRecords(Pass(0.0, real_time=False), ends=np.empty(0), records=np.empty(0))
        self._complete: list[NDArray[Any]] = []
        self._count = 0

    def add(self, played: Pass, ends: NDArray[np.float64], records: NDArray[Any]) -> None:
        """Expect the records of a pass that has begun.

        Args:
            played: The pass.
            ends: The seconds into the pass at which each record is complete, rising.
            records: Along the first axis, in the form in which the digitizer hands them over.
        """
        self._collect()
        self._coming = _ComingRecords(played, ends, records)

    def __len__(self) -> int:
        self._collect()
        return self._count

    @property
    def full(self) -> bool:
        """Whether it takes no more records."""
        return len(self) >= self.capacity

    def close(self) -> None:
        """Take no more records."""
        self.capacity = len(self)

    def records(self) -> list[NDArray[Any]]:
        """All that are complete, in pieces."""
        self._collect()
        return self._complete

    def drain(self) -> list[NDArray[Any]]:
        """Hand over the complete records for good. They still count."""
        complete = self.records()
        self._complete = []
        return complete

    def _collect(self) -> None:
        """Move the records that the pass has completed by now into the memory, as far as it has room."""
        played, ends, records = self._coming
        position = played.position
        # A pass that has played to its end completes even a record that outlasts it.
        is_over = position == played.duration
        completed = len(ends) if is_over else int(np.searchsorted(ends, position, side="right"))

        taken = min(completed, self.capacity - self._count)
        if taken:
            self._complete.append(records[:taken])
            self._count += taken
            self._coming = _ComingRecords(played, ends[taken:], records[taken:])
