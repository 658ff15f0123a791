"""Tails, heating, paths, reflectometry and slow noise in time, against closed forms and SciPy's filters."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from cables import RATE, TONES, evolve, flatten, infidelity, model, playback, pulse, solve_pass, step
from scipy.signal import lfilter, welch

from spinrb.drivers.sim.sample import SimulatedSample
from spinrb.drivers.sim.sample._wander import Wander, deviation_of

PREPARE = step(240, detuning=-0.02, microwaves=0, repeats=10)
READ = [step(240, detuning=0.02, microwaves=0), step(240, detuning=0.02, microwaves=0, trigger=1, repeats=5)]
FLIP = step(240, iq=pulse(63e6, 0.5, 240))
REST = step(240, microwaves=0)


def respond(shot, changes, shots=1, tones=TONES):
    return SimulatedSample(model(changes)).play(playback(shot * shots), tones)


def odd_fraction(shot, changes, shots=4000, tones=TONES):
    response = respond(shot, changes, shots, tones)
    return response.sensor(response.triggers, 1e-6, 1).mean()


def high_pass(volts, seconds):
    return lfilter([1, -1], [1, -np.exp(-1 / (RATE * seconds))], volts)


@pytest.mark.parametrize("bias_tee", [None, 2e-6])
def test_tails_agree_with_filters_in_series(bias_tee):
    kinds = [step(60, barrier=0.2), step(100, iq=pulse(63e6, 0.2, 100)), step(10, barrier=0.1, repeats=12)]
    played = playback([kinds[k] for k in np.random.default_rng(0).integers(3, size=12)])
    tails = [{"amplitude": 0.1, "time": 300e-9}, {"amplitude": -0.05, "time": 40e-9}]
    sent = flatten(played, 3).astype(float)
    sent = high_pass(sent, bias_tee) if bias_tee else sent
    arrives = sent + sum(tail["amplitude"] * high_pass(sent, tail["time"]) for tail in tails)

    blocks, order = solve_pass(
        model({"gates.barrier.tails": tails, "gates.barrier.bias_tee": bias_tee}), played
    )
    unitary = reduce(lambda product, block: block @ product, blocks.unitaries[order])
    channel = np.kron(unitary, unitary.conj())
    iq = flatten(played, 1) + 1j * flatten(played, 2)
    assert infidelity(channel, evolve(iq, arrives)) < 1e-5
    assert infidelity(channel, evolve(iq, sent)) > 0.01


@pytest.mark.parametrize(("burst", "cooling"), [(0.0, 1.0), (0.1, 1.0), (0.3, 1.0), (0.3, 1e-6)])
def test_a_burst_shifts_a_ramsey_fringe_as_the_heat_decays(burst, cooling):
    # The preparation is too short to cool the sample, so each pass has one shot.
    changes = {
        "heating": {"energy": 4e-8, "cooling": cooling},
        "spins.q1.heating": 200e3,
        "spins.q1.rabi": 2e9,  # The π/2 pulses are then too weak to heat.
        "exchange.residual": 1e-3,
    }
    there, back = pulse(63e6, samples=24) / 100, pulse(63e6, samples=24, start=2424) / 100
    # The burst comes from a source that drives no spin.
    heater = {"power": 0, "i_channel": 3, "q_channel": 5}
    changes |= {"sources.heater": heater, "exchange.alpha": 0}
    tones = TONES | {"heater": replace(TONES["mw"], pulse_modulated=False)}
    wait = step(2400, microwaves=np.arange(2400) % 2)
    shot = [PREPARE, step(2400, barrier=burst), step(24, iq=there), wait, step(24, iq=back), *READ]
    sample, played = SimulatedSample(model(changes)), playback(shot)
    responses = [sample.play(played, tones) for _ in range(400)]
    measured = np.mean([response.sensor(response.triggers, 1e-6, 1) for response in responses])

    heat = burst**2 * cooling * -np.expm1(-2e-6 / cooling) * np.exp(-np.linspace(0, 2e-6, 100) / cooling)
    turns = 200e3 * np.mean(1 - np.exp(-heat / 4e-8)) * 2.02e-6
    chance = np.cos(np.pi * turns) ** 2
    assert measured == pytest.approx(chance, abs=4 * np.sqrt(chance * (1 - chance) / 400) + 0.01)


@pytest.mark.parametrize(("pulse_modulated", "odd"), [(False, 1), (True, 0)])
def test_a_source_with_no_cable_to_its_pulse_modulator(pulse_modulated, odd):
    changes = {"sources.mw.marker_channel": None, "sources.mw.marker": None}
    tones = {"mw": replace(TONES["mw"], pulse_modulated=pulse_modulated)}
    assert odd_fraction([PREPARE, FLIP, *READ], changes, 100, tones) == pytest.approx(odd, abs=0.03)


def test_a_spin_beyond_the_sources_band_is_not_driven():
    narrow = {"mw": replace(TONES["mw"], max_sideband=50e6)}
    assert odd_fraction([PREPARE, FLIP, *READ], {}, 100, narrow) == pytest.approx(0, abs=0.03)


FIRST, SECOND = step(240, barrier=-0.05), step(240, barrier=-0.1)
WAY = [{"point": {"barrier": volts}, "radius": 0.004, "dwell": 1e-7} for volts in (-0.05, -0.1)]


@pytest.mark.parametrize(
    ("stops", "odd"),
    [
        ([FIRST, SECOND], 0),
        ([], 0.5),
        ([FIRST], 0.5),
        ([SECOND, FIRST], 0.5),
        ([FIRST, step(24, barrier=-0.1)], 0.5),
    ],
)
def test_any_way_but_a_zones_own_scrambles_the_spins(stops, odd):
    to_read = odd_fraction([PREPARE, REST, *stops, *READ, REST], {"reads.parity.via": WAY})
    from_preparation = odd_fraction([PREPARE, *stops, REST, *READ, REST], {"preparation.back": WAY})
    assert [to_read, from_preparation] == pytest.approx([odd, odd], abs=0.032)


def test_a_way_that_was_taken_before_the_gates_does_not_count():
    shot = [PREPARE, FIRST, SECOND, REST, *READ]
    assert odd_fraction(shot, {"reads.parity.via": WAY}) == pytest.approx(0.5, abs=0.032)


SENSOR = {"phase": 2.0, "i_offset": 0.3, "q_offset": -0.1}
ODD_CLOUD = 0.3 - 0.1j + np.exp(2j)


def test_a_reflected_signal_has_two_quadratures():
    changes = {"preparation.state": "01", "sensors": {"dot": {"input": 2, "q_input": 1, **SENSOR}}}
    response = respond([PREPARE, *READ], changes)
    q, i, unwired = (response.sensor(response.triggers, 1e-6, 1, number).item() for number in (1, 2, 3))
    assert (i + 1j * q, unwired) == pytest.approx((ODD_CLOUD, 0))


def test_at_an_intermediate_frequency_it_turns_from_the_start_of_each_record():
    changes = {"preparation.state": "01", "sensors": {"dot": {"intermediate_frequency": 7e6, **SENSOR}}}
    response = respond([PREPARE, *READ, step(77)], changes, shots=3)
    fine_times = (np.arange(50 * 200) + 0.5) * 1e-10
    expected = (ODD_CLOUD * np.exp(2j * np.pi * 7e6 * fine_times)).real.reshape(50, 200).mean(axis=1)
    assert response.sensor(response.triggers, 20e-9, 50) == pytest.approx(np.tile(expected, (3, 1)), abs=1e-5)


def test_a_sensor_drifts_with_the_time_played_and_starts_anew_with_the_seed():
    sample = SimulatedSample(model({"sensors": {"dot": {"drift": 100.0}}}))
    played = playback([PREPARE, *READ])

    def reading():
        response = sample.play(played, TONES)
        return response.sensor(response.triggers, 1e-6, 1).item()

    assert [reading() for _ in range(3)] == pytest.approx([0, 3.2e-4, 6.4e-4])
    sample.reseed()
    assert reading() == 0


def test_a_spin_drifts_out_of_resonance():
    sample = SimulatedSample(model({"spins.q1.drift": 30e6 / 340e-6}))
    played = playback([PREPARE, step(240, iq=pulse(63e6, 0.5, 240)), *READ] * 100)
    first, second = (sample.play(played, TONES) for _ in range(2))
    assert first.sensor(first.triggers, 1e-6, 1).mean() > 0.95
    assert second.sensor(second.triggers, 1e-6, 1).mean() < 0.5


def test_pink_noise_has_its_spectrum_and_its_variance():
    pink = model({"spins.q2.pink_noise": 5e3})
    wander, rng = Wander(pink), np.random.default_rng(0)
    shifts = [wander.next_pass(1e-5, rng).frequencies["q2"] for _ in range(2**14)]
    frequencies, spectrum = welch(np.array(shifts), fs=1e5, nperseg=2**11)
    for low, high in ((100, 600), (600, 3000)):
        band = (frequencies > low) & (frequencies < high)
        assert np.mean(spectrum[band] * frequencies[band]) == pytest.approx(5e3**2, rel=0.45)

    far_apart = [wander.next_pass(1e6, rng).frequencies["q2"] for _ in range(3000)]
    assert deviation_of(pink.spins["q2"]) == pytest.approx(5e3 * np.sqrt(np.log(1e8)))
    assert np.std(far_apart) == pytest.approx(deviation_of(pink.spins["q2"]), rel=0.06)
