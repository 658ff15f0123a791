"""Plans, against what simulated experiments and the simulated rack then do."""

import json
from contextlib import closing
from pathlib import Path
from statistics import stdev

import numpy as np
import pytest
from qcodes.dataset import initialised_database_at, new_experiment

from spinrb.acquisition import run
from spinrb.analysis import Noise, analyze, simulate
from spinrb.cli.commands._plan import _duration
from spinrb.drivers.sim.cables import _clock
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.station_configs import station_file

PAPER = {"lengths": list(range(1, 16)), "sequences": 100, "readout": "spins"}
SMALL = {"lengths": [1, 4, 16, 40], "sequences": 12, "readout": "spins"}
NOISE = {"layer": {"depolarizing": 0.01}, "cz": {"depolarizing": 0.02}, "readout": 0.03}


@pytest.fixture
def plan(spinrb):
    def plan(experiment, *options, noise=None):
        Path("experiment.yaml").write_text(json.dumps(experiment), encoding="utf-8")
        if noise:
            Path("noise.yaml").write_text(json.dumps(noise), encoding="utf-8")
        status, out, err = spinrb(
            "plan", "experiment.yaml", "--json", *options, *["--noise", "noise.yaml"] * bool(noise)
        )
        assert status == 0, err
        return json.loads(out)

    return plan


def device(gate, coherent):
    """Layers with a fifth of the gate's infidelity, a share of which is coherent."""

    def errors(infidelity, axis):
        angle = 2 * np.arcsin(np.sqrt(1.25 * coherent * infidelity))
        return [
            {"depolarizing": (1 - coherent) * infidelity / 0.75},
            {"rotation": {"axis": axis, "angle": angle}},
        ]

    return {"layer": errors((1 - gate) / 5, "XI"), "cz": errors(1 - gate, "ZZ"), "readout": 0.03}


def design(gate):
    reach = 1 / (1 - gate)
    lengths = {"reference": [1, reach / 4, reach, 2 * reach], "interleaved": [1, 3, reach / 2, 0.8 * reach]}
    return SMALL | {"lengths": {stage: list(map(round, m)) for stage, m in lengths.items()}, "sequences": 20}


def estimates(experiment, noise, count):
    drawn = (sample_circuits(Experiment(**experiment).replace(seed=100 + seed)) for seed in range(count))
    return [analyze(simulate(circuits, Noise(**noise))).gate.estimate for circuits in drawn]


def test_a_plan_without_a_station(plan):
    found = plan(SMALL, "--shot-time", "2ms", "--out", "better.yaml", noise=NOISE)
    assert (found["circuits"], found["shots"], found["uploads"]) == (384, 7680, None)
    assert found["duration"] == pytest.approx(15.36)
    assert found["bounds_with_statistics"]["low"] < found["bounds"]["low"] < 0.985 < found["bounds"]["high"]

    proposal, circuits = found["proposal"], sample_circuits(Experiment.from_file("better.yaml"))
    assert 0.9 * 7680 < proposal["shots"] == len(circuits) * circuits.shots <= 7680
    assert proposal["stderr"]["high"] < found["stderr"]["low"]
    assert not proposal["warnings"]


@pytest.mark.slow
def test_repeats_are_proposed_and_chosen_anew(plan):
    noise = {"layer": {"depolarizing": 0.002}, "cz": {"depolarizing": 0.005}}
    without = plan(SMALL, noise=noise)
    assert (without["repeats"], without["proposal"]["repeated"]) == ([2, 16], None)

    too_many = plan(SMALL | {"repeats": [2, 60]}, "--shots", "1e5", noise=noise)
    assert too_many["repeated"] is None
    assert any("Repeat it less often" in warning for warning in too_many["warnings"])
    proposal = too_many["proposal"]
    assert proposal["experiment"]["repeats"] == [2, 16]
    narrow, plain = proposal["repeated"]["bounds_with_statistics"], proposal["bounds_with_statistics"]
    assert plain["low"] < narrow["low"] < 1 - 0.75 * 0.005 < narrow["high"] < plain["high"]


def test_a_target_precision_is_met(plan):
    proposed = plan(SMALL, "--precision", "5e-4", noise=NOISE)["proposal"]["experiment"]
    assert np.mean([e.stderr for e in estimates(proposed, NOISE, 4)]) == pytest.approx(5e-4, rel=0.15)


@pytest.mark.parametrize("target", [0.3, 0.02, 0.01])
def test_a_loose_target_is_met_too_and_the_proposals_faults_are_told(plan, target):
    noise = {"sx": {"depolarizing": 0.002}, "cz": {"depolarizing": 0.02}, "readout": 0.05}
    planned = plan(SMALL | {"protocol": "standard", "gate": "CZ"}, "--precision", target, noise=noise)
    assert planned["proposal"]["stderr"]["high"] <= target
    told = [warning for warning in planned["warnings"] if "of the proposal" in warning]
    assert told == [f"Expect this of the proposal: {each}" for each in planned["proposal"]["warnings"]]


