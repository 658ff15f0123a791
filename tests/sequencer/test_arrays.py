"""Devices of any number of qubits, and the part of one that an experiment uses."""

from itertools import product

import numpy as np
import pytest
from devices import ARRAY, SETTINGS, array, calibration, changed
from programs import played

from spinrb.sequencer import Calibration, Experiment, InputError, compile_pulses, sample_circuits
from spinrb.sequencer.gates import SX
from spinrb.sequencer.render import describe_table, neighbour_problems
from spinrb.sequencer.schedule import schedule_gates

SECOND_SOURCE = SETTINGS["sources"]["mw"] | {"instrument": "mw2", "i_channel": 8, "q_channel": 9}


def compiled(wired, qubits, **keys):
    circuits = sample_circuits(Experiment(qubits=qubits, lengths=[1, 2, 3], sequences=2, seed=1, **keys))
    return compile_pulses(circuits, wired)


def problems(wired, qubits):
    return " ".join(neighbour_problems(wired, wired.part(qubits)))


@pytest.mark.parametrize(
    ("qubits", "gates", "reads", "inputs", "kind"),
    [
        (["q1", "q2"], ["b12", "e12"], {"left": ("q1", "q2")}, (1,), "parity"),
        (["q4", "q3"], ["b34", "e12", "e34"], {"right": ("q3", "q4")}, (2,), "parity"),
        (["q3", "q2"], ["b23", "e12", "e34"], {"left": ("q2",), "right": ("q3",)}, (1, 2), "spins"),
        (["q1"], ["e12"], {"left": ("q1",)}, (1,), "spins"),
        (["q2", "q3", "q4"], ["b23", "b34", "e12", "e34"], {"right": ("q3", "q4")}, (2,), "parity"),
    ],
)
def test_a_part_has_only_what_its_qubits_need(qubits, gates, reads, inputs, kind):
    part = array().part(qubits)
    assert list(part.qubits) == sorted(qubits)
    assert list(part.gates) == gates
    assert {name: read.qubits for name, read in part.full_reads.items()} == reads
    assert all(read.signal == "level" for read in part.full_reads.values())
    assert (part.inputs, part.readout_kind) == (inputs, kind)
    assert Calibration(**part.model_dump()) == part == part.part(qubits)


@pytest.mark.parametrize("state", ["".join(bits) for bits in product("01", repeat=4)])
def test_the_side_of_a_read_allows_for_the_qubits_left_as_prepared(state):
    part = array({"preparation.state": state, "reads.right.one_reads": "low"}).part(["q2", "q3"])
    # With q2 and q3 in 1, the left sensor is high if q1 is 0, and the right one if q4 is 1.
    assert part.reads["left"].one_reads == ("high" if state[0] == "0" else "low")
    assert part.reads["right"].one_reads == ("high" if state[3] == "1" else "low")
    flips = schedule_gates([[]], part.device).heads[0].pulses["qubit"].tolist()
    assert flips == [0, 0] * int(state[1]) + [1, 1] * int(state[2])


def test_a_qubit_s_own_read_goes_before_a_parity():
    part = array({"reads.q2": {"point": {"e12": -0.01}}}).part(["q2"])
    assert [(name, read.signal) for name, read in part.full_reads.items()] == [("q2", "blip")]


@pytest.mark.parametrize("qubits", [["q3", "q4"], ["q4", "q3"]])
def test_only_a_pair_s_own_lines_are_driven_with_those_of_its_virtual_gate(qubits):
    virtual = {"gates.b34.virtual": {"b23": -0.1, "b12": 0}, "gates.b23.virtual": {"b12": 0.3}}
    table = compiled(array(virtual), qubits)
    volts, _ = played(table, int(table.durations.argmax()))
    assert sorted(volts) == [1, 2, 4, 5, 6, 7]
    assert volts[6].max() == pytest.approx(0.19, rel=1e-3)
    assert volts[5] == pytest.approx(-0.1 * volts[6], abs=1e-7)


def test_a_source_is_left_out_unless_it_is_needed():
    two = {"sources.mw2": SECOND_SOURCE | {"marker_channel": 8}, "qubits.q4.source": "mw2"}
    assert list(array(two).part(["q1", "q2"]).sources) == ["mw"]
    assert list(array(two | {"digitizer.trigger_channel": 8}).part(["q4"]).sources) == ["mw2"]
    # A marker plays only on a channel that is on.
    assert list(array(two).part(["q4"]).sources) == ["mw", "mw2"]
    assert "b34" in array({"digitizer.trigger_channel": 6}).part(["q1", "q2"]).gates


