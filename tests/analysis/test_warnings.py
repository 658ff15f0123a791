"""Each warning, from the fault that it names and from no other."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation
from synthetic import REFERENCE, analyzed, near, survival_table, typical_parities, typical_survivals

from spinrb.analysis import Noise, analyze, simulate
from spinrb.analysis.checks._independence import _correlation_p_value
from spinrb.analysis.fitting import Signal
from spinrb.sequencer import Experiment, sample_circuits


def only_warning(result, code, words="", *, stage=None):
    """Every warning has this code and these words and, if one is given, is about this stage."""
    json.dumps(result.to_dict(), allow_nan=False)
    assert set(result.warning_codes) == {code}, result.warnings
    for warning in result.coded_warnings:
        assert words in warning.text
        if stage:
            assert warning.stage == stage
            assert f"the {stage} stage" in warning.text


@pytest.mark.parametrize("table", [typical_parities, typical_survivals])
def test_healthy_data_get_none(table):
    assert analyzed(table()).warnings == ()


@pytest.mark.parametrize("fault", [{"amplitude": 0, "bias": 0.9}, {"lengths": (400, 500, 600, 800, 1000)}])
def test_no_signal_gives_no_number(fault):
    result = analyzed(typical_parities(reference=dict.fromkeys(REFERENCE, 0.97), **fault))
    only_warning(result, "no-signal")
    assert result.reference.fidelity is result.interleaved.fidelity is result.gate.bounds is None
    assert not any(result.reference.decays.values())


@pytest.mark.parametrize(("readout", "right", "wrong"), [("parity", 0.5, 0.25), ("spins", 0.25, 0.5)])
def test_an_asymptote_that_belongs_to_the_other_readout(readout, right, wrong):
    experiment = Experiment(protocol="standard", readout=readout, lengths=[1, 2, 4, 8, 16], seed=1)
    counts = simulate(sample_circuits(experiment), Noise(layer={"depolarizing": 0.02}))
    only_warning(analyze(counts, asymptote=wrong), "wrong-asymptote")
    assert not analyze(counts, asymptote=right).warnings


def test_one_dead_qubit_gives_no_fidelity():
    result = analyzed(typical_parities(change=lambda t: t["parity"] == "ZI"))
    only_warning(result, "no-signal", "(sectors 01, 11)")
    assert near(result.reference.decays["10"], 0.99)
    assert result.reference.fidelity is result.interleaved.fidelity is None


def test_an_unpolarised_start_still_gives_the_interleaved_fidelity():
    result = analyzed(typical_parities(change=lambda t: t["parity"] == "ZZ"))
    only_warning(result, "no-signal")
    assert result.reference.fidelity is None
    assert near(result.interleaved.fidelity, 0.9625)


def test_undriven_qubits_do_not_pass_for_perfect_in_standard_benchmarking():
    table = typical_survivals(decays=(1, 1))
    only_warning(free := analyzed(table), "no-signal")
    assert free.reference.fidelity is None
    only_warning(analyzed(table, asymptote=0.25), "decay-barely-begun", "not driven at all")


def test_decay_over_before_the_second_length():
    result = analyzed(typical_parities(interleaved=0.6, lengths=(1, 20, 40, 60, 80)))
    only_warning(result, "decay-ended")
    assert result.interleaved.fidelity is None
    assert result.reference.fidelity is not None


def test_standard_decay_over_before_the_second_length():
    result = analyzed(typical_survivals(decays=(0.98, 0.6), lengths=(1, 20, 50, 100, 200)))
    only_warning(result, "decay-ended", stage="interleaved")
    assert result.interleaved.fidelity is None


def test_barely_begun():
    result = analyzed(typical_parities(reference=dict.fromkeys(REFERENCE, 0.9999)))
    only_warning(result, "decay-barely-begun", stage="reference")
    assert near(result.reference.fidelity, 0.999925)


@pytest.mark.parametrize("method", ["robust", "paper"])
def test_a_growing_signal_does_not_pass_for_a_perfect_gate(method):
    result = analyzed(typical_parities(interleaved=1.01, amplitude=0.4), method=method)
    only_warning(result, "curve-grows", stage="interleaved")
    assert result.interleaved.fidelity is result.gate.bounds is None
    assert result.reference.decays["10"].value == pytest.approx(0.99, abs=3e-4)


def test_a_growth_that_shows_only_in_all_sectors_together():
    """Each sector grows by 3.8 standard errors and the three together by 6.6. The limit is 5."""
    result = analyzed(typical_parities(interleaved=1.00078, amplitude=0.4, sequences=80))
    assert all(result.interleaved.decays.values())
    assert result.interleaved.fidelity is None
    assert result.warning_codes[0] == "curve-grows"


def test_a_growth_that_shows_in_one_sector_leaves_no_shared_decay():
    growth = {"ZI": 1.005, "IZ": 1.0005, "ZZ": 1.0005}
    result = analyzed(typical_parities(interleaved=growth, amplitude=0.4))
    assert [label for label, decay in result.interleaved.decays.items() if decay is None] == ["10"]
    assert result.interleaved.fidelity is result.gate.bounds is None
    assert result.warning_codes[0] == "curve-grows"


def test_every_sector_whose_decay_ended_is_named():
    """CS over the Paulis mixes several sets of sectors, and leaves others alone."""
    keys = {"generators": ["Paulis"], "gate": "CS", "lengths": [2, 40, 80], "readout": "spins"}
    experiment = Experiment(protocol="custom", shots=1000, seed=1, **keys)
    result = analyze(simulate(sample_circuits(experiment), Noise(gate={"depolarizing": 0.3})))
    (warning,) = [each for each in result.coded_warnings if each.code == "decay-ended"]
    named = warning.text.split("(sectors ")[1].split(")")[0].split(", ")
    assert sorted(named) == sorted(result.interleaved.decays)


@pytest.mark.parametrize(
    ("curve", "asymptote"), [(None, 0.99), (lambda f, m: 0.95 - 0.5 * (m / 200) ** 2, None)]
)
def test_a_falling_survival_does_not_pass_for_perfect(curve, asymptote):
    result = analyzed(typical_survivals(curve=curve), asymptote=asymptote)
    only_warning(result, "curve-grows")
    assert result.reference.fidelity is result.gate.estimate is None


def test_not_one_exponential():
    def fast_start(table):
        return np.where(table["stage"] == "reference", 0.8 + 0.25 * 0.7 ** table["length"], 1)

    only_warning(analyzed(typical_parities(change=fast_start)), "not-exponential", stage="reference")


def test_a_wrong_asymptote_shows():
    only_warning(
        analyzed(typical_survivals(), asymptote=0.2), "not-exponential", "that a fixed asymptote is right"
    )


def test_sectors_disagree():
    only_warning(
        analyzed(typical_parities(interleaved={"ZI": 0.96, "IZ": 0.95, "ZZ": 0.94})), "sectors-disagree"
    )


@pytest.mark.parametrize("sequences", [1, 3])
def test_too_few_sequences(sequences):
    result = analyzed(typical_parities(sequences=sequences, shots=1000))
    only_warning(result, "few-sequences")
    assert near(result.interleaved.fidelity, 0.9625)


@pytest.mark.parametrize(("lengths", "fitted"), [((8,), False), ((4, 32), True)])
def test_too_few_lengths(lengths, fitted):
    result = analyzed(typical_parities(lengths=lengths))
    only_warning(result, "few-lengths")
    assert (result.gate.estimate is not None) == fitted


@pytest.mark.parametrize(
    "change",
    [
        lambda t: 1 - 0.004 * t["batch"],
        lambda t: (1 - 0.0004 * t["batch"]) ** t["length"],
        lambda t: 1 - 0.06 * t["batch"].between(5, 14),
    ],
    ids=["readout", "gates", "came and went"],
)
def test_drift_needs_the_order_in_time(change):
    table = typical_parities(change=change)
    only_warning(analyzed(table), "drift")
    unordered = table.drop(columns="batch")
    assert analyzed(unordered).warnings == ()
    # Labels that follow the order in time may show the drift too.
    labelled = unordered.assign(sequence=table["batch"])
    assert set(analyzed(labelled).warning_codes) <= {"correlated-sequences"}


@pytest.mark.parametrize("late", [0.8, 0.75])
def test_drift_between_repeats_of_the_same_circuits(late):
    passes = [typical_parities(seed, amplitude=a).assign(batch=seed) for seed, a in enumerate((0.8, late))]
    assert ("drift" in analyzed(pd.concat(passes)).warning_codes) == (late < 0.8)


def test_stages_one_after_the_other():
    table = typical_parities()
    batch = table["batch"] + 100 * (table["stage"] == "interleaved")
    only_warning(analyzed(table.assign(batch=batch)), "stages-in-turn")


@pytest.mark.parametrize(
    "order", [(1, 2, 4, 8, 16, 32, 64), (64, 32, 16, 8, 4, 2, 1), (8, 1, 64, 2, 32, 4, 16)]
)
def test_lengths_one_after_the_other(order):
    table = typical_parities()
    turn = 20 * table["length"].map(order.index) + table["batch"]
    only_warning(analyzed(table.assign(batch=turn // 7)), "lengths-in-turn")
    for healthy in (0, turn + 1000 * (table["batch"] // 10)):
        assert analyzed(table.assign(batch=healthy)).warnings == ()


@pytest.mark.parametrize("nested", [False, True])
def test_sequences_that_extend_the_shorter_ones(nested):
    """One qubit as rotations of the Bloch sphere, with an error of 0.1 rad about Z after each Clifford."""
    cliffords, error = Rotation.create_group("O").as_matrix(), Rotation.from_rotvec([0, 0, 0.1]).as_matrix()
    rng, lengths, sequences = np.random.default_rng(0), range(1, 402, 50), 20
    ideal = noisy = np.tile(np.eye(3), (len(lengths), sequences, 1, 1))
    heights = []
    for length in range(1, lengths[-1] + 1):
        layer = cliffords[rng.integers(24, size=(1 if nested else len(lengths), sequences))]
        ideal, noisy = layer @ ideal, error @ layer @ noisy
        if length in lengths:
            heights.append((ideal.mT @ noisy)[len(heights), :, 2, 2])
    table = survival_table(decays=[1], lengths=lengths, curve=lambda *_: 0.5 + 0.47 * np.concatenate(heights))
    codes = analyzed(table, qubits=1, asymptote=0.5).warning_codes
    assert ("correlated-sequences" in codes) == nested


def test_independent_sequences_seldom_seem_to_rise_and_fall_together():
    rng, point = np.random.default_rng(0), np.arange(7).repeat(10)
    labels, signal = np.tile(np.arange(10), 7), partial(Signal, 2 ** np.arange(7), point, np.arange(70))
    chances = np.array(
        [_correlation_p_value(signal(rng.exponential(size=70), None, 0, 70), labels) for _ in range(4000)]
    )
    for level in (0.1, 0.01):
        assert np.mean(chances < level) == pytest.approx(level, abs=4 * (level / 4000) ** 0.5)


def test_qubits_in_the_wrong_order_are_suspected():
    table = typical_parities()
    swapped = table.assign(parity=table["parity"].str[::-1])
    only_warning(analyzed(swapped), "no-signal", "list the qubits in opposite orders")


def test_interleaved_better_than_reference():
    result = analyzed(typical_parities(interleaved=0.985))
    only_warning(result, "interleaved-better")
    assert result.gate.estimate.value > 1
    assert result.gate.bounds_with_statistics.high <= 1


def test_parity_not_measured():
    result = analyzed(typical_parities().query("parity != 'IZ'"))
    only_warning(result, "not-measured", "parity was not measured (IZ)")
    assert result.reference.decays["01"] is None


def test_paulis_that_isolate_nothing():
    result = analyzed(typical_parities().query("pauli in ('II', 'XX')"))
    only_warning(result, "not-isolated")
    assert result.reference.decays["11"] is None


def test_partial_and_empty_counts():
    table = typical_parities()
    table.loc[table["batch"] > 14, ["n_even", "n_odd"]] = 0
    only_warning(analyzed(table), "partial-counts", "840 of 3,360 rows")
    result = analyzed(table.assign(n_even=0, n_odd=0))
    assert result.warning_codes == ("no-shots", "no-shots", "partial-counts")
    assert result.gate.bounds is None


def test_free_asymptote_far_away():
    only_warning(analyzed(typical_survivals(decays=(0.999, 0.998))), "loose-asymptote")


def test_leakage_is_a_decay_of_its_own_and_lowers_the_fidelity():
    table, rng = typical_parities(interleaved=None), np.random.default_rng(1)
    outcomes = table[["n_even", "n_odd"]].to_numpy()
    table[["n_even", "n_odd"]] = kept = rng.binomial(outcomes, 0.995 ** table[["length"]].to_numpy())
    result = analyzed(table.assign(n_leaked=(outcomes - kept).sum(axis=1)))
    only_warning(result, "leakage")
    assert near(result.reference.decays["0"], 0.995)
    assert near(result.reference.fidelity, 0.995 * ((1 + 3 * 0.99 + 3 * 0.98 + 9 * 0.9702) / 4 + 1) / 5)
