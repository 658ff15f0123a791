"""The twin, q1simulator and the sample renderer agree on a Cluster's outputs, and Qblox's dummy takes them.

The tests that need the extra qblox-oracles are slow ones, and are skipped without it.
"""

import json
from contextlib import closing

import clusters
import numpy as np
import pytest
from clusters import compile_for, from_q1simulator, from_renderer, from_twin, pair, steps_apart

from spinrb.drivers import InstrumentError
from spinrb.drivers.controllers.qblox import _drive_track
from spinrb.drivers.controllers.qblox._open import OpenCluster
from spinrb.sequencer import Experiment

# A shared waveform may miss a sample by two steps of the DAC, and the sample is rounded.
FEW_STEPS = 3
# q1simulator truncates the waveform, the gain's product and the modulation's. That is up to 1 + √2 steps
# for each sequencer, and up to four play on one output at once.
DELFT_STEPS = 10
MIXER = {"sources.mw.iq_gain": 1.08, "sources.mw.iq_phase": 0.15}
SHORTEST = clusters.SHORT_SHOT | {
    **{f"{pulse}.duration": 16e-9 for pulse in ("qubits.q1", "qubits.q2", "exchange")},
    "sources.mw.frequency": 11.8e9,
    "drive": "together",
    "preparation.duration": 1e-9,
    "preparation.ramp": 0,
    "readout": {"duration": 300e-9, "compensation": 1e-6},
    "gates.barrier.bias_tee": 1e-4,
    "gates.barrier.limit": 2.0,
}
LATER_SETTINGS = ("real_mode_en", "ihp_config", "net_zero_pulse_en")
PROBED = {"reads.parity.intermediate_frequency": 50e6, "cluster.probes": {"parity": 0.05}}


def case(seed):
    rng = np.random.default_rng(seed)
    compiled = compile_for(*clusters.random_case(rng))
    return compiled, clusters.some_circuits(compiled, rng)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_twin_plays_what_the_renderer_draws(seed):
    compiled, circuits = case(seed)
    twin = from_twin(compiled, circuits, instruction_set=1 + seed % 2)
    assert steps_apart(twin, from_renderer(compiled, circuits)) <= FEW_STEPS


def test_a_long_wait_is_a_loop_of_the_right_length():
    compiled = compile_for(pair({"preparation.duration": 0.7e-3}))
    program, *_ = compiled.encode(range(1)).programs.values()
    assert program.text.count("loop") == 2
    assert steps_apart(from_twin(compiled, range(1)), from_renderer(compiled, range(1))) <= FEW_STEPS


def plant_sign_error(monkeypatch):
    right = _drive_track._mixer_weights
    monkeypatch.setattr(_drive_track, "_mixer_weights", lambda source: np.conj(right(source)))


def test_the_twin_shows_a_planted_sign_error(monkeypatch):
    plant_sign_error(monkeypatch)
    compiled = compile_for(pair(clusters.SHORT_SHOT | MIXER))
    assert steps_apart(from_twin(compiled, range(4)), from_renderer(compiled, range(4))) > 100


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_q1simulator_agrees_with_both(seed):
    compiled, circuits = case(seed)
    delft = from_q1simulator(compiled, circuits, instruction_set=1 + seed % 2)
    assert steps_apart(delft, from_renderer(compiled, circuits)) <= DELFT_STEPS
    assert steps_apart(delft, from_twin(compiled, circuits)) <= DELFT_STEPS


@pytest.mark.slow
def test_q1simulator_shows_a_planted_sign_error(monkeypatch):
    plant_sign_error(monkeypatch)
    compiled = compile_for(pair(clusters.SHORT_SHOT | MIXER))
    assert steps_apart(from_q1simulator(compiled, range(4), 1), from_renderer(compiled, range(4))) > 100


@pytest.mark.slow
@pytest.mark.parametrize("instruction_set", [1, 2])
@pytest.mark.parametrize("changes", [SHORTEST, PROBED | {"preparation.duration": 0.4e-3}])
def test_no_flag_is_raised_by_the_shortest_pulses_or_a_long_wait(changes, instruction_set):
    compiled = compile_for(pair(changes), Experiment(lengths=[1, 2, 150], sequences=1, seed=3))
    last = len(compiled.durations)
    count = 14 if changes is SHORTEST else 1
    for circuits in (range(count), range(last - count, last)):
        delft = from_q1simulator(compiled, circuits, instruction_set)
        assert steps_apart(delft, from_renderer(compiled, circuits)) <= DELFT_STEPS


@pytest.fixture
def dummy(tmp_path, monkeypatch):
    qblox = pytest.importorskip("qblox_instruments")
    monkeypatch.chdir(tmp_path)  # Its assembler writes into the current folder.
    kinds = {slot: f"CLUSTER_{name.replace('-', '_')}" for slot, name in clusters.MODULES.items()}
    modules = {slot: qblox.ClusterType[name] for slot, name in kinds.items()}
    with closing(qblox.Cluster("dummy", dummy_cfg=modules)) as cluster:
        yield cluster


@pytest.mark.slow
def test_the_dummy_takes_every_upload_and_setting_through_its_own_driver(dummy):
    cases = [case(seed)[0] for seed in range(6)]
    cases += [compile_for(pair(changes)) for changes in (SHORTEST, PROBED | {"preparation.duration": 0.5})]
    cases.append(compile_for(pair(), Experiment(seed=1)))
    for compiled in cases:
        for circuits in compiled.uploads:
            cluster = clusters.load(compiled, dummy, compiled.encode(circuits), passes=2)
            assert "QRM in slot 4" in cluster.identify()
            cluster.verify()
            cluster.make_safe()


@pytest.mark.slow
def test_the_dummy_gives_back_the_bins_that_were_planted_in_it(dummy):
    from qblox_instruments import DummyBinnedAcquisitionData

    compiled = compile_for(pair({"sources.mw": clusters.RF_SOURCE}))
    upload = compiled.encode(range(3))
    controller = OpenCluster(compiled._cluster(dummy), {})
    controller.check(compiled)
    controller.load(upload, compiled.calibration)
    controller.set_passes(upload, 2)

    def plant(counts):
        bins = [DummyBinnedAcquisitionData((0.1 * n * 20_000, 0), 0, c) for n, c in enumerate(counts)]
        return lambda _: dummy.module4.set_dummy_binned_acquisition_data(0, "records", bins)

    records = controller.play(upload, 2, plant([1] * 6))
    assert records.ravel() == pytest.approx(0.05 * np.arange(6), abs=1e-3)
    with pytest.raises(InstrumentError, match="lost or taken twice"):
        controller.play(upload, 2, plant([1, 1, 2, 1, 1, 1]))
    controller.read_settings()
    controller.make_safe()
    assert not dummy.module6.out1_lo_en()


@pytest.mark.slow
def test_the_dummy_takes_the_exported_files(dummy, tmp_path):
    for file in compile_for(pair(MIXER)).export_files():
        (tmp_path / file.name).write_bytes(file.data)
    for path, values in json.loads((tmp_path / "cluster.json").read_text())["settings"].items():
        module, _, sequencer = path.partition(".")
        owner = dummy.submodules[module]
        if sequencer:
            owner = owner.submodules[sequencer]
            owner.sequence(str(tmp_path / f"upload_0001_{module}_{sequencer}.json"))
        for name in values:
            if name.endswith(LATER_SETTINGS) and name not in owner.parameters:
                continue
            owner.parameters[name](values[name])
    assert dummy.module2.sequencer1.nco_freq() == -63e6
