import csv
from functools import cache

import numpy as np
import pytest
from matrices import ROOT_SWAP, same
from protocols import PROTOCOLS
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from scipy.stats import unitary_group

from spinrb.analysis import Noise, analyze, export_qasm, predict, read_counts
from spinrb.sequencer import Experiment, InputError, sample_circuits


@cache
def statement(header, line):
    return qasm3.loads(header + line)


def load_quickly(path):
    """qiskit's parser takes half a second for a file, so let it see each distinct line only once."""
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("//")]
    header = "".join(lines[:4])
    program = QuantumCircuit(2, 2)
    for line in lines[4:]:
        parsed = statement(header, line)
        (step,) = parsed.data
        wires = ([parsed.find_bit(bit).index for bit in bits] for bits in (step.qubits, step.clbits))
        program.append(step.operation, *wires, copy=False)
    return program


def load(path):
    return qasm3.load(path).decompose(["sqrt_swap", "crot", "decoupled_cz"])


def play(folder, shots, load=load, noise_model=None):
    """Fill in the table as a lab would: from the files alone, with c[0] as the first qubit."""
    with (folder / "counts.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    programs = [load(folder / row["circuit"]) for row in rows]
    simulator = AerSimulator(method="density_matrix", noise_model=noise_model, max_parallel_threads=1)
    done = simulator.run(programs, shots=shots, seed_simulator=1).result()
    for k, row in enumerate(rows):
        row.update({name: 0 for name, cell in row.items() if not cell and name.startswith(("n", "s"))})
        for backwards, count in done.get_counts(k).items():
            bits = backwards[::-1]
            if "survived" in row:
                row["survived"] += count * ("1" not in bits)
                row["shots"] += count
            else:
                row[f"n{bits}" if f"n{bits}" in row else ("n_even", "n_odd")[bits.count("1") % 2]] += count
    with (folder / "counts.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return rows


def predicted(row, qubits):
    """The column that gets every shot: the Pauli flips each qubit whose basis it does not share."""
    if "survived" in row:
        return "survived"
    read = row.get("parity") or row.get("basis") or "Z" * qubits
    flips = [len({letter, basis} - {"I"}) == 2 for letter, basis in zip(row["pauli"], read, strict=True)]
    return ("n_even", "n_odd")[sum(flips) % 2] if "parity" in row else "n" + "".join("01"[f] for f in flips)


@pytest.mark.parametrize("readout", ["spins", "parity"])
@pytest.mark.parametrize(
    "name",
    [
        "two-for-one",
        "standard 2 CZ",
        "dihedral 2 CS",
        pytest.param("root SWAP", marks=pytest.mark.slow),
        "T over the Paulis",
    ],
)
def test_without_noise_each_circuit_gives_its_predicted_outcome_on_aer(tmp_path, name, readout):
    keys = PROTOCOLS[name] | ({} if name.startswith("standard") else {"paulis": 2})
    experiment = Experiment(lengths=[1], sequences=1, readout=readout, seed=2, **keys)
    export_qasm(sample_circuits(experiment), tmp_path)
    for row in play(tmp_path, 10):
        assert row[predicted(row, len(experiment.qubits))] == 10


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"gate": "CROT q2 q1", "parity_of": "q2"},
        {"gate": "decoupled-CZ", "readout": "spins"},
        {"gate": "idle 200 ns", "readout": "spins"},
    ],
)
def test_a_devices_own_gate_and_read_give_the_predicted_outcomes_on_aer(tmp_path, keys):
    experiment = Experiment(lengths=[0, 1], sequences=1, paulis=1, seed=2, **keys)
    files = export_qasm(sample_circuits(experiment), tmp_path)
    statement = {"CROT": "crot q[1], q[0];", "deco": "decoupled_cz q[0], q[1];", "idle": "delay[200ns] q[1];"}
    assert statement[keys["gate"][:4]] in files[-1].read_text(encoding="utf-8")
    for row in play(tmp_path, 10):
        assert row[predicted(row, 2)] == 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "lengths", "sequences"),
    [
        ({"readout": "spins"}, [1, 3, 6, 12], 12),
        ({"readout": "parity"}, [1, 3, 6, 12], 8),
        ({"protocol": "standard", "gate": "CZ", "readout": "spins"}, [1, 3, 6, 12, 30], 10),
        ({"protocol": "cnot-dihedral", "readout": "spins"}, [1, 3, 6, 12], 8),
    ],
)
def test_a_noise_model_on_aer_gives_its_fidelities(tmp_path, keys, lengths, sequences):
    model = NoiseModel(["sx", "rz", "cz"])
    model.add_all_qubit_quantum_error(depolarizing_error(0.03, 2), "cz")
    for qubit, error in enumerate([0.005, 0.03]):
        model.add_quantum_error(depolarizing_error(error, 1), "sx", [qubit])
        model.add_readout_error(ReadoutError([[0.98, 0.02], [0.03 + error, 0.97 - error]]), [qubit])
    pulses = [{"depolarizing": 0.005, "qubits": "q1"}, {"depolarizing": 0.03, "qubits": "q2"}]
    experiment = Experiment(lengths=lengths, sequences=sequences, shots=2000, seed=1, **keys)
    truth = predict(experiment, Noise(sx=pulses, cz={"depolarizing": 0.03}))

    export_qasm(sample_circuits(experiment), tmp_path)
    play(tmp_path, experiment.shots, load_quickly, model)
    result = analyze(read_counts(tmp_path / "counts.csv"), method="exponential")

    pairs = [(result.reference.decays[label], curve.decay) for label, curve in truth.reference.items()]
    pairs.append((result.reference.fidelity, truth.reference_fidelity))
    pairs += [(result.interleaved.fidelity, truth.interleaved_fidelity)] if experiment.gate else []
    for estimate, value in pairs:
        assert abs(estimate.value - value) < 3.5 * estimate.stderr < 0.6 * (1 - value)
    if experiment.protocol == "two-for-one":
        # A pulse is played 0, 1 or 2 times, with the weights 1 : 4 : 1.
        closed_forms = [(1 + 4 * (1 - p) + (1 - p) ** 2) / 6 for p in (0.005, 0.03)]
        assert [truth.reference[label].decay for label in ("10", "01")] == pytest.approx(closed_forms)
        assert result.reference.decays["01"].high < result.reference.decays["10"].low


