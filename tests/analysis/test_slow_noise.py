"""Intervals under slow noise, on counts that are drawn from closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from synthetic import analyzed, near, parity_table, survival_table, typical_parities, typical_survivals

from spinrb.analysis import Counts, Noise, analyze, predict, read_counts, simulate
from spinrb.analysis.counts import rows_of
from spinrb.analysis.planning import count_shots, propose
from spinrb.analysis.quantities import Quantity, Sampling, difference
from spinrb.analysis.stages import Scores
from spinrb.analysis.stages._transients import expected_transients
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.sequencer.protocols import INTERLEAVED, find_protocol

LENGTHS = (1, 4, 10, 25, 60, 150, 300)


def gamma_rates(spread):
    def curve(decay, length):
        rate = (decay**-spread - 1) / spread
        return 0.7 * (1 + length * rate * spread) ** (-1 / spread) + 0.27

    return curve


def one_angle(slow_share):
    """A share of the error is one Gaussian angle, which is the least like a gamma distribution."""

    def curve(decay, length):
        fall = -np.log(decay) * length
        return 0.7 * np.exp(-(1 - slow_share) * fall) / np.sqrt(1 + 2 * slow_share * fall) + 0.27

    return curve


@pytest.mark.parametrize("asymptote", [None, 0.27])
@pytest.mark.parametrize("spread", [0.3, 1, 1.9])
def test_a_mixture_gives_its_mean_decay_and_its_spread(spread, asymptote):
    table = typical_survivals(lengths=LENGTHS, shots=10**5, curve=gamma_rates(spread))
    result = analyzed(table, asymptote=asymptote)
    exponential = analyzed(table, asymptote=asymptote, method="exponential")
    for (name, stage), decay in zip(result.stages.items(), (0.98, 0.96), strict=True):
        assert near(stage.decays["all"], decay)
        assert stage.decays["all"].stderr < 0.02 * (1 - decay)
        assert near(stage.slow_noise, spread)
        assert stage.curves["all"].model(40) == pytest.approx(gamma_rates(spread)(decay, 40), abs=2e-3)
        assert exponential.stages[name].decays["all"].low > decay
        assert exponential.stages[name].slow_noise is None
    assert result.to_dict()["interleaved"]["slow_noise"]["value"] == result.interleaved.slow_noise.value
    assert any("looks like slow noise" in note for note in result.notes)
    assert not result.warnings
    assert "not-exponential" in exponential.warning_codes


@pytest.mark.parametrize("slow_share", [0.2, 0.5, 0.8])
def test_precise_counts_of_another_shape_are_covered(slow_share):
    table = typical_survivals(decays=(0.99,), lengths=LENGTHS, shots=10**6, curve=one_angle(slow_share))
    decay = analyzed(table, asymptote=0.27).reference.decays["all"]
    assert decay.low < 0.99 < decay.high + 1e-5
    assert decay.high - decay.low < 0.15 * 0.01


def test_steady_noise_keeps_its_value_and_widens_only_towards_larger_errors():
    table = typical_parities()
    ours, steady = analyzed(table), analyzed(table, method="exponential")
    for name, stage in ours.stages.items():
        plain = steady.stages[name].fidelity
        assert (stage.fidelity.value, stage.fidelity.stderr) == (plain.value, plain.stderr)
        assert stage.fidelity.high == plain.high
        assert stage.fidelity.low < plain.low
        assert stage.slow_noise.low == 0
    # Slow noise in the reference would hide a better gate, and in the interleaved stage a worse one.
    assert ours.gate.estimate.low < steady.gate.estimate.low
    assert ours.gate.estimate.high > steady.gate.estimate.high
    assert ours.gate.bounds_with_statistics.low < steady.gate.bounds_with_statistics.low
    assert ours.notes == steady.notes


def test_two_lengths_allow_for_the_slowest_noise():
    table = typical_survivals(decays=(0.99,), lengths=(1, 60), shots=10**4, curve=gamma_rates(1.5))
    reference = analyzed(table, asymptote=0.27).reference
    assert reference.decays["all"].low < 0.99 < reference.decays["all"].value
    assert reference.slow_noise is None


def room_below(estimate):
    """How far an interval reaches towards larger errors, as a share of the error."""
    return (estimate.value - estimate.low) / (1 - estimate.value)


SHORT = {"reference": {"ZZ": 0.98}, "interleaved": None, "lengths": (1, 20), "sequences": 200, "shots": 500}


def test_sequences_that_hardly_differ_leave_little_room_for_slow_noise():
    # With v = 2, the same fall over 20 layers would take 1.3 times the error.
    alike = analyzed(typical_parities(**SHORT)).reference.decays["11"]
    different = analyzed(typical_parities(spread=0.8, **SHORT)).reference.decays["11"]
    assert room_below(alike) < 0.1
    assert room_below(different) > 0.3


@pytest.mark.parametrize("design", [{}, {"paulis": 2}, {"readout": "parity"}, {"shots": 2}])
def test_shot_noise_is_all_the_scatter_of_sequences_that_are_alike(design):
    """This readout's bias takes a sixth off the shot noise, which 1 − mean² would miss."""
    experiment = Experiment(protocol="simultaneous", lengths=[5], sequences=10_000, readout="spins", seed=1)
    noise = Noise(layer={"depolarizing": 0.05}, readout={"zero_as_one": 0.01, "one_as_zero": 0.35})
    counts = simulate(sample_circuits(experiment.replace(**design)), noise)
    for signal in Scores(rows_of(counts)).signals(0).values():
        # The variance of 10,000 values is known to 1.4 %.
        assert signal.walk.shot_noise.mean() == pytest.approx(signal.scatter[0], rel=0.06)


