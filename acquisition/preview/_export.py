"""An experiment as files for another control stack: circuits, timed pulses, or a controller's uploads."""

import json
import logging
from pathlib import Path

from ...analysis.export import export_qasm, finish_export, refuse_exported
from ...core import InputError, StrPath, match, naming, suggest, write_file
from ...drivers.station import read_device
from ...sequencer.protocols import Circuits, Experiment, fit_to_device, sample_circuits
from ...sequencer.render import compile_pulses, describe_table
from ..setup import StationLike, as_station, resolve_station
from ._arguments import as_experiment

_log = logging.getLogger(__name__)

_QASM = "qasm3"
_PULSES = "pulses"


def export(
    experiment: Experiment | StrPath,
    format: str,
    out: StrPath,
    station: StationLike = None,
    *,
    progress: bool = True,
) -> Circuits:
    """Write an experiment for another control stack, with the counts table to fill in.

    No instrument is opened. docs/export.md describes the files.

    Args:
        experiment: An experiment, or its file.
        format: ``"qasm3"`` for circuits, ``"pulses"`` for timed pulses as JSON, ``"awg"`` for the
            files that the station's AWG takes, or ``"q1asm"`` for those of its Qblox Cluster.
        out: A folder that holds no other export.
        station: As for ``run``. Without one, pulses are those of the shipped simulated device, and
            circuits are for the experiment's own readout.
        progress: For circuits, say their size on standard error, and show a progress bar.

    Returns:
        The circuits that were written. Their ``experiment`` has the seed.

    Raises:
        InputError: A setting is wrong, or ``out`` holds an export already.
    """
    experiment = as_experiment(experiment)
    folder = Path(out)
    format = match(format, (_QASM, _PULSES))
    if format == _QASM:
        return _export_circuits(experiment, station, folder, progress=progress)

    refuse_exported(folder)
    if format == _PULSES:
        circuits = _export_pulses(experiment, station, folder)
    else:
        circuits = _export_uploads(experiment, station, folder, format)
    if not station:
        _log.warning("without --station, these are the pulses of the simulated device.")
    return circuits


def _export_circuits(
    experiment: Experiment, station: StationLike, folder: Path, *, progress: bool
) -> Circuits:
    if station:
        described = read_device(as_station(station))
        experiment = fit_to_device(experiment, described.calibration, described.origin)
    circuits = sample_circuits(experiment)
    export_qasm(circuits, folder, progress=progress)
    return circuits


def _export_pulses(experiment: Experiment, station: StationLike, folder: Path) -> Circuits:
    """This needs only the device, so the instruments that it names need have no adapter."""
    described = read_device(as_station(station))
    calibration = described.calibration
    circuits = sample_circuits(fit_to_device(experiment, calibration, described.origin))
    with naming(described.origin):
        table = compile_pulses(circuits, calibration)
    names = [str(number) for number in range(len(circuits))]
    text = json.dumps(describe_table(table, names), allow_nan=False)
    write_file(folder / "pulses.json", text)
    finish_export(folder, circuits, names)
    return circuits


def _export_uploads(experiment: Experiment, station: StationLike, folder: Path, format: str) -> Circuits:
    """The counts table names each circuit by its file and its position there."""
    resolved = resolve_station(station)
    own_format = resolved.controller.export_format
    if match(format, [own_format]) != own_format:
        choices = suggest(format, (_QASM, _PULSES, own_format))
        raise InputError(f"format: this station cannot be exported as {format!r}. {choices}")
    circuits = sample_circuits(resolved.complete(experiment))
    names = []
    for file in resolved.compile_circuits(circuits).export_files():
        write_file(folder / file.name, file.data)
        names += [f"{file.name}#{position}" for position in range(len(file.circuits))]
    finish_export(folder, circuits, names)
    return circuits
