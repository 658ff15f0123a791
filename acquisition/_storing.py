"""Storing each batch while the next plays."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..core import InputError
from ..drivers.link import Timing
from .dataset import StoppedBy
from .play import Batch
from .readout import Recorder, Tally


class BackgroundStore:
    """A recorder in a thread of its own, since SQLite demands that one thread opens, uses and closes it.

    Args:
        make_recorder: Is called in that thread.
        on_stored: Is given the recorder's tally after each batch, in that thread.

    Attributes:
        stopped_by: Set it if the run stops early, so that the dataset is closed as a finished one.
    """

    def __init__(
        self, make_recorder: Callable[[], Recorder], on_stored: Callable[[Tally], object] | None
    ) -> None:
        self.stopped_by: StoppedBy | None = None
        self._make_recorder = make_recorder
        self._on_stored = on_stored
        self._thread = ThreadPoolExecutor(1, "spinrb-store")
        self._being_stored: Future[None] | None = None

    def __enter__(self) -> Self:
        try:
            self._recorder = self._thread.submit(self._make_recorder).result()
        except BaseException:
            self._thread.shutdown()
            raise
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        with self._thread:
            if error is not None:
                self._close_after_error()
                return
            try:
                self.wait()
                if self.stopped_by:
                    self._thread.submit(self._recorder.stop_early, self.stopped_by).result()
            except BaseException:
                self._close_after_error()
                raise
            self._thread.submit(self._recorder.close).result()

    def add(self, batch: Batch, records: NDArray[np.float32], timing: Timing) -> None:
        """Begin to store a batch, once the one before it is stored."""
        self.wait()
        self._being_stored = self._thread.submit(self._store, batch, records, timing)

    def wait(self) -> None:
        """Return once every batch is stored, or raise what kept the last from it."""
        if self._being_stored is not None:
            self._being_stored.result()

    def _store(self, batch: Batch, records: NDArray[np.float32], timing: Timing) -> None:
        self._recorder.store(batch.circuits, batch.shots, records, timing)
        if self._on_stored is not None:
            self._on_stored(self._recorder.tally)

    def _close_after_error(self) -> None:
        # A full disk fails a second time here, which must not hide the first error.
        with suppress(InputError):
            self._thread.submit(self._recorder.close).result()
