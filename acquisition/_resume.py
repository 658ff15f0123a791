"""Finishing a run that was interrupted."""

import logging
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..core import InputError, StrPath
from ..drivers.station import describes_device, read_station
from ..sequencer.device import Calibration
from ._acquire import Work
from ._stored_run import Run
from .dataset import Header, Location, Start, calibration_changes, exclusive, find_run, open_run, same_records
from .dry_run import is_simulated_bench
from .setup._bench import Bench, StationLike
from .setup._description import entry_changes, station_files, stored_station
from .setup._turn_off import turn_off, turning_off

_log = logging.getLogger(__name__)

Choice = Literal["new", "stored"] | None


def resume(
    source: StrPath | int,
    station: StationLike = None,
    *,
    run_id: int | None = None,
    calibration: Choice = None,
    progress: bool = True,
) -> Run:
    """Play the shots that a run lacks, into the same dataset, and analyse all of it.

    The circuits are the stored ones. A dry run stays a dry run. A finished run touches
    no instrument, and only has its files written again. If the rest cannot be played, the outputs,
    which a kill leaves on, are still turned off.

    Args:
        source: A run's folder or database, or its id in the database that QCoDeS is set to.
        station: As for ``run``. The default is the Station that the run stored.
        run_id: Which run, in a database with several of ours.
        calibration: Which to play if the calibration has changed since: ``"new"`` or ``"stored"``.
            Without it, a change is refused. The dataset records each calibration that was played.
        progress: Show a progress bar on standard error.
    """
    if calibration not in ("new", "stored", None):
        raise InputError(f"calibration is {calibration!r}. Give 'new' or 'stored'.")
    location = find_run(source, run_id)
    if location.run_id is None:
        raise InputError(f"{location.path}: an export cannot be resumed. Name the run's folder or database.")
    with exclusive(location):
        with open_run(location) as stored:
            header = stored.header
            played, batches = np.zeros(len(header.circuits), np.int64), 0
            for shots in stored.shots():
                np.add.at(played, shots.circuit, 1)
                batches += 1
        # A run that has every shot but was never closed may have been killed with its outputs on.
        if (played < header.circuits.shots).any() or not stored.completed:
            _play_the_rest(location, header, played, batches, station, calibration, progress=progress)
        finished = Run(location)
        if finished.folder:
            finished.write(finished.folder)
    return finished


def _play_the_rest(
    location: Location,
    header: Header,
    played: NDArray[np.int64],
    batches: int,
    station: StationLike,
    choice: Choice,
    *,
    progress: bool,
) -> None:
    last = header.starts[-1]
    as_before = partial(_as_before, last, station)

    def record(start: Start) -> tuple[Location, Header]:
        begun.set()
        return location, header.with_start(start)

    with turning_off(as_before, after=BaseException, dry_run=last.options.dry_run) as begun:
        bench = _choose_bench(last, station, choice)
        options = last.options
        if station is not None:
            options = options.model_copy(update={"station_files": station_files(bench)})
        work = Work(bench, bench.prepare(header.circuits), played, batches, options)
        work.check_space(location.path)
        if not last.options.dry_run and (dropped := _driving(last.calibration) - _driving(bench.calibration)):
            _log.warning("The run no longer uses %s. %s", ", ".join(sorted(dropped)), turn_off(as_before))
        work.acquire(record, progress=progress)


def _driving(calibration: Calibration) -> set[str]:
    return {each.instrument for each in (calibration.awg, *calibration.sources.values())}


def _choose_bench(last: Start, station: StationLike, choice: Choice) -> Bench:
    if choice == "stored":
        return _as_before(last, station)
    now = _as_the_files_are(last, choice) if station is None else _describe(last, station)
    if now is None:
        return _as_before(last, station)
    changes = calibration_changes(last.calibration, now.calibration)
    # A Station that is given is meant to be used. Files that merely lie there may have changed by accident.
    others = entry_changes(last, now) if station is None else []
    if not changes and not others:
        return _as_before(last, station)
    listing = "".join(f"\n  {change}" for change in changes + others)
    if not same_records(last.calibration, now.calibration):
        raise InputError(
            f"{now.origin}: the reads or the prepared state have changed, "
            f"and one run cannot hold both:{listing}\n"
            "Start a new run, or go on as before with --calibration stored."
        )
    if choice is None:
        raise InputError(
            f"{now.origin}: the {'calibration' if changes else 'Station'} has changed since the run was "
            f"started:{listing}\n"
            "Say which to play: --calibration new or --calibration stored (in Python, calibration=…)."
        )
    return now


def _as_before(last: Start, station: StationLike) -> Bench:
    return _describe(last, stored_station(last) if station is None else station, last.calibration)


def _describe(last: Start, station: StationLike, calibration: Calibration | None = None) -> Bench:
    bench = Bench.describe(station, calibration)
    if not last.options.dry_run and is_simulated_bench(bench) != last.simulated:
        was, now = ("simulated", "real") if last.simulated else ("real", "simulated")
        raise InputError(
            f"{bench.origin}: the run was begun on {was} instruments, and these are {now}. "
            "One dataset cannot hold both. Give the Station that it was begun on, or start a new run."
        )
    return bench


def _as_the_files_are(last: Start, choice: Choice) -> Bench | None:
    """The files are not needed. But a lab that has retuned or lowered a limit in them must be asked."""
    files = last.options.station_files
    present = [file for file in files if Path(file).exists()]
    gone = ", ".join(f"{file} is gone" for file in files if file not in present)
    try:
        station = read_station(present)
        bench = _describe(last, stored_station(last, station) if gone else station) if present else None
    except InputError as error:
        error.add_note("Correct the Station files, or go on as before with --calibration stored.")
        raise
    if choice == "new" and not (describes_device(station) or (bench and entry_changes(last, bench))):
        raise InputError(
            "The run has no Station file of the device to read, so there is no new calibration. "
            "Give the Station: resume(path, station), or --station."
        )
    if gone or not files:
        _log.warning(
            "What the run stored is used where the Station files cannot be compared: %s.",
            gone or "the run knows of none",
        )
    return bench
