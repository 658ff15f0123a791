"""The pulse compiler, against closed forms and a plain integration of the Hamiltonian."""

import pickle

import numpy as np
import pytest
from devices import calibration
from programs import ONE, RATE, X, on, played, populations_from_samples
from scipy.signal import lfilter

from spinrb.drivers import AwgLimits
from spinrb.sequencer import Experiment, InputError, compile_pulses, sample_circuits
from spinrb.sequencer.render import gate_peaks
from spinrb.sequencer.schedule._shapes import exchange_pulse, tukey_window

AWG = AwgLimits(model="test AWG", channels=4, markers=2, max_full_scale=2.25, min_samples=250, max_steps=8000)


def small(**changes):
    return sample_circuits(Experiment(**{"lengths": [1, 2, 5], "sequences": 2, "seed": 1} | changes))


def populations_from_gates(circuits, circuit, order):
    state = np.eye(4, dtype=complex)[0]
    for block in circuits.gates(circuit):
        for gate in block:
            single = {
                "rz": np.diag(np.exp(0.5j * gate.angle * np.array([-1, 1]))),
                "sx": (ONE - 1j * X) / 2**0.5,
            }
            matrix = (
                np.diag([1, 1, 1, -1]) if gate.name == "cz" else on(order[gate.qubits[0]], single[gate.name])
            )
            state = matrix @ state
    return abs(state) ** 2


def worst_error(circuits, changes, limits=AWG, order=(0, 1)):
    device = calibration(changes)
    table = compile_pulses(circuits, device, limits)
    return max(
        abs(
            populations_from_samples(*played(table, circuit), int(device.preparation.state, 2))
            - populations_from_gates(circuits, circuit, order)
        ).max()
        for circuit in range(0, len(circuits), 7)
    )


# Crosstalk costs 1e-4 a pulse and may add up coherently over some twenty pulses.
CROSSTALK = 0.04


@pytest.mark.parametrize(
    ("changes", "limits"),
    [
        ({}, AWG),
        ({"preparation.state": "01"}, AWG),
        ({"sources.mw.marker_setup": 33e-9, "sources.mw.marker_hold": 7e-9}, AwgLimits(granularity=16)),
        ({}, AwgLimits(min_samples=2400)),
    ],
)
def test_samples_do_what_the_gates_say(changes, limits):
    assert worst_error(small(), changes, limits) < CROSSTALK


def test_the_experiment_may_list_the_qubits_in_the_other_order():
    circuits = small(qubits=["q2", "q1"])
    assert worst_error(circuits, {}, order=(1, 0)) < CROSSTALK
    assert worst_error(circuits, {}, order=(0, 1)) > 0.9


@pytest.mark.parametrize("fault", [{"qubits.q1.cz_phase": -1.514}, {"qubits.q2.frequency": 11.891e9}])
def test_a_wrong_phase_or_frequency_shows(fault):
    assert worst_error(small(), fault) > 0.4


@pytest.mark.parametrize("duration", [100e-9, 100.3e-9, 7.77e-9])
@pytest.mark.parametrize("taper", [0, 0.5, 1])
def test_a_window_keeps_its_area_on_any_grid(duration, taper):
    window = tukey_window(duration, taper, RATE)
    assert window.sum() / RATE == pytest.approx(duration * (1 - taper / 2), rel=1e-12)
    assert window.max() <= 1


def test_the_exchange_follows_a_raised_cosine():
    exchange = 58.8e3 * np.exp(2 * 12.1 * exchange_pulse(calibration().exchange, RATE))
    peak = 58.8e3 * np.exp(2 * 12.1 * 0.212)
    cosine = 58.8e3 + (peak - 58.8e3) * np.sin(np.pi * (np.arange(120) + 0.5) / 120) ** 2
    assert exchange == pytest.approx(cosine, abs=1e-4 * peak)


def test_variants_share_their_body():
    few, every = (compile_pulses(small(paulis=p, lengths=[40]), calibration(), AWG) for p in (None, "all"))
    assert len(every) == 4 * len(few)
    assert len(every.segments) == len(few.segments)
    assert sum(segment.samples > 5000 for segment in every.segments) == 4  # two sequences in each stage


def test_virtual_gates_attenuation_and_delay():
    circuits = small()
    plain, _ = played(
        compile_pulses(circuits, calibration({"gates.detuning.delay": 10e-9})), len(circuits) - 1
    )
    changes = {
        "gates.barrier.virtual": {"detuning": -0.1},
        "gates.detuning.attenuation": 20,
        "gates.detuning.delay": 10e-9,
    }
    volts, markers = played(compile_pulses(circuits, calibration(changes)), len(circuits) - 1)
    gates = np.flatnonzero(markers[1] & 1)[:-12]
    assert volts[3].max() == pytest.approx(0.212, abs=1e-4)
    assert volts[4][gates] == pytest.approx(-0.1 * 10 * volts[3][gates + 12], abs=1e-7)
    assert volts[4][: gates[0]] == pytest.approx(10 * plain[4][: gates[0]], abs=1e-7)


