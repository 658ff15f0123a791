"""What an experiment leaves open is taken from the device, and what it names is kept or refused."""

import pytest
from devices import ARRAY, SETTINGS, array, calibration

from spinrb.sequencer import Calibration, Experiment, InputError, compile_pulses, sample_circuits
from spinrb.sequencer.protocols import fit_to_device

SMALL = {"lengths": [0, 2], "sequences": 2, "seed": 1}
CROT = {"frequency": 12.045e9, "amplitude": 0.1, "duration": 80e-9}
LEFT_READ = {"reads": {"left": ARRAY["reads"]["left"]}}


def fitted(device, **keys):
    return fit_to_device(Experiment(**SMALL, **keys), device, "device.yaml")


def renamed(*names):
    qubits = dict(zip(names, SETTINGS["qubits"].values(), strict=True))
    return Calibration(**SETTINGS | {"qubits": qubits})


@pytest.mark.parametrize(
    ("keys", "qubits", "gate"),
    [
        ({}, ("left", "right"), "CZ"),
        ({"qubits": 2, "gate": "h"}, ("left", "right"), "H left"),
        ({"protocol": "standard", "qubits": 1}, ("left",), None),
        ({"qubits": ["right", "left"]}, ("right", "left"), "CZ"),
    ],
)
def test_without_names_the_first_qubits_are_taken_whatever_they_are_called(keys, qubits, gate):
    experiment = fitted(renamed("left", "right"), **keys)
    assert (experiment.qubits, experiment.gate) == (qubits, gate)


def test_names_that_are_written_are_never_swapped_for_others():
    with pytest.raises(InputError, match=r"device\.yaml: the device has no qubit 'q1'"):
        fitted(renamed("left", "right"), qubits=["q1", "q2"])
    assert fitted(renamed("q2", "q1")).qubits == ("q1", "q2")


def test_a_plain_device_adds_nothing_but_its_readout():
    assert fitted(calibration()) == Experiment(readout="parity", **SMALL)


def test_a_lone_qubit_gets_standard_benchmarking():
    lone = {"qubits": {"dot": ARRAY["qubits"]["q1"]}, "pairs": {}, "reads": {"dot": {"point": {"e12": 0.01}}}}
    experiment = fitted(array(lone))
    assert (experiment.protocol, experiment.qubits, experiment.gate) == ("standard", ("dot",), None)


@pytest.mark.parametrize("qubits", [["q2", "q3"], ["q3", "q2"]])
@pytest.mark.parametrize(
    ("recipe", "native"),
    [
        ({}, "cz"),
        ({"pairs.inner.recipe": "decoupled-cz"}, "decoupled_cz"),
        ({"pairs.inner.recipe": "crot", "pairs.inner.crot": CROT}, "crot"),
    ],
)
def test_the_pairs_own_gate_is_interleaved_in_either_order(qubits, recipe, native):
    device = array(recipe)
    experiment = fit_to_device(Experiment(qubits=qubits, **SMALL).replace(seed=2), device, "device.yaml")
    circuits = sample_circuits(experiment)
    (gate,) = circuits.gate_block
    assert gate.name == native
    if native == "crot":
        assert [qubits[position] for position in gate.qubits] == ["q2", "q3"]
    assert len(compile_pulses(circuits, device).pulses) == len(circuits)
    assert fit_to_device(experiment, device, "device.yaml") == experiment


@pytest.mark.parametrize(
    ("changes", "qubits", "readout", "parity_of"),
    [
        ({}, ["q1", "q2"], "parity", None),
        ({}, ["q2", "q3"], "spins", None),
        (LEFT_READ, ["q2", "q3"], "parity", ("q2",)),
        (LEFT_READ, ["q3", "q2"], "parity", ("q2",)),
        (LEFT_READ, ["q1"], "spins", None),
    ],
)
def test_the_read_is_whatever_sees_the_qubits(changes, qubits, readout, parity_of):
    experiment = fitted(array(changes), protocol="simultaneous", qubits=qubits)
    assert (experiment.readout, experiment.parity_of) == (readout, parity_of)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"qubits": ["q3", "q4"]}, "none of them sees q3 or q4.*left sees q1 and q2"),
        ({"gate": "CROT"}, "not the pair's own, which is CZ q1 q2"),
        ({"gate": "decoupled-CZ"}, "not the pair's own"),
        ({"native_gates": "CROT"}, "the device's gate is CZ q1 q2"),
    ],
)
def test_what_the_device_cannot_do_is_refused_with_the_reason(keys, message):
    with pytest.raises(InputError, match=message):
        fitted(array(LEFT_READ), **keys)


def test_circuits_for_another_read_are_not_played():
    circuits = sample_circuits(Experiment(qubits=["q2", "q3"], **SMALL))
    with pytest.raises(InputError, match=r"reads the parity of q2, but .* 'parity_of: \[q2\]'"):
        compile_pulses(circuits, array(LEFT_READ))
