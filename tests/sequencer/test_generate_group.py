import numpy as np
import pytest
from matrices import CNOT, CZ, PAULI, ROOT_SWAP, H, S, T, kron, pauli, rotation, same, unitary
from scipy.stats import unitary_group

from spinrb.sequencer import InputError, generate_group
from spinrb.sequencer.gates._paulis import pauli_labels, transfer_matrix
from spinrb.sequencer.gates._shannon import decompose

EYE, X, Z = PAULI["I"], PAULI["X"], PAULI["Z"]


def on_each(*gates):
    return [matrix for gate in gates for matrix in (kron(gate, EYE), kron(EYE, gate))]


@pytest.mark.parametrize(
    ("generators", "order", "dimensions"),
    [
        ([H, S], 24, [1, 3]),
        ([*on_each(H, S), CZ], 11_520, [1, 15]),
        (on_each(H, S), 576, [1, 3, 3, 9]),
        ([T, X], 16, [1, 1, 2]),
        ([*on_each(T, X), CNOT, kron(H, H) @ CNOT @ kron(H, H)], 6144, [1, 3, 12]),
        ([ROOT_SWAP, *on_each(X, Z)], 256, [1, 1, 1, 1, 4, 4, 4]),
        ([H, Z], 8, [1, 1, 2]),
        (["h", "s"], 24, [1, 3]),
        (["√SWAP", "paulis"], 256, [1, 1, 1, 1, 4, 4, 4]),
        (["XI", "ZI", "X q2", "Z(q2)"], 16, [1] * 16),
        ([[[1, 1], [1, -1]], [[1, 0], [0, "i"]]], 24, [1, 3]),
        ([np.diag([1, np.exp(2j * np.pi / 3)]), X], 6, [1, 1, 2]),
    ],
)
def test_orders_and_sectors(generators, order, dimensions):
    group = generate_group(generators)
    assert group.order == order
    assert [sector.dimension for sector in group.sectors] == dimensions
    assert group.sectors[0].support[0] == pytest.approx(1)
    projectors = [sector.projector for sector in group.sectors]
    assert np.allclose(sum(projectors), np.eye(4**group.qubits))
    for matrix in map(transfer_matrix, group.unitaries[-5:]):
        assert all(np.allclose(matrix @ p, p @ matrix) for p in projectors)


def test_three_qubits():
    group = generate_group(["H", "S"], qubits=3)
    assert (group.order, [s.dimension for s in group.sectors]) == (24**3, [1, 3, 3, 3, 9, 9, 9, 27])


def test_xx_yy_and_zz_are_sectors_by_themselves_under_root_swap():
    alone = [s.support.argmax() for s in generate_group(["sqrt-SWAP", "Paulis"]).sectors if s.dimension == 1]
    assert [pauli_labels(2)[index] for index in alone] == ["II", "XX", "YY", "ZZ"]


def test_a_group_in_any_basis_and_with_any_phases_is_the_same_group():
    basis = unitary_group.rvs(4, random_state=0)
    group = generate_group([np.exp(0.3j) * basis @ g @ basis.conj().T for g in on_each(H, S)])
    assert (group.order, [sector.dimension for sector in group.sectors]) == (576, [1, 3, 3, 9])


def test_a_listed_group_multiplies_inverts_and_compiles_like_its_matrices():
    group = generate_group(["sqrt-SWAP", "Paulis"])
    elements = np.arange(group.order)
    others = np.random.default_rng(0).permutation(elements)
    products, inverses = group.multiply(elements, others), group.inverse(elements)
    for k, matrix in enumerate(group.unitaries):
        assert same(unitary(group.compile(k), 2), matrix)
        assert same(group.unitaries[products[k]], matrix @ group.unitaries[others[k]])
        assert same(group.unitaries[inverses[k]], matrix.conj().T)


def test_labels_spell_their_elements():
    group = generate_group([H, Z])
    for label, matrix in zip(group.labels, group.unitaries, strict=True):
        word = [{"id": EYE, "g1": H, "g2": Z}[letter] for letter in label.split(".")]
        assert same(np.linalg.multi_dot([EYE, *word[::-1]]), matrix)


@pytest.mark.parametrize(
    ("generators", "reason"),
    [
        ([S], "equivalent sectors"),
        ([Z], "has equivalent sectors, so"),
        ([CZ], "equivalent sectors"),
        ([H, T], "infinite or too large"),
        ([rotation("Z", 1), X], "infinite or too large"),
        (["CNOT", "T", "X", "CCZ"], "infinite or too large"),
        ([np.diag([1, -0.5 + 0.866j]), X], "at least 12 digits"),
        ([np.diag([1, 2])], "not unitary"),
        ([np.zeros((2, 2))], "not unitary"),
        ([np.eye(3)], "not a matrix of 2, 4 or 8 rows"),
        ([[[1, 0], [0]]], "not a matrix"),
        ([np.full((2, 2), np.nan)], "not a matrix"),
        (["CNOTT"], "Did you mean 'CNOT'"),
        (["CZ q1 q1"], "2 different qubit"),
        (["H q7"], "unknown qubit"),
        ([], "no generators"),
    ],
)
def test_refusals_give_the_reason(generators, reason):
    with pytest.raises(InputError, match=reason):
        generate_group(generators)


def test_complex_sectors_are_refused():
    with pytest.raises(InputError, match="complex sectors"):
        generate_group([kron(X, EYE), kron(Z, EYE), kron(EYE, rotation("Z", 2 * np.pi / 3))])


@pytest.mark.parametrize(
    "matrix", [ROOT_SWAP, pauli("XY"), *(unitary_group.rvs(d, random_state=d) for d in (4, 8))]
)
def test_any_unitary_decomposes(matrix):
    assert same(unitary(decompose(matrix), len(matrix).bit_length() - 1), matrix)


def test_a_whole_float_counts_the_qubits():
    assert generate_group(["H", "S"], qubits=1.0).order == 24
