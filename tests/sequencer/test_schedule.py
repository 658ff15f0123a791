"""Timed pulses: from plain lists of gates, on any pair, by any recipe, and whatever the rack."""

import math
from dataclasses import replace

import numpy as np
import pytest
from devices import SETTINGS, calibration
from programs import RATE, X, Z, played, populations_from_samples
from scipy.linalg import expm
from scipy.signal import lfilter

from spinrb.sequencer import AwgLimits, Experiment, InputError, NativeGate, sample_circuits
from spinrb.sequencer.gates import CZ, DECOUPLED_CZ, RZ, SX
from spinrb.sequencer.render import render_pulses
from spinrb.sequencer.schedule import Move, schedule_circuits, schedule_gates


def populations(shots, wired, device=None):
    table = render_pulses(schedule_gates(shots, device or wired.device), wired)
    start = int(wired.preparation.state, 2)
    return np.array([populations_from_samples(*played(table, shot), start) for shot in range(len(table))])


def three_dots(changes=None):
    """A calibration with a third qubit behind a second barrier, and its device."""
    qubit = {"source": "mw", "amplitude": 0.2, "duration": 100e-9}
    square = {"gate": "second", "amplitude": 0.1, "duration": 50e-9, "taper": 0}
    array = {
        "gates.second": {"channel": 5, "limit": 0.3},
        "qubits.q1.cz_phase": 0,
        "qubits.q2.cz_phase": 0,
        "qubits.q3": qubit | {"frequency": 12.1e9},
        "exchange": None,
        "pairs": {
            "left": SETTINGS["exchange"] | {"qubits": ["q1", "q2"]},
            "right": square | {"qubits": ["q2", "q3"], "cz_phase": {"q2": math.pi / 2, "q3": math.pi / 4}},
        },
    }
    wired = calibration(array | (changes or {}))
    return wired, wired.device


def test_the_native_gates_are_what_their_hamiltonians_give():
    assert RZ.unitary(0.7) == pytest.approx(expm(-0.35j * Z))
    assert SX.unitary() == pytest.approx(expm(-0.25j * np.pi * X))
    assert CZ.unitary() == pytest.approx(expm(1j * np.pi * np.diag([0, 0, 0, 1])))
    assert [gate.qubit_count for gate in (RZ, SX, CZ)] == [1, 1, 2]


@pytest.mark.parametrize("state", ["00", "11"])
def test_a_list_of_gates_gives_a_ramsey_fringe(state):
    angles = np.linspace(0, math.tau, 6)
    shots = [[SX.on(1), RZ.on(1, angle=angle), SX.on(1)] for angle in angles]
    found = populations(shots, calibration({"preparation.state": state}))
    assert found[:, 0b01] == pytest.approx(np.cos(angles / 2) ** 2, abs=0.02)


def test_a_decoupled_cz_is_a_cz_whatever_the_phases_of_its_halves():
    wired = calibration({"exchange.duration": 50e-9, "exchange.recipe": "decoupled-cz"})
    # With the first spin in 1 the gate turns the second by π, so that the second π/2 pulse undoes the first.
    ramsey = [SX.on(1), DECOUPLED_CZ.on(0, 1), SX.on(1)]
    found = populations([ramsey, [SX.on(0), SX.on(0), *ramsey]], wired)
    assert found == pytest.approx(np.eye(4)[[0b01, 0b10]], abs=0.01)

    with pytest.raises(InputError, match="recipe is decoupled-cz, but the circuits were compiled to"):
        schedule_gates([[CZ.on(0, 1)]], wired.device)


@pytest.mark.parametrize(
    ("gate", "qubits"), [(CZ.on(1, 2), None), (CZ.on(2, 1), None), (CZ.on(0, 1), [2, 1])]
)
def test_a_cz_plays_the_pulse_of_its_own_pair_and_undoes_that_pair_s_phases(gate, qubits):
    wired, device = three_dots()
    pulses = schedule_gates([[gate]], device, qubits)
    (tail,) = pulses.tails
    assert tail.samples == 60
    assert tail.frames.tolist() == [0, -0.25, -0.125]

    volts, _ = played(render_pulses(pulses, wired), 0)
    assert not volts[3].any()
    assert volts[5][volts[5] != 0] == pytest.approx(np.full(60, 0.1))


def test_a_pair_without_an_exchange_pulse_is_refused():
    _, device = three_dots()
    with pytest.raises(InputError, match="no exchange pulse for q1 and q3"):
        schedule_gates([[CZ.on(0, 2)]], device)
    circuits = sample_circuits(Experiment(lengths=[1, 2, 3], sequences=2, seed=1, qubits=["q3", "q1"]))
    with pytest.raises(InputError, match="no exchange pulse for q3 and q1"):
        schedule_circuits(circuits, device)


def test_a_bias_tee_ends_uncharged_when_two_pairs_share_its_line():
    tee = 1e-4
    shared = {"gates.barrier.virtual": {"second": -0.2}, "gates.second.bias_tee": tee}
    wired, device = three_dots(shared | {"readout.compensation": 1e-6})
    shot = [CZ.on(0, 1), CZ.on(1, 2), CZ.on(1, 2), CZ.on(1, 2)]
    sent = played(render_pulses(schedule_gates([shot], device), wired), 0)[0][5]
    leak = math.exp(-1 / (tee * RATE))
    charge = lfilter([1 - leak], [1, -leak], sent)
    assert abs(charge[-1]) < 1e-3 * abs(charge).max()


