import json

import numpy as np
import pytest
from matrices import CZ, ISWAP, H, kron, same, unitary
from protocols import PROTOCOLS, THIRD, sector_means

from spinrb.sequencer import Circuits, Experiment, InputError, sample_circuits
from spinrb.sequencer.protocols._catalogue import find_protocol, read_protocol
from spinrb.sequencer.protocols._circuits import Role


def small(**keys):
    return sample_circuits(Experiment(**{"lengths": [1, 2, 5], "sequences": 2, "seed": 1} | keys))


def perfect_outcomes(circuits):
    qubits = circuits.protocol.qubits
    blocks = [unitary(circuits.block(block), qubits) for block in range(circuits.block_count)]
    for parts in zip(circuits.head, circuits.body, circuits.tail, strict=True):
        state = np.eye(2**qubits)[0]
        for block in np.concatenate([circuits.part(part) for part in parts]):
            state = blocks[block] @ state
        odd = [bin(outcome).count("1") % 2 for outcome in range(2**qubits)]
        yield np.bincount(odd, abs(state) ** 2) if circuits.protocol.readout == "parity" else abs(state) ** 2


@pytest.mark.parametrize("readout", ["parity", "spins"])
@pytest.mark.parametrize("name", PROTOCOLS)
def test_without_noise_every_sector_has_its_full_signal(name, readout):
    circuits = small(readout=readout, **PROTOCOLS[name])
    for mean, _ in sector_means(circuits, perfect_outcomes(circuits)).values():
        assert mean == pytest.approx(1)


def test_five_qubits_have_their_full_signal():
    circuits = small(protocol="cnot-dihedral", qubits=5, lengths=[3], sequences=1)
    assert [sector.dimension for sector in circuits.protocol.sectors] == [31, 992]
    assert sector_means(circuits, perfect_outcomes(circuits))["reference", 3][0] == pytest.approx(1)


@pytest.mark.parametrize("name", PROTOCOLS)
def test_stored_circuits_and_descriptions_come_back_whole(name):
    circuits = small(**PROTOCOLS[name])
    loaded = Circuits.loads(circuits.dumps())
    assert loaded.experiment == circuits.experiment
    assert list(loaded) == list(circuits)
    assert all(np.array_equal(loaded.keys()[name], column) for name, column in circuits.keys().items())
    assert read_protocol(circuits.protocol.description) is circuits.protocol


def test_newer_or_damaged_circuits_are_refused():
    text = small().dumps()
    with pytest.raises(InputError, match="Upgrade spinrb"):
        Circuits.loads(json.dumps(json.loads(text) | {"format": 2}))
    with pytest.raises(InputError, match="damaged"):
        Circuits.loads(text[:-20])


def test_a_seed_repeats_the_circuits_and_a_missing_one_is_drawn_and_kept():
    drawn = small(seed=None)
    assert small(seed=drawn.experiment.seed).dumps() == drawn.dumps()
    assert list(small(seed=1)) != list(small(seed=2))


def test_a_length_counts_random_layers_and_the_gate_follows_each():
    circuits = small()
    keys = circuits.keys()
    for k, parts in enumerate(zip(circuits.head, circuits.body, circuits.tail, strict=True)):
        roles = circuits.roles[np.concatenate([circuits.part(part) for part in parts])].tolist()
        step = [Role.LAYER] if keys["stage"][k] == "reference" else [Role.LAYER, Role.GATE]
        assert roles == [*step * keys["length"][k], Role.RECOVERY]


@pytest.mark.parametrize("name", ["two-for-one iSWAP", "standard 1", "dihedral 2 CS", "T over the Paulis"])
def test_a_stage_may_repeat_the_gate_and_the_recovery_undoes_them_all(name):
    experiment = Experiment(repeats=[4, 5], lengths=[1, 3], sequences=2, seed=1, **PROTOCOLS[name])
    circuits = sample_circuits(experiment)
    keys = circuits.keys()
    plays = {"reference": 0, "interleaved": 1, "interleaved-4": 4, "interleaved-5": 5}
    assert set(keys["stage"]) == set(plays)
    for k in range(len(circuits)):
        roles = circuits.roles[circuits.block_numbers(k)].tolist()
        step = [Role.LAYER] + [Role.GATE] * plays[keys["stage"][k]]
        assert [role for role in roles if role in (Role.LAYER, Role.GATE)] == step * keys["length"][k]
    for mean, _ in sector_means(circuits, perfect_outcomes(circuits)).values():
        assert mean == pytest.approx(1)


