"""The loop of a run: while one batch plays, the next upload is compiled and the last batch is stored."""

import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ..drivers._roles import AwgFile
from ..sequencer._errors import InputError
from ._batches import Batch
from ._player import Player
from .dataset._writer import Writer

Store = Callable[[Batch, NDArray[np.float32]], None]


def play_batches(
    batches: Sequence[Batch],
    encode: Callable[[range], AwgFile],
    player: Player,
    store: Store,
    *,
    total: int,
    progress: bool,
) -> None:
    """Play and store each batch. ``total`` is the run's shots, those that are stored already included."""
    done = total - sum(map(len, batches))
    # A log file gets a line now and then, and not ten a second.
    interval = 0.1 if sys.stderr.isatty() else 10
    with (
        tqdm(total=total, initial=done, unit="shot", mininterval=interval, disable=not progress) as bar,
        closing(_with_files(batches, encode)) as queue,
    ):
        for batch, file in queue:

            def show(passes: int, batch: Batch = batch, done: int = done) -> None:
                bar.update(done + passes * len(batch.circuits) - bar.n)

            store(batch, player.play(file, len(batch.shots), show))
            done += len(batch)


def _with_files(
    batches: Sequence[Batch], encode: Callable[[range], AwgFile]
) -> Generator[tuple[Batch, AwgFile]]:
    """Give each batch with its upload, which was encoded while the one before was played."""
    uploads = [(circuits, list(group)) for circuits, group in groupby(batches, lambda batch: batch.circuits)]
    thread = ThreadPoolExecutor(1, "spinrb-compile")
    try:
        files = (thread.submit(encode, circuits) for circuits, _ in uploads)
        coming = next(files, None)
        for _, group in uploads:
            assert coming is not None
            file, coming = coming.result(), next(files, None)
            yield from ((batch, file) for batch in group)
    finally:
        # The outputs are turned off next, and that must not wait for an upload that nobody wants.
        thread.shutdown(wait=False, cancel_futures=True)


@contextmanager
def storing(open_writer: Callable[[], Writer]) -> Generator[Store]:
    """Give a function that stores a batch in the background, once the one before is safely stored."""
    with ThreadPoolExecutor(1, "spinrb-store") as thread:
        writer = thread.submit(open_writer).result()
        last: Future[None] = thread.submit(lambda: None)

        def store(batch: Batch, records: NDArray[np.float32]) -> None:
            nonlocal last
            last.result()
            last = thread.submit(writer.store, batch, records)

        try:
            yield store
            last.result()
        except BaseException:
            with suppress(InputError):
                thread.submit(writer.close).result()
            raise
        thread.submit(writer.close).result()
