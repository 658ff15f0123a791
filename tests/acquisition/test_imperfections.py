"""Each imperfection of the lines harms a dry run, and its correction takes the harm away.

The spins have no noise here, so every circuit has one right outcome, which plain matrices give.
"""

import numpy as np
import pytest
from cables import final_state
from stations import run_dry

from spinrb.core import InputError
from spinrb.sequencer import Experiment

EXPERIMENT = Experiment(lengths=[24], sequences=5, shots=20, seed=1)
SOURCE = "sources.microwaves."
# The Z rotation by a shift of 8 MHz/V² under the 100 ns Tukey pulse on q1, and the one that is there anyway.
CROSSTALK = -2 * np.pi * 8e6 * 0.20928**2 * 68.75e-9 + 0.0179


def same(changes):
    return changes, changes


def bias_tee(gate, seconds, compensation):
    line = {f"gates.{gate}.bias_tee": seconds}
    return line, line | {"readout.compensation": compensation}


# What is done to the sample, and what is then entered in the calibration.
IMPERFECTIONS = {
    "cross-capacitance": ({"gates.detuning.feels.barrier": 0.08}, {"gates.barrier.virtual.detuning": -0.08}),
    "attenuation": same({"gates.barrier.attenuation": 13}),
    "delay of a gate": same({"gates.barrier.delay": 70e-9}),
    "delay of the microwaves": same({SOURCE + "delay": 70e-9}),
    "droop in the gates": bias_tee("barrier", 15e-6, 3e-6),
    "droop in the holds": bias_tee("detuning", 350e-6, 50e-6),
    "build-up of net area": bias_tee("detuning", 10e-3, 100e-6),
    "IQ gain": same({SOURCE + "iq_gain": 1.2}),
    "IQ phase": same({SOURCE + "iq_phase": 0.7}),
    "I offset": same({SOURCE + "i_offset": 0.2}),
    "Q offset": same({SOURCE + "q_offset": -0.2}),
    "marker set-up": same({SOURCE + "marker_setup": 300e-9}),
    "marker hold": same({SOURCE + "marker_hold": 300e-9}),
    "ramp to the read": ({"reads.parity.ramp": 400e-9}, {"readout.ramp": 4e-6}),
    "ramp from the preparation": ({"preparation.ramp": 400e-9}, {"preparation.ramp": 4e-6}),
    "crosstalk": ({"spins.q2.crosstalk": 8e6}, {"qubits.q2.crosstalk_phase": float(CROSSTALK)}),
}

ZONE = {"point": {"detuning": 0.01}, "radius": 0.003, "dwell": 500e-9}
STOP = {"point": {"detuning": 0.01}, "ramp": 500e-9, "wait": 1e-6}
HEATING = {
    "heating": {"energy": 6e-8, "cooling": 20e-6},
    "spins.q1.heating": 400e3,
    "spins.q2.heating": -300e3,
}
WARM = {"qubits.q1.frequency": 11.993e9 + 400e3, "qubits.q2.frequency": 11.89e9 - 300e3}
BURST = {"burst": {"source": "microwaves", "frequency": 12.25e9, "amplitude": 0.3, "duration": 4e-6}}

# These are tried one at a time.
FURTHER_IMPERFECTIONS = {
    "slow tail": same({"gates.barrier.tails": [{"amplitude": 0.1, "time": 300e-9}]}),
    "heating": (HEATING, WARM | BURST),
    "way to the read": ({"reads.parity.via": [ZONE]}, {"reads.parity.via": [STOP]}),
    "way from the preparation": ({"preparation.back": [ZONE]}, {"preparation.back": [STOP]}),
    "no pulse modulator": same({SOURCE + "marker_channel": None, SOURCE + "marker": None}),
}


def combined(names):
    """Several imperfections, and all their corrections. Of two values for one key, the later holds."""
    sample, device = {}, {}
    for name in names:
        imperfection, correction = IMPERFECTIONS[name]
        sample |= imperfection
        device |= correction
    return sample, device


