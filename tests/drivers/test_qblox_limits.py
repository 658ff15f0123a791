"""Whatever the calibration, a Cluster gets nothing unsafe, and what it cannot play is refused."""

from collections import Counter

import clusters
import numpy as np
import pytest
from clusters import DAC_STEP, RF_SOURCE, compile_for, from_twin, pair
from hypothesis import given, settings
from hypothesis import strategies as st

from spinrb.sequencer import Calibration, Experiment, InputError

REFUSALS = [
    ({"gates.barrier.channel": 3}, "gates.barrier.channel is 3, .* Choose from 21 to 24, 31 to 34"),
    ({"gates.barrier.channel": 41}, "no connector of a QCM"),
    ({"gates.barrier.channel": 24}, "are both channel 24"),
    ({"gates.barrier.attenuation": 30}, "beyond the range of the QCM"),
    ({"gates.barrier.limit": 0.2}, "beyond its limit of 0.2 V"),
    ({"drive": "together", "sources.mw.limit": 0.3}, "on I and Q is beyond its limit"),
    ({"sources.mw.q_channel": 31}, "on another module"),
    ({"sources.mw.marker": 5}, "a QCM has only 4"),
    ({"sources.mw": RF_SOURCE | {"power": -9}}, "steps of 2"),
    ({"sources.mw": RF_SOURCE | {"i_channel": 62, "q_channel": 63}}, "Give 61 and 62"),
    ({"sources.mw": RF_SOURCE | {"limit": 0.9}}, "outside the range of the QCM-RF"),
    ({"exchange.duration": 15e-9}, "less than 16 ns"),
    ({"qubits.q1.duration": 20e-6}, "holds only 16,384 ns"),
    ({"readout.blip_width": 1e-6}, "asks for traces"),
    ({"readout.duration": 200e-9}, "outside the range of a QRM"),
    ({"reads.parity.input": 21}, "no connector of a QRM"),
    ({"reads.parity.intermediate_frequency": 5e7}, "cluster.probes.parity"),
    ({"cluster.probes": {"parity": 0.1}}, "has no frequency"),
    ({"digitizer": {"input_range": 2}}, "at most 1 V"),
    ({"awg": {"sample_rate": 1.2e9}}, "a Cluster plays 1e9"),
    ({"awg": {"instrument": "awg"}}, "the cluster takes its place"),
    ({"cluster.modules": {2: "QTM"}}, "modules.2"),
    ({"cluster.instrument": "mw"}, "is no Cluster"),
    (
        {"sources.mw.iq_gain": 1.1, "burst": {"source": "mw", "frequency": 12.2e9, "amplitude": 0.1}}
        | {"burst.duration": 1e-6},
        "would need 8: one each for q1, q1.image",
    ),
]


@pytest.mark.parametrize(("changes", "message"), REFUSALS)
def test_what_a_cluster_cannot_do_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        compile_for(pair(changes), Experiment(lengths=[1, 2, 3], sequences=1, seed=1))


def test_a_calibration_comes_back_from_json():
    assert Calibration(**pair().model_dump(mode="json")) == pair()


def test_4000_layers_fit_one_upload_and_too_many_are_refused():
    def uploads(length):
        experiment = Experiment(gate=None, lengths=[length], sequences=1, seed=1)
        return compile_for(pair(), experiment).uploads

    assert len(uploads(4000)) == 1
    with pytest.raises(InputError, match=r"does not fit in the sequencer of q[12]"):
        uploads(10_000)


def number(low, high):
    wild = st.floats()
    return st.integers(0, 39).flatmap(lambda draw: wild if draw == 7 else st.floats(low, high))


def line(name, other):
    tail = st.fixed_dictionaries({"amplitude": number(-0.16, 0.16), "time": number(5e-9, 1e-6)})
    return {
        f"gates.{name}.limit": number(0.15, 0.5),
        f"gates.{name}.attenuation": number(-6, 22),
        f"gates.{name}.delay": number(0, 30e-9),
        f"gates.{name}.bias_tee": number(1e-4, 1e-1),
        f"gates.{name}.tails": st.lists(tail, max_size=2),
        f"gates.{name}.virtual": st.fixed_dictionaries({other: number(-0.5, 0.5)}),
    }


CHANGES = st.fixed_dictionaries(
    {"readout.compensation": st.floats(1e-6, 10e-6), "gates.detuning.limit": number(0.02, 0.3)},
    optional={
        **line("barrier", "detuning"),
        **{key: value for key, value in line("detuning", "barrier").items() if "limit" not in key},
        **{f"qubits.{name}.amplitude": number(0.05, 0.35) for name in ("q1", "q2")},
        **{f"qubits.{name}.duration": number(30e-9, 300e-9) for name in ("q1", "q2")},
        "drive": st.just("together"),
        "gap": number(0, 5e-9),
        "sources.mw.iq_gain": number(0.7, 1.4),
        "sources.mw.iq_phase": number(-0.3, 0.3),
        "sources.mw.i_offset": number(-0.1, 0.1),
        "sources.mw.delay": number(0, 30e-9),
        "exchange.amplitude": number(-0.3, 0.3) | st.just(0.3),
        "exchange.duration": number(10e-9, 300e-9),
        "exchange.taper": number(0, 1),
        "preparation.point": st.fixed_dictionaries({"detuning": number(-0.1, 0.1)}),
        "preparation.ramp": number(0, 1e-6),
        "preparation.post_select": st.booleans(),
    },
)


@pytest.mark.parametrize("examples", [12, pytest.param(150, marks=pytest.mark.slow)])
def test_the_summed_outputs_are_within_their_limits_or_there_is_a_refusal(examples):
    seen = Counter()

    @settings(max_examples=examples, deadline=None, derandomize=True, database=None)
    @given(CHANGES, st.integers(0, 99))
    def holds(changes, seed):
        experiment = Experiment(protocol="standard", lengths=[1, 2, 4], sequences=1, seed=seed)
        try:
            calibration = pair(clusters.SHORT_SHOT | changes)
            compiled = compile_for(calibration, experiment)
        except InputError:
            seen["refused"] += 1
            return
        if compiled.durations.sum() > 5e-3:
            return
        seen["played"] += 1
        volts, _, _ = from_twin(compiled, compiled.uploads[0])
        for gate in calibration.gates.values():
            assert np.abs(volts[gate.channel]).max() * 10 ** (-gate.attenuation / 20) <= gate.limit
        assert np.hypot(volts[21], volts[22]).max() <= calibration.sources["mw"].limit + 2 * DAC_STEP

    holds()
    assert min(seen["played"], seen["refused"]) >= examples // 12


def test_a_qubit_whose_shot_pulses_no_gate_is_played():
    calibration = clusters.array({"preparation.point": {}, "reads.left.point": {}})
    experiment = Experiment(
        qubits=["q1"], protocol="standard", gate=None, lengths=[1, 2], sequences=1, seed=1
    )
    compiled = compile_for(calibration, experiment)
    assert not compiled.calibration.gates
    assert compiled.scope_views()
    drawn = clusters.from_renderer(compiled, range(2))
    assert clusters.steps_apart(from_twin(compiled, range(2)), drawn) <= 3