def test_each_round_has_every_stage_and_length_and_variants_share_their_body():
    circuits = small(lengths={"reference": [1, 8], "interleaved": [2, 3, 4]}, sequences=3)
    for number, keys in enumerate(circuits.sequence_keys.reshape(3, 5, 3).tolist()):
        assert sorted(keys) == [[*point, number] for point in [(0, 1), (0, 8), (1, 2), (1, 3), (1, 4)]]
    assert [len(set(bodies)) for bodies in np.split(circuits.body, circuits.sequence_starts[1:-1])] == [
        1
    ] * 15


@pytest.mark.parametrize(
    ("gate", "matrix"),
    [("iSWAP", ISWAP), (ISWAP, ISWAP), (["H q1", "CZ", "H q1", "H q1"], CZ @ kron(H, np.eye(2)))],
)
def test_a_composite_gate_is_played_whole_and_reported(gate, matrix):
    circuits = small(gate=gate)
    assert same(unitary(circuits.gate_block, 2), matrix)
    assert same(circuits.gate_unitary, matrix)
    assert circuits.gates(len(circuits) - 1)[1:-1:2] == [circuits.gate_block] * 5
    assert "composite" in circuits.protocol.notes[0]


def test_a_minus_sign_turns_a_rotation_the_other_way():
    assert same(small(gate=["-Y90 q2", "CZ", "Y90 q2"]).gate_unitary, np.eye(4)[[0, 1, 3, 2]])
    assert same(
        unitary(small(gate="-x90").gate_block, 2), kron(np.array([[1, 1j], [1j, 1]]) / 2**0.5, np.eye(2))
    )


def test_the_layers_never_use_the_gate_under_test():
    circuits = small(protocol="custom", generators=["Paulis"], gate="sqrt-SWAP", sequences=20)
    layers = np.flatnonzero(circuits.roles == Role.LAYER)
    assert {gate.name for block in layers for gate in circuits.block(block)} == {"rz", "sx"}
    assert [gate.name for gate in circuits.gate_block] == ["sqrt_swap"]


def test_notes():
    assert find_protocol(Experiment()).notes == ()
    assert "no error of its own" in find_protocol(Experiment(protocol="cnot-dihedral")).notes[0]
    assert "no error of its own" in find_protocol(Experiment(**PROTOCOLS["T over the Paulis"])).notes[0]


@pytest.mark.parametrize(
    ("gate", "eigenvalues"),
    [
        ("CZ", [-1 / 9, 1 / 3, 1]),
        ("CNOT", [-1 / 9, 1 / 3, 1]),
        ("iSWAP", [-1 / 3, -1 / 9, 1]),
        ("H", [1, 1, 1]),
    ],
)
def test_mixing_matrices(gate, eigenvalues):
    protocol = find_protocol(Experiment(gate=gate))
    assert np.sort(np.linalg.eigvals(protocol.mixing)) == pytest.approx(eigenvalues)
    assert protocol.shared == (((0,), (1,), (2,)) if gate == "H" else ((0, 1, 2),))
    assert protocol.transient == pytest.approx(0 if gate == "H" else 1 / 3)
    if gate in ("CZ", "CNOT"):
        assert 9 * protocol.mixing == pytest.approx(np.array([[3, 0, 6], [0, 3, 6], [2, 2, 5]]))


