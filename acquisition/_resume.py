"""Finishing a run that was interrupted."""

import logging
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import InputError
from ..drivers.controllers import output_instruments
from ..drivers.station import describes_device, read_station
from ..sequencer.device import Calibration
from ._acquire import MissingShots
from ._stored_run import Run
from .dataset import (
    Header,
    Location,
    RunSource,
    Start,
    calibration_changes,
    exclusive,
    locate_run,
    open_run,
    same_records,
)
from .live import OnBatch, check_goal, check_on_batch, has_reached
from .play import SafeState
from .setup import ResolvedStation, StationLike, entry_changes, resolve_station, station_files, stored_station

_log = logging.getLogger(__name__)

_Choice = Literal["new", "stored"] | None


class _Progress(NamedTuple):
    """How far a stored run has come.

    Attributes:
        header: Its metadata.
        played: The shots that each circuit has, shape (circuits,).
        batches: How many are stored.
        is_over: Whether it has every shot or stopped early, and was closed. One that was never closed
            may have been killed with its outputs on.
    """

    header: Header
    played: NDArray[np.int64]
    batches: int
    is_over: bool


def resume(
    source: RunSource,
    station: StationLike = None,
    *,
    run_id: int | None = None,
    calibration: Literal["new", "stored"] | None = None,
    progress: bool = True,
    until_stderr: float | None = None,
    on_batch: OnBatch | None = None,
) -> Run:
    """Play the shots that a run lacks, into the same dataset, and analyse all of it.

    The circuits are the stored ones. A dry run stays a dry run. A finished run touches
    no instrument, and only has its files written again. If the rest cannot be played, the outputs,
    which a kill leaves on, are still turned off.

    Args:
        source: A run's folder, database or dataset; or its id or GUID in the database that QCoDeS is set to.
        station: As for ``run``. The default is the Station that the run stored.
        run_id: Which run, in a database with several of ours.
        calibration: Which to play if the calibration has changed since: ``"new"`` or ``"stored"``.
            Without it, a change is refused. The dataset records each calibration that was played.
        progress: As for ``run``.
        until_stderr: As for ``run``. The default is the run's own. A run that stopped early is finished,
            and plays on only if it is given one that it has not reached.
        on_batch: As for ``run``.
    """
    if calibration not in ("new", "stored", None):
        raise InputError(f"calibration is {calibration!r}. Give 'new' or 'stored'.")
    check_on_batch(on_batch)
    goal = check_goal(until_stderr)
    location = locate_run(source, run_id)
    if location.run_id is None:
        raise InputError(f"{location.path}: an export cannot be resumed. Name the run's folder or database.")
    with exclusive(location):
        so_far = _read_progress(location)
        if not so_far.is_over or _stopped_short_of(goal, location, so_far.header):
            _play_the_rest(
                location, so_far, station, calibration, progress=progress, goal=goal, on_batch=on_batch
            )
        finished = Run(location)
        if finished.folder:
            finished.write(finished.folder)
    return finished


def _read_progress(location: Location) -> _Progress:
    with open_run(location) as stored:
        circuits = stored.header.circuits
        played = np.zeros(len(circuits), np.int64)
        batches = 0
        for shots in stored.shots():
            np.add.at(played, shots.circuit, 1)
            batches = int(shots.batch[-1]) + 1
    has_every_shot = bool((played >= circuits.shots).all())
    is_finished = has_every_shot or stored.header.stopped_by is not None
    return _Progress(stored.header, played, batches, is_over=is_finished and stored.completed)


def _stopped_short_of(goal: float | None, location: Location, header: Header) -> bool:
    """Tell whether a run stopped early, with less precision than is asked for now."""
    if goal is None or header.stopped_by is None:
        return False
    return not has_reached(goal, Run(location).result)


