"""Preparation, reads and the sensor, from gate voltages and time alone."""

from dataclasses import replace

import numpy as np
import pytest
from cables import RATE, TONES, model, playback, pulse, step
from pydantic import ValidationError

from spinrb.drivers.sim.cables import Playback
from spinrb.drivers.sim.sample import SimulatedSample

PREPARE = step(240, detuning=-0.02, microwaves=0, repeats=10)
FLIP = step(240, iq=pulse(63e6, 0.5, 240))
HALF = step(120, iq=pulse(63e6))


def read(detuning=0.02, microseconds=1):
    settle = step(240, detuning=detuning, microwaves=0)
    return [settle, step(240, detuning=detuning, microwaves=0, trigger=1, repeats=5 * microseconds)]


def readings(shot, changes=None, shots=4000, passes=1, points=1, duration=1e-6):
    sample, played = SimulatedSample(model(changes)), playback(shot * shots)
    responses = [sample.play(played, TONES) for _ in range(passes)]
    return np.squeeze([r.sensor(r.triggers, duration / points, points) for r in responses])


def assert_chance(bits, chance):
    assert np.mean(bits) == pytest.approx(
        chance, abs=4 * np.sqrt(chance * (1 - chance) / np.size(bits)) + 1e-6
    )


@pytest.mark.parametrize(
    ("gates", "changes", "odd"),
    [
        ([], {}, 0),
        ([], {"preparation.state": 1}, 1),
        ([FLIP], {}, 1),
        ([HALF], {}, 0.5),
        ([], {"preparation.error": 0.1}, 0.18),
        ([], {"preparation.dwell": 3e-6}, 0.5),
        ([], {"preparation.point": {"detuning": -0.03}}, 0.5),
        ([FLIP], {"reads.parity.point": {"detuning": 0.03}}, 0),
        ([FLIP], {"sources.mw.i_channel": 2, "sources.mw.q_channel": 1}, 0),
    ],
)
def test_the_chance_of_odd_parity(gates, changes, odd):
    bits = readings([PREPARE, *gates, *read()], changes, shots=8000)[::8]
    assert np.mean(bits) == pytest.approx(odd, abs=4 * np.sqrt(odd * (1 - odd) / len(bits)) + 0.003)


def test_trajectories_average_to_the_channel():
    noise = {"spins.q1.t1": 30e-6, "spins.q1.t2": 1e-6, "spins.q2.t2": 2e-6, "exchange.quality": 3}
    both = step(120, iq=pulse(63e6) + pulse(-40e6))
    back = step(120, iq=-pulse(63e6, start=360) - pulse(-40e6, start=360))
    gates = [both, step(240, barrier=0.212), back]

    def odd(changes):
        channel = SimulatedSample(model(changes)).channel(playback(gates), TONES, 0, 480)
        return channel[[5, 10], 0].sum().real

    assert abs(odd(noise) - odd({})) > 0.05
    assert_chance(readings([PREPARE, *gates, *read()], noise, shots=2000, passes=30), odd(noise))


def test_slow_noise_is_drawn_once_a_pass():
    ramsey = [PREPARE, HALF, step(120, repeats=9), step(120, iq=pulse(63e6, start=1200)), *read()]
    changes = {"spins.q1.slow_noise": 150e3, "exchange.residual": 1e-3}
    means = readings(ramsey, changes, shots=100, passes=300).mean(axis=1)
    assert means.std() > 3 * np.sqrt(0.25 / 100)
    expected = (1 + np.exp(-((2 * np.pi * 0.15) ** 2) / 2)) / 2
    assert means.mean() == pytest.approx(expected, abs=4 * means.std() / np.sqrt(300))


def test_a_second_read_finds_what_the_first_left():
    first, second = readings([PREPARE, HALF, *read(), step(240), *read()]).reshape(-1, 2).T
    assert_chance(first, 0.5)
    assert first == pytest.approx(second, abs=1e-6)


