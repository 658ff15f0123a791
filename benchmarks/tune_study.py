"""Tune-ups from random rough calibrations, judged by what only the simulator knows.

    python -m benchmarks.tune_study default 20
    python -m benchmarks.tune_study array 3 --qubits q2,q3

Each start has its frequencies off by up to 1 MHz, its amplitudes by 15 %, its exchange's area by 25 %, and
any phases. The first has each at its extreme, with every phase off by π. Each has its own noise.
"""

import argparse
import math
import tempfile
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from qcodes.dataset import initialised_database_at, load_or_create_experiment
from scipy.optimize import brentq

from spinrb.acquisition.dry_run import find_model
from spinrb.acquisition.setup import ResolvedStation, resolve_station
from spinrb.core import YamlText
from spinrb.sequencer import Calibration, Experiment, sample_circuits
from spinrb.sequencer.gates import NATIVE_GATES, NativeGate
from spinrb.sequencer.schedule import exchange_pulse
from spinrb.station_configs import station_copy, station_file
from spinrb.tuneup import TuneError, TuneResult, tune

LAYERS = 12


def rough_values(shipped: ResolvedStation, qubits: list[str], seed: int) -> dict[tuple[str, ...], float]:
    """Draw a start, by the keys of each value in the Station file."""
    rng = np.random.default_rng(seed)
    calibration = shipped.calibration

    def off(most: float) -> float:
        share = rng.uniform(-1, 1) if seed else rng.choice([-1, 1])
        return float(most * share)

    name, pair = next(item for item in calibration.couplings.items() if set(item[1].qubits) == set(qubits))
    path = tuple(calibration.path_of_pair(name).split("."))
    values = {(*path, "amplitude"): amplitude_for_area(shipped, name, 1 + off(0.25))}
    for qubit, other in (qubits, qubits[::-1]):
        settings = calibration.qubits[qubit]
        own = ("qubits", qubit)
        values[*own, "frequency"] = settings.frequency + off(1e6)
        values[*own, "amplitude"] = settings.amplitude * (1 + off(0.15))
        cz_phase = pair.cz_phase[qubit] + off(math.pi)
        if calibration.exchange:
            values[*own, "cz_phase"] = cz_phase
            values[*own, "crosstalk_phase"] = settings.crosstalk_phase + off(math.pi)
        else:
            values[*path, "cz_phase", qubit] = cz_phase
            values[*own, "crosstalk_phases", other] = settings.crosstalk_phases[other] + off(math.pi)
    return values


def amplitude_for_area(shipped: ResolvedStation, name: str, share: float) -> float:
    """Find the exchange amplitude that gives this share of the right area, by the model's law."""
    pair = shipped.calibration.couplings[name]
    model, _ = find_model(shipped)
    alpha = model.sample.couplings[name].alpha

    def area(amplitude: float) -> float:
        volts = exchange_pulse(pair.model_copy(update={"amplitude": amplitude}), 1e9)
        return np.exp(2 * alpha * volts).sum()

    wanted = share * area(pair.amplitude)
    return brentq(lambda amplitude: area(amplitude) - wanted, pair.amplitude / 2, pair.amplitude * 2)


def write_start(folder: Path, name: str, values: dict[tuple[str, ...], float], seed: int) -> Path:
    """Copy a shipped station with these values, and with its own noise."""
    for file, text in station_copy(name).items():
        document = YamlText(text, file)
        if document.at(["sample"]):
            document = document.with_value(["sample", "seed"], seed)
        else:
            for keys, value in values.items():
                document = document.with_value(["instruments", "device", "init", *keys], value)
        (folder / file).write_text(document.text, encoding="utf-8")
    return folder / f"{name}.yaml"


def unitary_of(block: tuple[NativeGate, ...]) -> np.ndarray:
    """Multiply out a layer, which has only gates on one qubit."""
    each = [np.eye(2), np.eye(2)]
    for gate in block:
        (qubit,) = gate.qubits
        each[qubit] = NATIVE_GATES[gate.name].unitary(gate.angle) @ each[qubit]
    return np.kron(*each)


