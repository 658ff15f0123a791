from itertools import product

import numpy as np
import pytest
from matrices import kron, native, pauli, rotation, spelled
from protocols import PROTOCOLS

from spinrb.analysis import Noise, predict, simulate
from spinrb.analysis.simulation._channels import random_unitary
from spinrb.analysis.simulation._outcomes import outcome_probabilities
from spinrb.sequencer import Experiment, InputError, sample_circuits
from spinrb.sequencer.protocols._circuits import Role

DRAIN = [[1, 0], [0, 0.99j]]
EVERYTHING = {
    "layer": [
        {"relaxation": 0.03, "qubits": "q2"},
        {"rotation": {"axis": "XY", "angle": 0.1}, "qubits": ["q2", "q1"]},
    ],
    "local": {"dephasing": 0.02},
    "gate": [{"kraus": [DRAIN], "qubits": ["q1"]}, {"leakage": 0.01}],
    "sx": {"rotation": {"axis": "x", "angle": 0.07}, "qubits": ["q1"]},
    "rz": {"depolarizing": 0.01},
    "cz": {"depolarizing": 0.05},
    "preparation": {"q1": 0.02, "q2": 0.07},
}


def density_matrix(circuits, k):
    """The state before the readout under EVERYTHING, with Kraus operators on plain matrices."""
    q = circuits.protocol.qubits
    state = kron(*(np.diag([1 - p, p]) for p in [0.02, 0.07, 0][:q]))

    def apply(*operators):
        nonlocal state
        state = sum(operator @ state @ operator.conj().T for operator in operators)

    def on(qubit, matrix):
        return kron(np.eye(2**qubit), matrix, np.eye(2 ** (q - qubit - 1)))

    def depolarize(p, qubits):
        labels = product(*("IXYZ" if qubit in qubits else "I" for qubit in range(q)))
        apply(np.sqrt(1 - p) * np.eye(2**q), *(np.sqrt(p) / 2 ** len(qubits) * pauli(s) for s in labels))

    def dephase():
        for qubit in range(q):
            apply(np.sqrt(0.99) * np.eye(2**q), np.sqrt(0.01) * pauli(spelled(q, "Z", [qubit])))

    for block in np.concatenate([circuits.part(p[k]) for p in (circuits.head, circuits.body, circuits.tail)]):
        is_element = circuits.roles[block] in (Role.LAYER, Role.RECOVERY)
        for gate in circuits.block(block):
            if is_element and len(gate.qubits) == 2:
                dephase()
            apply(native(gate, q))
            if gate.name != "sx":
                depolarize(0.01 if gate.name == "rz" else 0.05, gate.qubits)
            elif gate.qubits == (0,):
                apply(on(0, rotation("X", 0.07)))
        if is_element:
            dephase()
            apply(on(1, np.diag([1, 0.97**0.5])), on(1, np.array([[0, 0.03**0.5], [0, 0]])))
            apply(rotation("YX".ljust(q, "I"), 0.1))
        elif circuits.roles[block] == Role.GATE:
            apply(0.99**0.5 * on(0, np.array(DRAIN)))
    return state


@pytest.mark.parametrize(
    "name", ["two-for-one iSWAP", "standard 2 CZ", "root SWAP", "dihedral 3", "simultaneous 3 CZ"]
)
@pytest.mark.parametrize("readout", ["spins", "parity"])
def test_probabilities_agree_with_density_matrices(name, readout):
    experiment = Experiment(lengths=[1, 3], sequences=2, readout=readout, seed=1, **PROTOCOLS[name])
    circuits, q = sample_circuits(experiment), len(experiment.qubits)
    if readout == "spins":
        errors = {"zero_as_one": {"q1": 0.01, "q2": 0.03}, "one_as_zero": 0.1}
        confusion = kron(*(np.array([[1 - up, up], [0.1, 0.9]]) for up in [0.01, 0.03, 0][:q]))
    else:
        errors = {"zero_as_one": 0.02, "one_as_zero": 0.1}
        confusion = np.array([[0.1, 0.9] if bin(b).count("1") % 2 else [0.98, 0.02] for b in range(2**q)])
    found = outcome_probabilities(circuits, Noise(readout=errors, **EVERYTHING))
    for k in np.linspace(0, len(circuits) - 1, 8, dtype=int):
        expected = np.diag(density_matrix(circuits, k)).real @ confusion
        assert found[k] == pytest.approx([*expected, 1 - expected.sum()], abs=1e-12)


