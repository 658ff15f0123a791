"""Choosing rows and pooling runs. In two-gates.csv, X has a fidelity of 0.999 and Y of 0.994."""

from pathlib import Path

import pandas as pd
import pytest
from synthetic import analyzed, near, survival_table

from spinrb.analysis import Counts, Noise, analyze, read_counts, results_table, simulate
from spinrb.sequencer import Experiment, sample_circuits

TWO_GATES = Path(__file__).parent / "tables" / "two-gates.csv"


def simulated(seed, depolarizing=0.02, **keys):
    keys = {"protocol": "standard", "qubits": 1, "lengths": [1, 8, 32, 64, 128], "sequences": 5} | keys
    circuits = sample_circuits(Experiment(seed=seed, **keys))
    return simulate(circuits, Noise(layer=[{"depolarizing": depolarizing}]))


def sequences(counts):
    [curve] = analyze(counts).reference.curves.values()
    return len(curve.sequences[0])


def test_two_gates_are_never_added():
    with pytest.raises(ValueError, match=r"differ in gate \('X', 'Y'\).*--where gate=X"):
        read_counts(TWO_GATES)
    with pytest.raises(ValueError, match="differ in gate"):
        Counts.from_table(pd.read_csv(TWO_GATES))


def test_each_gate_keeps_the_reference_and_they_stand_side_by_side():
    results = {
        gate: analyze(read_counts(TWO_GATES, where={"gate": gate}), qubits=1, gate=gate) for gate in "XY"
    }
    assert near(results["X"].gate.estimate, 0.999)
    assert near(results["Y"].gate.estimate, 0.994)

    table = results_table(results | {"means": analyzed({"length": [1, 2], "probability": 0.9})})
    assert table.loc["Y", "gate_stderr"] == results["Y"].gate.estimate.stderr
    assert table.loc["X", "bound_low"] == results["X"].gate.bounds_with_statistics.low
    assert table.loc["means", ["gate", "reference"]].isna().all()


def test_another_qubits_reference_is_not_borrowed():
    table = survival_table()
    table["qubit"] = table["stage"].map({"reference": "q1", "interleaved": "q2"})
    assert "mixed-rows" in analyzed(table).warning_codes
    assert set(Counts.from_table(table, where={"Qubit": "Q2"}).columns["stage"]) == {"interleaved"}


def test_a_setting_of_the_labs_own_is_pointed_out():
    table = pd.concat(survival_table(seed).assign(Power=power) for seed, power in enumerate([-3.0, 0.0]))
    warning = analyzed(table).coded_warnings[0]
    assert warning.code == "mixed-rows"
    assert "Power ('0.0', '-3.0')" in warning.text
    assert Counts.from_table(table, where={"power": -3}) == Counts.from_table(survival_table(0))
    with pytest.raises(ValueError, match="no row is left with power=3"):
        Counts.from_table(table, where={"power": 3})


def test_joined_runs_keep_their_sequences_apart(tmp_path):
    runs = [simulated(seed) for seed in range(4)]
    tables = [pd.DataFrame(counts.columns) for counts in runs]
    assert sequences(Counts.pool(runs)) == 20
    assert Counts.from_table(pd.concat(tables)).columns["sequence"].tolist() == list(
        Counts.pool(runs).columns["sequence"]
    )

    foreign = [table.drop(columns="spinrb_seed") for table in tables]
    assert sequences(Counts.from_table(pd.concat(foreign, keys=list("abcd")))) == 20
    assert sequences(Counts.from_table(pd.concat(t.assign(run=k) for k, t in enumerate(foreign)))) == 20
    assert any("repeat the labels" in note for note in analyzed(pd.concat(foreign)).notes)

    Counts.pool(runs).to_csv(tmp_path / "pooled.csv")
    assert sequences(read_counts(tmp_path / "pooled.csv")) == 20


def test_one_seed_played_twice_is_no_new_sequences():
    assert sequences(Counts.pool([simulated(1), simulated(1, 0.021)])) == 5


def test_what_does_not_belong_together_is_not_pooled():
    means = Counts.from_table({"length": [1, 2], "probability": 0.9})
    for other, message in [
        (simulated(0), "same counts"),
        (simulated(1, qubits=2), "it is of"),
        (means, "shots"),
    ]:
        with pytest.raises(ValueError, match=message):
            Counts.pool([simulated(0), other])

    qubits = [Counts.from_table(survival_table(seed).assign(qubit=f"q{seed}")) for seed in (1, 2)]
    assert "mixed-rows" in analyze(Counts.pool(qubits)).warning_codes


@pytest.mark.parametrize("seeds", [[1], [1, 2], [3, 1]])
def test_a_table_without_a_seed_shares_no_sequences_with_a_run_of_a_small_seed(seeds):
    foreign = Counts.from_table(pd.DataFrame(simulated(7).columns).drop(columns="spinrb_seed"))
    pooled = Counts.pool([foreign, *map(simulated, seeds)])
    assert sequences(pooled) == 5 + 5 * len(seeds)


def test_pooled_counts_still_know_their_qubit():
    first, second, other = (
        Counts.from_table(survival_table(seed).assign(qubit=qubit))
        for seed, qubit in enumerate(["q1", " q1 ", "q2"])
    )
    of_one_qubit = Counts.pool([first, second])
    assert "mixed-rows" not in analyze(of_one_qubit).warning_codes
    assert "mixed-rows" in analyze(Counts.pool([of_one_qubit, other])).warning_codes