def _play_the_rest(
    location: Location,
    so_far: _Progress,
    station: StationLike,
    choice: _Choice,
    *,
    progress: bool,
    goal: float | None,
    on_batch: OnBatch | None,
) -> None:
    header = so_far.header
    last = header.starts[-1]
    options = last.options
    if goal is not None:
        options = options.model_copy(update={"until_stderr": goal})
    # Whatever stops the resume, the outputs that the run was using may still be on after a kill.
    safe_state = SafeState(
        lambda: _as_before(last, station), turn_off_after=BaseException, dry_run=options.dry_run
    )
    with safe_state:
        resolved = _choose_station(header, station, choice)
        if station is not None:
            options = options.model_copy(update={"station_files": station_files(resolved)})
        missing = MissingShots(
            station=resolved,
            circuits=header.circuits,
            compiled=resolved.compile_circuits(header.circuits),
            options=options,
            played=so_far.played,
            first_batch=so_far.batches,
        )
        missing.check_space(location.path)
        dropped = output_instruments(last.calibration) - output_instruments(resolved.calibration)
        if dropped and not options.dry_run:
            outcome = safe_state.turn_off_each_output()
            _log.warning("The run no longer uses %s. %s", ", ".join(sorted(dropped)), outcome)
        with missing.set_up(safe_state) as ready:
            ready.play_into(location, header.with_start(ready.start), progress=progress, on_batch=on_batch)


def _choose_station(header: Header, station: StationLike, choice: _Choice) -> ResolvedStation:
    """Decide between the calibration that was last played and the present one."""
    last = header.starts[-1]
    if choice == "stored":
        return _as_before(last, station)
    if station is None:
        present = _as_the_files_are(last, choice)
        if present is None:
            return _as_before(last, station)
        # A Station that is given is meant to be used. Files that merely lie there may have changed by
        # accident, so their instruments' entries are compared too.
        changed_entries = entry_changes(last, present)
    else:
        present = _resolve_for_run(last, station)
        changed_entries = []
    changed_values = calibration_changes(last.calibration, present.calibration)
    changes = changed_values + changed_entries
    if not changes:
        return _as_before(last, station)

    listing = "".join(f"\n  {change}" for change in changes)
    if not _has_same_records(header, present.calibration):
        raise InputError(
            f"{present.origin}: the reads or the prepared state have changed, "
            f"and one run cannot hold both:{listing}\n"
            "Start a new run, or go on as before with --calibration stored."
        )
    if choice is None:
        what = "calibration" if changed_values else "Station"
        raise InputError(
            f"{present.origin}: the {what} has changed since the run was started:{listing}\n"
            "Say which to play: --calibration new or --calibration stored (in Python, calibration=…)."
        )
    return present


def _has_same_records(header: Header, calibration: Calibration) -> bool:
    try:
        part = calibration.part(header.circuits.experiment.qubits)
    except InputError:
        return False  # the run's qubits are gone, or are not read any more
    return same_records(header.calibration, part)


def _as_before(last: Start, station: StationLike) -> ResolvedStation:
    """The calibration that was last played, on the Station that is given or else on the stored one."""
    if station is None:
        station = stored_station(last)
    return _resolve_for_run(last, station, last.calibration)


def _resolve_for_run(
    last: Start, station: StationLike, calibration: Calibration | None = None
) -> ResolvedStation:
    """Resolve a Station, and refuse to mix simulated shots with real ones."""
    resolved = resolve_station(station, calibration)
    if not last.options.dry_run and resolved.simulated != last.simulated:
        was, now = ("simulated", "real") if last.simulated else ("real", "simulated")
        raise InputError(
            f"{resolved.origin}: the run was begun on {was} instruments, and these are {now}. "
            "One dataset cannot hold both. Give the Station that it was begun on, or start a new run."
        )
    return resolved


def _as_the_files_are(last: Start, choice: _Choice) -> ResolvedStation | None:
    """Read the run's Station files again, or give None if none is left.

    A resume does not need them. But a lab that has retuned or lowered a limit in them must be asked.
    """
    files = last.options.station_files
    kept = [file for file in files if Path(file).exists()]
    gone = [file for file in files if file not in kept]
    resolved = None
    try:
        from_files = read_station(kept)
        if kept:
            # What the lost files described is filled in from the run.
            station = stored_station(last, from_files) if gone else from_files
            resolved = _resolve_for_run(last, station)
    except InputError as error:
        error.add_note("Correct the Station files, or go on as before with --calibration stored.")
        raise
    if choice == "new" and not describes_device(from_files):
        has_new_entries = resolved is not None and entry_changes(last, resolved)
        if not has_new_entries:
            raise InputError(
                "The run has no Station file of the device to read, so there is no new calibration. "
                "Give the Station: resume(path, station), or --station."
            )
    if gone or not files:
        reason = ", ".join(f"{file} is gone" for file in gone) or "the run knows of none"
        _log.warning("What the run stored is used where the Station files cannot be compared: %s.", reason)
    return resolved
