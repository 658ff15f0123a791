"""Whole runs on the Cluster's twin: its ways of wiring, its faults, and its safe state."""

import json
import signal
import sys
from itertools import combinations

import numpy as np
import pytest
from clusters import array, bare_rack, compile_for, load, on_cluster, pair
from labs import CIRCUITS, SMALL, assert_right_counts, ideal_populations, open_lab
from ruamel.yaml import YAML
from stations import true_fidelity, write_station

from spinrb.acquisition import check, export, load_run, run
from spinrb.acquisition.play._session import ATTEMPTS
from spinrb.acquisition.setup import resolve_station
from spinrb.drivers import InstrumentError
from spinrb.drivers.controllers.qblox._cluster import ClusterAdapter
from spinrb.sequencer import Calibration, Experiment, InputError
from spinrb.station_configs import station_file
from spinrb.tuneup import tune

# Each strikes once the run has its dataset.
FAULTS = {
    "timeout": ({"instrument": "cluster", "on": "get_acquisitions", "at": 2}, "timed out"),
    "dropped link": ({"instrument": "cluster", "on": "start_sequencer", "at": 13}, "connection was reset"),
    "cut reply": ({"instrument": "cluster", "on": "get_acquisitions", "at": 2}, "timed out"),
    "rejected upload": ({}, "Assembly failed"),
    "stale sequence": ({"at": 2}, "not the one that was uploaded"),
    "lost trigger": ({"at": 4}, "lost or taken twice"),
    "extra trigger": ({"at": 4}, "lost or taken twice"),
    "overload": ({"at": 4}, "Raise digitizer.input_range"),
}


@pytest.fixture
def lab(tmp_path, impatient, small_batches):
    with open_lab(tmp_path, name="qblox", device={"sources.microwaves.i_offset": 1e-4}) as opened:
        yield opened


@pytest.mark.slow
@pytest.mark.parametrize("kind", FAULTS)
def test_a_passing_fault_costs_a_retry(lab, kind, caplog):
    fault = lab.rack.inject(kind, **FAULTS[kind][0])
    assert_right_counts(lab.run())
    assert fault.fired == 1
    assert "A batch is played again" in caplog.text
    assert lab.rack.outputs_on == []


@pytest.mark.slow
@pytest.mark.parametrize("kind", FAULTS)
def test_a_lasting_fault_stops_the_run_which_then_resumes(lab, kind):
    when, message = FAULTS[kind]
    lab.rack.inject(kind, **when, times=None)
    with pytest.raises(InstrumentError, match=f"failed {ATTEMPTS} times.*({message})"):
        lab.run()
    assert lab.rack.outputs_on == []
    assert set(load_run(1).counts.shots) == ({0} if kind in ("rejected upload", "stale sequence") else {2})
    lab.rack.faults.clear()
    assert_right_counts(lab.resume())


@pytest.mark.slow
def test_an_old_program_of_the_same_length_is_noticed(lab, caplog):
    """Only the phases differ, so the sequencers would stay in step and every bin would be filled."""
    lab.station.device.q1.cz_phase(0.0)
    lab.run()
    lab.station.device.q1.cz_phase(1.715576)
    lab.rack.inject("stale sequence", at=2)
    assert_right_counts(lab.run())
    assert "not the one that was uploaded" in caplog.text


def test_only_the_devices_outputs_are_touched_and_an_interrupt_leaves_them_off(tmp_path, monkeypatch):
    device = {"gates.detuning.channel": 31, "cluster.modules": {2: "QCM", 3: "QCM", 4: "QRM"}}
    with open_lab(tmp_path, name="qblox", device=device, sample={"gates.detuning.channel": 31}) as lab:
        twin = lab.rack.twins["cluster"]
        twin.instruction_set = 1
        twin.modules[2].update(out3_offset=0.7, out2_offset=0.9, out2_fir_config="enabled")
        theirs = twin.sequencers[3, 5]
        theirs.settings.update(connect_out0="off")
        theirs.state = "RUNNING"
        before = dict(theirs.settings)
        twin.sequencers[2, 0].settings.update(gain_awg_path0=0.5, mixer_corr_gain_ratio=1.3)

        start = ClusterAdapter.start
        with monkeypatch.context() as patch:
            patch.setattr(ClusterAdapter, "start", lambda *a: (start(*a), signal.raise_signal(signal.SIGINT)))
            with pytest.raises(KeyboardInterrupt):
                lab.run()
        assert lab.rack.outputs_on == ["cluster"]
        assert (twin.modules[2]["out3_offset"], theirs.state, theirs.settings) == (0.7, "RUNNING", before)
        twin.modules[2]["out3_offset"], theirs.state = 0.0, "STOPPED"
        assert lab.rack.outputs_on == []
        assert_right_counts(lab.resume())


