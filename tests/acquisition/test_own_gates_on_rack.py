"""A device's own gate and its own read, from the pulses to the result."""

import numpy as np
import pytest
from labs import interrupt
from ruamel.yaml import YAML
from stations import run_dry, write_station

from spinrb.acquisition import load_run, resume, run
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_copy


def only_read(station, name):
    text = station_copy(station)[f"{station}.yaml"]
    reads = YAML(typ="safe").load(text)["instruments"]["device"]["init"]["reads"]
    return {"reads": {name: reads[name]}}


def wrong_fraction(finished):
    """Without errors, a circuit reads odd if its Pauli flips an odd number of its sector's qubits."""
    table = finished.counts.columns
    wrong = []
    for row, (pauli, sector) in enumerate(zip(table["pauli"], table["parity"], strict=True)):
        flips = sum(pair == ("X", "Z") for pair in zip(pauli, sector, strict=True))
        wrong.append(table["n_even" if flips % 2 else "n_odd"][row])
    return np.sum(wrong) / finished.counts.shots.sum()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("station", "read", "qubits", "gate", "parity_of"),
    [
        ("array", "left", ["q2", "q3"], "CZ", ("q2",)),
        ("array", "right", ["q3", "q2"], "CZ", ("q3",)),
        ("crot", None, ["q2", "q1"], "CROT", None),
        ("decoupled", None, ["q2", "q1"], "decoupled-CZ", None),
    ],
)
def test_each_circuit_gives_its_outcome_on_quiet_spins(tmp_path, station, read, qubits, gate, parity_of):
    experiment = Experiment(qubits=qubits, lengths=[0, 1, 3], sequences=2, shots=20, readout="parity", seed=1)
    device = only_read(station, read) if read else {}
    finished = run_dry(tmp_path, experiment, station, device=device, noise=False)

    played = finished.circuits.experiment
    assert (played.gate, played.parity_of) == (gate, parity_of)
    # A sector that is not mapped onto the read, or another gate, would be wrong in a third of the shots.
    assert wrong_fraction(finished) < 0.03


@pytest.mark.slow
@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize(("station", "gate"), [("crot", "CROT"), ("decoupled", "decoupled-CZ")])
@pytest.mark.parametrize("qubits", [["q1", "q2"], ["q2", "q1"]], ids=" ".join)
def test_an_interrupted_run_resumes_with_the_same_gate(tmp_path, station, gate, qubits):
    experiment = Experiment(qubits=qubits, lengths=[1, 3], sequences=2, shots=8, readout="parity", seed=1)
    file, folder = write_station(tmp_path, station, noise=False), tmp_path / "run"
    interrupt(lambda: run(experiment, file, dry_run=True, out=folder, progress=False))
    partial = load_run(folder)
    assert 0 < partial.timing.shots <= len(partial.circuits) * experiment.shots / 4

    file.unlink()  # The gate and its recipe must come from what the run stored.
    finished = resume(folder, progress=False)
    assert finished.complete
    assert finished.circuits.experiment.gate == gate
    assert (finished.counts.shots == experiment.shots).all()
    assert wrong_fraction(finished) < 0.03
