"""What starting a run and resuming one share: playing the shots that it lacks into its dataset."""

import shutil
from collections.abc import Generator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core import InputError
from ..drivers.controllers import CompiledPulses
from ..sequencer.protocols import Circuits
from ._storing import BackgroundStore
from .dataset import Header, Location, Options, Start, bytes_per_shot
from .live import Display, LiveResult, OnBatch
from .play import SafeState, Session, plan_batches
from .readout import Recorder
from .setup import ResolvedStation, describe_start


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

    def play_into(
        self, location: Location, header: Header, *, progress: bool, on_batch: OnBatch | None
    ) -> None:
        """Play and store all that is missing, unless the run stops early.

        Args:
            location: The run's dataset.
            header: What its metadata are to be, with this start among them.
            progress: Show how the run stands.
            on_batch: As for ``run``.
        """
        compiled = self.missing.compiled
        stored = int(self.missing.played.sum())
        # In the lab's database the curves take up a run id, which a script or a sweep has no use for.
        decays = progress or header.options.own_folder
        point_duration = compiled.capture.point_duration
        make_recorder = partial(Recorder, location, header, stored, point_duration, decays=decays)

        enter = self.afterwards.enter_context
        enter(_saying_how_to_resume(location))
        display = enter(closing(Display(stored, header.planned_shots, shown=progress)))
        live = enter(LiveResult(display, on_batch, header.options.until_stderr))
        store = enter(BackgroundStore(make_recorder, live.offer if live.is_wanted else None))

        batches = plan_batches(compiled, self.missing.played, header.circuits.shots)
        with closing(self.session.play(compiled, batches, display.show_shots)) as played:
            for batch, records in played:
                store.add(batch, records, header.timing + self.session.timing)
                if batch is not batches[-1]:
                    store.stopped_by = live.reason_to_stop(store.wait)
                if store.stopped_by:
                    break


@contextmanager
def _saying_how_to_resume(location: Location) -> Generator[None]:
    try:
        yield
    except BaseException as error:
        error.add_note(f"The batches so far are stored. Finish the run with: {location.resume_command}")
        raise