def all_sixteen():
    """All imperfections on one sample. Two things keep the entries above from being simply merged."""
    sample, device = combined(IMPERFECTIONS)

    # A line has one bias tee, and the detuning's shorter one both droops and builds up net area. All lines
    # share one compensation, which the detuning needs 50 µs for and the barrier's tee has to outlast.
    bias_tees = {"gates.detuning.bias_tee": 350e-6, "gates.barrier.bias_tee": 60e-6}
    sample |= bias_tees
    device |= bias_tees | {"readout.compensation": 50e-6}

    # The four corrections of the mixer add up to more than its inputs take. More power makes room for them.
    extra_decibels = 2
    scale = 10 ** (-extra_decibels / 20)
    device[SOURCE + "power"] = 10 + extra_decibels
    device["qubits.q1.amplitude"] = 0.2092809 * scale
    device["qubits.q2.amplitude"] = 0.238531 * scale
    return sample, device


def right_parity(blocks):
    return round(np.linalg.norm(final_state(blocks)[1:3]) ** 2)


def wrong_shots(folder, sample, device, experiment=EXPERIMENT):
    """The fraction of each circuit's shots that had the wrong outcome."""
    device = {"reads.parity.threshold": 0.025} | device
    finished = run_dry(folder, experiment, sample=sample, device=device, noise=False)
    odd = np.array([right_parity(finished.circuits.gates(i)) for i in range(len(finished.circuits))])
    counts = finished.counts.columns
    return np.where(odd, counts["n_even"], counts["n_odd"]) / np.maximum(finished.counts.shots, 1)


@pytest.mark.slow
@pytest.mark.parametrize("name", IMPERFECTIONS | FURTHER_IMPERFECTIONS)
def test_an_imperfection_harms_until_it_is_corrected(tmp_path, name):
    imperfection, correction = (IMPERFECTIONS | FURTHER_IMPERFECTIONS)[name]
    harmed, corrected = (wrong_shots(tmp_path, imperfection, device).mean() for device in ({}, correction))
    print(f"{name}: {harmed:.1%} wrong, and {corrected:.1%} once corrected")  # noqa: T201
    assert harmed > 0.05
    assert corrected < 0.015


@pytest.mark.slow
def test_against_heating_the_warm_frequencies_need_the_burst(tmp_path):
    harmed = wrong_shots(tmp_path, HEATING, WARM).mean()
    print(f"heating, with the warm frequencies and no burst: {harmed:.1%} wrong")  # noqa: T201
    assert harmed > 0.05


def test_net_area_spares_the_first_shots_of_a_pass(tmp_path):
    # With one layer only the read is harmed. What long sequences lose earlier depends on their gates.
    short = EXPERIMENT.replace(lengths=[1], sequences=10)
    wrong = wrong_shots(tmp_path, IMPERFECTIONS["build-up of net area"][0], {}, short)
    assert wrong[:12].mean() < 0.1
    assert wrong[-48:].mean() > 0.3


@pytest.mark.slow
def test_all_sixteen_corrections_work_together(tmp_path):
    corrected = wrong_shots(tmp_path, *all_sixteen()).mean()
    print(f"all sixteen: {corrected:.1%} wrong once corrected")  # noqa: T201
    assert corrected < 0.015


@pytest.mark.parametrize(
    ("names", "refusal"),
    [
        (
            ["droop in the gates", "droop in the holds"],
            "gates.barrier.bias_tee is 1.5e-05 s, which cannot hold",
        ),
        (["droop in the holds", "droop in the gates"], "gates.detuning: a pulse of .* is beyond its limit"),
        (["IQ gain", "IQ phase", "I offset", "Q offset"], "on I and Q is beyond its limit"),
    ],
)
def test_corrections_that_cannot_be_played_together_are_refused(tmp_path, names, refusal):
    with pytest.raises(InputError, match=refusal):
        wrong_shots(tmp_path, *combined(names))


def test_qubits_can_be_driven_together(tmp_path):
    assert wrong_shots(tmp_path, {}, {"drive": "together"}).mean() < 0.015


def test_post_selection_drops_badly_prepared_shots(tmp_path):
    sample = {"preparation.error": 0.05}
    assert wrong_shots(tmp_path, sample, {}).mean() > 0.04
    assert wrong_shots(tmp_path, sample, {"preparation.post_select": True}).mean() < 0.015