def test_spins_can_be_prepared_where_they_are_read():
    changes = {"preparation.point": {"detuning": 0.02}, "preparation.dwell": 1.5e-6}
    wait = step(240, detuning=0.02, microwaves=0, repeats=10)
    before, after = readings([wait, *read(), FLIP, *read(), step(240)], changes).reshape(-1, 2).T
    assert before.mean() < 0.003
    assert after.mean() > 0.997


@pytest.mark.parametrize("samples", [60, 240, 1200])
def test_a_fast_ramp_scrambles_the_spins(samples):
    up, down = (
        step(samples, detuning=np.linspace(*ends, samples + 1)[1:]) for ends in ((0, 0.02), (0.02, 0))
    )
    bits = readings([PREPARE, step(240), up, *read(), down], {"reads.parity.ramp": 200e-9})
    assert_chance(bits, np.exp(-samples / RATE / 200e-9) / 2)


def test_blockade_is_lifted_within_its_lifetime():
    signal = readings([PREPARE, *read()], {"reads.parity.lifetime": 2e-6}, points=100)[:, -1]
    assert_chance(signal, 1 - np.exp(-1.095 / 2))


def test_each_spin_shows_as_a_blip_at_its_own_point():
    blip = {"radius": 0.004, "dwell": 2e-7, "signal": -1, "tunnel_out": 1e-6, "tunnel_in": 2e-6}
    reads = {"q1": {"point": {"detuning": 0.02}, **blip}, "q2": {"point": {"detuning": 0.04}, **blip}}
    shot = [PREPARE, FLIP, *read(0.02, 30), *read(0.04, 30)]
    traces = readings(shot, {"reads": reads}, shots=2000, points=300, duration=30e-6)
    first, second = traces[::2], traces[1::2]
    assert -first.sum(axis=1).mean() * 0.1 == pytest.approx(2, rel=4 / np.sqrt(2000))
    assert_chance(first[:, :10].min(axis=1) < -1e-3, 1 - np.exp(-1))
    assert abs(second).max(axis=1).mean() < 0.003


def test_the_sensors_noise_falls_with_the_root_of_the_time():
    volts = readings(
        [PREPARE, *read(microseconds=4)], {"reads.parity.level": 0.3, "sensor_noise": 0.1}, duration=4e-6
    )
    assert volts.mean() == pytest.approx(0.3, abs=0.004)
    assert volts.std() == pytest.approx(0.05, rel=0.05)


def test_a_seed_repeats_its_noise_and_no_pass_repeats_another():
    first, again, other = (
        readings([PREPARE, HALF, *read()], {"seed": seed}, shots=100, passes=2).round() for seed in (1, 1, 2)
    )
    assert (first == again).all()
    assert (first != other).any()
    assert (first[0] != first[1]).any()


def test_a_changed_source_is_not_hidden_by_the_cache():
    sample, played = SimulatedSample(model()), playback([PREPARE, FLIP, *read()])
    for on in (True, False, True):
        response = sample.play(played, {"mw": replace(TONES["mw"], on=on)})
        assert response.sensor(response.triggers, 1e-6, 1) == pytest.approx(float(on))


def test_triggers_are_the_rising_edges_of_the_marker():
    pulses = step(10, trigger=np.arange(10) == 4, repeats=2)
    played = playback([step(5, trigger=1), step(5, trigger=1, repeats=3), pulses, step(7, trigger=2)])
    sample = SimulatedSample(model())
    assert sample.play(played, TONES).triggers * RATE == pytest.approx([0, 24, 34])
    off = replace(played, outputs={1: played.outputs[1]})
    assert len(sample.play(off, TONES).triggers) == 0
    assert len(sample.play(Playback(RATE, {}, played.repeats), {}).triggers) == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exchange.gate": "plunger"}, "exchange.gate: the model has no 'plunger'"),
        ({"spins.q1.source": "other"}, "spins.q1.source: the model has no 'other'"),
        ({"spins.q1.t1": 1e-6, "spins.q1.t2": 2e-6}, "needs a t2 of at most t1"),
    ],
)
def test_a_model_that_contradicts_itself_is_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        model(changes)
