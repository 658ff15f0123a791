"""Arrays, single qubits and other two-qubit gates, from the Station file to the simulated spins."""

from pathlib import Path

import numpy as np
import pytest
from cables import final_state
from devices import changed
from ruamel.yaml import YAML
from stations import run_dry, true_fidelity, write_station

from spinrb.acquisition import check
from spinrb.acquisition.dry_run import find_model, perfect_calibration
from spinrb.acquisition.setup import resolve_station
from spinrb.core import InputError
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_file

SIX_DOTS = Path(__file__).parents[2] / "examples" / "six-dots.yaml"
ONE_QUBIT_GATE = {"protocol": "standard", "gate": "SX"}
INNER = ["q2", "q3"]
ARRAY = resolve_station(station_file("array")).calibration
LEFT_PHASES = list(ARRAY.pairs["left"].cz_phase.values())
MISTAKES = {
    "wrong barrier": {"pairs.inner.gate": "b12"},
    "neighbour's frequency": {
        "qubits.q1.frequency": ARRAY.qubits["q2"].frequency,
        "qubits.q2.frequency": ARRAY.qubits["q1"].frequency,
    },
    "another pair's phases": {"pairs.inner.cz_phase": dict(zip(INNER, LEFT_PHASES, strict=True))},
}


def edited(folder, station, changes, *, derived=False):
    """Copy a Station file with changes to its device. Without its rack, a dry run derives the spins."""
    yaml = YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False
    content = yaml.load(station)
    entries = content["instruments"]
    entries["device"]["init"] = changed(entries["device"]["init"], changes)
    for name, entry in entries.items():
        if derived and name != "device":
            entry.pop("init", None)
    path = Path(folder, "edited.yaml")
    yaml.dump(content, path)
    return path


def wrong_inner_shots(folder, device):
    experiment = Experiment(qubits=INNER, lengths=[4], sequences=8, shots=10, seed=1)
    finished = run_dry(folder, experiment, "array", device=device, noise=False)
    circuits, counts = finished.circuits, finished.counts
    outcomes = [np.abs(final_state(circuits.gates(i))).argmax() for i in range(len(circuits))]
    right = sum(counts.columns[f"n{outcome:02b}"][row] for row, outcome in enumerate(outcomes))
    return 1 - right / (len(circuits) * experiment.shots)


@pytest.mark.slow
def test_the_inner_pair_is_read_through_both_ends(tmp_path):
    assert wrong_inner_shots(tmp_path, {}) < 0.015


@pytest.mark.slow
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_in_an_array_shows_in_the_shots_and_in_the_truth(tmp_path, mistake):
    assert wrong_inner_shots(tmp_path, MISTAKES[mistake]) > 0.15
    assert true_fidelity(write_station(tmp_path, "array", device=MISTAKES[mistake]), qubits=INNER) < 0.8


@pytest.mark.parametrize("pair", [["q1", "q2"], ["q3", "q2"], ["q3", "q4"]])
def test_each_pair_has_the_error_of_its_own_exchange(tmp_path, pair):
    station = write_station(tmp_path, "array", sample={"pairs.inner.quality": 50}, noise=False)
    error = 0.4 * (1 - np.exp(-0.5 / 50)) if sorted(pair) == INNER else 0
    assert 1 - true_fidelity(station, qubits=pair) == pytest.approx(error, abs=5e-5)


@pytest.mark.parametrize("qubit", ["q1", "q3"])
def test_each_qubit_has_the_error_of_its_own_dephasing(tmp_path, qubit):
    station = write_station(tmp_path, "array", sample={"spins.q3.t2": 10e-6}, noise=False)
    error = 100e-9 / 10e-6 / 3 if qubit == "q3" else 0
    assert 1 - true_fidelity(station, qubits=[qubit], **ONE_QUBIT_GATE) == pytest.approx(error, abs=5e-5)


@pytest.mark.parametrize(("name", "least"), [("decoupled", 0.9999), ("crot", 0.9995)])
def test_without_noise_each_recipe_makes_its_gate(tmp_path, name, least):
    assert true_fidelity(write_station(tmp_path, name, noise=False)) > least


@pytest.mark.parametrize("name", ["decoupled", "crot"])
def test_spins_that_are_derived_for_a_recipe_make_its_gate(tmp_path, name):
    # The nominal noise of a CROT's two periods of exchange costs 0.9 %.
    assert true_fidelity(edited(tmp_path, station_file(name), {}, derived=True)) > 0.985


def test_a_device_of_one_qubit_runs_on_a_derived_spin(tmp_path):
    qubit = {"source": "microwaves", "frequency": 11.993e9, "amplitude": 0.2, "duration": 100e-9}
    reads = {"q1": {"point": {"detuning": 0.018}, "signal": "level"}}
    changes = {"qubits": {"q1": qubit}, "exchange": None, "preparation.state": "1", "reads": reads}
    station = edited(tmp_path, station_file("lab"), changes)
    # Its T2 is that of 1,000 pulses.
    assert 1 - true_fidelity(station, qubits=1, **ONE_QUBIT_GATE) == pytest.approx(1e-3 / 3, rel=0.05)


def test_six_dots_pass_their_check_and_get_derived_spins():
    assert check(Experiment(lengths=[1, 2], sequences=2), SIX_DOTS, dry_run=True).to_dict()["ok"]
    assert true_fidelity(SIX_DOTS, qubits=["q5", "q6"]) == pytest.approx(0.997, abs=0.001)


def test_a_model_that_lacks_a_qubit_is_refused(tmp_path):
    station = edited(
        tmp_path, station_file("lab-array"), {"model": str(station_file("crot").with_stem("crot-model"))}
    )
    with pytest.raises(InputError, match="the model of the sample has no spin 'q3'"):
        true_fidelity(station)


@pytest.mark.slow
def test_against_slow_detuning_noise_the_decoupled_cz_is_the_better(tmp_path):
    one_pulse = {"exchange.recipe": "cz", "exchange.duration": 400e-9}
    untuned = resolve_station(write_station(tmp_path, "decoupled", device=one_pulse))
    tuned = perfect_calibration(find_model(untuned)[0].sample, untuned.calibration)
    plain = true_fidelity(
        write_station(tmp_path, "decoupled", device=tuned.model_dump(exclude_defaults=True))
    )
    assert 1 - plain > 5 * (1 - true_fidelity(station_file("decoupled")))


@pytest.mark.slow
def test_a_reference_read_restores_the_visibility_of_a_drifting_sensor(tmp_path):
    # The sensor moves by its whole signal in 0.1 s, which is less than the run plays.
    experiment = Experiment(lengths=[1, 2], sequences=3, shots=50, seed=1)

    def wrong_fraction(drift, device):
        """Shots that are misread, or cannot be counted as there are no two peaks."""
        sample = {"sensors.left.drift": drift}
        finished = run_dry(tmp_path, experiment, "array", sample=sample, device=device, noise=False)
        circuits = finished.circuits
        odd = [np.linalg.norm(final_state(circuits.gates(i))[1:3]) > 0.5 for i in range(len(circuits))]
        columns = finished.counts.columns
        right = np.where(odd, columns["n_odd"], columns["n_even"]).sum()
        return 1 - right / (len(circuits) * experiment.shots)

    drifting = wrong_fraction(0.2, {})
    referenced = wrong_fraction(0.2, {"reads.left.reference": {"e12": -0.01}})
    print(f"wrong: {drifting:.1%} drifting, {referenced:.1%} referenced")  # noqa: T201
    assert drifting > 0.15
    assert referenced < 0.015
