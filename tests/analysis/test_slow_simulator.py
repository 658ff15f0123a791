"""Slow noise in the gate-level simulator, against plain matrices and closed forms."""

import numpy as np
import pytest

from spinrb.analysis import Noise, predict, simulate
from spinrb.analysis.counts import rows_of
from spinrb.analysis.simulation._outcomes import outcome_probabilities
from spinrb.analysis.simulation._shots import _alike_sequences, _ShotPlayer
from spinrb.analysis.simulation._slow import draw_slow_noise
from spinrb.core import InputError
from spinrb.sequencer import Experiment, sample_circuits


def slow(layer, gate, **keys):
    return [
        {"axis": axis, "layer": on_layer, "gate": on_gate, **keys}
        for axis, on_layer, on_gate in zip(("ZI", "IZ", "ZZ"), layer, gate, strict=True)
    ]


@pytest.mark.parametrize(
    ("layer", "gate", "kept", "fidelities"),
    [
        ((0.06, 0.08, 0), (0.06, 0.08, 0.10), (1, 1), (0.99801, 0.99009, 0.99601)),
        ((0.02, 0.02, 0), (0.01, 0.01, 0.15), (0.998, 0.999), (0.99834, 0.99293, 0.99473)),
        ((0.05, 0.05, 0), (0.05, 0.05, 0.08), (0.998, 0.996), (0.99750, 0.99028, 0.99473)),
    ],
)
def test_true_fidelities_are_those_of_another_simulator(layer, gate, kept, fidelities):
    steady = {"layer": {"depolarizing": 1 - kept[0]}, "gate": {"depolarizing": 1 - kept[1]}}
    truth = predict(Experiment(lengths=[1, 2]), Noise(slow=slow(layer, gate), **steady))
    found = (truth.reference_fidelity, truth.interleaved_fidelity, truth.gate_fidelity)
    assert found == pytest.approx(fidelities, abs=1.5e-5)
    assert truth.exact


def test_one_gaussian_angle_gives_its_closed_forms():
    experiment = Experiment(lengths=[1, 10, 300], repeats=[2])
    truth = predict(experiment, Noise(slow={"axis": "ZI", "layer": 0.1, "gate": -0.05}))
    assert truth.reference["10"].decay == pytest.approx((1 + 2 * np.exp(-0.005)) / 3)
    assert truth.reference["01"].values == pytest.approx(1)
    # Each shot decays at the rate angle² / 3, which is a gamma distribution with v = 2.
    assert truth.reference["10"].values == pytest.approx(
        (1 + 2 * np.array([1, 10, 300]) / 300) ** -0.5, rel=1e-3
    )
    # Two gates undo the layer's rotation.
    assert truth.curves["interleaved-2"]["10"].decay == pytest.approx(1)


@pytest.mark.parametrize(
    "keys",
    [
        {"readout": "parity", "repeats": [2]},
        {"readout": "spins", "protocol": "standard", "gate": "CZ"},
        {"readout": "spins", "protocol": "cnot-dihedral"},
    ],
    ids=lambda keys: keys.get("protocol", "2-for-1"),
)
def test_a_shot_is_played_as_under_fixed_rotations_by_its_own_angles(keys):
    circuits = sample_circuits(Experiment(lengths=[1, 2, 7], sequences=2, shots=2, seed=1, **keys))
    steady = {"sx": {"relaxation": 0.01}, "preparation": 0.02, "readout": 0.03}
    layer, gate = (0.1, 0.2, 0.05), (-0.3, 0.1, 0.2)
    player = _ShotPlayer(circuits, Noise(slow=slow(layer, gate), **steady))

    def rotations(angles, numbers):
        pairs = zip(("ZI", "IZ", "ZZ"), angles * numbers, strict=True)
        return [{"rotation": {"axis": axis, "angle": angle}} for axis, angle in pairs]

    of_shots = np.array([[1.0, -0.5, 2.0], [0.3, 1.5, -1.0]])
    fixed = [Noise(layer=rotations(layer, x), gate=rotations(gate, x), **steady) for x in of_shots]
    expected = np.stack([outcome_probabilities(circuits, noise)[:, :-1] for noise in fixed], axis=1)
    for rows in _alike_sequences(circuits):
        draws = np.tile(of_shots.astype(np.float32), (*rows.shape, 1, 1))
        assert player.play(rows, draws) == pytest.approx(expected[rows], abs=1e-5)


