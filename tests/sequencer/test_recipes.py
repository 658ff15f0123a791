"""Recipes, envelopes, paths and the burst, as they stand in the samples that are played."""

import json
from dataclasses import fields

import numpy as np
import pytest
from devices import array, calibration
from programs import RATE, played, populations_from_samples

from spinrb.sequencer import CircuitTable, Experiment, InputError, sample_circuits
from spinrb.sequencer.gates import CROT, CZ, IDLE, RZ, SX
from spinrb.sequencer.render import describe_table, render_pulses
from spinrb.sequencer.schedule import schedule_gates

# At this exchange and Rabi frequency, the target makes whole turns if the control is in 0.
EXCHANGE = 5e6
RABI = EXCHANGE / np.sqrt(15)
CROT_PULSE = {
    "frequency": 11.89e9 + EXCHANGE / 2 - EXCHANGE**2 / (4 * 103e6),
    "amplitude": RABI * 4 * 0.2 * 75e-9,
    "duration": 0.5 / RABI,
}
WITH_CROT = {
    "exchange.amplitude": np.log(EXCHANGE / 58.8e3) / (2 * 12.1),
    "exchange.duration": 450e-9,
    "exchange.taper": 0.1,
    "exchange.recipe": "crot",
    "exchange.crot": CROT_PULSE,
}
BURST = {"source": "mw", "frequency": 12.2e9, "amplitude": 0.3, "duration": 2e-6, "taper": 0, "wait": 50e-9}


def shot(gates, changes, trigger_interval=0.0):
    wired = calibration(changes)
    pulses = schedule_gates([gates], wired.device)
    return played(render_pulses(pulses, wired, trigger_interval=trigger_interval), 0)


def stretches(is_on):
    """The first sample and the length of each run of true values."""
    edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
    return [(int(start), int(stop - start)) for start, stop in edges.reshape(-1, 2)]


def drive(volts):
    return volts[1] + 1j * volts[2]


@pytest.mark.parametrize(("start", "end"), [(0b00, 0b00), (0b01, 0b01), (0b10, 0b11), (0b11, 0b10)])
def test_a_crot_flips_the_target_if_the_control_is_in_one(start, end):
    assert populations_from_samples(*shot([CROT.on(0, 1)], WITH_CROT), start)[end] > 0.995


def test_a_crot_s_microwaves_are_centred_and_start_in_the_target_s_frame():
    changes = WITH_CROT | {"exchange.crot": CROT_PULSE | {"phase": 0.4}}
    volts, _ = shot([SX.on(1), RZ.on(1, angle=0.7), CROT.on(0, 1)], changes)
    (half_pi, _), (start, width) = stretches(abs(drive(volts)) > 0)
    ((exchange_start, exchange_width),) = stretches(volts[3] > 0)
    assert start + width / 2 == pytest.approx(exchange_start + exchange_width / 2, abs=0.5)

    precession = 2 * np.pi * -40e6 * (start - half_pi) / RATE
    lead = drive(volts)[start] / drive(volts)[half_pi] * np.exp(-1j * precession)
    assert np.angle(lead) == pytest.approx(0.7 + 0.4, abs=0.01)


@pytest.mark.parametrize(
    ("gate", "changes", "message"),
    [
        (CROT.on(1, 0), {}, "its CROT has q1 as the control"),
        (CROT.on(0, 1), {"exchange.crot": CROT_PULSE | {"amplitude": 0.6}}, r"Lower exchange\.crot\.ampl"),
        (CROT.on(0, 1), {"exchange.crot": CROT_PULSE | {"frequency": 1e9}}, r"exchange\.crot\.frequency is"),
        (CROT.on(0, 1), {"exchange.duration": 100e-9}, "the exchange is on for only 1e-07 s"),
        (CZ.on(0, 1), {"exchange.recipe": "cz"}, "Write recipe: crot"),
        (IDLE.on(0, angle=-1e-9), {}, "An idle gate lasts -1e-09 s"),
        (SX.on(0), {"burst": BURST | {"frequency": 11.993e9}}, "a pulse of burst would drive q1"),
        (SX.on(0), {"burst": BURST | {"amplitude": 0.6}}, r"Lower burst\.amplitude"),
    ],
)
def test_a_pulse_that_cannot_be_played_is_refused(gate, changes, message):
    with pytest.raises(InputError, match=message):
        shot([gate], WITH_CROT | changes)


@pytest.mark.parametrize("changes", [{}, {"gap": 15e-9}, {"gap": 15e-9, "drive": "together"}])
def test_waits_keep_the_qubit_s_phase(changes):
    ramsey = [SX.on(0), IDLE.on(0, angle=107e-9), SX.on(0)]
    volts, markers = shot(ramsey, changes)
    (first, width), (second, _) = stretches(abs(drive(volts)) > 0)
    assert second - first - width == 129 + round(changes.get("gap", 0) * RATE)
    assert populations_from_samples(volts, markers, 0)[0b10] > 0.995


def test_a_gap_follows_an_exchange_pulse_too():
    volts, _ = shot([CZ.on(0, 1), SX.on(0)], {"gap": 10e-9})
    ((start, width),) = stretches(volts[3] > 0)
    assert stretches(abs(drive(volts)) > 0)[0][0] == start + width + 12


