"""Whatever the calibration, there is a clear refusal or nothing unsafe to play."""

from collections import Counter

import numpy as np
import pytest
from devices import ARRAY, array, calibration
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import through_line

from spinrb.drivers import Awg
from spinrb.drivers.adapters import find_adapter
from spinrb.sequencer import Experiment, InputError, compile_pulses, sample_circuits
from spinrb.sequencer.protocols import fit_to_device
from spinrb.sequencer.render import gate_peaks

AWGS = [
    find_adapter(Awg, f"qcodes.instrument_drivers.tektronix.Tektronix{model}").limits
    for model in ("AWG5014", "AWG5208")
]


def either(ordinary, wild):
    return st.integers(0, 24).flatmap(lambda draw: wild if draw == 7 else ordinary)


def number(low, high):
    return either(st.floats(low, high), st.floats())


TAIL = st.fixed_dictionaries({"amplitude": number(-0.16, 0.16), "time": number(5e-9, 5e-6)})
ENVELOPE = st.lists(number(0, 1), min_size=1, max_size=5)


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
        f"qubits.{name}.envelope": ENVELOPE,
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
        "qubits.q1.cz_phase": number(-7, 7),
        "qubits.q2.cz_phase": number(-7, 7),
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


def pair(first, second):
    pulse = {
        "qubits": st.permutations([f"q{first}", f"q{second}"]),
        "gate": st.just(f"b{first}{second}"),
        "amplitude": number(-0.3, 0.3),
        "duration": number(100e-9, 300e-9),
    }
    shapes = {"alpha": number(-30, 30), "taper": number(0, 1), "envelope": ENVELOPE}
    crot = {"frequency": number(11.85e9, 11.91e9), "amplitude": number(0.05, 0.55), "duration": st.just(9e-8)}
    recipes = [
        {"recipe": st.sampled_from(["cz", "decoupled-cz"])},
        {"recipe": st.just("crot"), "crot": st.fixed_dictionaries(crot)},
    ]
    return st.one_of([st.fixed_dictionaries(pulse | recipe, optional=shapes) for recipe in recipes])


ARRAY_POINT = st.dictionaries(st.sampled_from(["e12", "e34", "b23"]), number(-0.15, 0.15), max_size=2)
WAYPOINTS = st.lists(
    st.fixed_dictionaries({"point": ARRAY_POINT, "ramp": number(0, 1e-6), "wait": number(0, 5e-6)}),
    max_size=2,
)
BURST = {
    "source": st.just("mw"),
    "frequency": st.just(12.2e9),
    "amplitude": number(0.1, 0.55),
    "duration": number(1e-7, 5e-6),
}
ARRAY_CHANGES = st.fixed_dictionaries(
    {
        "readout.compensation": st.floats(20e-6, 100e-6),
        "pairs": st.fixed_dictionaries({"left": pair(1, 2), "inner": pair(2, 3), "right": pair(3, 4)}),
    },
    optional={
        **{f"gates.{name}.tails": st.lists(TAIL, max_size=3) for name in ARRAY["gates"]},
        **line("b12", "b23"),
        **line("b23", "e34"),
        **line("b34", "e12"),
        **line("e12", "b12"),
        **line("e34", "b34"),
        **qubit("q2"),
        **qubit("q3"),
        "drive": st.sampled_from(["in-turn", "together"]),
        "gap": number(0, 20e-9),
        "burst": st.fixed_dictionaries(BURST),
        "preparation.state": st.sampled_from(["0110", "1001"]),
        "preparation.via": WAYPOINTS,
        "preparation.back": WAYPOINTS,
        "preparation.post_select": st.booleans(),
        "reads.left.via": WAYPOINTS,
        "reads.left.duration": number(1e-6, 20e-6),
        "reads.right.reference": ARRAY_POINT,
    },
)
ARRAY_EXPERIMENTS = st.builds(
    Experiment,
    protocol=st.sampled_from(["two-for-one", "standard"]),
    qubits=st.sampled_from([["q1", "q2"], ["q3", "q2"], ["q3", "q4"]]),
    lengths=st.lists(st.integers(1, 10), min_size=3, max_size=3, unique=True),
    sequences=st.just(2),
    seed=st.integers(0, 99),
)


# Every example of these has tails, and few have any other reason to be refused.
TAILS = st.lists(TAIL, min_size=1, max_size=3)
TAIL_CHANGES = st.fixed_dictionaries(
    {
        "gates.barrier.tails": TAILS,
        "gates.detuning.tails": TAILS,
        "gates.detuning.bias_tee": st.none() | st.floats(1e-4, 1e-1),
        "readout.compensation": st.just(50e-6),
        "exchange.amplitude": st.floats(0.15, 0.33),
        "exchange.taper": st.floats(0, 1),
        "exchange.recipe": st.sampled_from(["cz", "decoupled-cz"]),
        "preparation.point": st.fixed_dictionaries({"detuning": st.floats(0.1, 0.21)}),
        "preparation.ramp": st.floats(0, 1e-6),
    }
)


