"""Playing batches on an open controller, with retries. While one upload plays, the next is encoded."""

import logging
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import InstrumentError
from ...drivers.controllers import CompiledPulses, OpenController
from ...drivers.link import Timing
from ._batches import Batch

_log = logging.getLogger(__name__)

ATTEMPTS = 4
"""How often a batch is tried before its fault is raised."""


class Session:
    """An open controller, for as long as the safe state guards it. ``SafeState.driving`` gives one.

    Args:
        controller: Its outputs are off.
        clock: Gives the time in seconds, from any zero.
        stop_if_asked: Is called before each batch and after each pass, and stops the playing by raising.

    Attributes:
        timing: How long all batches so far have taken, up to the one that was last yielded.
    """

    def __init__(
        self,
        controller: OpenController,
        clock: Callable[[], float] = time.monotonic,
        stop_if_asked: Callable[[], None] = lambda: None,
    ) -> None:
        self.timing = Timing()
        self._controller = controller
        self._clock = clock
        self._stop_if_asked = stop_if_asked
        self._loaded: Any = None

    def play(
        self,
        compiled: CompiledPulses,
        batches: Sequence[Batch],
        on_progress: Callable[[int], object] | None = None,
    ) -> Generator[tuple[Batch, NDArray[np.float32]]]:
        """Play one batch after another. To stop early, close the generator.

        The instruments wait while the caller has a batch, so slow work belongs in another thread.

        Args:
            compiled: The pulses, which need not have the calibration that the session began with.
            batches: From ``plan_batches``.
            on_progress: Is told after each pass how many of the batches' shots have been played.

        Yields:
            Each batch once the instruments have confirmed it, with its records in volts, shape
            (records, inputs, points), in order of time.

        Raises:
            InputError: The lab's own limits on its drivers bar these pulses. None was played.
            InstrumentError: A batch failed at every attempt.
        """
        self._controller.check(compiled)
        with closing(_Encoder(compiled, batches)) as encoder:

            def on_pass(circuits: range, shots_before: int, passes: int) -> None:
                self._stop_if_asked()
                # Encoding holds the interpreter and would slow every message of an upload, so it
                # begins only once the instruments are loaded.
                encoder.begin_upload_after(circuits)
                if on_progress is not None:
                    on_progress(shots_before + passes * len(circuits))

            shots_played = 0
            zero = self._clock() - self.timing.duration
            for batch in batches:
                self._stop_if_asked()
                upload = encoder.take(batch.circuits)
                on_this_pass = partial(on_pass, batch.circuits, shots_played)
                records = self._play_with_retries(compiled, batch, upload, on_this_pass)
                unaccounted = self._clock() - zero - self.timing.duration
                self.timing += Timing(waiting=max(unaccounted, 0.0))
                yield batch, records
                shots_played += len(batch)

    def _play_with_retries(
        self, compiled: CompiledPulses, batch: Batch, upload: Any, on_pass: Callable[[int], object]
    ) -> NDArray[np.float32]:
        """After a fault the whole batch is loaded and played again, from the safe state."""
        attempt = 1
        while True:
            try:
                if attempt > 1:
                    self._recover(attempt)
                if self._loaded is not upload:
                    self._load(compiled, upload)
                return self._play_once(compiled, batch, upload, on_pass)
            except InstrumentError as error:
                self._loaded = None
                if attempt == ATTEMPTS:
                    raise InstrumentError(f"A batch failed {ATTEMPTS} times in a row. {error}") from error
                _log.warning("A batch is played again, after attempt %d of %d: %s", attempt, ATTEMPTS, error)
                attempt += 1

    def _load(self, compiled: CompiledPulses, upload: Any) -> None:
        self._loaded = None
        start = self._clock()
        self._controller.load(upload, compiled.calibration)
        self.timing += Timing(uploads=1, upload_bytes=compiled.size_of(upload), loading=self._clock() - start)
        self._loaded = upload

    def _play_once(
        self, compiled: CompiledPulses, batch: Batch, upload: Any, on_pass: Callable[[int], object]
    ) -> NDArray[np.float32]:
        passes = len(batch.shots)
        start = self._clock()
        self._controller.set_passes(upload, passes)
        self.timing += Timing(loading=self._clock() - start)

        start = self._clock()
        records = self._controller.play(upload, passes, on_pass)
        taken = self._clock() - start

        one_pass = compiled.durations[batch.circuits.start : batch.circuits.stop].sum()
        playing = passes * float(one_pass)
        reading = max(taken - playing, 0.0)
        self.timing += Timing(passes=passes, shots=len(batch), playing=playing, reading=reading)
        return records

    def _recover(self, attempt: int) -> None:
        # An instrument that cannot be reached now is reported below, if it still cannot.
        with suppress(InstrumentError):
            self._controller.make_safe()
        # The second attempt is made at once. Later ones give a link the time to come back.
        time.sleep((attempt - 2) * self._controller.patience)
        self._controller.recover()


class _Encoder:
    """Encodes uploads in a thread, and holds two at most: the one that plays, and the next."""

    def __init__(self, compiled: CompiledPulses, batches: Sequence[Batch]) -> None:
        self._compiled = compiled
        self._following: dict[range, range] = {}
        for batch, next_batch in pairwise(batches):
            if next_batch.circuits != batch.circuits:
                self._following[batch.circuits] = next_batch.circuits
        self._uploads: dict[range, Future[Any]] = {}
        self._thread = ThreadPoolExecutor(1, "spinrb-compile")

    def take(self, circuits: range) -> Any:
        """Wait for the upload of these circuits, and forget those before it."""
        self._begin(circuits)
        for earlier in list(self._uploads):
            if earlier == circuits:
                break
            del self._uploads[earlier]
        return self._uploads[circuits].result()

    def begin_upload_after(self, circuits: range) -> None:
        """Start on the upload that follows these circuits, unless that has been done."""
        if circuits in self._following:
            self._begin(self._following[circuits])

    def close(self) -> None:
        """Stop without waiting: turning the outputs off must not wait for an upload that nobody wants."""
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _begin(self, circuits: range) -> None:
        if circuits not in self._uploads:
            self._uploads[circuits] = self._thread.submit(self._compiled.encode, circuits)