def test_every_pair_s_pulse_is_held_to_its_line_s_limit():
    wired, device = three_dots({"gates.second.limit": 0.05})
    render_pulses(schedule_gates([[CZ.on(0, 1)]], device), wired)
    with pytest.raises(InputError, match=r"gates\.second: a pulse of 0\.1 V is beyond its limit of 0\.05 V"):
        render_pulses(schedule_gates([[CZ.on(1, 2)]], device), wired)


@pytest.mark.parametrize("amplitude", [0.6, math.nan])
def test_a_trial_pulse_is_held_to_the_calibration_s_limit(amplitude):
    wired = calibration()
    first, second = wired.device.qubits
    trial = replace(wired.device, qubits=(replace(first, amplitude=amplitude), second))
    with pytest.raises(InputError, match=r"on I and Q is beyond its limit of 0\.5 V"):
        render_pulses(schedule_gates([[SX.on(0)]], trial), wired)


@pytest.mark.parametrize(
    "change", [{"gates.barrier.limit": 1}, {"gates.barrier.attenuation": 6}, {"awg.sample_rate": 1e9}]
)
def test_pulses_that_were_timed_for_other_lines_are_refused(change):
    pulses = schedule_gates([[CZ.on(0, 1)]], calibration(change).device)
    with pytest.raises(InputError, match="were timed for other gates"):
        render_pulses(pulses, calibration())


def test_the_device_knows_nothing_of_the_rack():
    other_rack = {
        "awg.instrument": "other",
        "digitizer.trigger_channel": 2,
        "sources.mw.frequency": 11.8e9,
        "sources.mw.marker_setup": 1e-7,
        "gates.barrier.channel": 7,
    }
    assert calibration(other_rack).device == calibration().device
    assert calibration({"qubits.q2.cz_phase": 1}).device != calibration().device


def test_timed_pulses_hold_no_padding_and_each_part_once():
    circuits = sample_circuits(Experiment(lengths=[1, 2, 5], sequences=2, seed=1))
    pulses = schedule_circuits(circuits, calibration({"gates.barrier.delay": 20e-9}).device)
    assert len(pulses.bodies) <= len(pulses.group_starts) - 1 < len(pulses)
    for shot, blocks in enumerate(circuits):
        timed_gates = sum(gate.name != "rz" for block in blocks for gate in block)
        head, body, tail = pulses.head[shot], pulses.body[shot], pulses.tail[shot]
        parts = (pulses.heads[head], pulses.bodies[body], pulses.tails[tail])
        assert sum(part.samples for part in parts) == 120 * timed_gates


def test_the_path_of_a_shot_is_given_in_volts_at_the_electrodes():
    changes = {"gates.detuning.virtual": {"barrier": 0.5}}
    prepare = Move((0.01, 0.02), ramp=100e-9, stay=10e-6, setting="preparation.point")
    read = Move((0.005, 0.01), ramp=100e-9, stay=1e-6, record=20e-6, setting="reads.parity.point")
    read = replace(read, may_wait=True)
    back = Move((0, 0), ramp=100e-9)

    path = schedule_gates([[]], calibration(changes).device).path
    assert (path.before, path.after, path.records) == ((prepare, back), (read, back), ("parity",))
    path = schedule_gates([[]], calibration(changes | {"preparation.post_select": True}).device).path
    assert (path.before, path.after, path.records) == ((prepare, read, back), (read, back), ("parity",) * 2)


def test_equal_lists_are_stored_once_and_a_group_stays_in_one_upload():
    wired = calibration()
    pulses = schedule_gates([[SX.on(0)] * (shot % 2) for shot in range(8)], wired.device, group_size=3)
    assert len(pulses.tails) == 2
    table = render_pulses(pulses, wired, AwgLimits(min_samples=250))
    assert table.uploads(max_records=4) == [range(3), range(3, 6), range(6, 8)]


@pytest.mark.parametrize(
    ("shots", "options", "message"),
    [
        ([], {}, "no shots to schedule"),
        ([[]], {"group_size": 0}, "group_size is 0"),
        ([[]], {"qubits": [0, 0]}, r"qubits is \[0, 0\]"),
        ([[]], {"qubits": [2]}, r"qubits is \[2\]"),
        ([[SX.on(-1)]], {}, r"'sx' is on the qubits \[-1\]"),
        ([[SX.on(1)]], {"qubits": [1]}, r"'sx' is on the qubits \[1\]"),
        ([[SX.on(0, 1)]], {}, "Give it 1 of the qubits"),
        ([[CZ.on(1, 1)]], {}, "none twice"),
        ([[RZ.on(0, angle=math.nan)]], {}, "has the angle nan"),
        ([[NativeGate("h", (0,))]], {}, "for which no pulse is calibrated"),
    ],
)
def test_a_wrong_list_of_gates_is_refused(shots, options, message):
    with pytest.raises(InputError, match=message):
        schedule_gates(shots, calibration().device, **options)
