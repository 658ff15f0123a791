import heapq
from collections import Counter
from itertools import count

import numpy as np
import pytest
import stim
from matrices import CZ, PAULI, H, S, T, key, kron, rotation, same, unitary
from scipy.stats import chisquare, unitary_group

from spinrb.sequencer import Experiment, sample_circuits
from spinrb.sequencer.gates import compile_rotation, count_gates
from spinrb.sequencer.groups import PairAndSingle, cliffords
from spinrb.sequencer.protocols._circuits import Role

EYE = np.eye(2)


@pytest.fixture(scope="module")
def compiled():
    """The matrix of the native gates of every two-qubit Clifford."""
    return np.array([unitary(cliffords(2).compile(element), 2) for element in range(11_520)])


@pytest.fixture(scope="module")
def cheapest():
    """The fewest (CZs, pulses) of each Clifford, by Dijkstra's search over plain matrices."""
    pulse = rotation("X", np.pi / 2)
    moves = [(kron(S, EYE), 0), (kron(EYE, S), 0), (kron(pulse, EYE), 1), (kron(EYE, pulse), 1), (CZ, 100)]
    costs, tie = {}, count()
    queue = [(0, next(tie), np.eye(4))]
    while queue:
        cost, _, matrix = heapq.heappop(queue)
        if (name := key(matrix)) not in costs:
            costs[name] = divmod(cost, 100)
            for move, price in moves:
                heapq.heappush(queue, (cost + price, next(tie), move @ matrix))
    return costs


def test_every_two_qubit_clifford_compiles_once_with_the_fewest_czs_then_pulses(compiled, cheapest):
    costs = {key(matrix): count_gates(cliffords(2).compile(k)) for k, matrix in enumerate(compiled)}
    assert len(cheapest) == 11_520
    assert costs == cheapest
    assert Counter(czs for czs, _ in costs.values()) == {0: 576, 1: 5184, 2: 5184, 3: 576}


def test_products_inverses_and_look_ups_agree_with_matrices(compiled):
    group, everything = cliffords(2), np.arange(11_520)
    others = np.random.default_rng(0).permutation(everything)
    for found, expected in [
        (compiled[group.multiply(everything, others)], compiled @ compiled[others]),
        (compiled[group.inverse(everything)], compiled.conj().mT),
    ]:
        assert np.allclose(np.abs((found.conj() * expected).sum(axis=(1, 2))), 4)
    assert [group.find(matrix) for matrix in compiled] == list(everything)
    assert group.find(kron(T, EYE)) is None


def test_single_qubit_cliffords_take_one_pulse_on_average():
    blocks = [cliffords(1).compile(element) for element in range(cliffords(1).order)]
    assert len({key(unitary(block, 1)) for block in blocks}) == 24
    assert Counter(count_gates(block)[1] for block in blocks) == {0: 4, 1: 16, 2: 4}


def test_any_rotation_takes_at_most_two_pulses():
    for matrix in [*unitary_group.rvs(2, 200, random_state=1), H, T, *PAULI.values(), rotation("Y", 1e-4)]:
        block = compile_rotation(matrix)
        assert same(unitary(block, 1), matrix)
        assert count_gates(block)[1] <= 2


@pytest.mark.parametrize("single", range(3))
def test_a_pair_beside_a_single_qubit_agrees_with_matrices(single):
    group = PairAndSingle(single)
    for a, b in group.sample(np.random.default_rng(single), (30, 2)):
        first, second = (unitary(group.compile(element), 3) for element in (a, b))
        assert group.find(second @ first) == group.multiply(b, a)
        assert group.find(first.conj().T) == group.inverse(a)


def tableau(blocks):
    lines = ["I 0 1"]
    for name, on, angle in (gate for block in blocks for gate in block):
        turn = ["I", "S", "Z", "S_DAG"][round(angle / (np.pi / 2)) % 4]
        lines.append(" ".join([{"rz": turn, "sx": "SQRT_X", "cz": "CZ"}[name], *map(str, on)]))
    return stim.Tableau.from_circuit(stim.Circuit("\n".join(lines)))


@pytest.mark.parametrize("gate", ["CZ", "CNOT q2 q1", "iSWAP"])
@pytest.mark.parametrize("readout", ["spins", "parity"])
def test_whole_sequences_are_their_pauli_and_the_parity_mapping_according_to_stim(gate, readout):
    experiment = Experiment(gate=gate, readout=readout, lengths=[1, 2, 7, 30], sequences=2, paulis=6, seed=3)
    circuits = sample_circuits(experiment)
    keys = circuits.keys()
    for k, blocks in enumerate(circuits):
        rest = stim.PauliString(keys["pauli"][k]).to_tableau().then(tableau(blocks))
        if readout == "spins":
            assert rest == stim.Tableau(2)
        else:
            assert rest(stim.PauliString(keys["parity"][k])) == stim.PauliString("ZZ")


def test_standard_sequences_are_the_identity_according_to_stim():
    experiment = Experiment(protocol="standard", gate="CZ", lengths=[1, 2, 3, 50, 128], sequences=8, seed=3)
    assert all(tableau(blocks) == stim.Tableau(2) for blocks in sample_circuits(experiment))


def test_the_parity_mapping_costs_one_cz_at_every_reference_length():
    circuits = sample_circuits(Experiment(seed=1))
    keys = circuits.keys()
    for k in np.flatnonzero(keys["stage"] == "reference"):
        (recovery,) = circuits.part(circuits.tail[k])
        assert count_gates(circuits.block(recovery))[0] == (keys["parity"][k] != "ZZ")


def test_paulis_that_act_alike_on_the_start_state_differ_only_in_a_leading_rz():
    circuits = sample_circuits(Experiment(readout="spins", paulis="all", lengths=[1], sequences=100, seed=1))
    played = {}
    for k, label in enumerate(circuits.keys()["pauli"]):
        for qubit, letter in enumerate(label):
            own = [gate for gate in circuits.gates(k)[0] if gate.qubits == (qubit,)]
            own = own[1:] if own and own[0].name == "rz" else own
            assert played.setdefault((circuits.body[k], qubit, letter in "XY"), own) == own


@pytest.mark.parametrize(("protocol", "order"), [("simultaneous", 576), ("standard", 11_520)])
def test_layers_are_uniform_over_the_group(protocol, order):
    circuits = sample_circuits(Experiment(protocol=protocol, lengths=[3001], sequences=100, seed=5))
    layers = np.concatenate([circuits.part(body) for body in np.unique(circuits.body)])
    drawn = np.unique(layers, return_counts=True)[1]
    assert (circuits.roles[layers] == Role.LAYER).all()
    assert len(drawn) == order
    assert 0.001 < chisquare(drawn).pvalue < 0.999