@pytest.mark.parametrize(
    "keys",
    [
        {"protocol": "standard", "gate": "CZ"},
        {"protocol": "cnot-dihedral", "qubits": 1},
        {"protocol": "simultaneous"},
    ],
)
def test_other_protocols_from_rough_fidelities(plan, keys):
    rough = ("--reference-fidelity", 0.97, "--gate-fidelity", 0.98)
    proposal = plan(SMALL | keys | {"sequences": 75}, *rough, "--shots", "2e4")["proposal"]
    assert 1.8e4 < proposal["shots"] <= 2e4
    assert 0 < proposal["stderr"]["low"] < proposal["stderr"]["high"] < 0.01
    assert not proposal["warnings"]


def test_assumptions_and_faults_of_the_design_are_told(spinrb):
    Path("short.yaml").write_text("lengths: [1, 2, 3, 4]\nsequences: 150\nreadout: spins\n", encoding="utf-8")
    status, out, err = spinrb("plan", "short.yaml")
    assert status == 0
    assert "Proposed" in out
    assert "assumes a fidelity of 0.998" in err
    assert "barely begun" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--time 1h", "Add --station or --shot-time"),
        ("--time soon", "is not a time"),
        ("--time 1h30min", "is not a time"),
        ("--precision 0,001", "is not a plain number"),
        ("--readout-error 3%", "is not a plain number"),
        ("--shots 0", "not a number above 0"),
        ("--shots 50", "budget is too small"),
        ("--precision 1e-9", "out of reach"),
        ("--shots 1e5 --precision 1e-3", "only one of"),
        ("--gate-fidelity 99.5", "between 0.5 and 1"),
        ("--out small.yaml", "exists already"),
    ],
)
def test_mistakes(spinrb, options, message):
    Path("small.yaml").write_text(json.dumps(SMALL | {"sequences": 150}), encoding="utf-8")
    status, _, err = spinrb("plan", "small.yaml", "--reference-fidelity", 0.95, *options.split())
    assert status == 2
    assert message in err


@pytest.mark.slow
@pytest.mark.parametrize("gate", [0.9, 0.99, 0.999])
def test_the_predicted_error_is_the_scatter(plan, gate, record_property):
    noise = device(gate, coherent=0.3)
    predicted = plan(design(gate), noise=noise)["stderr"]["high"]
    scatter = stdev(e.value for e in estimates(design(gate), noise, 150))
    record_property("predicted / scatter", predicted / scatter)
    assert predicted == pytest.approx(scatter, rel=0.25)


@pytest.mark.slow
def test_fidelities_alone_give_a_range_that_holds_the_scatter(plan, record_property):
    expected = plan(design(0.99), "--gate-fidelity", 0.99, "--reference-fidelity", 0.998)["stderr"]
    aligned = device(0.99, 1)
    aligned["layer"][1]["rotation"]["axis"] = aligned["cz"][1]["rotation"]["axis"] = "IZ"
    stochastic, coherent = (
        stdev(e.value for e in estimates(design(0.99), noise, 80)) for noise in (device(0.99, 0), aligned)
    )
    record_property(
        "low, stochastic, coherent, high", (expected["low"], stochastic, coherent, expected["high"])
    )
    assert expected["low"] < stochastic < 2 * expected["low"]
    assert expected["high"] / 2 < coherent < expected["high"]


@pytest.mark.slow
@pytest.mark.parametrize("coherent", [0, 1])
def test_the_proposal_halves_the_error_of_the_papers_design(plan, coherent, record_property):
    noise = device(0.995, coherent)
    found = plan(PAPER, noise=noise)
    assert found["proposal"]["shots"] <= found["shots"]
    paper, ours = (estimates(keys, noise, 1)[0].stderr for keys in (PAPER, found["proposal"]["experiment"]))
    record_property("proposed / paper", ours / paper)
    assert ours <= paper / 2


@pytest.mark.slow
def test_a_time_budget_holds_by_the_racks_own_clock(plan, monkeypatch, record_property):
    station, clocks = station_file("default"), []
    proposal = plan(
        {"lengths": [1, 8, 30], "sequences": 10}, "--station", station, "--time", "120s", noise=NOISE
    )["proposal"]
    start = _clock.Clock.__init__
    monkeypatch.setattr(
        _clock.Clock, "__init__", lambda self, *a, **k: clocks.append(self) or start(self, *a, **k)
    )
    with initialised_database_at("lab.db"), closing(new_experiment("plan", "sample").conn):
        run(Experiment(**proposal["experiment"]), station, dry_run=True, progress=False)
    elapsed = float(sum(clock.elapsed for clock in clocks))
    record_property("predicted / clock", proposal["duration"] / elapsed)
    assert 110 < proposal["duration"] <= 120
    assert proposal["duration"] == pytest.approx(elapsed, rel=0.1)


@pytest.mark.parametrize("text", ["200us", "200 µs", "200μs", "0.2ms", "2e-4", "2E-4 s"])
def test_ways_to_write_a_time(text):
    assert _duration(text) == pytest.approx(200e-6)
