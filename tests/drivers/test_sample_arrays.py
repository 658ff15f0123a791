"""Arrays and single spins, against all spins solved together with plain matrices."""

from functools import reduce

import numpy as np
import pytest
from cables import CARRIER, ONE, RATE, TONES, X, Y, Z, model, playback, pulse, step, tukey
from pydantic import ValidationError
from scipy.linalg import expm

from spinrb.drivers.sim.sample import SimulatedSample

SIDEBANDS = {"q1": 63e6, "q2": -40e6, "q3": 170e6, "q4": -150e6}
RESIDUAL = 58.8e3
PREPARE = step(240, detuning=-0.02, microwaves=0, repeats=10)
READ = [step(240, detuning=0.02, microwaves=0), step(240, detuning=0.02, microwaves=0, trigger=1, repeats=5)]
EXCHANGE = np.log(1 + (9.9412e6 / RESIDUAL - 1) * tukey(120, 1)) / (2 * 12.1)
ZONE = {"point": {"detuning": 0.02}, "radius": 0.004, "dwell": 1e-7, "signal": 1}


def array(pulsed=("q2", "q3"), state="0000", **changes):
    """Four spins in a row with a sensor at each end. The barrier works one pair, and no line the others."""
    pairs = {}
    for pair in (("q1", "q2"), ("q2", "q3"), ("q3", "q4")):
        alpha = 12.1 if pair == pulsed else 0
        pairs["-".join(pair)] = {"spins": pair, "gate": "barrier", "residual": RESIDUAL, "alpha": alpha}
    values = {
        "spins": {n: {"source": "mw", "frequency": CARRIER + s, "rabi": 20e6} for n, s in SIDEBANDS.items()},
        "exchange": None,
        "pairs": pairs,
        "preparation.state": state,
        "sensors": {"left": {"input": 1}, "right": {"input": 2}},
        "reads": {
            "left": {"spins": ["q1", "q2"], "sensor": "left", **ZONE},
            "right": {"spins": ["q3", "q4"], "sensor": "right", **ZONE},
        },
    }
    return model(values | changes)


def on(operators):
    return reduce(np.kron, [operators.get(name, ONE) for name in SIDEBANDS])


def exact_chances(sample, iq, barrier):
    """The chance of odd parity at each end, from the Hamiltonian of all four spins."""
    state = np.eye(16, dtype=complex)[int(sample.preparation.state, 2)]
    alone = {p: sum(on({name: p_matrix}) for name in SIDEBANDS) for p, p_matrix in (("X", X), ("Y", Y))}
    free = -sum(sideband * on({name: Z}) for name, sideband in SIDEBANDS.items()) / 2
    couplings = [(sum(on(dict.fromkeys(p.spins, m)) for m in (X, Y, Z)), p) for p in sample.pairs.values()]
    for z, volts in zip(iq, barrier, strict=True):
        h = free + 20e6 * (z.real * alone["X"] - z.imag * alone["Y"]) / 2
        h = h + sum(term * RESIDUAL * np.exp(2 * pair.alpha * volts) / 4 for term, pair in couplings)
        state = expm(-2j * np.pi * h / RATE) @ state
    parities = on({"q1": Z, "q2": Z}), on({"q3": Z, "q4": Z})
    return [(1 - np.vdot(state, parity @ state).real) / 2 for parity in parities]


def measured_chances(sample, gates, shots=4000):
    response = SimulatedSample(sample).play(playback([PREPARE, *gates, *READ] * shots), TONES)
    return [response.sensor(response.triggers, 1e-6, 1, number).mean() for number in (1, 2)]


@pytest.mark.parametrize(
    ("driven", "pulsed", "state"),
    [
        (("q2", "q3"), ("q2", "q3"), "0000"),
        (("q2", "q3"), ("q2", "q3"), "1001"),
        (("q1", "q2"), ("q1", "q2"), "0110"),
        (("q3", "q4"), ("q3", "q4"), "0100"),
        (("q2", "q3"), ("q1", "q2"), "0000"),  # the wrong barrier
        (("q2", "q3"), ("q1", "q2"), "1000"),
        (("q1", "q3"), ("q2", "q3"), "0000"),  # a neighbour's frequency
    ],
)
def test_two_spins_at_a_time_agree_with_all_four_at_once(driven, pulsed, state):
    first, second = (SIDEBANDS[name] for name in driven)
    there = pulse(first) + pulse(second)
    back = np.exp(0.7j) * pulse(first, start=240) + np.exp(-0.4j) * pulse(second, start=240)
    iq = np.concatenate([there, np.zeros(120), back])
    barrier = np.concatenate([np.zeros(120), EXCHANGE, np.zeros(120)])
    sample = array(pulsed, state)
    # Four standard errors of 4,000 shots are 0.032 at the most.
    measured = measured_chances(sample, [step(360, iq=iq, barrier=barrier)])
    assert measured == pytest.approx(exact_chances(sample, iq, barrier), abs=0.032)


def test_a_badly_prepared_neighbour_spoils_the_parity():
    assert measured_chances(array(**{"preparation.error": 0.1}), []) == pytest.approx([0.18] * 2, abs=0.025)


@pytest.mark.parametrize(("turns", "chance"), [(0, 0), (0.25, 0.5), (0.5, 1)])
def test_one_spin_alone_turns(turns, chance):
    spins = {"q1": {"source": "mw", "frequency": CARRIER + 63e6, "rabi": 20e6, "crosstalk": 1e7}}
    alone = model({"spins": spins, "exchange": None, "reads": {"q1": ZONE}})
    measured, _ = measured_chances(alone, [step(120, iq=pulse(63e6, turns))])
    assert measured == pytest.approx(chance, abs=0.032)


def test_an_unquoted_state_keeps_its_leading_zeros():
    assert array(state=110).prepared_bits == {"q1": 0, "q2": 1, "q3": 1, "q4": 0}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"preparation.state": "01"}, "Give 4 digits"),
        ({"exchange": {"gate": "barrier", "residual": 1, "alpha": 1}}, "under pairs"),
        ({"pairs.q1-q2.spins": ["q3", "q2"]}, "no other pair couples"),
        ({"pairs.q1-q2.spins": ["q1", "q5"]}, "has no 'q5'"),
        ({"reads.left.spins": []}, "reads.left: give its spins"),
        ({"reads.left.sensor": None}, "reads.left: give its sensor"),
        ({"spins.q1.heating": 1e5}, "needs the section heating"),
    ],
)
def test_an_array_that_contradicts_itself_is_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        array(**changes)