def true_errors(name: str, calibration: Calibration, qubits: list[str]) -> np.ndarray:
    """Give the true error of the CZ, and the mean one of some random layers that are always the same."""
    resolved = resolve_station(station_file(name), calibration)
    experiment = Experiment(qubits=qubits, lengths=[LAYERS + 1], sequences=1, seed=0)
    circuits = sample_circuits(resolved.complete(experiment))
    compiled = resolved.compile_circuits(circuits)
    layers = [circuits.block(block) for block in circuits.part(circuits.body[0])]
    with resolved.open(dry_run=True) as opened:
        opened.controller.configure(compiled.calibration)
        fidelities = []
        for layer in layers:
            as_gate = SimpleNamespace(gate_block=layer, gate_unitary=unitary_of(layer))
            fidelities.append(opened.true_fidelity(as_gate, compiled))
        return 1 - np.array([opened.true_fidelity(circuits, compiled), np.mean(fidelities)])


def tune_from(name: str, values: dict[tuple[str, ...], float], qubits: list[str], seed: int) -> TuneResult:
    """Tune a start, with its datasets in a folder that is thrown away."""
    with tempfile.TemporaryDirectory() as folder, initialised_database_at(Path(folder) / "lab.db"):
        station = write_start(Path(folder), name, values, seed)
        with closing(load_or_create_experiment("study", name).conn):
            return tune(station, qubits, dry_run=True, progress=False)


def print_scatter(results: list[TuneResult]) -> None:
    """Compare the scatter of each value over the tune-ups with its stated error."""
    squares = []
    for rows in zip(*(result.values for result in results), strict=True):
        values = np.array([row.new for row in rows])
        if rows[0].unit == "rad":
            values = np.unwrap(values)
        stated = math.sqrt(np.mean([row.stderr**2 for row in rows]))
        ratio = values.std(ddof=1) / stated
        squares.append(ratio**2)
        print(
            f"{rows[0].setting}: mean {values.mean():.11g}, stated {stated:.2g}, scatter/stated {ratio:.2f}"
        )
    print(f"All values: scatter/stated {math.sqrt(np.mean(squares)):.2f}")


def main() -> None:
    """Print a line for each start, and then the worst excess errors and the scatter."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("station")
    parser.add_argument("starts", type=int)
    parser.add_argument("--qubits", default="q1,q2")
    arguments = parser.parse_args()
    name, qubits = arguments.station, arguments.qubits.split(",")

    shipped = resolve_station(station_file(name))
    own_errors = true_errors(name, shipped.calibration, qubits)
    print(f"{name} as shipped: CZ error {own_errors[0]:.3g}, layer error {own_errors[1]:.3g}", flush=True)
    results, excesses = [], []
    for seed in range(arguments.starts):
        cpu, wall = time.process_time(), time.monotonic()
        try:
            result = tune_from(name, rough_values(shipped, qubits, seed), qubits, seed)
        except TuneError as error:
            print(f"{seed}: FAILED. {error}", flush=True)
            continue
        cpu, wall = time.process_time() - cpu, time.monotonic() - wall
        excess = true_errors(name, result.calibration, qubits) - own_errors
        timing = result.timing
        print(
            f"{seed}: excess error of the CZ {excess[0]:+.1e}, of the layer {excess[1]:+.1e}; "
            f"{result.rounds} rounds, converged {result.converged}; {timing.uploads} uploads, "
            f"{timing.upload_bytes / 1e6:.1f} MB; {timing.playing:.0f} s playing of {timing.duration:.0f} s; "
            f"{cpu:.0f} s of CPU, {wall:.0f} s of wall time",
            flush=True,
        )
        results.append(result)
        excesses.append(excess)

    worst = np.max(excesses, axis=0)
    print(
        f"{len(results)} of {arguments.starts} ended. Worst excess: CZ {worst[0]:.1e}, layer {worst[1]:.1e}"
    )
    if len(results) > 1:
        print_scatter(results)


if __name__ == "__main__":
    main()