def test_an_offset_that_a_stop_has_left_never_reaches_a_gate():
    compiled = compile_for(pair())
    with bare_rack() as rack:
        twin = rack.twins["cluster"]
        for sequencer in twin.sequencers.values():
            sequencer.held = sequencer.held._replace(offsets=(30_000, 0))
        load(compiled, rack.open("cluster", None, "probe"), compiled.encode(range(1)))
        on_gates = [each for (slot, _), each in twin.sequencers.items() if slot == 2 and each.routes]
        assert [each.held.offsets for each in on_gates] == [(0, 0)] * 4


def test_a_module_of_another_kind_is_refused_before_anything_is_set(tmp_path):
    with open_lab(tmp_path, name="qblox") as lab:
        lab.station.cluster.module2.is_rf_type = True
        with pytest.raises(InstrumentError, match="slot 2 has QCM-RF, not QCM"):
            lab.run()
        assert not lab.rack.twins["cluster"].log


RF = {"power": -10, "i_channel": 63, "q_channel": 64, "iq_gain": 1.1, "iq_phase": 0.1, "i_offset": 0.01}
WIRINGS = {
    "QCM-RF": {
        "device": {
            "cluster.modules": {2: "QCM", 4: "QRM", 6: "QCM-RF"},
            "sources.microwaves": RF | {"instrument": "cluster", "frequency": 11.93e9, "power_limit": 0},
        },
        "sample": {"sources.microwaves": RF},
    },
    "demodulated": {
        "device": {"reads.parity.intermediate_frequency": 5e6, "cluster.probes": {"parity": 0.05}},
        "sample": {"sensors": {"s": {"input": 41, "intermediate_frequency": 5e6, "phase": 1.0}}},
    },
    "I and Q, post-selected": {
        "device": {"reads.parity.q_input": 42, "preparation.post_select": True},
        "sample": {"sensors": {"s": {"input": 41, "q_input": 42, "phase": 1.0}}},
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("wiring", WIRINGS)
def test_each_wiring_gives_the_right_counts_and_volts(tmp_path, wiring):
    with open_lab(tmp_path, name="qblox", **WIRINGS[wiring]) as lab:
        finished = lab.run(traces=True)
        assert_right_counts(finished)
        data = lab.data()
        volts = np.hypot(data.i_parity, data.q_parity) if "i_parity" in data else data.reading_parity
        # The model's sensor gives 20 mV for even parity and 30 mV for odd.
        assert np.quantile(volts, [0.15, 0.85]) == pytest.approx([0.02, 0.03], abs=5e-4)
        assert lab.rack.outputs_on == []


def test_an_initial_attenuation_is_held_to_the_power_limit(tmp_path):
    device = WIRINGS["QCM-RF"]["device"] | {"sources.microwaves.power_limit": -6}
    station = write_station(tmp_path, "qblox", device=device)
    entry = "\n  cluster:\n"
    added = "    parameters: {module6.out1_att: {initial_value: 4}}\n"
    station.write_text(station.read_text().replace(entry, entry + added))
    with pytest.raises(InputError, match="out1_att to 4: a power of -4 dBm, beyond the limit of -6"):
        check(SMALL, station, dry_run=True)


@pytest.mark.slow
def test_the_gate_is_as_good_as_on_the_default_station():
    truths = [true_fidelity(station_file(name)) for name in ("qblox", "default")]
    assert truths[0] == pytest.approx(truths[1], abs=2e-4)


@pytest.mark.slow
def test_a_pair_of_an_array_is_read_from_both_ends(tmp_path):
    settings = array({"preparation.point": {"e12": 0.02, "e34": 0.02}}).model_dump(mode="json")
    settings["sources"]["mw"] |= {"instrument": "cluster", "power": 0, "i_channel": 61, "q_channel": 62}
    settings["sources"]["mw"] |= {"marker": None, "marker_channel": None}
    entries = {"cluster": {"type": "qblox_instruments.Cluster"}}
    entries["device"] = {"type": "spinrb.drivers.DotDevice", "init": settings}
    (tmp_path / "array.yaml").write_text(json.dumps({"instruments": entries}))
    experiment = Experiment(qubits=["q2", "q3"], lengths=[1, 3], sequences=2, shots=20, seed=5)
    finished = run(experiment, tmp_path / "array.yaml", out=tmp_path / "run", dry_run=True, progress=False)
    measured = [finished.counts.columns[f"n{state}"] / 20 for state in ("00", "01", "10", "11")]
    assert abs(ideal_populations(finished.circuits).T - measured).mean() < 0.05


@pytest.fixture
def probed_array(tmp_path):
    """The array's template, moved to a Cluster as the manual says."""
    station = write_station(tmp_path, "lab-array")
    entries = YAML(typ="safe", pure=True).load(station)["instruments"]
    del entries["awg"], entries["alazar"]
    entries["cluster"] = {"type": "qblox_instruments.Cluster"}
    settings = entries["device"]["init"] = on_cluster(entries["device"]["init"])
    settings["cluster"]["probes"] = {"left": 0.05, "right": 0.04}
    station.write_text(json.dumps({"instruments": entries}))
    return station


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_every_part_of_a_probed_array_is_a_valid_calibration(probed_array, size):
    whole = resolve_station(probed_array).calibration
    for qubits in combinations(whole.qubits, size):
        part = whole.part(qubits)
        assert Calibration(**part.model_dump()) == part
        assert part.cluster.probes == {name: whole.cluster.probes[name] for name in part.reads}


@pytest.mark.parametrize(
    ("qubits", "reads"),
    [
        (["q3", "q4"], {"right": "module4.sequencer0"}),
        (["q2", "q3"], {"left": "module4.sequencer0", "right": "module4.sequencer1"}),
    ],
)
def test_an_arrays_exports_name_their_reads(probed_array, tmp_path, qubits, reads):
    experiment = Experiment(qubits=qubits, lengths=[1], sequences=1, seed=1)
    export(experiment, "pulses", tmp_path / "pulses", probed_array)
    assert json.loads((tmp_path / "pulses" / "pulses.json").read_text())["records"][-len(reads) :] == [*reads]

    export(experiment, "q1asm", tmp_path / "q1asm", probed_array)
    exported = json.loads((tmp_path / "q1asm" / "cluster.json").read_text())
    assert exported["reads"] == reads
    assert exported["settings"][reads["right"]]["connect_acq_I"] == "in1"


@pytest.mark.slow
def test_an_outer_pair_of_a_probed_array_is_tuned(probed_array, tmp_path):
    setting = "pairs.left.cz_phase.q1"
    result = tune(probed_array, "q1,q2", True, tmp_path / "out", steps="cz-phase", shots=40, progress=False)
    # The spins of a dry run are made to fit the calibration.
    assert result[setting].new == pytest.approx(result[setting].old, abs=0.08)


@pytest.mark.slow
def test_all_but_a_real_run_works_without_qbloxs_driver(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "qblox_instruments", None)
    station = write_station(tmp_path, "lab-qblox")
    checked = check(SMALL, station, dry_run=True)
    assert "instructions" in checked.summary()
    checked.save_plot(tmp_path / "shot.png")
    export(SMALL, "pulses", tmp_path / "pulses", station)
    export(SMALL, "q1asm", tmp_path / "q1asm", station)
    assert len(list((tmp_path / "q1asm").glob("upload_0001_module[24]_sequencer?.json"))) == 7
    assert (tmp_path / "q1asm" / "counts.csv").read_text().count("module4_sequencer0.json#") == CIRCUITS

    with pytest.raises(InputError, match="only an example"):
        check(SMALL, station)
    station.write_text(station.read_text().replace("identifier: 192.0.2.1", "dummy_cfg: {}"))
    with pytest.raises(InputError, match=r"Install the extra spinrb\[qblox\]"):
        check(SMALL, station)