def test_a_table_without_its_shots_cannot_rule_slow_noise_out():
    table = typical_parities(**SHORT)
    table = table.assign(p_even=table["n_even"] / 500).drop(columns=["n_even", "n_odd"])
    assert room_below(analyzed(table).reference.decays["11"]) > 0.3


TWO_LENGTHS = Experiment(
    protocol="simultaneous", lengths=[1, 20], sequences=300, shots=100, readout="spins", seed=1
)


def test_the_probability_of_00_cannot_rule_slow_noise_out():
    """Its shots have less noise than those of an observable, which would hide some scatter."""
    circuits = sample_circuits(TWO_LENGTHS.replace(shots=5000))
    counts = simulate(circuits, Noise(layer={"depolarizing": 0.02}, readout=0.05))
    table = pd.DataFrame(counts.columns)
    table = table.assign(probability=table["n00"] / 5000, shots=5000)
    table = table.drop(columns=["n00", "n01", "n10", "n11"])
    assert room_below(analyzed(table).reference.fidelity) > 0.3
    assert room_below(analyze(counts).reference.fidelity) < 0.15


@pytest.mark.parametrize("steady", [0, 0.01])
def test_the_scatter_of_one_gaussian_angle_keeps_room_for_it(steady):
    """Two lengths show no bend, so the scatter alone decides. This noise has the least for its spread."""
    noise = Noise(layer={"depolarizing": steady}, slow={"axis": "ZZ", "layer": 0.2}, readout=0.05)
    counts = simulate(sample_circuits(TWO_LENGTHS), noise)
    truth = predict(TWO_LENGTHS, noise).reference_fidelity
    assert analyze(counts).reference.fidelity.low < truth
    assert analyze(counts, method="exponential").reference.fidelity.low > truth


def test_a_clear_bend_counts_even_if_the_sequences_do_not_differ():
    def bend(table):
        return (gamma_rates(1)(0.98, table["length"]) - 0.27) / 0.7 / 0.98 ** table["length"]

    table = typical_parities(reference={"ZZ": 0.98}, interleaved=None, shots=2000, change=bend)
    decay = analyzed(table).reference.decays["11"]
    assert near(decay, 0.98)
    assert decay.low < decay.value - 2 * decay.stderr


@pytest.mark.parametrize(("gate", "rate", "entanglers"), [("CZ", 1 / 3, 1), ("iSWAP", -1 / 3, 2)])
def test_the_recovery_gate_nears_its_size_as_the_sectors_mix(gate, rate, entanglers):
    """A random two-qubit Clifford holds 1.5 CZs. After no layer the recovery has none."""
    experiment = Experiment(gate=gate)
    lengths = np.array([1, 2, 3, 30])
    expected = expected_transients(find_protocol(experiment), INTERLEAVED, lengths, abs(rate))
    assert expected == pytest.approx(0.6 * 1.5 / entanglers * rate**lengths, rel=0.1)


@pytest.mark.slow
def test_short_lengths_narrow_the_interval_of_a_poor_gate():
    """Without the lengths that the exponential leaves out, the ratio is 3."""
    experiment = Experiment(readout="spins", sequences=40, lengths=list(range(1, 16)), paulis="all", shots=20)
    noise = Noise(layer={"depolarizing": 0.03}, cz={"depolarizing": 0.136}, readout=0.05)
    truth = predict(experiment, noise).interleaved_fidelity
    ratios, covered = [], 0
    for seed in range(40):
        counts = simulate(sample_circuits(experiment.replace(seed=seed)), noise)
        ours = analyze(counts).interleaved.fidelity
        steady = analyze(counts, method="exponential").interleaved.fidelity
        ratios.append((ours.high - ours.low) / (steady.high - steady.low))
        covered += ours.low <= truth <= ours.high
    assert np.median(ratios) < 2.4
    assert covered >= binom.ppf(0.001, 40, 0.95)


@pytest.mark.parametrize("stretch", [7, 30, 100])
def test_better_gates_at_longer_lengths_give_the_same_relative_interval(stretch):
    def relative_low(stretch):
        lengths = [stretch * length for length in LENGTHS]
        table = typical_survivals(decays=(0.997 ** (1 / stretch),), lengths=lengths, shots=1000)
        decay = analyzed(table, asymptote=0.27).reference.decays["all"]
        return np.log(decay.low) / np.log(decay.value)

    assert relative_low(stretch) - 1 == pytest.approx(relative_low(1) - 1, rel=0.02)


