"""Each protocol goes from its description through the simulator and a counts file to its true fidelities."""

import pytest
from protocols import PROTOCOLS

from spinrb.analysis import Noise, analyze, predict, read_counts, simulate
from spinrb.sequencer import Experiment, sample_circuits

KNOWN = {
    "layer": [
        {"depolarizing": 0.01},
        {"relaxation": 0.01, "qubits": "q1"},
        {"rotation": {"axis": "Y", "angle": 0.05}, "qubits": "q1"},
    ],
    "gate": [{"dephasing": 0.02, "qubits": "q1"}, {"depolarizing": 0.01}],
    "preparation": 0.02,
    "readout": {"zero_as_one": 0.02, "one_as_zero": 0.06},
}
WAYS = {
    "per-shot": {"paulis": "per-shot", "shots": 100},
    "drawn": {"paulis": 6},
    "mixed start": {"start": {"00": 0.9, "11": 0.1}, "paulis": "all"},
}


def recovered(tmp_path, **keys):
    experiment = Experiment(
        **{"lengths": [1, 3, 6, 12, 24, 48, 96], "sequences": 20, "shots": 500, "seed": 1} | keys
    )
    counts = simulate(sample_circuits(experiment), Noise(**KNOWN))
    counts.to_csv(tmp_path / "counts.csv")
    result, truth = analyze(read_counts(tmp_path / "counts.csv")), predict(experiment, Noise(**KNOWN))
    assert result.protocol == experiment.protocol
    assert result.to_dict() == analyze(counts).to_dict()

    pairs = [(result.reference.decays[label], curve.decay) for label, curve in truth.reference.items()]
    pairs.append((result.reference.fidelity, truth.reference_fidelity))
    if experiment.gate:
        pairs.append((result.interleaved.fidelity, truth.interleaved_fidelity))
        assert (
            result.gate.bounds_with_statistics.low
            < truth.gate_fidelity
            < result.gate.bounds_with_statistics.high
        )
    # Some 200 comparisons are made in all, so one in four standard errors would be a fault.
    for estimate, value in pairs:
        assert abs(estimate.value - value) < 4 * estimate.stderr
    # Steady noise may look slow by chance, which widens an error. So the design is judged without that.
    steady = analyze(counts, method="exponential")
    for stage in steady.stages.values():
        assert 4 * stage.fidelity.stderr < 0.5 * (1 - stage.fidelity.value)
    for label, curve in truth.reference.items():
        assert 4 * steady.reference.decays[label].stderr < 0.5 * (1 - curve.decay)
    return result


@pytest.mark.parametrize("readout", ["spins", "parity"])
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * ("3" in name)) for name in PROTOCOLS]
)
def test_a_known_channel_is_recovered(tmp_path, name, readout):
    recovered(tmp_path, readout=readout, **PROTOCOLS[name])


@pytest.mark.parametrize("way", WAYS)
def test_with_other_variants_and_starts(tmp_path, way):
    recovered(tmp_path, readout="spins", **WAYS[way])


@pytest.mark.slow
def test_five_qubits(tmp_path):
    result = recovered(
        tmp_path, protocol="cnot-dihedral", qubits=5, lengths=[1, 8, 24, 60], sequences=10, paulis=4
    )
    assert "no error of its own" in result.notes[0]


def test_crosstalk_shows_in_the_correlations_of_the_qubits_that_share_it():
    experiment = Experiment(protocol="simultaneous", qubits=3, readout="spins", shots=100, seed=1)
    noise = Noise(layer={"depolarizing": 0.03, "qubits": ["q1", "q3"]})
    found = analyze(simulate(sample_circuits(experiment), noise), method="exponential").correlations
    for label, value in {"110": 0, "011": 0, "101": 0.97 - 0.97**2, "111": 0.97 - 0.97**2}.items():
        assert abs(found[label].value - value) <= 4 * found[label].stderr < 0.005
