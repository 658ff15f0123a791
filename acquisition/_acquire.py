"""What starting a run and resuming one share: playing the shots that it lacks into its dataset."""

import shutil
import sys
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ..core import InputError
from ..drivers.controllers import CompiledPulses
from ..drivers.link import Timing
from ..sequencer.protocols import Circuits
from .dataset import Header, Location, Options, Start, bytes_per_shot
from .play import Batch, SafeState, Session, plan_batches
from .readout import Recorder
from .setup import ResolvedStation, describe_start

_Store = Callable[[Batch, NDArray[np.float32], Timing], None]


@dataclass(frozen=True)
class MissingShots:
    """The shots that a run lacks, compiled for a Station.

    Attributes:
        station: Where they are to be played.
        circuits: All circuits of the run.
        compiled: Their pulses.
        options: How the run was asked for.
        played: The shots that each circuit has already, shape (circuits,).
        first_batch: The number of batches that are stored already.
    """

    station: ResolvedStation
    circuits: Circuits
    compiled: CompiledPulses
    options: Options
    played: NDArray[np.int64]
    first_batch: int

    def check_space(self, database: Path) -> None:
        """Refuse now what would fill the disk in the night."""
        shots = int((self.circuits.shots - self.played).sum())
        trace_points = self.compiled.capture.points if self.options.traces else 0
        needed = shots * bytes_per_shot(self.compiled.calibration, trace_points)
        folder = next(parent for parent in database.resolve().parents if parent.is_dir())
        free = shutil.disk_usage(folder).free
        if needed > free:
            raise InputError(
                f"{folder}: there is not enough free space: the run takes about {needed / 1e6:,.0f} MB, and "
                f"{free / 1e6:,.0f} MB are free. Free some, take fewer shots, or store no traces."
            )

    @contextmanager
    def set_up(self, safe_state: SafeState) -> Generator["ReadyRun"]:
        """Open and configure the instruments.

        At the end of the block the outputs are turned off first. Then the instruments are closed, and
        only then is the last batch waited for and the dataset closed.
        """
        with (
            ExitStack() as afterwards,
            self.station.open(dry_run=self.options.dry_run) as opened,
            safe_state.driving(opened.controller, self.compiled, opened.clock) as session,
        ):
            gate_fidelity = opened.true_fidelity(self.circuits, self.compiled)
            # A resumed dry run must not draw the noise of its first batches again.
            opened.reseed(self.circuits.experiment.seed or 0, self.first_batch)
            start = describe_start(
                self.station, opened, self.options, first_batch=self.first_batch, gate_fidelity=gate_fidelity
            )
            yield ReadyRun(self, start, session, afterwards)


@dataclass(frozen=True)
class ReadyRun:
    """A run whose instruments are ready to play.

    Attributes:
        missing: What is to be played.
        start: How things stand, for the dataset to record.
        session: Plays it.
        afterwards: What is entered here is left only after the outputs have been turned off.
    """

    missing: MissingShots
    start: Start
    session: Session
    afterwards: ExitStack

    def play_into(self, location: Location, header: Header, *, progress: bool) -> None:
        """Play and store all that is missing.

        Args:
            location: The run's dataset.
            header: What its metadata are to be, with this start among them.
            progress: Show a progress bar on standard error.
        """
        compiled = self.missing.compiled
        circuits = self.missing.circuits
        stored = int(self.missing.played.sum())
        self.afterwards.enter_context(_saying_how_to_resume(location))
        # In the lab's database the curves take up a run id, which a script or a sweep has no use for.
        decays = progress or header.options.own_folder
        point_duration = compiled.capture.point_duration
        storing = _storing_in_background(
            partial(Recorder, location, header, stored, point_duration, decays=decays)
        )
        store = self.afterwards.enter_context(storing)

        batches = plan_batches(compiled, self.missing.played, circuits.shots)
        with _progress_bar(stored, len(circuits) * circuits.shots, shown=progress) as bar:

            def show_progress(shots_played: int) -> None:
                bar.update(stored + shots_played - bar.n)

            with closing(self.session.play(compiled, batches, show_progress)) as played:
                for batch, records in played:
                    store(batch, records, header.timing + self.session.timing)


@contextmanager
def _storing_in_background(make_recorder: Callable[[], Recorder]) -> Generator[_Store]:
    """Give a function that stores a batch while the next plays."""
    # SQLite demands that one thread opens, uses and closes the database.
    with ThreadPoolExecutor(1, "spinrb-store") as thread:
        recorder = thread.submit(make_recorder).result()
        being_stored: Future[None] | None = None

        def wait_until_stored() -> None:
            if being_stored is not None:
                being_stored.result()

        def store(batch: Batch, records: NDArray[np.float32], timing: Timing) -> None:
            nonlocal being_stored
            wait_until_stored()
            being_stored = thread.submit(recorder.store, batch.circuits, batch.shots, records, timing)

        try:
            yield store
            wait_until_stored()
        except BaseException:
            # A full disk fails a second time here, which must not hide the first error.
            with suppress(InputError):
                thread.submit(recorder.close).result()
            raise
        thread.submit(recorder.close).result()


@contextmanager
def _saying_how_to_resume(location: Location) -> Generator[None]:
    try:
        yield
    except BaseException as error:
        error.add_note(f"The batches so far are stored. Finish the run with: {location.resume_command}")
        raise


def _progress_bar(stored: int, total: int, *, shown: bool) -> tqdm:
    # A log file gets a line now and then, and not ten a second.
    seconds_per_line = 0.1 if sys.stderr.isatty() else 3
    return tqdm(total=total, initial=stored, unit="shot", mininterval=seconds_per_line, disable=not shown)
