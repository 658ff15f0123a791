import numpy as np
import pytest
from protocols import PROTOCOLS, sector_means

from spinrb.analysis import Noise, analyze, hoeffding_shots, predict, simulate
from spinrb.analysis.simulation._gates import noisy_gates
from spinrb.analysis.simulation._outcomes import outcome_probabilities
from spinrb.sequencer import Experiment, InputError, sample_circuits
from spinrb.sequencer.protocols._circuits import Role

EACH_GATE_ITS_OWN = Noise(
    layer={"random_unitary": 0.98, "per_gate": True}, sx={"rotation": {"axis": "X", "angle": 0.2}}, seed=1
)


def fit_steady(experiment, noise):
    """The reference stage, by the fit whose errors do not widen when steady noise looks slow by chance."""
    return analyze(simulate(sample_circuits(experiment), noise), method="exponential").reference


def exact_means(experiment, noise):
    circuits = sample_circuits(experiment)
    return sector_means(circuits, outcome_probabilities(circuits, noise)[:, :-1])


def test_the_truth_for_depolarizing_layers():
    layer = [{"depolarizing": 0.01, "qubits": "q1"}, {"depolarizing": 0.03, "qubits": "q2"}]
    truth = predict(Experiment(), Noise(layer=layer, cz={"depolarizing": 0.136}))
    assert [curve.decay for curve in truth.reference.values()] == pytest.approx([0.99, 0.97, 0.9603])
    fidelities = [truth.reference_fidelity, truth.interleaved_fidelity, truth.gate_fidelity]
    assert fidelities == pytest.approx([0.976135, 0.877381, 0.898], abs=1e-6)
    assert all(curve.stray.max() < 1e-12 for curve in truth.reference.values())


def test_a_coherent_error_decays_more_slowly_than_its_fidelity_implies():
    angle = 2 * np.arccos(np.sqrt((5 * 0.87 - 1) / 4))
    truth = predict(Experiment(), Noise(gate={"rotation": {"axis": "ZI", "angle": angle}}))
    assert truth.interleaved_fidelity == pytest.approx(0.870)
    assert (1 + 3 * truth.interleaved["11"].decay) / 4 == pytest.approx(0.879, abs=5e-4)


@pytest.mark.parametrize("name", ["two-for-one", "two-for-one iSWAP", "T over the Paulis"])
def test_the_noisy_mixing_matrix_predicts_the_whole_interleaved_curve(name):
    keys = PROTOCOLS[name]
    axis = "YX"[: keys.get("qubits", 2)].ljust(keys.get("qubits", 2), "I")
    noise = Noise(gate=[{"rotation": {"axis": axis, "angle": 0.5}}, {"dephasing": 0.3, "qubits": "q1"}])
    lengths = {"reference": [1], "interleaved": [1, 2, 3, 6]}
    experiment = Experiment(lengths=lengths, sequences=700, readout="spins", seed=1, **keys)
    curves, means = predict(experiment, noise).interleaved.values(), exact_means(experiment, noise)
    for k, length in enumerate(lengths["interleaved"]):
        mean, stderr = means["interleaved", length]
        assert (abs(mean - [curve.values[k] for curve in curves]) <= 4 * stderr + 1e-12).all()


def test_a_repeated_gate_has_its_error_as_often_in_theory_and_in_simulation():
    experiment = Experiment(repeats=[2, 5], lengths=[1, 3], sequences=2, seed=1)
    noise = Noise(gate={"depolarizing": 0.1})
    curves, means = predict(experiment, noise).curves, exact_means(experiment, noise)
    plays = {"reference": 0, "interleaved": 1, "interleaved-2": 2, "interleaved-5": 5}
    assert list(curves) == list(plays)
    for stage, count in plays.items():
        assert [curve.decay for curve in curves[stage].values()] == pytest.approx([0.9**count] * 3)
        assert means[stage, 3][0] == pytest.approx(0.9 ** (3 * count))


def test_two_czs_in_a_row_leave_each_sector_its_own_decay():
    layer = [{"depolarizing": 0.01, "qubits": "q1"}, {"depolarizing": 0.03, "qubits": "q2"}]
    curves = predict(Experiment(repeats=[2, 5]), Noise(layer=layer)).curves
    assert [curve.decay for curve in curves["interleaved-2"].values()] == pytest.approx([0.99, 0.97, 0.9603])
    assert len({curve.decay for curve in curves["interleaved-5"].values()}) == 1


def test_the_interleaved_curve_nears_one_exponential_by_about_a_third_a_layer():
    truth = predict(Experiment(lengths=range(1, 9)), Noise(layer={"depolarizing": 0.02, "qubits": "q1"}))
    stray = truth.interleaved["10"].stray
    assert stray[0] > 1e-3
    assert stray[-1] / stray[-2] == pytest.approx(1 / 3, abs=0.01)