def test_a_pair_compiles_the_same_alone_and_in_an_array():
    phases = {"pairs.left.cz_phase": {"q1": 1.514, "q2": 1.628}}
    alone = compiled(calibration(), ["q2", "q1"])
    within = compiled(array(phases), ["q2", "q1"])
    assert within.program(0, len(within)).name == alone.program(0, len(alone)).name


def test_a_single_qubit_is_a_device():
    one = {"qubits": {"spin": ARRAY["qubits"]["q1"]}, "reads": {"spin": {"point": {"detuning": 0.01}}}}
    wired = calibration(one | {"exchange": None, "preparation.state": 1})
    assert (wired.preparation.state, wired.first_qubits(1)) == ("1", ("spin",))
    table = compiled(wired, ["spin"], protocol="standard")
    assert list(table.lines.channels) == [1, 2, 4]
    assert describe_table(table, ["name"] * len(table))["pairs"] == {}


def test_the_state_has_a_bit_for_each_qubit():
    assert array().preparation.state == "0000"
    assert array({"preparation.State": 110}).preparation.state == "0110"


def test_crosstalk_depends_on_the_qubit_that_is_driven():
    wired = array({"qubits.q2.crosstalk_phase": 0.1, "qubits.q2.crosstalk_phases": {"q3": -0.3}})
    for qubits, radians in ((["q1", "q2"], 0.1), (["q3", "q2"], -0.3)):
        device = wired.part(qubits).device
        driven, watched = (device.qubit_names.index(name) for name in qubits)
        (tail,) = schedule_gates([[SX.on(driven)]], device).tails
        assert tail.frames[watched] == pytest.approx(-radians / (2 * np.pi))


def test_qubits_that_no_read_sees_are_refused():
    wired = array({"reads": {"left": ARRAY["reads"]["left"]}})
    assert wired.part(["q2", "q3"]).full_reads["left"].qubits == ("q2",)
    with pytest.raises(InputError, match=r"none of them sees q3 or q4.*left sees q1 and q2"):
        wired.part(["q3", "q4"])


def test_two_qubits_at_one_frequency_on_one_source_are_refused():
    with pytest.raises(InputError, match=r"q1\.frequency and q2\.frequency are within 2\.5 MHz"):
        compiled(calibration({"qubits.q2.frequency": 11.993e9}), ["q1", "q2"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"qubits.q4.frequency": 11.994e9}, "a pulse of q1 would drive q4"),
        ({"qubits.q4.frequency": 11.867e9}, "image of a pulse on q1 would drive q4"),
        ({"gates.b34.channel": 3}, "gates.b12.channel and gates.b34.channel are both channel 3"),
    ],
)
def test_the_rest_of_the_device_is_kept_from_harm(changes, message):
    assert problems(array(), ["q1", "q2"]) == ""
    with pytest.raises(InputError, match=message):
        compiled(array(changes), ["q1", "q2"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exchange": SETTINGS["exchange"] | {"gate": "b12"}}, "exchange: it is short for the only pair"),
        ({"pairs.left.qubits": ["q1", "q5"]}, "pairs.left.qubits: unknown qubit 'q5'"),
        ({"pairs.left.qubits": ["q1", "q1"]}, "is not a pair"),
        ({"pairs.left.qubits": ["q3", "q2"]}, "pairs.left and pairs.inner both couple"),
        ({"pairs.left.gate": "b21"}, "pairs.left.gate: unknown gate 'b21'"),
        ({"pairs.left.cz_phase": {"q3": 1}}, "'q3' is not in this pair"),
        ({"pairs.left.cz_phase": {"q1": 90}}, "If you mean degrees"),
        ({"pairs.left.recipe": "crot"}, r"Add crot: \{frequency"),
        ({"qubits.q1.cz_phase": 1.5}, "Move it to the cz_phase of its pair"),
        ({"qubits.q1.crosstalk_phases": {"q7": 0.1}}, "unknown qubit 'q7'"),
        ({"preparation.state": "01"}, "is not a state of"),
        ({"preparation.state": "0120"}, "is not a state of"),
        ({"preparation.via": [{"point": {"e21": 0.01}}]}, "preparation.via: unknown gate 'e21'"),
        ({"reads.left.qubits": ["q1", "q1"]}, "has a qubit twice"),
        ({"reads.left.q_input": 1}, "I and Q are both on input 1"),
        ({"reads.left.reference": {"e21": 0.01}}, "reads.left.reference: unknown gate"),
        ({"reads.left.angle": 1}, "this read has one quadrature"),
    ],
)
def test_a_mistake_in_an_array_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        Calibration(**changed(ARRAY, changes))
