"""Starting a tune-up."""

import json
import sys
from collections.abc import Generator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from qcodes.dataset.sqlite.database import get_DB_location

from ..acquisition.dataset import DATABASE
from ..acquisition.play import SafeState
from ..acquisition.setup import ResolvedStation, StationLike, resolve_station
from ..core import InputError, InstrumentError, StrPath, naming, refuse, write_file
from ..drivers.station import DotDevice, loaded_instrument
from ._arguments import RESULT, choose_qubits, choose_steps, folder_problems, size_problems
from ._datasets import StepDatasets, open_experiment
from ._report import write_report
from ._result import TuneResult
from ._rounds import Rounds, beyond_limits
from ._station_file import check_writable
from ._trials import Trials
from ._warnings import pair_warnings, unsettled_warnings
from .fringes import TuneError


def tune(
    station: StationLike = None,
    qubits: str | Sequence[str] | None = None,
    dry_run: bool = False,
    out: StrPath | None = None,
    *,
    write: StrPath | None = None,
    steps: str | Sequence[str] | None = None,
    shots: int = 200,
    rounds: int = 4,
    progress: bool = True,
) -> TuneResult:
    """Measure the frequencies, amplitudes and phases of one qubit or a pair, from a rough calibration.

    Every trial pulse is held against every limit, and all outputs are off afterwards, however it ends.
    The device is not changed: the result has ``apply`` and ``write`` for that.

    Args:
        station: A live Station, or Station files, or none for the shipped simulated one.
        qubits: One name or two, as a list or with a comma. The default is the device's first pair.
        dry_run: Replace every instrument by its simulated twin, and open no address.
        out: A folder for data.db, tune.json and report.html. Without it, the datasets go into the
            database and the experiment that QCoDeS is set to.
        write: A new Station file for the result. Whether it can be written is checked before playing.
        steps: Some of frequency, amplitude, crosstalk, exchange and cz-phase. The default is all.
        shots: Of each circuit, in each round.
        rounds: The most that are played. It stops after one that changes nothing beyond its error.
        progress: Name each round on standard error.

    Raises:
        InputError: A setting is wrong, or ``out`` or ``write`` is taken.
        TuneError: A step found no signal, a poor fit, or a value beyond its range or a limit.
        InstrumentError: An instrument failed, also when it was tried again.
    """
    refuse([*size_problems(shots, rounds), *folder_problems(out)])
    resolved = resolve_station(station)
    with naming(resolved.origin):
        names = choose_qubits(resolved.calibration, qubits)
    state = Rounds(resolved.calibration, names, choose_steps(steps))
    if not state.steps:
        raise InputError(f"These steps have nothing to tune on {' and '.join(names)}. Choose others.")
    if write is not None:
        check_writable(resolved, state.settings, Path(write))

    folder = None if out is None else Path(out)
    try:
        result = _play_rounds(resolved, state, names, dry_run, folder, shots, rounds, progress)
    except TuneError as error:
        if folder:
            simulated = dry_run or resolved.simulated
            write_report(folder, resolved.device_name, state.records, simulated=simulated, ending=error)
            error.add_note(f"The shots and the fits so far are in {folder}.")
        raise

    if folder:
        write_file(folder / RESULT, json.dumps(result.to_dict(), indent=2))
        write_report(folder, resolved.device_name, state.records, simulated=result.simulated, ending=result)
    if write is not None:
        result.write(write)
    return result


def _play_rounds(
    resolved: ResolvedStation,
    state: Rounds,
    qubits: tuple[str, ...],
    dry_run: bool,
    folder: Path | None,
    shots: int,
    rounds: int,
    progress: bool,
) -> TuneResult:
    database = folder / DATABASE if folder else Path(get_DB_location())
    # The outputs are turned off before the database is closed.
    with ExitStack() as afterwards, ExitStack() as stack:
        device = stack.enter_context(loaded_instrument(resolved.station, resolved.device_name))
        assert isinstance(device, DotDevice)
        trials = Trials(resolved, device, qubits, shots)
        with naming(resolved.origin):
            as_it_is = trials.check({})

        safe_state = SafeState(lambda: resolved, turn_off_after=InstrumentError, dry_run=dry_run)
        afterwards.enter_context(_saying_how_things_stand(safe_state))
        stack.enter_context(safe_state)
        opened = stack.enter_context(resolved.open(dry_run=dry_run))
        session = stack.enter_context(safe_state.driving(opened.controller, as_it_is, opened.clock))
        snapshot = opened.snapshot()
        connection, experiment_id = afterwards.enter_context(open_experiment(database, resolved.device_name))
        datasets = StepDatasets(database, connection, experiment_id, snapshot, opened.simulated)

        unsettled = []
        for number in range(1, rounds + 1):
            if progress:
                print(f"Round {number}: {', '.join(state.steps)}", file=sys.stderr)  # noqa: T201
            unsettled = state.take_round(number, partial(trials.play, session), datasets.store)
            if not unsettled:
                break
        try:
            opened.controller.check(trials.check(state.values))
        except InputError as error:
            raise beyond_limits(error) from None

    values = state.table()
    warnings = list(unsettled_warnings(unsettled))
    warnings += pair_warnings(resolved.calibration, qubits, state.steps, values)
    return TuneResult(
        qubits=qubits,
        values=values,
        records=tuple(state.records),
        converged=not unsettled,
        simulated=datasets.simulated,
        warnings=tuple(warnings),
        timing=session.timing,
        database=database,
        _station=resolved,
    )


@contextmanager
def _saying_how_things_stand(safe_state: SafeState) -> Generator[None]:
    """Add that to a ``TuneError``. The block must end only after the outputs have been turned off."""
    try:
        yield
    except TuneError as error:
        if safe_state.unconfirmed:
            error.add_note(f"No value was changed. {safe_state.unconfirmed}")
        else:
            error.add_note("The outputs are off, and no value was changed.")
        raise
