"""Errors and intervals, against the scatter of many experiments."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom
from synthetic import REFERENCE, analyzed, near, parity_table, survival_table, typical_parities

from spinrb.analysis import Counts, Noise, analyze, predict, simulate
from spinrb.sequencer import Experiment, sample_circuits


@pytest.fixture
def coverage_study(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    import coverage_study

    yield coverage_study
    del sys.modules["coverage_study"], sys.modules["coverage_devices"], sys.modules["coverage_counts"]


def assert_calibrated(estimates, truth):
    """Fail only on what true 95 % intervals and true errors would give once in a thousand times."""
    count = len(estimates)
    assert sum(e.low <= truth <= e.high for e in estimates) >= binom.ppf(0.001, count, 0.95)
    errors = np.array([e.value - truth for e in estimates])
    ratio = np.sqrt(np.mean(errors**2) / np.mean([e.stderr**2 for e in estimates]))
    margin = 3.3 / np.sqrt(2 * count)
    assert ratio < 1 + margin
    # Values stop at 1, which brings them nearer to a truth close by.
    assert ratio > 1 - margin or any(e.value == 1 for e in estimates)


@pytest.mark.slow
def test_errors_shrink_with_sequences_and_not_with_shots_alone():
    def error(**design):
        """One experiment's error is itself uncertain by 10 to 30 %, so this is the mean of several."""
        tables = [parity_table(seed, spread=0.7, **design).drop(columns="batch") for seed in range(16)]
        return np.mean([analyzed(table).gate.estimate.stderr for table in tables])

    assert error(sequences=200) / error(sequences=50) == pytest.approx(0.5, rel=0.2)
    assert error(shots=10**6) / error(shots=10**4) == pytest.approx(1, rel=0.1)


def test_the_estimate_carries_the_error_of_both_stages():
    table = parity_table(sequences=100).query("stage == 'interleaved' or sequence < 8")
    result = analyzed(table)
    reference, interleaved = (stage.fidelity.stderr for stage in result.stages.values())
    assert result.gate.estimate.stderr == pytest.approx(np.hypot(reference, interleaved), rel=0.05)
    assert result.gate.estimate.stderr > 1.3 * interleaved


def test_sectors_that_move_together_add_up_and_cancel():
    same = dict.fromkeys(REFERENCE, 0.98)
    result = analyzed(parity_table(reference=same, interleaved=None, spread=0.5, shots=10**6))
    decay = result.reference.decays["11"].stderr
    assert result.reference.fidelity.stderr == pytest.approx(0.75 * decay, rel=0.02)
    assert result.correlation.stderr == pytest.approx((2 * 0.98 - 1) * decay, rel=0.02)


@pytest.mark.parametrize("fault", ["one Pauli missing", "one Pauli with most of the shots"])
def test_a_biased_readout_does_not_leak_through_unbalanced_paulis(fault):
    table = typical_parities(bias=0.2, amplitude=-0.7, shots=2000)
    if fault == "one Pauli missing":
        table = table.query("pauli != 'XX'")
    else:
        table.loc[table["pauli"] == "II", ["n_even", "n_odd"]] *= 20
    assert all(map(near, analyzed(table).reference.decays.values(), REFERENCE.values()))


@pytest.mark.parametrize(
    ("played", "sectors", "warned"),
    [("II IX XI", ["10", "01", "11"], "pauli-missing"), ("II IX", ["01"], "not-isolated")],
)
def test_a_biased_readout_of_each_spin_does_not_mix_the_sectors(played, sectors, warned):
    noise = Noise(
        layer=[{"depolarizing": 0.005, "qubits": ["q1"]}, {"depolarizing": 0.03, "qubits": ["q2"]}],
        readout={"zero_as_one": 0.02, "one_as_zero": 0.15},
    )
    experiment = Experiment(protocol="simultaneous", readout="spins", shots=5000, seed=1)
    table = pd.DataFrame(simulate(sample_circuits(experiment), noise).columns)
    result = analyze(Counts.from_table(table[table["pauli"].isin(played.split())]))
    truth = {"10": 0.995, "01": 0.97, "11": 0.995 * 0.97}
    assert [label for label, decay in result.reference.decays.items() if decay] == sectors
    assert all(near(result.reference.decays[label], truth[label]) for label in sectors)
    assert result.warning_codes[0] == warned


@pytest.mark.parametrize("asymptote", [None, 0.25])
def test_standard_benchmarking_with_leakage_that_is_detected(asymptote):
    experiment = Experiment(
        protocol="standard", readout="spins", lengths=2 ** np.arange(8), shots=2000, seed=1
    )
    counts = simulate(sample_circuits(experiment), Noise(layer=[{"depolarizing": 0.05}, {"leakage": 0.005}]))
    reference = analyze(counts, asymptote=asymptote).reference
    assert near(reference.decays["all"], 0.95 * 0.995)
    assert near(reference.fidelity, 0.995 * (1 - 0.75 * 0.05))
    assert reference.fidelity.stderr < 5e-4


