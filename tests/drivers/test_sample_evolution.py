"""The simulated spins against published check values, closed forms and plain matrix exponentials."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from cables import (
    CARRIER,
    CZ,
    ONE,
    RATE,
    SIDEBANDS,
    SX,
    TONES,
    evolve,
    flatten,
    hamiltonian,
    infidelity,
    model,
    playback,
    pulse,
    rz,
    solve_pass,
    step,
    tukey,
)
from scipy.linalg import expm

from spinrb.drivers.sim.sample import SimulatedSample

EXCHANGE = np.log(1 + (9.9412e6 / 58.8e3 - 1) * tukey(120, 1)) / (2 * 12.1)


def channel(played, changes=None, tones=TONES):
    return SimulatedSample(model(changes)).channel(played, tones, 0, len(flatten(played, 1)))


def free(samples):
    return rz(*(-2 * np.pi * np.array(SIDEBANDS) * samples / RATE))


def test_a_half_pi_pulse_has_the_known_infidelity():
    played = playback([step(120, iq=pulse(63e6))])
    ideal = free(120) @ np.kron(SX, ONE)
    assert infidelity(channel(played), ideal) == pytest.approx(1.6e-4, abs=0.05e-4)
    assert infidelity(channel(played, {"exchange.residual": 1e-3}), ideal) == pytest.approx(
        1.1e-4, abs=0.05e-4
    )


def test_the_known_exchange_pulse_is_a_cz_with_the_known_phases():
    played = channel(playback([step(120, barrier=EXCHANGE)]))
    coherences = played.diagonal().reshape(4, 4)[:, 0] * (free(120)[0, 0] / free(120).diagonal())
    phases = np.angle(coherences[[2, 1]])
    assert phases == pytest.approx([1.514, 1.628], abs=5e-4)
    assert infidelity(played, free(120) @ rz(*phases) @ CZ) < 2e-8


def test_drive_and_exchange_at_once_agree_with_expm():
    iq = pulse(63e6) + 1j * pulse(-40e6, 0.5)
    assert infidelity(channel(playback([step(120, iq=iq, barrier=EXCHANGE)])), evolve(iq, EXCHANGE)) < 1e-6


def test_six_decibels_double_the_rotation():
    louder = {"mw": replace(TONES["mw"], power=20 * np.log10(2))}
    played = channel(playback([step(120, iq=pulse(63e6))]), tones=louder)
    assert infidelity(played, evolve(2 * pulse(63e6), np.zeros(120))) < 1e-10


@pytest.mark.parametrize(
    ("settings", "marker", "drive"),
    [
        ({"on": False}, 1, 0),
        ({}, 0, 0),
        ({"pulse_modulated": False}, 0, pulse(63e6)),
        ({"iq_modulated": False}, 1, 0.5),
    ],
)
def test_the_source_obeys_its_switches(settings, marker, drive):
    played = playback([step(120, iq=pulse(63e6), microwaves=marker)])
    expected = evolve(drive + np.zeros(120, complex), np.zeros(120))
    assert infidelity(channel(played, tones={"mw": replace(TONES["mw"], **settings)}), expected) < 1e-10


def test_a_source_for_each_spin_agrees_with_one_frame_for_both():
    gap = 0.7e9  # Well away from the sample rate, where the steps of an unfiltered DAC would resonate.
    source = model().sources["mw"].model_dump()
    changes = {
        "sources.second": source,
        "spins.q2.source": "second",
        "spins.q2.frequency": CARRIER + gap - 40e6,
    }
    tones = {**TONES, "second": replace(TONES["mw"], frequency=CARRIER + gap, on=False)}
    played = channel(playback([step(120, barrier=EXCHANGE)]), changes, tones)
    exact = rz(0, 2 * np.pi * gap * 120 / RATE) @ evolve(np.zeros(120, complex), EXCHANGE, (63e6, gap - 40e6))
    assert infidelity(played, exact) < 1e-8


def test_crosstalk_shifts_a_spin_only_during_the_other_ones_pulse():
    changes = {"spins.q2.crosstalk": 1e7}
    on_first, on_second = (playback([step(120, iq=pulse(sideband))]) for sideband in SIDEBANDS)
    angle = -2 * np.pi * 1e7 * (abs(pulse(63e6)) ** 2).sum() / RATE
    assert abs(angle) > 0.1
    assert infidelity(channel(on_first, changes), rz(0, angle) @ evolve(pulse(63e6), np.zeros(120))) < 1e-6
    assert infidelity(channel(on_second, changes), evolve(pulse(-40e6), np.zeros(120))) < 1e-6


def delayed(values, samples):
    return np.append(np.zeros(samples), values[: len(values) - samples])


def high_pass(volts, seconds):
    charge, passed = 0.0, []
    for volt in volts.tolist():
        passed.append(volt - charge)
        charge += (volt - charge) * (1 - np.exp(-1 / (RATE * seconds)))
    return np.array(passed)


@pytest.mark.parametrize("bias_tee", [None, 2e-6])
@pytest.mark.parametrize("seed", range(3))
def test_shared_blocks_agree_with_imperfect_lines_solved_sample_by_sample(seed, bias_tee):
    rng = np.random.default_rng(seed)
    kinds = [
        step(
            n, iq=pulse(63e6, 0.2, n), barrier=rng.uniform(0, 0.1, n), microwaves=np.arange(n) > 3, repeats=r
        )
        for n, r in ((100, 1), (57, 2), (9, 1))
    ]
    kinds += [step(10, barrier=0.1, detuning=0.005, repeats=12), step(4, iq=0.1), step(30, microwaves=0)]
    played = playback([kinds[k] for k in rng.integers(len(kinds), size=30)])
    source = {"iq_gain": 1.1, "iq_phase": 0.2, "i_offset": 0.01, "q_offset": -0.02}
    source |= {"delay": 7 / RATE, "marker_setup": 11 / RATE, "marker_hold": 6 / RATE}
    changes = {f"sources.mw.{key}": value for key, value in source.items()} | {
        "gates.barrier": {
            "channel": 3,
            "attenuation": 3,
            "delay": 13 / RATE,
            "bias_tee": bias_tee,
            "feels": {"detuning": 2},
        },
        "gates.detuning.feels": {"barrier": 0.01},
        "spins.q1.stark": {"detuning": 2e8},
    }

    i, q = flatten(played, 1) - 0.01, 1.1 * (flatten(played, 2) + 0.02)
    marker = np.pad(flatten(played, 1, "markers"), (11, 6))
    passing = np.lib.stride_tricks.sliding_window_view(marker, 18).all(axis=1)
    iq = delayed((i - q * np.sin(0.2) + 1j * q * np.cos(0.2)) * passing, 7)
    barrier = high_pass(flatten(played, 3), bias_tee) if bias_tee else flatten(played, 3)
    barrier, detuning = delayed(barrier, 13) * 10 ** (-3 / 20), flatten(played, 4)
    expected = np.eye(4)
    for z, b, d in zip(iq, barrier + 2 * detuning, detuning + 0.01 * barrier, strict=True):
        h = hamiltonian((63e6 + 2e8 * d, -40e6), [20e6 * z] * 2, 58.8e3 * np.exp(24.2 * b))
        expected = expm(-1j * h / RATE) @ expected

    blocks, order = solve_pass(model(changes), played)
    unitary = reduce(lambda product, block: block @ product, blocks.unitaries[order])
    assert infidelity(np.kron(unitary, unitary.conj()), expected) < 1e-7
    assert bias_tee or len(blocks.seconds) < len(order)


def test_idle_noise_follows_its_closed_forms():
    noise = {
        "spins.q1.t1": 8e-6,
        "spins.q1.t2": 2e-6,
        "spins.q2.slow_noise": 150e3,
        "exchange.residual": 1e-3,
    }
    played = channel(playback([step(1200)]), noise).reshape(4, 4, 4, 4)
    assert played[0, 0, 2, 2] == pytest.approx(1 - np.exp(-1 / 8))
    assert abs(played[0, 2, 0, 2]) == pytest.approx(np.exp(-1 / 2))
    assert abs(played[0, 1, 0, 1]) == pytest.approx(np.exp(-((2 * np.pi * 0.15) ** 2) / 2))


def test_exchange_noise_follows_its_closed_forms():
    played, ideal = playback([step(120, barrier=EXCHANGE)]), evolve(np.zeros(120, complex), EXCHANGE)
    fast = infidelity(channel(played, {"exchange.quality": 50}), ideal)
    assert fast == pytest.approx(0.4 * (1 - np.exp(-0.5 / 50)), rel=0.01)
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    draws = [evolve(np.zeros(120, complex), EXCHANGE, scale=1 + 0.05 * node) for node in nodes]
    exact = np.average([infidelity(np.kron(u, u.conj()), ideal) for u in draws], weights=weights)
    assert infidelity(channel(played, {"exchange.slow_noise": 0.05}), ideal) == pytest.approx(exact, rel=0.02)


def test_slow_noise_between_blocks_is_near_its_value_within_a_pulse():
    iq, ideal = pulse(63e6), evolve(pulse(63e6), np.zeros(120))
    draws = [evolve(iq, np.zeros(120), (63e6 + shift, -40e6)) for shift in (-1e5, 1e5)]
    exact = np.mean([infidelity(np.kron(u, u.conj()), ideal) for u in draws])
    played = channel(playback([step(120, iq=iq)]), {"spins.q1.slow_noise": 1e5})
    assert infidelity(played, ideal) == pytest.approx(exact, rel=0.1)