def test_a_power_law_does_not_carry_the_value_away():
    """Any fast decay with the most spread has this tail, so a mixture has no value to offer."""
    lengths = (3, 5, 8, 12)
    table = typical_survivals(decays=(0.9,), lengths=lengths, shots=1000, curve=lambda _, m: 0.27 + m**-0.5)
    decay = analyzed(table, asymptote=0.27).reference.decays["all"]
    steady = analyzed(table, asymptote=0.27, method="exponential").reference.decays["all"]
    assert decay.value == steady.value
    assert decay.low < 0.5


def test_an_asymptote_that_only_the_spread_loosens_is_no_fault_of_the_design():
    result = analyzed(typical_survivals(lengths=LENGTHS[:-1], shots=150, curve=gamma_rates(1.8)))
    assert result.reference.asymptote.stderr > 0.05
    assert result.reference.fidelity.stderr < 0.2 * (1 - result.reference.fidelity.value)
    assert not result.warnings


def test_a_difference_takes_each_limit_from_the_right_side():
    exact = np.zeros(1)
    first = Quantity(5.0, exact, lower=Quantity(4.0, exact))
    second = Quantity(2.0, exact, lower=Quantity(1.5, exact))
    estimate = Sampling(starts=None).estimate(difference(first, second))
    assert (estimate.low, estimate.value, estimate.high) == (2, 3, 3.5)


@pytest.mark.slow
def test_a_spread_too_small_to_be_significant_is_covered():
    def covered(method):
        design = {"decays": (0.98,), "lengths": LENGTHS[:5], "shots": 400, "curve": gamma_rates(0.2)}
        results = [
            analyzed(survival_table(seed, **design), asymptote=0.27, method=method) for seed in range(100)
        ]
        decays = [result.reference.decays["all"] for result in results]
        return sum(decay.low <= 0.98 <= decay.high for decay in decays)

    assert covered("robust") >= binom.ppf(0.001, 100, 0.94)
    assert covered("exponential") < 40


def test_noise_that_an_upload_shares_is_in_the_errors():
    factors = np.tile([0.6, 1.4], 5)

    def change(table):
        return 0.98 ** (table["length"] * (factors[table["sequence"] // 6] - 1))

    table = parity_table(reference={"ZZ": 0.98}, interleaved=None, sequences=60, shots=1000, change=change)
    ours = analyzed(table.assign(batch=table["sequence"] // 6))
    decay = ours.reference.decays["11"]
    assert decay.stderr == pytest.approx(0.02 * 0.4 / 3, rel=0.4)
    assert decay.stderr > 2 * analyzed(table.drop(columns="batch")).reference.decays["11"].stderr
    assert any("between passes or uploads" in note for note in ours.notes)


@pytest.fixture(scope="module")
def shared_by_passes():
    experiment = Experiment(lengths=[1, 4, 12, 30, 70], sequences=40, shots=16, readout="spins", seed=1)
    noise = Noise(layer={"depolarizing": 0.01}, slow={"axis": "ZZ", "gate": 0.2, "drawn": "pass"})
    return simulate(sample_circuits(experiment), noise)


def test_noise_that_a_pass_shares_is_in_the_errors_of_its_own_stage(shared_by_passes):
    result = analyze(shared_by_passes)
    without_passes = analyze(Counts.from_table(shared_by_passes.columns))
    assert result.interleaved.fidelity.value == pytest.approx(
        without_passes.interleaved.fidelity.value, abs=3e-3
    )
    assert result.interleaved.fidelity.stderr > 1.3 * without_passes.interleaved.fidelity.stderr
    assert any("between passes or uploads" in note for note in result.notes)
    assert not any("between passes" in note for note in without_passes.notes)


def test_a_counts_file_keeps_the_passes(shared_by_passes, tmp_path):
    path = tmp_path / "counts.csv"
    shared_by_passes.to_csv(path)
    assert np.array_equal(rows_of(read_counts(path)).periods, rows_of(shared_by_passes).periods)
    assert analyze(read_counts(path)).to_dict() == analyze(shared_by_passes).to_dict()

    table = pd.read_csv(path)
    assert len(table) == len(shared_by_passes)
    table.loc[0, "n00"] += 1
    assert any("spinrb_periods does not add up" in note for note in analyzed(table).notes)


def test_the_planner_proposes_lengths_that_show_a_spread():
    noise = Noise(layer={"depolarizing": 0.02}, readout=0.03)
    experiment = Experiment(protocol="simultaneous", qubits=1, readout="spins")
    proposed = propose(experiment, [noise], count_shots, budget=40_000)
    assert proposed.stages["reference"][-1] * 0.02 > 1.4

    result = analyze(simulate(sample_circuits(proposed.replace(seed=1)), noise))
    assert result.reference.slow_noise.stderr < 0.1
