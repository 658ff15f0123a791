"""Starting a run."""

import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from qcodes.dataset.sqlite.database import get_DB_location

from ..analysis.report import refuse_taken
from ..core import InputError, InstrumentError, StrPath
from ..sequencer import Experiment, sample_circuits
from ._acquire import MissingShots
from ._stored_run import Run
from .dataset import DATABASE, Header, Location, Options, Start, create_run, exclusive
from .live import OnBatch, check_goal, check_on_batch
from .play import SafeState
from .setup import ResolvedStation, StationLike, resolve_station, station_files


def run(
    experiment: Experiment | None = None,
    station: StationLike = None,
    dry_run: bool = False,
    out: StrPath | None = None,
    *,
    sample: str | None = None,
    traces: bool = False,
    progress: bool = True,
    until_stderr: float | None = None,
    on_batch: OnBatch | None = None,
) -> Run:
    """Compile an experiment, play it, store every shot, and analyse the counts.

    Everything is checked before an output is turned on, and all outputs are off afterwards,
    however the run ends. If it is interrupted, ``resume`` plays what is missing.

    Args:
        experiment: What to play. The default is 2-for-1 benchmarking of a CZ.
        station: A live Station, whose instruments are loaded if need be and left open; or Station
            files; or none, for the shipped simulated one.
        dry_run: Replace every instrument by its simulated twin, and open no address.
        out: A folder for data.db, counts.csv, result.json, report.html and the plots. Without it,
            the run goes into the database and the experiment that QCoDeS is set to.
        sample: With ``out``, the sample's name. The default is the device's.
        traces: Store the digitizer's whole traces, beside each shot's reading.
        progress: Show the seed, the shots and the estimate so far on standard error. In Jupyter, also
            draw the decays as they come.
        until_stderr: Stop early once the gate's estimate has at most this standard error, or without a
            gate the reference fidelity. The experiment is then the most that will be played.
        on_batch: Is given the ``Result`` so far after each batch, and stops the run early by returning
            ``True``. It is called in another thread while the run plays on, and misses batches if it is
            slow. What it raises interrupts the run.

    Raises:
        InputError: A setting is wrong, ``out`` holds data already, or the disk is full.
        InstrumentError: An instrument failed, also when it was tried again.
    """
    _check_arguments(experiment, out, sample)
    check_on_batch(on_batch)
    goal = check_goal(until_stderr)
    resolved = resolve_station(station)
    options = Options(
        dry_run=dry_run,
        traces=traces,
        own_folder=out is not None,
        station_files=station_files(resolved),
        until_stderr=goal,
    )
    missing = _all_shots(experiment or Experiment(), resolved, options)
    database = Path(get_DB_location()) if out is None else Path(out) / DATABASE
    missing.check_space(database)

    with ExitStack() as locks:
        if out is not None:
            # The run will be the first in its own database. Another process may have been quicker.
            locks.enter_context(exclusive(Location(database, 1)))
            refuse_taken(out)
        # A new run that is refused or called off may have named instruments that someone else is using.
        safe_state = SafeState(lambda: resolved, turn_off_after=InstrumentError, dry_run=dry_run)
        with safe_state, missing.set_up(safe_state) as ready:
            header = _first_header(missing, ready.start)
            location = create_run(database, header, ready.start.snapshot, sample or resolved.device_name)
            if out is None:
                locks.enter_context(exclusive(location))
            if progress:
                seed = missing.circuits.experiment.seed
                print(f"Run {location.run_id} in {database}, seed {seed}", file=sys.stderr)  # noqa: T201
            ready.play_into(location, header, progress=progress, on_batch=on_batch)
        finished = Run(location)
        if out is not None:
            finished.write(out)
    return finished


def _check_arguments(experiment: object, out: StrPath | None, sample: str | None) -> None:
    if not isinstance(experiment, Experiment | None):
        raise InputError(
            f"experiment is {experiment!r}. Give an Experiment, as from Experiment.from_file(path)."
        )
    if out is not None:
        refuse_taken(out)
    elif sample is not None:
        raise InputError(
            "sample is for a run with out. In the lab's database, the experiment names the sample."
        )


def _all_shots(experiment: Experiment, station: ResolvedStation, options: Options) -> MissingShots:
    circuits = sample_circuits(station.complete(experiment))
    return MissingShots(
        station=station,
        circuits=circuits,
        compiled=station.compile_circuits(circuits),
        options=options,
        played=np.zeros(len(circuits), np.int64),
        first_batch=0,
    )


def _first_header(missing: MissingShots, start: Start) -> Header:
    # QCoDeS keeps the first snapshot as the dataset's own, so the header need not repeat it.
    without_snapshot = start.model_copy(update={"snapshot": None})
    return Header(missing.circuits).with_start(without_snapshot)