def test_an_envelope_is_played_in_equal_slices_and_keeps_its_area():
    own = {"qubits.q1.envelope": [0.5, 1, 1, 0.5], "exchange.envelope": [1, 0.25], "exchange.alpha": None}
    volts, _ = shot([SX.on(0), CZ.on(0, 1)], own | {"exchange.duration": 100.4e-9})
    heights = abs(drive(volts))
    assert heights[heights > 0] == pytest.approx(np.repeat([0.1, 0.2, 0.2, 0.1], 30), rel=1e-5)
    assert volts[3].sum() / RATE == pytest.approx(0.212 * 0.625 * 100.4e-9)
    assert volts[3].max() == pytest.approx(0.212)


def test_the_burst_ends_its_wait_before_the_gates():
    volts, markers = shot([SX.on(0)], {"burst": BURST})
    (start, width), (gates, _) = stretches(abs(drive(volts)) > 0)
    burst = drive(volts)[start : start + width]
    assert width == 2400
    assert 60 <= gates - start - width <= 62
    assert abs(burst) == pytest.approx(0.3, rel=1e-5)
    assert np.angle(burst[1:] / burst[:-1]) == pytest.approx(2 * np.pi * 270e6 / RATE, abs=1e-4)
    assert (markers[1][start:gates] & 1).all()
    assert not volts[4][start:gates].any()


def waypoint(volts, wait):
    return {"point": {"detuning": volts}, "ramp": 50e-9, "wait": wait}


@pytest.mark.parametrize("trigger_interval", [0, 100e-6])
def test_a_shot_follows_its_paths_and_waits_only_at_the_operating_point(trigger_interval):
    paths = {
        "preparation.via": [waypoint(0.04, 1e-6)],
        "preparation.back": [waypoint(-0.01, 2e-6)],
        "reads.parity.reference": {"detuning": 0.03},
        "reads.parity.via": [waypoint(-0.02, 3e-6)],
        "reads.parity.back": [waypoint(-0.03, 0.5e-6)],
        "reads.parity.duration": 5e-6,
    }
    volts, markers = shot([SX.on(0)], paths, trigger_interval)
    stays = []
    for level in (0.04, 0.02, -0.01, 0.03, -0.02, 0.01, -0.03):
        stays.append(max(stretches(volts[4] == np.float32(level)), key=lambda stretch: stretch[1]))
    assert stays == sorted(stays)
    # A record is held for a microsecond longer than it lasts, after a microsecond to settle.
    microseconds = [width / RATE * 1e6 for _, width in stays]
    assert microseconds == pytest.approx([1, 10, 2, 7, 3, 7, 0.5], abs=0.21)

    (reference, _), (read, _) = stretches(markers[1] & 2 > 0)
    assert volts[4][[reference, read]] == pytest.approx([0.03, 0.01])
    assert read - reference >= trigger_interval * RATE


def test_each_read_has_its_own_duration():
    wired = array({"reads.right.duration": 4e-6, "preparation.post_select": True}).part(["q2", "q3"])
    _, markers = played(render_pulses(schedule_gates([[]], wired.device), wired), 0)
    microseconds = [width / RATE * 1e6 for _, width in stretches(markers[1] & 2 > 0)]
    assert microseconds == pytest.approx([21, 5, 21, 5], abs=0.21)
    assert wired.record_duration == 20e-6


def test_the_export_gives_the_samples_of_several_pairs_a_crot_and_a_burst():
    crot = {"recipe": "crot", "duration": 450e-9, "crot": CROT_PULSE | {"frequency": 12.045e9}}
    changes = {f"pairs.inner.{key}": value for key, value in crot.items()}
    wired = array(changes | {"burst": BURST}).part(["q1", "q2", "q3"])
    circuits = sample_circuits(Experiment(protocol="standard", qubits=1, lengths=[1, 2, 3], sequences=2))
    rendered = render_pulses(schedule_gates([[SX.on(2), CZ.on(0, 1), CROT.on(1, 2)]], wired.device), wired)
    table = CircuitTable(*(getattr(rendered, field.name) for field in fields(rendered)), circuits)
    file = json.loads(json.dumps(describe_table(table, ["only"])))

    microwaves, barrier = [], []
    for segment in (file["segments"][step] for step in file["circuits"][0]["steps"]):
        iq, volts = np.zeros(segment["samples"], complex), np.zeros(segment["samples"])
        for pulse in segment["pulses"]:
            shape = file["qubits"][pulse["qubit"]] if "qubit" in pulse else file["bursts"][pulse["burst"]]
            seconds = (np.arange(len(shape["envelope"])) + 0.5) / file["sample_rate"]
            phases = pulse["phase"] + 2 * np.pi * (shape["frequency"] - shape["carrier"]) * seconds
            iq[pulse["start"] :][: len(phases)] += shape["envelope"] * np.exp(1j * phases)
        for start, pair in zip(segment["exchanges"], segment["pairs"], strict=True):
            volts[start:][: len(file["pairs"][pair]["b23"])] += file["pairs"][pair]["b23"]
        microwaves.append(np.tile(iq, segment["repeats"]))
        barrier.append(np.tile(volts, segment["repeats"]))

    sent, _ = played(table, 0)
    assert list(file["bursts"]) == ["pairs.inner.crot", "burst"]
    assert abs(np.concatenate(microwaves) - drive(sent)).max() < 1e-6
    assert abs(np.concatenate(barrier) - sent[5]).max() < 1e-6 < sent[5].max()
