import numpy as np
import pytest
from matrices import CZ, H, T, key, kron, same, unitary
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, random_cnotdihedral
from scipy.stats import chisquare

from spinrb.sequencer.gates._blocks import count_gates
from spinrb.sequencer.groups._dihedral import CnotDihedral


def matrix(element):
    """qiskit counts qubits from the lowest bit."""
    return Operator(element.to_circuit()).reverse_qargs().data


def test_orders():
    assert [CnotDihedral(qubits).order for qubits in (1, 2, 3)] == [16, 6144, 88_080_384]


@pytest.mark.parametrize("qubits", [1, 2, 3, 4, 5])
def test_composition_inverse_and_synthesis_agree_with_qiskit(qubits):
    group = CnotDihedral(qubits)
    for seed in range(4):
        first, second = (random_cnotdihedral(qubits, seed=2 * seed + k) for k in (0, 1))
        a, b = group.find(matrix(first)), group.find(matrix(second))
        product = matrix(first.compose(second))
        assert group.multiply(b, a) == group.find(product)
        assert group.inverse(a) == group.find(matrix(first.adjoint()))

        circuit = QuantumCircuit(qubits)
        for name, on, angle in group.compile(group.multiply(b, a)):
            getattr(circuit, name)(*[angle] * (name == "rz"), *on)
        assert same(Operator(circuit).reverse_qargs().data, product)


@pytest.mark.parametrize("qubits", [1, 2, 3, 4, 5, 6])
def test_drawn_elements_are_members_and_compile_to_themselves(qubits):
    group = CnotDihedral(qubits)
    for element in group.sample(np.random.default_rng(qubits), (12,)):
        assert group.find(unitary(group.compile(element), qubits)) == element


@pytest.mark.parametrize("qubits", [1, 2])
def test_sampling_is_uniform_over_the_whole_group(qubits):
    group = CnotDihedral(qubits)
    elements, drawn = np.unique(
        group.sample(np.random.default_rng(0), (25 * group.order,)), return_counts=True
    )
    assert len({key(group.unitary(element)) for element in elements}) == group.order
    assert 0.001 < chisquare(drawn).pvalue < 0.999


def test_sampling_on_three_qubits_is_uniform_in_its_maps_and_in_its_phases():
    elements = CnotDihedral(3).sample(np.random.default_rng(0), (1_000_000,))
    for field, kinds in (("image", 168 * 8), ("phase", 8**3 * 4**3 * 2)):
        drawn = np.unique(np.ascontiguousarray(elements[field]).view(np.uint64), return_counts=True)[1]
        assert len(drawn) == kinds
        assert 0.001 < chisquare(drawn).pvalue < 0.999


def test_sampling_on_five_qubits_is_invariant_under_the_group():
    group, rng = CnotDihedral(5), np.random.default_rng(0)
    moved = group.multiply(group.sample(rng, (1,)), group.sample(rng, (100_000,)))
    cells = (moved["image"][:, 7].astype(int) * 32 + moved["image"][:, 24]) * 8 + moved["phase"][:, 31]
    drawn = np.unique(cells, return_counts=True)[1]
    assert len(drawn) == 32 * 31 * 8
    assert 0.001 < chisquare(drawn).pvalue < 0.999


def test_strangers_are_not_found():
    toffoli = np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]]
    controlled_t = np.diag([1, 1, 1, T[1, 1]])
    for stranger in (H, np.sqrt(T), controlled_t, toffoli):
        assert CnotDihedral(len(stranger).bit_length() - 1).find(stranger) is None


def test_simple_gates_take_no_more_than_they_need():
    group = CnotDihedral(2)
    costs = [count_gates(group.compile(group.find(g))) for g in (kron(T, T), CZ, np.diag([1, 1, 1, 1j]))]
    assert costs[:2] == [(0, 0), (1, 0)]
    assert costs[2][0] == 2
