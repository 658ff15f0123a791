"""What is done to the simulated device or its cables shows in the result."""

from dataclasses import replace

import pytest
from stations import run_dry

from spinrb.drivers.sim import Rack
from spinrb.sequencer import Experiment

SMALL = Experiment(lengths=[1, 4, 8, 16, 32], sequences=10, shots=20, seed=1)


def measure(folder, experiment=SMALL, **changes):
    return run_dry(folder, experiment, **changes).result


def truth(result):
    return result.to_dict()["simulation"]["gate_fidelity"]


def holds_the_truth(result):
    low, high = result.gate.bounds_with_statistics
    return low <= truth(result) <= high


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    return measure(tmp_path_factory.mktemp("default"), Experiment(seed=1))


@pytest.mark.slow
def test_the_default_run_bounds_a_cz_near_99_5_percent(default):
    assert truth(default) == pytest.approx(0.995, abs=0.0005)
    assert holds_the_truth(default)
    assert default.gate.estimate.stderr < 0.001
    assert default.gate.estimate.value == pytest.approx(truth(default), abs=3 * default.gate.estimate.stderr)
    assert default.warnings == ()


@pytest.mark.slow
def test_an_exchange_that_is_ten_percent_off_costs_half_a_percent(tmp_path, default):
    strong, weak = (
        measure(tmp_path, Experiment(seed=1), sample={"exchange.residual": factor * 58.8e3})
        for factor in (1.1, 0.9)
    )
    assert truth(default) - truth(strong) == pytest.approx(0.005, abs=0.0005)
    assert holds_the_truth(strong)
    assert holds_the_truth(weak)
    # The residual exchange in the layers adds coherently to the CZ's excess and takes from its lack.
    # That moves the two estimates by about 0.001, in opposite directions.
    estimate = (strong.gate.estimate.value + weak.gate.estimate.value) / 2
    assert default.gate.estimate.value - estimate == pytest.approx(0.005, abs=0.002)


def test_without_noise_both_fidelities_exceed_three_nines(tmp_path):
    result = measure(tmp_path, noise=False)
    assert result.reference.fidelity.value > 0.999
    assert result.gate.estimate.value > 0.999
    assert truth(result) > 0.99999


@pytest.mark.parametrize(
    ("spin", "frequency", "own", "other"), [("q1", 11.993e9, "10", "01"), ("q2", 11.89e9, "01", "10")]
)
def test_a_detuned_qubit_lowers_its_own_decay(tmp_path, spin, frequency, own, other):
    # A coherent error differs much from one sequence to the next, so sequences count for more than shots.
    experiment = Experiment(protocol="simultaneous", lengths=[1, 4, 8, 16], sequences=40, shots=10, seed=1)
    sample = {f"spins.{spin}.frequency": frequency + 300e3}
    decays = measure(tmp_path, experiment, sample=sample).reference.decays
    assert decays[own].high < 0.99 < decays[other].low


@pytest.mark.parametrize("fault", ["swapped I and Q", "source off"])
def test_without_a_drive_there_is_a_warning_and_no_fidelity(tmp_path, monkeypatch, fault):
    swapped = {"sources.microwaves.i_channel": 2, "sources.microwaves.q_channel": 1}
    if fault == "source off":
        # A source that says that it is off stops the run with an error. This one only puts nothing out.
        tones = Rack.tones
        monkeypatch.setattr(
            Rack, "tones", lambda rack: {n: replace(t, on=False) for n, t in tones(rack).items()}
        )
    result = measure(tmp_path, sample=swapped if fault == "swapped I and Q" else {}).to_dict()
    assert any("no signal" in warning.lower() for warning in result["warnings"])
    assert result["reference"]["fidelity"] is None
    assert result["interleaved"]["fidelity"] is None
    assert {key for key, value in result["gate"].items() if value} == {"name", "qubits"}
