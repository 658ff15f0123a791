"""Starting a run."""

import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from qcodes.dataset.sqlite.database import get_DB_location

from ..analysis.report import refuse_taken
from ..core import InputError, InstrumentError, StrPath
from ..sequencer import Experiment, sample_circuits
from ._acquire import Work
from ._stored_run import Run
from .dataset import DATABASE, Header, Location, Options, Start, create_run, exclusive
from .setup._bench import Bench, StationLike
from .setup._description import station_files
from .setup._turn_off import turning_off


def run(
    experiment: Experiment | None = None,
    station: StationLike = None,
    dry_run: bool = False,
    out: StrPath | None = None,
    *,
    sample: str | None = None,
    traces: bool = False,
    progress: bool = True,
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
        progress: Show the seed and a progress bar on standard error.

    Raises:
        InputError: A setting is wrong, ``out`` holds data already, or the disk is full.
        InstrumentError: An instrument failed, also when it was tried again.
    """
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
    bench = Bench.describe(station)
    circuits = sample_circuits(bench.complete(experiment or Experiment()))
    options = Options(
        dry_run=dry_run, traces=traces, own_folder=out is not None, station_files=station_files(bench)
    )
    work = Work(bench, bench.prepare(circuits), np.zeros(len(circuits), np.int64), 0, options)
    path = Path(get_DB_location()) if out is None else Path(out) / DATABASE
    work.check_space(path)

    with ExitStack() as locks:
        if out is not None:
            locks.enter_context(exclusive(Location(path, 1)))
            refuse_taken(out)

        def record(start: Start) -> tuple[Location, Header]:
            begun.set()
            header = Header(circuits).with_start(start.model_copy(update={"snapshot": None}))
            location = create_run(path, header, start.snapshot, sample or bench.device_name)
            if out is None:
                locks.enter_context(exclusive(location))
            if progress:
                print(f"Run {location.run_id} in {path}, seed {circuits.experiment.seed}", file=sys.stderr)  # noqa: T201
            return location, header

        # A new run that is refused or called off may have named instruments that someone else is using.
        with turning_off(lambda: bench, after=InstrumentError, dry_run=dry_run) as begun:
            location = work.acquire(record, progress=progress)
        finished = Run(location)
        if out is not None:
            finished.write(out)
    return finished