@pytest.mark.fixed_seed  # The seed chooses a device whose first layer strays far enough to be seen.
def test_the_eigenvalue_is_the_decay_of_the_mean_over_all_sequences():
    """Sums over every sequence of single-qubit Cliffords, with the product so far as the state."""
    experiment = Experiment(protocol="simultaneous", qubits=1, lengths=[1, 2, 4, 30])
    gates = noisy_gates(experiment, EACH_GATE_ITS_OWN)
    group, elements = gates.protocol.group, np.arange(24)
    noisy, ideal = (
        np.array([device.matrix(Role.LAYER, group.compile(g)) for g in elements])
        for device in (gates, gates.without_noise())
    )
    sums, signal = np.eye(4) * (elements == 0)[:, None, None], []
    for _ in range(31):
        earlier = group.multiply(group.inverse(elements), elements[:, None])
        sums = (noisy @ sums[earlier]).mean(axis=1)
        signal.append(np.trace((ideal.mT @ sums).sum(axis=0)[1:, 1:]) / 3)
    curve = predict(experiment, EACH_GATE_ITS_OWN).reference["1"]
    assert curve.values == pytest.approx(np.array(signal)[[0, 1, 3, 29]], abs=1e-12)
    assert curve.decay == pytest.approx(signal[30] / signal[29], abs=1e-12)
    assert curve.stray[0] > 1e-4 > 1e-6 > curve.stray[2]


@pytest.mark.parametrize(
    "name", ["simultaneous 1", "simultaneous 2", "dihedral 1 T", "root SWAP", "standard 1"]
)
def test_under_gate_dependent_noise_the_fitted_decays_are_the_eigenvalues(name):
    lengths = [2, 4, 8, 16, 32, 64]
    experiment = Experiment(
        lengths=lengths, sequences=800, shots=100, readout="spins", seed=1, **PROTOCOLS[name]
    )
    fitted = fit_steady(experiment, EACH_GATE_ITS_OWN).decays
    for label, curve in predict(experiment, EACH_GATE_ITS_OWN).reference.items():
        assert abs(fitted[label].value - curve.decay) < 3.5 * fitted[label].stderr < 0.25 * (1 - curve.decay)


def test_a_group_too_large_to_list_gets_a_first_order_estimate():
    experiment = Experiment(
        protocol="cnot-dihedral", qubits=3, lengths=[1, 2, 4, 8, 16], sequences=15, seed=1
    )
    noise = Noise(cz={"depolarizing": 0.005})
    truth = predict(experiment, noise)
    fitted = fit_steady(experiment.replace(paulis=4, shots=500), noise).fidelity
    assert not truth.exact
    assert abs(fitted.value - truth.reference_fidelity) < 3.5 * fitted.stderr < 0.2 * (1 - fitted.value)


def test_under_leakage_the_standard_curve_is_two_exponentials_and_the_character_weighted_one_is_one():
    noise, lengths = Noise(layer=[{"leakage": 0.005}, {"depolarizing": 0.05}]), [1, 5, 20, 80, 300]
    gates = np.array(lengths) + 1
    for protocol, expected in [
        ("standard", 0.995**gates / 2 + (0.995 * 0.95) ** gates / 2),
        ("simultaneous", (0.995 * 0.95) ** gates),
    ]:
        means = exact_means(
            Experiment(protocol=protocol, qubits=1, lengths=lengths, sequences=1, seed=1), noise
        )
        assert [means["reference", length][0][0] for length in lengths] == pytest.approx(expected)


def test_detected_leakage_gives_f_0_and_the_fidelity_with_it():
    noise = Noise(layer=[{"leakage": 0.005}, {"depolarizing": 0.05}])
    experiment = Experiment(protocol="simultaneous", qubits=1, shots=200, seed=1)
    truth, fitted = predict(experiment, noise), fit_steady(experiment, noise)
    assert (truth.f_0, truth.reference_fidelity) == pytest.approx((0.995, 0.995 * 0.975))
    for estimate, value in [
        (fitted.decays["0"], 0.995),
        (fitted.decays["1"], 0.995 * 0.95),
        (fitted.fidelity, 0.995 * 0.975),
    ]:
        assert abs(estimate.value - value) < 3.5 * estimate.stderr < 0.1 * (1 - value)


def test_hoeffding():
    assert [hoeffding_shots(0.02, 0.99, value_range) for value_range in (2, 1)] == [26_492, 6623]
    for arguments in [(0, 0.9), (0.1, 1), (np.nan, 0.9), (0.1, 0.9, -1)]:
        with pytest.raises(InputError, match="No count of shots"):
            hoeffding_shots(*arguments)