def test_fidelity_and_correlations():
    two = find_protocol(Experiment())
    assert two.fidelity([0.99, 0.97, 0.9603]) == pytest.approx(0.976135)
    assert two.fidelity([0.9] * 3, f_0=0.9) == pytest.approx(0.9)
    assert two.correlations == {"11": ("10", "01")}
    three = find_protocol(Experiment(protocol="simultaneous", qubits=3))
    assert three.correlations["101"] == ("100", "001")
    assert three.correlations["111"] == ("100", "010", "001")


def test_the_default_paulis_are_the_fewest_that_flip_the_start_state():
    keys = small(protocol="cnot-dihedral", readout="spins").keys()
    assert (
        set(keys["pauli"][keys["basis"] == "ZZ"]) == set(small().keys()["pauli"]) == {"II", "IX", "XI", "XX"}
    )
    assert set(keys["pauli"][keys["basis"] == "XX"]) == {"II", "IZ", "ZI", "ZZ"}


def test_drawn_paulis_are_distinct_and_uniform():
    drawn = small(paulis=5, readout="spins", sequences=400).keys()["pauli"].reshape(-1, 5)
    assert {len(set(row)) for row in drawn} == {5}
    assert np.unique(drawn, return_counts=True)[1] == pytest.approx([750] * 16, abs=4 * 23)


def test_per_shot_paulis_are_circuits_of_one_shot():
    circuits = small(paulis="per-shot", shots=400, readout="spins")
    assert (circuits.shots, len(circuits)) == (1, 12 * 400)
    assert np.unique(circuits.keys()["pauli"], return_counts=True)[1] == pytest.approx([300] * 16, abs=4 * 17)


def test_a_mixed_start_scales_each_sector_by_its_polarisation():
    circuits = small(start={"00": 0.7, "01": 0.1, "11": 0.2}, readout="spins", lengths=[2], sequences=500)
    mean, stderr = sector_means(circuits, perfect_outcomes(circuits))["reference", 2]
    assert (abs(mean - [0.6, 0.4, 0.8]) < 4 * stderr).all()


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"gate": "SWAP"}, "periodic"),
        *(({"gate": name}, "For an inverse, write") for name in ("X-90", "X_-90", "-S", "T-", "-iSWAP")),
        ({"gate": "T"}, "infinite or too large"),
        ({"gate": "sqrt-SWAP", "protocol": "standard"}, "infinite or too large"),
        ({"gate": "H", "protocol": "cnot-dihedral", "qubits": 5}, "cannot be listed"),
        ({"paulis": ["II", "XX"]}, "do not isolate the sector 10"),
        ({"paulis": ["II", "IX", "XI", "XX"], "protocol": "cnot-dihedral"}, "basis XX"),
        ({"paulis": 17}, "cannot be drawn from 16"),
        ({"start": ["01", "10"]}, "no signal in the sector 10"),
        ({"protocol": "custom", "qubits": 1, "generators": ["S"]}, "equivalent sectors"),
        ({"protocol": "custom", "qubits": 1, "generators": ["H", "Z"], "subgroup": ["T"]}, "T is not in"),
        ({"protocol": "custom", "qubits": 1, "generators": ["H", "S"], "subgroup": ["I"]}, "No character"),
        ({"protocol": "custom", "qubits": 1, "generators": [THIRD, "X"], "paulis": ["I"]}, "not the Paulis"),
        ({"lengths": [100_000], "sequences": 1000}, "200,000,000 random layers"),
        ({"paulis": "per-shot", "shots": 1_000_000}, "36,000,000 circuits"),
    ],
)
def test_refusals_give_the_reason(keys, reason):
    with pytest.raises(InputError, match=reason):
        small(**keys)


def test_scores_forgive_case_and_refuse_strangers():
    protocol = find_protocol(Experiment())
    assert protocol.score(" xi", "zi ").weights.tolist() == [[-1, 1], [0, 0], [0, 0]]
    assert protocol.score("XI", "ZI").stratum == protocol.score("YZ", "ZI").stratum
    for keys in [("XQ", "ZZ"), ("XXX", "ZZ"), ("XI", "XX")]:
        with pytest.raises(InputError, match="unknown"):
            protocol.score(*keys)
