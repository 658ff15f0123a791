"""The steps and their order, on spins that are plain matrices and share no code with the rack."""

import math
import re

import numpy as np
import pytest
from scipy.linalg import expm

from spinrb.acquisition.setup import resolve_station
from spinrb.analysis.budget._suspects import _located
from spinrb.station_configs import station_file
from spinrb.tuneup import TuneError
from spinrb.tuneup._rounds import Rounds
from spinrb.tuneup._settings import value_of, with_values
from spinrb.tuneup._trials import PlayedScan
from spinrb.tuneup.fringes import Scan, ScanBits, fit_phase
from spinrb.tuneup.steps import STEPS

QUBITS = ("q1", "q2")
X, ONE = np.array([[0, 1], [1, 0]]), np.diag([0, 1])
ROUGH = {
    "q1.frequency": 1e6,
    "q2.frequency": -1e6,
    "q1.amplitude": 0.03,
    "q2.amplitude": -0.035,
    "q1.crosstalk_phase": math.pi,
    "q2.crosstalk_phase": -1.5,
    "exchange.amplitude": 0.009,
    "q1.cz_phase": math.pi,
    "q2.cz_phase": -2.0,
}


def on(position, matrix):
    return np.kron(matrix, np.eye(2)) if position == 0 else np.kron(np.eye(2), matrix)


class Spins:
    """Two spins for which a shipped calibration is right, with poor preparation and lopsided readout."""

    def __init__(self, name="default", *, parity=True, passes=400):
        self.truth = resolve_station(station_file(name)).calibration
        self.parity, self.passes, self.uploads = parity, passes, 0
        self.rng = np.random.default_rng(0)

    def start(self, offsets):
        values = {path: value_of(path, self.truth) + offset for path, offset in offsets.items()}
        self.rough = with_values(self.truth, values)
        return self.rough

    def gates(self, calibration):
        """The unitary of each gate in the frames of a calibration, and the energies while nothing plays."""
        true, used = list(self.truth.qubits.values()), list(calibration.qubits.values())
        # A residual exchange of 60 kHz.
        rest = 2 * np.pi * 15e3 * np.diag([1, -1, -1, 1])
        for k in (0, 1):
            rest = rest + 2 * np.pi * (true[k].frequency - used[k].frequency) * on(k, ONE)
        pulses = []
        for k in (0, 1):
            angle = np.pi / 2 * used[k].amplitude / true[k].amplitude
            pulse = expm(-1j * (rest * true[k].duration + angle / 2 * on(k, X)))
            crosstalk = true[1 - k].crosstalk_phase - used[1 - k].crosstalk_phase
            pulses.append(expm(1j * crosstalk * on(1 - k, ONE)) @ pulse)
        exchange = self.truth.exchange
        area = np.exp(2 * 12.1 * (calibration.exchange.amplitude - exchange.amplitude))
        conditional = -np.pi * area / (2 if exchange.recipe == "decoupled-cz" else 1)
        phases = conditional * on(0, ONE) @ on(1, ONE)
        for k in (0, 1):
            detuned = 2 * np.pi * (true[k].frequency - used[k].frequency) * exchange.duration
            grown = -conditional / 2 * (1 - 1 / area)
            phases = phases + (true[k].cz_phase - used[k].cz_phase + grown - detuned) * on(k, ONE)
        return pulses, np.diag(np.exp(1j * np.diag(phases))), np.diag(rest)

    def play(self, values, scans):
        self.uploads += 1
        pulses, cz, rest = self.gates(with_values(self.rough, values))
        played = []
        for scan in scans:
            ones = []
            for circuit in scan.circuits():
                unitary = np.eye(4)
                for gate in circuit:
                    k = gate.qubits[0]
                    if gate.name == "rz":
                        step = np.diag(np.exp(1j * gate.angle * np.diag(on(k, ONE))))
                    elif gate.name == "idle":
                        step = np.diag(np.exp(-1j * rest * gate.angle))
                    else:
                        step = cz if gate.name == "cz" else pulses[k]
                    unitary = step @ unitary
                populations = abs(unitary) ** 2 @ np.kron([0.96, 0.04], [0.03, 0.97])
                is_one = [0, 1, 1, 0] if self.parity else np.diag(on(QUBITS.index(scan.qubit), ONE))
                ones.append(0.03 + 0.82 * populations @ is_one)
            bits = self.rng.random((self.passes, len(ones))) < ones
            bits = bits.reshape(-1, len(scan.counts), 4)
            played.append(PlayedScan(scan, bits, ScanBits(bits.astype(np.uint8), np.ones_like(bits))))
        return played

    def tune(self, start, steps=STEPS, rounds=3):
        state = Rounds(start, QUBITS, list(steps))
        for number in range(1, rounds + 1):
            state.take_round(number, self.play, lambda *_: 0)
        return state.table()

    def misses(self, table):
        """Each value's distance from the truth, in its own standard errors."""
        misses = {row.setting: row.new - value_of(row.setting, self.truth) for row in table}
        for row in table:
            if row.unit == "rad":
                misses[row.setting] = math.remainder(misses[row.setting], math.tau)
        return {row.setting: abs(misses[row.setting]) / row.stderr for row in table}


