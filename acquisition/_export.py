"""Pulses for another control stack: the table as JSON, or the AWG's own files."""

import json
from pathlib import Path

from ..drivers._station import read_device
from ..sequencer._errors import InputError
from ..sequencer.files._atomic import write_file
from ..sequencer.protocols._circuits import Circuits
from ..sequencer.protocols._experiment import Experiment
from ..sequencer.protocols._sampler import sample_circuits
from ..sequencer.pulses._compile import compile_pulses, with_readout
from ..sequencer.pulses._export import describe_table
from ._bench import Bench, StationLike, as_station


def export_pulses(experiment: Experiment, station: StationLike, folder: Path) -> tuple[Circuits, list[str]]:
    """Write ``pulses.json``, and name each circuit. Only the device is needed, and no adapter."""
    device = read_device(as_station(station))
    circuits = sample_circuits(with_readout(experiment, device.calibration))
    try:
        table = compile_pulses(circuits, device.calibration)
    except InputError as error:
        raise InputError(*(f"{device.origin}: {problem}" for problem in error.args)) from None
    names = [str(circuit) for circuit in range(len(circuits))]
    write_file(folder / "pulses.json", json.dumps(describe_table(table, names), allow_nan=False))
    return circuits, names


def export_awg(experiment: Experiment, station: StationLike, folder: Path) -> tuple[Circuits, list[str]]:
    """Write each upload's file, and name each circuit by its file and its position there."""
    bench = Bench.describe(station)
    circuits = sample_circuits(bench.complete(experiment))
    prepared = bench.prepare(circuits)
    names = []
    for number, upload in enumerate(prepared.uploads, start=1):
        file = bench.awg.adapter.encode(prepared.table.program(upload.start, upload.stop))
        name = f"{number:04d}-{file.name}"
        write_file(folder / name, file.data)
        names += [f"{name}#{position}" for position in range(len(upload))]
    return circuits, names