@pytest.mark.parametrize("lengths", [(1, 2, 4, 8, 16, 32), (1, 3, 5, 10, 21, 40)])
@pytest.mark.parametrize("gate", ["CS", "sqrt-SWAP"])
def test_a_recovery_gate_that_depends_on_the_length_is_allowed_for(gate, lengths):
    experiment = Experiment(
        protocol="custom",
        generators=["Paulis"],
        gate=gate,
        lengths=lengths,
        readout="spins",
        shots=10_000,
        seed=1,
    )
    noise = Noise(cz={"depolarizing": 0.02})
    result = analyze(simulate(sample_circuits(experiment), noise))
    fidelity, truth = result.interleaved.fidelity, predict(experiment, noise).interleaved_fidelity
    assert fidelity.low - fidelity.stderr < truth < fidelity.high + fidelity.stderr
    assert fidelity.high - fidelity.low < 0.2 * (1 - truth)
    # One of so many sectors seems bent by chance in 3 % of experiments. A true misfit shows every time.
    if "not-exponential" in result.warning_codes:
        again = analyze(simulate(sample_circuits(experiment.replace(seed=2)), noise))
        assert "not-exponential" not in again.warning_codes


def test_perfect_data_give_no_interval_of_zero_width():
    result = analyzed(parity_table(reference=dict.fromkeys(REFERENCE, 1), interleaved=1, amplitude=1, bias=0))
    for estimate in (result.reference.fidelity, result.gate.estimate):
        assert estimate.value == pytest.approx(1)
        assert 0.9999 < estimate.low < 1 - 1e-7


def test_the_second_order_term_is_allowed_for():
    """This ZI error has F_int = 0.870, and decays as if it were 0.879."""
    experiment = Experiment(lengths=[1, 2, 3, 4, 6, 8, 12], sequences=3000, readout="spins", seed=1)
    noise = Noise(gate={"dephasing": 0.325, "qubits": ["q1"]})
    result = analyze(simulate(sample_circuits(experiment), noise))
    assert predict(experiment, noise).interleaved_fidelity == pytest.approx(0.87)
    assert near(result.interleaved.fidelity, 0.879)
    assert not near(result.interleaved.fidelity, 0.87)
    assert result.interleaved.fidelity.low < 0.87
    assert result.gate.bounds_with_statistics.low < 0.87 < result.gate.bounds.low


def test_the_plain_fit_is_the_papers(coverage_study):
    counts = coverage_study.measure(coverage_study.DEVICES[2], seed=0)
    plain = analyze(counts, method="paper").interleaved.fidelity
    assert (plain.value, plain.stderr) == pytest.approx(coverage_study.plain_fit(counts), rel=1e-3)


@settings(max_examples=60)
@given(
    st.integers(0, 2**32), st.booleans(), st.sampled_from(["robust", "paper"]), st.sampled_from([None, 0.25])
)
@pytest.mark.filterwarnings("error")
def test_any_counts_give_ordered_intervals_or_a_warning(seed, standard, method, asymptote):
    rng = np.random.default_rng(seed)
    design = {
        "lengths": np.unique(rng.integers(0, 10 ** rng.uniform(0.5, 6), rng.integers(1, 7))),
        "sequences": rng.integers(1, 6),
        "shots": int(10 ** rng.uniform(0, 5)),
    }
    decays = 1 - 10 ** rng.uniform(-7, 0.1, 6)
    if standard:
        table = survival_table(seed, decays=decays[:2], **design)
    else:
        reference, interleaved = (dict(zip(REFERENCE, d, strict=True)) for d in decays.reshape(2, 3))
        table = parity_table(seed, reference=reference, interleaved=interleaved, **design)
    table = table.sample(max(int(len(table) * rng.uniform(0.3, 1)), 1), random_state=rng)
    result = analyzed(table, method=method, asymptote=asymptote if standard else None)
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.summary()
    for stage in result.stages.values():
        for estimate in (stage.fidelity, *stage.decays.values()):
            assert estimate.low <= estimate.value <= estimate.high <= 1 if estimate else result.warnings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("decay", "design"),
    [
        (0.97, {"sequences": 10, "spread": 1}),
        (0.97, {"sequences": 200, "spread": 1, "lengths": (1, 8, 32)}),
        (0.05, {"lengths": (1, 2, 3, 4), "shots": 5000}),
        (0.9999, {}),
    ],
    ids=["10 sequences", "200 sequences", "near 0", "near 1"],
)
def test_decays_are_covered(decay, design):
    tables = (parity_table(seed, reference={"ZZ": decay}, interleaved=None, **design) for seed in range(200))
    assert_calibrated(
        [analyzed(table.drop(columns="batch")).reference.decays["11"] for table in tables], decay
    )


@pytest.mark.slow
@pytest.mark.parametrize("asymptote", [None, 0.27])
def test_standard_interleaved_benchmarking_is_covered(asymptote):
    results = [analyzed(survival_table(seed, sequences=10), asymptote=asymptote) for seed in range(200)]
    assert_calibrated([result.gate.estimate for result in results], 1 - 0.75 * (1 - 0.96 / 0.98))


@pytest.mark.slow
def test_short_coverage_study(coverage_study):
    devices, each = coverage_study.DEVICES, 12
    found = [
        coverage_study.study(device, range(k * each, (k + 1) * each)) for k, device in enumerate(devices)
    ]
    is_slow = np.repeat([bool(device.noise.slow) for device in devices], each)
    experiments = pd.concat(found, ignore_index=True)
    for group in (experiments[is_slow], experiments[~is_slow]):
        least = binom.ppf(0.001, len(group), 0.94)
        assert group[["covers reference", "covers interleaved", "bounds"]].sum().min() >= least
        assert group["warned"].sum() <= binom.isf(0.001, len(group), 0.04)
    assert experiments.loc[is_slow, "exponential covers interleaved"].mean() < 0.7
    assert experiments.loc[~is_slow, "paper covers"].mean() < 0.88
    assert experiments.loc[~is_slow, "width interleaved"].median() < 2