@pytest.mark.parametrize(("name", "parity"), [("default", True), ("default", False), ("decoupled", True)])
def test_a_rough_start_ends_within_its_errors_of_the_truth(name, parity):
    spins = Spins(name, parity=parity)
    table = spins.tune(spins.start(ROUGH))
    assert {row.setting for row in table} == set(ROUGH)
    assert max(spins.misses(table).values()) < 5
    assert all(row.stderr < abs(ROUGH[row.setting]) / 40 for row in table)
    assert spins.uploads == 4 + 2 + 2


@pytest.mark.parametrize(
    ("step", "setting"),
    [
        ("frequency", "q2.frequency"),
        ("amplitude", "q1.amplitude"),
        ("crosstalk", "q2.crosstalk_phase"),
        ("exchange", "exchange.amplitude"),
        ("cz-phase", "q1.cz_phase"),
    ],
)
def test_each_step_works_alone_while_the_later_ones_are_rough(step, setting):
    spins = Spins()
    later = list(ROUGH)[list(ROUGH).index(setting) :]
    table = spins.tune(spins.start({path: ROUGH[path] for path in later}), [step], rounds=2)
    assert spins.misses(table)[setting] < 5


def test_without_alpha_a_lower_pulse_shows_how_the_exchange_grows():
    spins = Spins()
    start = spins.start({"exchange.amplitude": -0.01})
    spins.rough = start = with_values(start, {"exchange.alpha": None})
    assert spins.misses(spins.tune(start, ["exchange"], rounds=2))["exchange.amplitude"] < 5
    assert spins.uploads == 4


@pytest.mark.parametrize(
    ("step", "offsets", "message"),
    [
        ("frequency", {"q1.frequency": 20e6}, "frequency step .* q1 with q2 in 0: there is no signal"),
        ("frequency", {"q1.frequency": 3.5e6}, r"q1.frequency would change by -3.\d*e\+06 Hz"),
        ("amplitude", {"q1.amplitude": -0.06}, "q1.amplitude would change by"),
        ("exchange", {"exchange.amplitude": -0.04}, r"conditional phase is 3\d% of what the gate needs"),
    ],
)
def test_what_is_too_far_off_stops_the_tune_up(step, offsets, message):
    spins = Spins(passes=4000)
    with pytest.raises(TuneError, match=message):
        spins.tune(spins.start(offsets), [step])


SCAN = Scan("scan", "q1", (0, 1, 4, 12, 40), circuit=None)


def fringe(phases, rng, *, kept=1.0, contrast=0.8):
    """Shots of fringes with these phases, shape (passes, counts)."""
    ones = 0.45 + contrast / 2 * np.cos(phases[..., None] + np.arange(4) * np.pi / 2)
    return ScanBits((rng.random(ones.shape) < ones).astype(np.uint8), rng.random(ones.shape) < kept)


@pytest.mark.parametrize(("slow", "kept"), [(0, 1), (0.025, 1), (0, 0.6)])
def test_the_stated_error_is_the_scatter_with_slow_noise_and_post_selection(slow, kept):
    rng = np.random.default_rng(1)
    fits = []
    for _ in range(200):
        # The noise stays for five passes, and there doubles the error.
        angles = 2 + slow * rng.normal(size=(40, 1)).repeat(5, axis=0)
        fits.append(fit_phase(SCAN, fringe(1 + angles * SCAN.counts, rng, kept=kept)))
    misses = np.array([fit.angle - 2 for fit in fits])
    stated = np.sqrt(np.mean([fit.stderr**2 for fit in fits]))
    assert np.sqrt(np.mean(misses**2)) == pytest.approx(stated, rel=0.2)


def test_a_phase_that_saturates_as_with_heating_is_a_poor_fit():
    phases = np.tile([0, 1.0, 1.7, 1.8, 1.8], (2000, 1))
    with pytest.raises(TuneError, match="the fit is poor"):
        fit_phase(SCAN, fringe(phases, np.random.default_rng(0))).require_straight()


def test_counts_after_the_fringe_has_decayed_are_left_out():
    rng = np.random.default_rng(0)
    phases = np.tile([0, 0.1, 0.4, 0, 0], (400, 1))
    phases[:, 3:] = rng.uniform(0, math.tau, (400, 2))
    assert fit_phase(SCAN, fringe(phases, rng)).counts.tolist() == [0, 1, 4]


@pytest.mark.parametrize("qubits", [("q2",), ("q2", "q3")])
def test_the_budget_names_steps_that_exist_and_end_with_the_cz_phases(qubits):
    text = _located(qubits, 0.01, ("q2", "q3")).text
    steps = re.search(r"`spinrb tune --qubits q2,q3 --steps (\S+)`", text)[1].split(",")
    assert steps == [name for name in STEPS if name in steps]
    assert steps == ["frequency" if len(qubits) == 1 else "exchange", "cz-phase"]
