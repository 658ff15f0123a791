"""What starting a run and resuming one share: from a prepared experiment to stored shots."""

import platform
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core import InputError
from ..drivers.roles import AwgFile
from .dataset import Header, Location, Options, Start, bytes_per_shot
from .dry_run import is_simulated_bench, reseed, true_fidelity
from .play._batches import plan_batches
from .play._play import play_batches, storing
from .play._player import Player
from .play._safe_state import safe_state
from .readout import Recorder
from .setup._bench import Bench, Prepared
from .setup._description import describe_station
from .setup._rack import Rack, connect

_PACKAGES = ("spinrb", "qcodes", "numpy", "scipy", "pyvisa")


@dataclass(frozen=True)
class Work:
    """The shots that a run lacks, and how to play them.

    Attributes:
        played: The shots that each circuit has already.
        first_batch: The number of batches that are stored already.
    """

    bench: Bench
    prepared: Prepared
    played: NDArray[np.int64]
    first_batch: int
    options: Options

    def check_space(self, database: Path) -> None:
        """Refuse now what would fill the disk in the night."""
        missing = int((self.prepared.table.circuits.shots - self.played).sum())
        points = self.prepared.capture.points if self.options.traces else 0
        needed = missing * bytes_per_shot(self.bench.calibration, points)
        folder = next(parent for parent in database.resolve().parents if parent.is_dir())
        if needed > (free := shutil.disk_usage(folder).free):
            raise InputError(
                f"{folder}: there is not enough free space: the run takes about {needed / 1e6:,.0f} MB, and "
                f"{free / 1e6:,.0f} MB are free. Free some, take fewer shots, or store no traces."
            )

    def acquire(self, record: Callable[[Start], tuple[Location, Header]], *, progress: bool) -> Location:
        """Play and store all that is missing.

        ``record`` is called once the instruments have answered, with how things stand, and says
        where the shots go.
        """
        table, capture, calibration = self.prepared.table, self.prepared.capture, self.bench.calibration
        shots, records = table.circuits.shots, len(calibration.records)
        batches = list(
            plan_batches(self.prepared.uploads, self.played, shots, table.durations, records, capture)
        )
        location = None
        try:
            # The outputs go off first. Only then do we wait for the last batch to be stored.
            with ExitStack() as afterwards, connect(self.bench, dry_run=self.options.dry_run) as rack:
                identities = rack.identify()
                rack.check(table)
                with safe_state(rack.adapters):
                    player = Player(rack, calibration)
                    location, header = record(self._start(rack, player, identities))
                    played = int(self.played.sum())
                    store = afterwards.enter_context(
                        storing(lambda: Recorder(location, header, played, capture.point_duration))
                    )
                    play_batches(
                        batches, self._encode, player, store, total=len(table) * shots, progress=progress
                    )
        except BaseException as error:
            if location:
                error.add_note(
                    f"The batches so far are stored. Finish the run with: {location.resume_command}"
                )
            raise
        return location

    def _encode(self, circuits: range) -> AwgFile:
        return self.bench.awg.adapter.encode(self.prepared.table.program(circuits.start, circuits.stop))

    def _start(self, rack: Rack, player: Player, identities: dict[str, str]) -> Start:
        table = self.prepared.table
        player.configure()
        gate_fidelity = true_fidelity(rack.awg, table)
        # A resumed dry run must not draw the noise of its first batches again.
        reseed(rack.awg, (table.circuits.experiment.seed or 0, self.first_batch))
        return Start(
            first_batch=self.first_batch,
            time=datetime.now().astimezone().isoformat(timespec="seconds"),
            options=self.options,
            calibration=self.bench.calibration,
            station=describe_station(self.bench),
            identities=identities,
            versions={"python": platform.python_version()} | {name: version(name) for name in _PACKAGES},
            simulated=self.options.dry_run or is_simulated_bench(self.bench),
            gate_fidelity=gate_fidelity,
            snapshot=rack.snapshot(),
        )