def test_a_bias_tee_passes_what_was_wanted_and_ends_uncharged():
    circuits, tau = small(), 200e-6
    changes = {"readout.compensation": 30e-6, "gates.barrier.delay": 5e-9}
    wanted, _ = played(compile_pulses(circuits, calibration(changes), AWG), len(circuits) - 1)
    changes |= {"gates.barrier.bias_tee": tau, "gates.detuning.bias_tee": tau}
    sent, _ = played(compile_pulses(circuits, calibration(changes), AWG), len(circuits) - 1)
    keep = np.exp(-1 / (tau * RATE))
    for channel in (3, 4):
        arrived = lfilter([keep, -keep], [1, -keep], sent[channel])
        peak, shot = wanted[channel].max(), slice(len(wanted[channel]) - 250)  # up to the final rest
        assert arrived[shot] == pytest.approx(wanted[channel][shot], abs=0.003 * peak)
        assert abs(arrived.sum()) < 1e-3 * wanted[channel].sum()
    uncorrected = lfilter([keep, -keep], [1, -keep], wanted[4])
    assert abs(uncorrected - wanted[4]).max() > 0.05 * wanted[4].max()


def test_the_modulator_gives_what_was_wanted():
    circuits = small()
    wanted, _ = played(compile_pulses(circuits, calibration()), 50)
    errors = {"iq_gain": 0.9, "iq_phase": 0.1, "i_offset": 0.01, "q_offset": -0.02}
    sent, _ = played(
        compile_pulses(circuits, calibration({f"sources.mw.{k}": v for k, v in errors.items()})), 50
    )
    modulated = (sent[1] - 0.01) + 0.9 * (sent[2] + 0.02) * 1j * np.exp(0.1j)
    assert abs(modulated - (wanted[1] + 1j * wanted[2])).max() < 1e-7


def test_the_marker_leads_and_trails_the_pulses():
    changes = {"sources.mw.marker_setup": 500e-9, "sources.mw.marker_hold": 400e-9, "preparation.state": "11"}
    volts, markers = played(compile_pulses(small(), calibration(changes), AWG), 30)
    high, driven = np.flatnonzero(markers[1] & 1), np.flatnonzero(volts[1])
    assert driven[0] - high[0] >= 600
    assert high[-1] - driven[-1] >= 480


def test_driving_together_saves_time():
    in_turn, together = (compile_pulses(small(), calibration({"drive": d})) for d in ("in-turn", "together"))
    assert (together.durations <= in_turn.durations).all()
    assert together.durations.sum() < in_turn.durations.sum()


def test_triggers_keep_their_distance_and_a_pass_starts_at_rest():
    reads = {"q2": {"point": {"detuning": -0.01}}, "q1": {"point": {"detuning": 0.01}}}
    device = calibration({"reads": reads, "preparation.post_select": True, "preparation.ramp": 0})
    table = compile_pulses(small(readout="spins"), device, AWG, trigger_interval=200e-6)
    volts, markers = played(table, 0)
    triggers = np.flatnonzero(np.diff(np.tile(markers[1] >> 1, 2).astype(int)) == 1) + 1
    assert len(triggers) == 8 == 2 * table.program(0, 1).records
    assert np.diff(triggers).min() >= 200e-6 * RATE
    assert volts[4][triggers[:4]] == pytest.approx([-0.01, 0.01, -0.01, 0.01])
    assert [line[0] for line in (*volts.values(), *markers.values())] == [0] * 8
    assert table.durations[0] == len(volts[4]) / RATE


@pytest.mark.parametrize("limit", [{"max_steps": 300}, {"max_samples": 15_000}, {"max_waveforms": 150}])
def test_uploads_fit_and_cover_every_circuit_once(limit):
    limits = AwgLimits(min_samples=250, **limit)
    table = compile_pulses(small(), calibration(), limits)
    uploads = table.uploads(max_records=1000)
    assert len(uploads) > 1
    assert [circuit for upload in uploads for circuit in upload] == list(range(len(table)))
    for upload in uploads:
        program = table.program(upload.start, upload.stop)
        assert upload.start in table.circuits.sequence_starts
        assert len(program.steps) <= limits.max_steps
        assert len(program.waveforms) <= limits.max_waveforms
        for column in program.steps.T:
            assert sum(len(program.waveforms[w].volts) for w in set(column)) <= limits.max_samples