def test_playing_in_pieces_changes_nothing(monkeypatch):
    circuits, noise = sample_circuits(Experiment(lengths=[1, 5], sequences=3, seed=1)), Noise(**EVERYTHING)
    whole = outcome_probabilities(circuits, noise)
    monkeypatch.setattr("spinrb.analysis.simulation._outcomes._NUMBERS_AT_ONCE", 7 * 32)
    assert outcome_probabilities(circuits, noise) == pytest.approx(whole)


@pytest.mark.parametrize(
    ("error", "fidelity"),
    [
        ({"depolarizing": 0.04}, 0.97),
        ({"rotation": {"axis": "ZZ", "angle": 0.4}}, (4 * np.cos(0.2) ** 2 + 1) / 5),
        ({"dephasing": 0.1, "qubits": "q1"}, (4 * 0.95 + 1) / 5),
        ({"relaxation": 0.1}, ((1 + 0.9**0.5) ** 4 / 4 + 1) / 5),
        ({"random_unitary": 0.898}, 0.898),
        ({"leakage": 0.01}, 0.99),
    ],
)
def test_true_gate_fidelities_have_their_closed_forms(error, fidelity):
    assert predict(Experiment(), Noise(cz=error)).gate_fidelity == pytest.approx(fidelity, abs=1e-12)


@pytest.mark.parametrize("d", [2, 4, 8])
@pytest.mark.parametrize("fidelity", [0.5, 0.9, 0.999999, 1])
def test_random_unitaries_have_the_fidelity_asked_for(d, fidelity):
    for seed in range(10):
        matrix = random_unitary(d, fidelity, np.random.default_rng(seed))
        assert np.allclose(matrix @ matrix.conj().T, np.eye(d))
        assert (abs(np.trace(matrix)) ** 2 / d + 1) / (d + 1) == pytest.approx(fidelity, abs=1e-12)


def test_the_experiments_seed_draws_the_shots_and_the_noises_seed_the_device():
    circuits = sample_circuits(Experiment(sequences=2, seed=1))
    noises = [Noise(cz={"random_unitary": 0.9}, seed=seed) for seed in (1, 1, 2)]
    first, again, other = (simulate(circuits, noise).columns["n_even"].tolist() for noise in noises)
    assert first == again != other


def test_leaked_shots_are_counted_apart_or_read_as_ones():
    circuits = sample_circuits(Experiment(lengths=[1], sequences=1, readout="spins", seed=1))
    assert set(simulate(circuits, Noise(layer={"leakage": 1})).columns["n_leaked"]) == {20}
    assert set(simulate(circuits, Noise(layer={"leakage": 1}, leaked="ones")).columns["n11"]) == {20}
    assert "n_leaked" not in simulate(circuits, Noise(layer={"relaxation": 0.1})).columns


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("layers: {depolarizing: 0.1}", "Did you mean 'layer'"),
        ("layer: {depolarising: 0.1}", "Did you mean 'depolarizing'"),
        ("layer: {depolarizing: 1.5}", "should be at most 1"),
        ("layer: {depolarizing: 0.1, dephasing: 0.1}", "exactly one of"),
        ("layer: 0.01", "such as"),
        ("layer: {dephasing: 0.1, per_gate: true}", "belongs to a random_unitary"),
        ("cz: {kraus: [[[1, 0], [0, 1.1]]]}", "may not exceed 1"),
        ("cz: {kraus: []}", "all of one size"),
        ("cz: {kraus: 3}", "not a matrix"),
        ("cz: {rotation: {axis: ZW, angle: 1}}", "axis"),
        ("sx: {rotation: {axis: ZZ, angle: 1}}", "acts on 2 qubits, but is put on 1"),
        ("sx: {dephasing: 0.1, qubits: [q3]}", "'q3' is not a qubit"),
        ("preparation: {left: 0.1}", "'left' is not a qubit"),
        ("readout: {zero_as_one: {q1: 0.1}}", "a parity is one bit"),
        ("format: 2", "Upgrade spinrb"),
    ],
)
def test_mistakes_in_a_noise_file(tmp_path, text, message):
    (tmp_path / "noise.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        simulate(sample_circuits(Experiment(lengths=[1], seed=1)), Noise.from_file(tmp_path / "noise.yaml"))


def test_an_error_on_several_qubits_follows_a_pulse_on_any_of_them():
    each, listed = (Noise(sx={"dephasing": 0.1, **keys}) for keys in ({}, {"qubits": ["q1", "q2"]}))
    assert predict(Experiment(), listed).to_dict() == predict(Experiment(), each).to_dict()


def test_a_readout_error_for_each_qubit():
    each = {"q1": 0.02, "q2": 0.03}
    assert Noise(readout=each) == Noise(readout={"Zero as one": each, "one-as-zero": each})