def most_at_gate(program, gate):
    """The largest volts that a line's bias tee and tails let through, in the first 300,000 samples."""
    column = [channel.number for channel in program.channels].index(gate.channel)
    pieces = []
    for index, repeats in zip(program.steps[:, column], program.repeats, strict=True):
        pieces.append(np.tile(program.waveforms[index].volts, repeats))
        if sum(map(len, pieces)) > 300_000:
            break
    return abs(through_line(np.concatenate(pieces), gate, program.sample_rate)).max()


def assert_safe(program, device, awg):
    peaks = {}
    for channel, column in zip(program.channels, program.steps.T, strict=True):
        waveforms = [program.waveforms[index] for index in column]
        peaks[channel.number] = [np.abs(waveform.volts.astype(float)) for waveform in waveforms]
        assert awg.min_full_scale <= channel.full_scale <= awg.max_full_scale
        assert all((volts <= channel.full_scale).all() for volts in peaks[channel.number])  # false for NaN
        assert all(len(w.volts) >= awg.min_samples and len(w.volts) % awg.granularity == 0 for w in waveforms)
    rounding = 1 + 1e-6  # float32
    wired = [gate for gate in device.gates.values() if gate.channel in peaks]
    assert set(peaks) == {1, 2, *(gate.channel for gate in wired)}
    for gate in wired:
        at_gate = max(volts.max() for volts in peaks[gate.channel]) * 10 ** (-gate.attenuation / 20)
        assert at_gate <= gate.limit * rounding
        assert peaks[gate.channel][0][0] == peaks[gate.channel][-1][-1] == 0  # held between passes
        if gate.bias_tee or gate.tails:
            assert most_at_gate(program, gate) <= gate.limit * (1 + 1e-4)  # the filter is sampled
    for i, q in zip(peaks[1], peaks[2], strict=True):
        assert np.hypot(i, q).max() <= device.sources["mw"].limit * rounding
    assert 1 <= program.repeats.min() <= program.repeats.max() <= awg.max_repeats
    assert len(program.steps) <= awg.max_steps


def lowest_limits(table):
    """Each gate's peak, rounded up to the whole millivolts in which an AWG sets its range."""
    peaks = gate_peaks(table.segments, table.lines)
    limits = {}
    for line in table.lines.gates:
        millivolts = np.ceil(1e3 * peaks[line.name] * line.gain + 0.01)
        limits[f"gates.{line.name}.limit"] = float(millivolts / 1e3 / line.gain)
    return limits


def lone_pair(changes):
    return calibration({"gates.detuning.limit": 0.2} | changes)


def four_dots(changes):
    return array({"gates.e12.limit": 0.2, "gates.e34.limit": 0.2} | changes)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("make", "all_changes", "experiments", "awgs", "examples"),
    [
        (lone_pair, CHANGES, EXPERIMENTS, AWGS, 200),
        pytest.param(lone_pair, TAIL_CHANGES, EXPERIMENTS, AWGS, 40, marks=pytest.mark.slow),
        # The AWG5014C has too few channels for these.
        pytest.param(four_dots, ARRAY_CHANGES, ARRAY_EXPERIMENTS, AWGS[1:], 100, marks=pytest.mark.slow),
    ],
    ids=["lone pair", "tails", "four dots"],
)
def test_a_calibration_is_refused_or_safe(make, all_changes, experiments, awgs, examples):
    seen = Counter()

    @settings(max_examples=examples)
    @given(all_changes, experiments, st.sampled_from(awgs))
    def check(changes, experiment, awg):
        try:
            device = make(changes)
            circuits = sample_circuits(fit_to_device(experiment, device, "test"))
            interval = experiment.seed % 2 * 200e-6
            table = compile_pulses(circuits, device, awg, interval)
            if any(gate.tails for gate in device.gates.values()):
                # A few per cent of overshoot show only against the lowest limits that are accepted.
                device = make(changes | lowest_limits(table))
                table = compile_pulses(circuits, device, awg, interval)
        except InputError:
            seen["refused"] += 1
            return
        seen["played"] += 1
        for upload in table.uploads(max_records=50_000):
            assert_safe(table.program(upload.start, upload.stop), device, awg)

    check()
    assert min(seen["refused"], seen["played"]) > 0.15 * examples