def test_a_sequence_is_divided_when_the_digitizer_cannot_hold_it():
    assert max(map(len, compile_pulses(small(), calibration()).uploads(max_records=5))) == 5


def test_a_table_can_be_sent_to_another_process():
    table = compile_pulses(small(), calibration(), AWG)
    assert pickle.loads(pickle.dumps(table)).program(0, 5).name == table.program(0, 5).name


def test_any_changed_setting_changes_the_name_of_the_upload():
    changes = [{}, {"qubits.q1.amplitude": 0.2001}, {"gates.barrier.limit": 0.4}, {"readout.settle": 2e-6}]
    names = [compile_pulses(small(), calibration(each), AWG).program(0, 12).name for each in [*changes, {}]]
    assert len(set(names)) == len(changes)
    assert names[0] == names[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exchange.amplitude": 0.31}, r"gates.barrier: a pulse of 0.31 V .* limit of 0.3 V. Lower exchange"),
        ({"gates.barrier.virtual": {"detuning": 0.5}}, r"gates.detuning: a pulse of 0.106 V"),
        ({"reads.parity.point": {"detuning": -0.06}}, r"gates.detuning: .* Move reads.parity.point"),
        ({"gates.barrier.attenuation": 30}, r"channel 3 needs 6.70\d V, beyond the range of the test AWG"),
        ({"gates.detuning.bias_tee": 1, "readout.compensation": 1e-6}, "Lengthen readout.compensation"),
        ({"gates.detuning.bias_tee": 1}, "readout.compensation is 0"),
        ({"gates.detuning.bias_tee": 5e-6, "readout.compensation": 1e-6}, "cannot hold a level"),
        ({"drive": "together", "sources.mw.limit": 0.3}, r"sources.mw: a pulse of 0.4 V on I and Q"),
        ({"gates.barrier.channel": 2}, "gates.barrier.channel and sources.mw.q_channel are both channel 2"),
        ({"gates.barrier.channel": 5}, "gates.barrier.channel is 5, but the test AWG has only 4"),
        ({"sources.mw.marker": 2}, "are both marker 2 of channel 1"),
        ({"sources.mw.frequency": 11.9415e9}, "midway between the qubits"),
        ({"qubits.q1.frequency": 13e9}, r"q1.frequency is \+1,070.0 MHz from its carrier"),
    ],
)
def test_refusals_name_the_field_the_value_and_the_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        compile_pulses(small(), calibration(changes), AWG)


@pytest.mark.parametrize(
    ("gate", "changes"),
    [
        ("barrier", {"preparation.point": {"barrier": -0.11}}),
        ("detuning", {"preparation.point": {"detuning": 0.03}, "reads.parity.point": {"detuning": -0.045}}),
    ],
)
def test_a_limit_holds_behind_a_bias_tee_where_the_awg_plays_less(gate, changes):
    changes = changes | {"preparation.duration": 40e-6, "readout.compensation": 50e-6}
    changes |= {f"gates.{gate}.bias_tee": 100e-6}
    circuits, keep = small(), np.exp(-1 / (100e-6 * RATE))
    table = compile_pulses(circuits, calibration(changes), AWG)
    sent = played(table, len(circuits) - 1)[0][table.lines.calibration.gates[gate].channel]
    arrived = abs(lfilter([keep, -keep], [1, -keep], sent)).max()
    assert abs(sent).max() < 0.99 * arrived
    assert gate_peaks(table.segments, table.lines)[gate] == pytest.approx(arrived, rel=2e-4)
    with pytest.raises(InputError, match=f"gates.{gate}: a pulse of"):
        compile_pulses(circuits, calibration(changes | {f"gates.{gate}.limit": 0.999 * arrived}), AWG)


def test_an_open_line_gets_half_the_volts():
    circuits = small()
    table = compile_pulses(circuits, calibration({"gates.barrier.attenuation": -6.02}), AWG)
    assert played(table, len(circuits) - 1)[0][3].max() == pytest.approx(0.106, abs=1e-4)
    with pytest.raises(InputError, match=r"gates.barrier.attenuation.* If you mean a loss, write 12"):
        calibration({"gates.barrier.attenuation": -12})


def test_a_level_exactly_at_its_limit_is_played():
    table = compile_pulses(small(), calibration({"gates.detuning.limit": 0.02}), AWG)
    assert 0.02 - 1e-8 < played(table, 0)[0][4].max() <= 0.02


def test_a_shot_beyond_the_memory_and_an_unknown_qubit_are_refused():
    with pytest.raises(InputError, match="One shot does not fit"):
        compile_pulses(small(lengths=[200]), calibration(), AwgLimits(max_samples=10_000))
    with pytest.raises(InputError, match="no qubit 'Q3'"):
        compile_pulses(small(qubits=["q1", "Q3"]), calibration())
