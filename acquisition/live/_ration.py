"""A limit on the time that is spent on showing a run."""

import math
import time
from collections.abc import Generator
from contextlib import contextmanager

# Python runs one thread at a time, so any work may delay the next message to an instrument.
_SHARE_OF_TIME = 0.01


class Ration:
    """Lets some work take a hundredth of the time, however often it is wanted and however long it takes."""

    def __init__(self) -> None:
        self._due = -math.inf

    @property
    def is_due(self) -> bool:
        """Whether the work may be done again."""
        return time.monotonic() >= self._due

    @contextmanager
    def spending(self) -> Generator[None]:
        """Count the processor's time that this thread takes within the block."""
        began = time.monotonic()
        spent_before = time.thread_time()
        yield
        spent = time.thread_time() - spent_before
        self._due = began + spent / _SHARE_OF_TIME
