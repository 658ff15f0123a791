"""Exports that depend on a station: the pulse table as JSON, the AWG's own files, and circuits."""

import json
from pathlib import Path

from ..analysis.export import export_qasm, finish_export, refuse_exported
from ..core import naming, write_file
from ..drivers.station import read_device
from ..sequencer.protocols import Circuits, Experiment, sample_circuits
from ..sequencer.render import compile_pulses, describe_table, with_readout
from .setup import StationLike, as_station, resolve_station


def export_pulses(experiment: Experiment, station: StationLike, folder: Path) -> Circuits:
    """Write ``pulses.json``. Only the device is needed, and no adapter."""
    refuse_exported(folder)
    device = read_device(as_station(station))
    circuits = sample_circuits(with_readout(experiment, device.calibration))
    with naming(device.origin):
        table = compile_pulses(circuits, device.calibration)
    names = [str(circuit) for circuit in range(len(circuits))]
    write_file(folder / "pulses.json", json.dumps(describe_table(table, names), allow_nan=False))
    finish_export(folder, circuits, names)
    return circuits


def export_awg(experiment: Experiment, station: StationLike, folder: Path) -> Circuits:
    """Write each upload's file. The counts table names a circuit by its file and its position there."""
    refuse_exported(folder)
    bench = resolve_station(station)
    circuits = sample_circuits(bench.complete(experiment))
    names = []
    for file in bench.compile_circuits(circuits).export_files():
        write_file(folder / file.name, file.data)
        names += [f"{file.name}#{position}" for position in range(len(file.circuits))]
    finish_export(folder, circuits, names)
    return circuits


def export_circuits(experiment: Experiment, station: StationLike, folder: Path) -> Circuits:
    """Write OpenQASM, for the readout that the station's device has."""
    circuits = sample_circuits(with_readout(experiment, read_device(as_station(station)).calibration))
    export_qasm(circuits, folder)
    return circuits


EXPORTS = {"qasm3": export_circuits, "pulses": export_pulses, "awg": export_awg}
