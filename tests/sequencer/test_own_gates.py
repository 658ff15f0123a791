"""Circuits for devices whose two-qubit gate is not a plain CZ, and for reads that see only some qubits."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matrices import CNOT, CZ, SWAP, H, key, kron, pauli, rotation, same, unitary
from protocols import sector_means

from spinrb.analysis import Noise, analyze, plot_decays, predict, simulate
from spinrb.analysis.simulation._outcomes import outcome_probabilities
from spinrb.sequencer import Circuits, Experiment, InputError, NativeGate, sample_circuits
from spinrb.sequencer.gates import DECOUPLED_CZ, ExchangeStep, FrameStep, count_gates
from spinrb.sequencer.groups import cliffords
from spinrb.sequencer.protocols import find_protocol

OWN_GATES = {
    "decoupled-CZ": NativeGate("decoupled_cz", (0, 1)),
    "CROT q1 q2": NativeGate("crot", (0, 1)),
    "CROT q2 q1": NativeGate("crot", (1, 0)),
}
SMALL = {"lengths": [0, 1, 3], "sequences": 2, "seed": 1}


def two_qubit_gates(circuits):
    blocks = map(circuits.block, range(circuits.block_count))
    return {gate for block in blocks for gate in block if len(gate.qubits) == 2}


def parities_by_matrices(circuits, read):
    """The chances of even and odd among the qubits that are read, for each circuit."""
    qubits = circuits.protocol.qubits
    observable = pauli("".join("Z" if qubit in read else "I" for qubit in range(qubits)))
    for blocks in circuits:
        state = unitary([gate for block in blocks for gate in block], qubits)[:, 0]
        mean = np.vdot(state, observable @ state).real
        yield np.array([1 + mean, 1 - mean]) / 2


@pytest.mark.slow
@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
@pytest.mark.parametrize("name", ["cz", "decoupled_cz", "crot"])
def test_every_clifford_compiles_to_the_fewest_of_each_gate(name, order):
    entangler = NativeGate(name, order)
    group = cliffords(2, entangler)
    blocks = [group.compile(element) for element in range(11_520)]
    matrices = np.array([unitary(block, 2) for block in blocks])

    assert len({key(matrix) for matrix in matrices}) == 11_520
    assert all(group.find(matrix) == element for element, matrix in enumerate(matrices))
    undone = matrices[group.inverse(np.arange(11_520))] @ matrices
    assert np.abs(np.trace(undone, axis1=1, axis2=2)) == pytest.approx(4)
    assert {gate for block in blocks for gate in block if len(gate.qubits) == 2} == {entangler}
    assert Counter(count_gates(block)[0] for block in blocks) == {0: 576, 1: 5184, 2: 5184, 3: 576}


def test_the_recipe_of_the_decoupled_cz_makes_a_cz_and_echoes_any_detuning():
    half = np.diag([1, 1, 1, -1j]) @ rotation("ZI", 0.3) @ rotation("IZ", -0.7)
    played = np.eye(4)
    for step in DECOUPLED_CZ.recipe:
        if isinstance(step, ExchangeStep):
            played = half @ played
        elif isinstance(step, FrameStep):
            played = unitary([("rz", (step.qubit,), step.angle)], 2) @ played
        else:
            played = unitary([("sx", (step.qubit,), 0)], 2) @ played
    assert same(played, CZ)


@pytest.mark.parametrize("name", OWN_GATES)
@pytest.mark.parametrize("protocol", ["two-for-one", "standard", "cnot-dihedral"])
def test_circuits_have_no_two_qubit_gate_but_the_devices_own(name, protocol):
    gate = "CZ" if protocol == "cnot-dihedral" else name
    circuits = sample_circuits(Experiment(protocol=protocol, gate=gate, native_gates=[name], **SMALL))
    stored = Circuits.loads(circuits.dumps())
    assert list(stored) == list(circuits)
    assert stored.protocol is circuits.protocol
    assert two_qubit_gates(stored) == {OWN_GATES[name]}
    for mean, _ in sector_means(stored, parities_by_matrices(stored, read=(0, 1))).values():
        assert mean == pytest.approx(1)


@pytest.mark.parametrize("name", OWN_GATES)
def test_a_gate_that_is_named_is_played_as_it_is_with_no_station(name):
    circuits = sample_circuits(Experiment(gate=name, **SMALL))
    assert circuits.gate_block == (OWN_GATES[name],)
    assert two_qubit_gates(circuits) == {OWN_GATES[name]}
    assert same(circuits.gate_unitary, unitary(circuits.gate_block, 2))
    assert circuits.protocol.notes == ()


def test_each_pair_of_three_qubits_has_its_own_gate():
    own = ["CROT q2 q1", "decoupled-CZ q2 q3"]
    circuits = sample_circuits(Experiment(protocol="cnot-dihedral", qubits=3, native_gates=own, **SMALL))
    names = {(gate.name, frozenset(gate.qubits)) for gate in two_qubit_gates(circuits)}
    pairs = map(frozenset, combinations(range(3), 2))
    assert names == set(zip(["crot", "cz", "decoupled_cz"], pairs, strict=True))
    for mean, _ in sector_means(circuits, parities_by_matrices(circuits, read=range(3))).values():
        assert mean == pytest.approx(1)


@pytest.mark.parametrize(
    ("gate", "matrix", "costs"),
    [
        ("CNOT", CNOT, (1, 0)),
        ("CZ", CZ, (1, 2)),
        ("CNOT q2 q1", SWAP @ CNOT @ SWAP, (1, 4)),
        (["H q1", "CZ"], CZ @ kron(H, np.eye(2)), (1, 3)),
    ],
)
def test_another_gate_is_made_of_the_devices_own(gate, matrix, costs):
    block = find_protocol(Experiment(protocol="standard", gate=gate, native_gates="CROT")).gate.block
    assert same(unitary(block, 2), matrix)
    assert count_gates(block) == costs


def test_a_crot_without_qubits_runs_the_devices_way_round():
    gate = find_protocol(Experiment(gate="crot", native_gates="CROT q2 q1")).gate
    assert (gate.name, gate.block) == ("CROT q2 q1", (OWN_GATES["CROT q2 q1"],))
    assert same(gate.unitary, unitary(gate.block, 2))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"gate": "CROT q1 q2", "native_gates": "CROT q2 q1"}, "not the pair's own, which is CROT q2 q1"),
        ({"gate": "DCZ", "native_gates": "CZ"}, "not the pair's own, which is CZ q1 q2"),
        ({"native_gates": "iSWAP"}, "Use CZ, decoupled-CZ, CROT"),
        ({"native_gates": ["CROT", "CZ q2 q1"]}, "one for each pair"),
        ({"parity_of": "q3"}, "not a qubit of the experiment"),
        ({"parity_of": "q1", "readout": "spins"}, "no meaning with readout: spins"),
        ({"gate": "idle"}, "like idle 200 ns"),
        ({"gate": "idle 200"}, "below 1 s"),
        ({"gate": "idle -5 ns"}, "above 0"),
        ({"gate": "idle 5 ns q3"}, "unknown qubit"),
        ({"repeats": [1, 2]}, "Remove 1"),
        ({"repeats": 2, "protocol": "standard"}, "no gate to repeat"),
        ({"lengths": {"reference": 1, "interleaved": 1, "interleaved-2": 1}}, "Add its number to repeats"),
        ({"lengths": [0]}, "Add longer ones"),
        ({"lengths": np.geomspace(1, 10, 8)}, r"1.3895 is not a whole number.*\[1, 2, 3, 4, 5, 7, 10\]"),
        ({"lengths": np.geomspace(1, 10, 8).round()}, r"1 is listed 2 times.*\[1, 2, 3, 4, 5, 7, 10\]"),
    ],
)
def test_mistakes_get_their_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        find_protocol(Experiment(**keys))


@pytest.mark.parametrize("written", ["idle 200 ns", "Idle(0.2µs)", "wait 2e-7", "idle 200ns"])
def test_an_idle_gate_waits_on_every_qubit(written):
    experiment = Experiment(gate=written)
    assert experiment.gate == "idle 200 ns"
    assert find_protocol(experiment).gate.block == (("idle", (0,), 200e-9), ("idle", (1,), 200e-9))


def test_an_idle_gate_keeps_its_place_between_pulses_and_has_the_gates_noise():
    experiment = Experiment(gate=["X q2", "idle 1 us q2", "X q2"], native_gates="CROT", **SMALL)
    names = [gate.name for gate in sample_circuits(experiment).gate_block if gate.name != "rz"]
    assert names == ["sx", "sx", "idle", "sx", "sx"]
    assert predict(experiment, Noise(gate={"depolarizing": 0.04})).gate_fidelity == pytest.approx(0.97)


@pytest.mark.parametrize(
    ("keys", "read"),
    [
        ({}, [0]),
        ({"gate": "CROT q2 q1"}, [1]),
        ({"protocol": "standard", "gate": "CZ"}, [1]),
        ({"protocol": "cnot-dihedral"}, [0]),
        ({"protocol": "simultaneous", "qubits": 3}, [1]),
        ({"protocol": "simultaneous", "qubits": 3}, [0, 2]),
        ({"protocol": "custom", "generators": ["sqrt-SWAP", "Paulis"]}, [1]),
    ],
)
def test_every_sector_is_mapped_onto_the_qubits_that_are_read(keys, read):
    circuits = sample_circuits(Experiment(parity_of=[f"q{qubit + 1}" for qubit in read], **keys, **SMALL))
    parities = np.array(list(parities_by_matrices(circuits, read)))
    for mean, _ in sector_means(circuits, parities).values():
        assert mean == pytest.approx(1)
    assert outcome_probabilities(circuits, Noise())[:, :2] == pytest.approx(parities, abs=1e-9)


@pytest.mark.parametrize("keys", [{"gate": "CROT q2 q1"}, {"parity_of": "q2"}, {"protocol": "standard"}])
def test_the_analysis_finds_the_truth_from_length_0(keys):
    experiment = Experiment(lengths=[0, 1, 2, 4, 8, 16, 64], sequences=20, shots=4000, seed=1, **keys)
    noise = Noise(sx={"depolarizing": 0.004}, cz={"depolarizing": 0.03}, readout=0.02)
    result = analyze(simulate(sample_circuits(experiment), noise), method="exponential")
    truth = predict(experiment, noise)
    pairs = [(result.reference, truth.reference_fidelity), (result.interleaved, truth.interleaved_fidelity)]
    for stage, true in pairs[: len(experiment.stages)]:
        assert abs(stage.fidelity.value - true) < 4 * stage.fidelity.stderr < 0.2 * (1 - true)


def test_lengths_as_people_write_them(tmp_path):
    doubling = (1, 2, 4, 8, 16, 32, 64)
    assert Experiment(lengths=np.geomspace(1, 64, 7)).lengths == doubling
    (tmp_path / "cz.yaml").write_text("lengths: [1, 2, 4, 8, 16, 32, 64,128]", encoding="utf-8")
    assert Experiment.from_file(tmp_path / "cz.yaml").lengths == (*doubling, 128)


def test_a_repeated_stage_has_shorter_lengths_unless_it_is_given_its_own():
    lengths = {"reference": [1, 200], "Interleaved": [1, 8, 64], "Interleaved 2": [3, 5]}
    stages = Experiment(repeats="12, 2", lengths=lengths).stages
    assert list(stages.values()) == [(1, 200), (1, 8, 64), (3, 5), (1, 3, 10)]
    assert list(stages)[2:] == ["interleaved-2", "interleaved-12"]


def test_length_0_is_drawn_on_a_logarithmic_axis():
    experiment = Experiment(lengths=[0, 1, 2, 4, 8, 16, 64], sequences=5, seed=1)
    result = analyze(simulate(sample_circuits(experiment), Noise(cz={"depolarizing": 0.03})))
    ax = plot_decays(result, Figure().subplots())
    left, right = ax.get_xlim()
    assert ax.get_xscale() == "symlog"
    assert -1 < left < 0 < 64 < right
