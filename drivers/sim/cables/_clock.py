"""The rack's own clock."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...link import transfer_time


class Pass:
    """One pass of the AWG, which is over at once unless it plays in real time.

    Args:
        duration: Its seconds, unless it is stopped.
        real_time: Whether it really takes that long.
    """

    def __init__(self, duration: float, real_time: bool) -> None:
        self.duration = duration
        self._end = duration
        # A pass that takes no real time is one that began infinitely long ago.
        self._start = time.perf_counter() if real_time else -float("inf")

    @property
    def position(self) -> float:
        """Seconds played so far."""
        return min(time.perf_counter() - self._start, self._end)

    @property
    def running(self) -> bool:
        """Whether it is still playing."""
        return self.position < self._end

    def stop(self) -> None:
        """Cut the pass short."""
        self._end = self.position


class Clock:
    """Accounts for a run's time, in seconds. The three parts never overlap.

    Attributes:
        real_time: Whether passes and transfers really take their time.
        upload_rate: The bytes that the AWG takes and loads in a second.
        transfer: Spent on links while the AWG was not playing.
        computing: Wall time that the simulator itself took while the AWG was not playing.
    """

    def __init__(self, real_time: bool, upload_rate: float) -> None:
        self.real_time = real_time
        self.upload_rate = upload_rate
        self.transfer = 0.0
        self.computing = 0.0
        self._played = 0.0
        self._pass = Pass(0.0, real_time=False)

    @property
    def playing(self) -> float:
        """Spent by the AWG in passes."""
        return self._played + self._pass.position

    @property
    def elapsed(self) -> float:
        """What the same work would take a real rack whose computer never kept it waiting."""
        return self.playing + self.transfer

    def start_pass(self, duration: float) -> Pass:
        """Begin a pass of ``duration`` seconds now."""
        self._played = self.playing
        self._pass = Pass(duration, self.real_time)
        return self._pass

    def carry(self, *, messages: int = 0, size: int = 0, upload: int = 0) -> None:
        """Spend the time that ``transfer_time`` gives a link, but for uploads at this rack's own rate."""
        seconds = transfer_time(messages=messages, size=size) + upload / self.upload_rate
        if not self._pass.running:
            self.transfer += seconds
        if self.real_time:
            time.sleep(seconds)

    @contextmanager
    def simulating(self) -> Iterator[None]:
        """Count the time spent inside as the simulator's own."""
        start = time.perf_counter()
        played_before = self.playing
        try:
            yield
        finally:
            # What overlaps with a pass in real time is counted already, as playing.
            overlap = self.playing - played_before if self.real_time else 0.0
            spent = time.perf_counter() - start
            self.computing += max(0.0, spent - overlap)