def test_noise_is_drawn_as_often_as_the_file_says():
    noise = Noise(slow=[{"axis": "Z", "layer": 0.1, "drawn": drawn} for drawn in ("shot", "pass", "1/f")])
    rng = np.random.default_rng(1)
    runs = np.array([draw_slow_noise(noise, 64, 16, rng) for _ in range(300)])
    assert np.mean(runs**2, axis=(0, 1, 2)) == pytest.approx(1, rel=0.1)
    each_shot, each_pass, in_time = (runs[..., k].mT.reshape(300, -1) for k in range(3))
    assert np.mean(each_shot[:, 1:] * each_shot[:, :-1]) == pytest.approx(0, abs=0.01)
    assert len(np.unique(each_pass[0])) == 16
    assert len(np.unique(each_pass[0, :64])) == 1
    power = np.mean(np.abs(np.fft.rfft(in_time)) ** 2, axis=0)
    assert power[128:256].sum() == pytest.approx(power[8:16].sum(), rel=0.2)


@pytest.mark.parametrize("drawn", ["shot", "pass"])
def test_shots_are_counted_with_their_leaks(drawn):
    circuits = sample_circuits(Experiment(protocol="standard", lengths=[9], sequences=50, shots=100, seed=1))
    rotation = {"axis": "ZZ", "layer": 0.1, "drawn": drawn}
    counts = simulate(circuits, Noise(layer={"leakage": 0.02}, slow=rotation))
    assert set(counts.shots) == {100}
    assert counts.columns["n_leaked"].mean() == pytest.approx(100 * (1 - 0.98**10), abs=2.5)
    assert (rows_of(counts).periods is None) == (drawn == "shot")


@pytest.mark.parametrize("rotations", [[], [{"axis": "ZZ", "layer": 0.1}]], ids=["steady", "slow"])
def test_leaks_have_their_column_whenever_they_can_be_detected(rotations):
    circuits = sample_circuits(Experiment(protocol="standard", lengths=[1], sequences=2, shots=2, seed=1))

    def columns(**keys):
        return simulate(circuits, Noise(slow=rotations, **keys)).columns

    assert not columns(layer={"leakage": 1e-6})["n_leaked"].any()
    assert "n_leaked" not in columns(layer={"leakage": 0.5}, leaked="ones")
    assert "n_leaked" not in columns(layer={"relaxation": 0.5})


def test_as_slow_noise_vanishes_the_curves_become_those_of_the_steady_noise():
    experiment = Experiment(repeats=[3], lengths=[1, 4, 16])
    steady = {"layer": {"depolarizing": 0.04, "qubits": "q1"}}
    expected = predict(experiment, Noise(**steady)).curves
    found = predict(experiment, Noise(slow={"axis": "ZI", "gate": 1e-6}, **steady)).curves
    for stage, curves in expected.items():
        for label, curve in curves.items():
            assert found[stage][label].values == pytest.approx(curve.values, abs=1e-9)
            assert found[stage][label].stray == pytest.approx(curve.stray, abs=1e-9)


@pytest.mark.parametrize(
    ("written", "keys", "message"),
    [
        (0.05, {}, "names no axis"),
        ({"axis": "XI", "layer": 0.1}, {}, "such as ZI"),
        ({"axis": "ZI"}, {}, "layer, gate or both"),
        ({"axis": "Z", "layer": 0.1}, {}, "one letter for each qubit"),
        ({"axis": "ZII", "layer": 0.1}, {"protocol": "simultaneous", "qubits": 3}, "at most 2 qubits"),
        ({"axis": "ZI", "layer": 0.1}, {"shots": 10**6}, "fewer shots"),
    ],
)
def test_what_cannot_be_simulated_is_refused(written, keys, message):
    with pytest.raises(InputError, match=message):
        simulate(sample_circuits(Experiment(lengths=[1], sequences=3, **keys)), Noise(slow=written))