def test_a_barrier_follows_every_block(tmp_path):
    circuits = sample_circuits(Experiment(lengths=[4], sequences=1, gate="iSWAP", seed=1))
    program = qasm3.load(export_qasm(circuits, tmp_path)[-1])
    expected = [
        name for block in circuits.gates(len(circuits) - 1) for name in [*(g.name for g in block), "barrier"]
    ]
    assert [step.name for step in program.data] == [*expected, "measure", "measure"]


def test_gates_without_a_pulse_are_defined_exactly_and_users_text_stays_out(tmp_path):
    basis = np.kron(unitary_group.rvs(2, random_state=0), np.eye(2))
    paulis = [basis[::2, ::2] @ p @ basis[::2, ::2].conj().T for p in ([[0, 1], [1, 0]], np.diag([1, -1]))]
    twisted = basis @ ROOT_SWAP @ basis.conj().T
    generators = [twisted, *(np.kron(p, np.eye(2)) for p in paulis), "X reset", "Z reset"]
    keys = {"protocol": "custom", "qubits": ["gphase", "reset"], "lengths": [6], "sequences": 1, "paulis": 1}
    (file, *_) = export_qasm(sample_circuits(Experiment(generators=generators, seed=1, **keys)), tmp_path)
    assert not {"gphase", "reset"} & set(file.read_text(encoding="utf-8").split())
    gate = next(step.operation for step in qasm3.load(file).data if step.name.startswith("matrix_"))
    assert same(Operator(gate).reverse_qargs().data, twisted)
    with pytest.raises(InputError, match="unknown gate"):
        Experiment(gate="cz; reset q;")


def test_the_seed_is_kept_and_a_table_is_never_overwritten(tmp_path):
    circuits = sample_circuits(Experiment(lengths=[1], sequences=1, start={"00": 0.9, "01": 0.1}))
    export_qasm(circuits, tmp_path)
    assert Experiment.from_file(tmp_path / "experiment.yaml") == circuits.experiment
    with pytest.raises(InputError, match="already holds"):
        export_qasm(circuits, tmp_path)


def test_only_the_table_and_the_experiment_wait_for_the_disk(tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr("os.fsync", waits.append)
    assert len(export_qasm(sample_circuits(Experiment(lengths=[1], sequences=1)), tmp_path)) == 24
    assert len(waits) == 2
