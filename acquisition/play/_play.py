"""The loop of a run: while one batch plays, the next upload is compiled and the last batch is stored."""

import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ...core import InputError
from ...drivers.roles import AwgFile
from ..readout import Recorder
from ._batches import Batch
from ._player import Player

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
    following = dict(pairwise(dict.fromkeys(batch.circuits for batch in batches)))
    compiler = ThreadPoolExecutor(1, "spinrb-compile")
    # A log file gets a line now and then, and not ten a second.
    interval = 0.1 if sys.stderr.isatty() else 3
    bar = tqdm(total=total, initial=done, unit="shot", mininterval=interval, disable=not progress)

    @lru_cache(maxsize=2)
    def file_for(circuits: range) -> Future[AwgFile]:
        return compiler.submit(encode, circuits)

    def playing(circuits: range, passes: int) -> None:
        # Not before the AWG is loaded: compiling holds the interpreter, and would slow every message.
        if circuits in following:
            file_for(following[circuits])
        bar.update(done + passes * len(circuits) - bar.n)

    try:
        for batch in batches:
            file = file_for(batch.circuits).result()
            store(batch, player.play(file, len(batch.shots), partial(playing, batch.circuits)))
            done += len(batch)
    finally:
        bar.close()
        # The outputs are turned off next, and that must not wait for an upload that nobody wants.
        compiler.shutdown(wait=False, cancel_futures=True)


@contextmanager
def storing(open_writer: Callable[[], Recorder]) -> Generator[Store]:
    """Give a function that stores a batch in the background, once the one before is safely stored."""
    with ThreadPoolExecutor(1, "spinrb-store") as thread:
        writer = thread.submit(open_writer).result()
        last: Future[None] = thread.submit(lambda: None)

        def store(batch: Batch, records: NDArray[np.float32]) -> None:
            nonlocal last
            last.result()
            last = thread.submit(writer.store, batch.circuits, batch.shots, records)

        try:
            yield store
            last.result()
        except BaseException:
            with suppress(InputError):
                thread.submit(writer.close).result()
            raise
        thread.submit(writer.close).result()
