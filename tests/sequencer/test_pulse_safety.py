"""Whatever the calibration, there is a clear refusal or nothing unsafe to play."""

from collections import Counter

import numpy as np
import pytest
from devices import calibration
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from spinrb.drivers import Awg
from spinrb.drivers.adapters import find_adapter
from spinrb.sequencer import Experiment, InputError, compile_pulses, sample_circuits

AWGS = [
    find_adapter(Awg, f"qcodes.instrument_drivers.tektronix.Tektronix{model}").limits
    for model in ("AWG5014", "AWG5208")
]


def either(ordinary, wild):
    return st.integers(0, 24).flatmap(lambda draw: wild if draw == 7 else ordinary)


def number(low, high):
    return either(st.floats(low, high), st.floats())


def line(name, other):
    return {
        f"gates.{name}.limit": number(0.15, 0.5),
        f"gates.{name}.attenuation": number(-6, 12),
        f"gates.{name}.delay": number(0, 30e-9),
        f"gates.{name}.bias_tee": st.none() | number(1e-4, 1e-1),
        f"gates.{name}.virtual": st.fixed_dictionaries({other: number(-0.5, 0.5)}),
    }


def qubit(name):
    return {
        f"qubits.{name}.amplitude": number(0.05, 0.3),
        f"qubits.{name}.duration": number(5e-9, 300e-9),
        f"qubits.{name}.taper": number(0, 1),
        f"qubits.{name}.cz_phase": number(-7, 7),
        f"qubits.{name}.crosstalk_phase": number(-0.3, 0.3),
    }


POINT = st.fixed_dictionaries({"detuning": number(-0.15, 0.15)}, optional={"barrier": number(-0.1, 0.1)})
CHANGES = st.fixed_dictionaries(
    {"readout.compensation": st.floats(1e-6, 100e-6)},
    optional={
        **line("barrier", "detuning"),
        **line("detuning", "barrier"),
        **qubit("q1"),
        **qubit("q2"),
        "awg.sample_rate": number(0.5e9, 1.3e9),
        "drive": st.sampled_from(["in-turn", "together"]),
        "sources.mw.iq_gain": number(0.7, 1.4),
        "sources.mw.iq_phase": number(-0.3, 0.3),
        "sources.mw.i_offset": number(-0.1, 0.1),
        "sources.mw.q_offset": number(-0.1, 0.1),
        "sources.mw.delay": number(0, 30e-9),
        "sources.mw.marker_setup": number(0, 200e-9),
        "exchange.amplitude": number(-0.3, 0.3),
        "exchange.alpha": st.none() | number(-30, 30),
        "exchange.taper": number(0, 1),
        "preparation.point": POINT,
        "preparation.ramp": number(0, 1e-6),
        "preparation.duration": number(1e-6, 1e-4),
        "preparation.post_select": st.booleans(),
        "reads.parity.point": POINT,
        "readout.settle": number(0, 1e-5),
    },
)
EXPERIMENTS = st.builds(
    Experiment,
    protocol=st.sampled_from(["two-for-one", "simultaneous", "standard", "cnot-dihedral"]),
    lengths=st.lists(st.integers(1, 30), min_size=3, max_size=3, unique=True),
    sequences=st.just(2),
    seed=st.integers(0, 99),
)


def behind_the_tee(program, gate):
    """The largest volts that a high-pass filter lets through, in the first 40 steps."""
    column = [channel.number for channel in program.channels].index(gate.channel)
    steps = zip(program.steps[:40, column], program.repeats, strict=False)
    sent = np.concatenate([np.tile(program.waveforms[index].volts, repeats) for index, repeats in steps])
    keep = np.exp(-1 / (gate.bias_tee * program.sample_rate))
    return abs(lfilter([keep, -keep], [1, -keep], sent)).max() * 10 ** (-gate.attenuation / 20)


def assert_safe(program, device, awg):
    peaks = {}
    for channel, column in zip(program.channels, program.steps.T, strict=True):
        waveforms = [program.waveforms[index] for index in column]
        peaks[channel.number] = [np.abs(waveform.volts.astype(float)) for waveform in waveforms]
        assert awg.min_full_scale <= channel.full_scale <= awg.max_full_scale
        assert all((volts <= channel.full_scale).all() for volts in peaks[channel.number])  # false for NaN
        assert all(len(w.volts) >= awg.min_samples and len(w.volts) % awg.granularity == 0 for w in waveforms)
    rounding = 1 + 1e-6  # float32
    for gate in device.gates.values():
        at_gate = max(volts.max() for volts in peaks[gate.channel]) * 10 ** (-gate.attenuation / 20)
        assert at_gate <= gate.limit * rounding
        assert peaks[gate.channel][0][0] == peaks[gate.channel][-1][-1] == 0  # held between passes
        if gate.bias_tee:
            assert behind_the_tee(program, gate) <= gate.limit * (1 + 1e-4)  # the filter is sampled
    for i, q in zip(peaks[1], peaks[2], strict=True):
        assert np.hypot(i, q).max() <= device.sources["mw"].limit * rounding
    assert 1 <= program.repeats.min() <= program.repeats.max() <= awg.max_repeats
    assert len(program.steps) <= awg.max_steps


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_calibration_is_refused_or_safe():
    seen = Counter()

    @settings(max_examples=200)
    @given(CHANGES, EXPERIMENTS, st.sampled_from(AWGS))
    def check(changes, experiment, awg):
        try:
            device = calibration({"gates.detuning.limit": 0.2} | changes)
            table = compile_pulses(
                sample_circuits(experiment), device, awg, trigger_interval=experiment.seed % 2 * 200e-6
            )
        except InputError:
            seen["refused"] += 1
            return
        seen["played"] += 1
        for upload in table.uploads(max_records=50_000):
            assert_safe(table.program(upload.start, upload.stop), device, awg)

    check()
    assert min(seen["refused"], seen["played"]) > 30
