import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import closing, nullcontext
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from devices import changed
from labs import CIRCUITS, SMALL, assert_right_counts, interrupt, open_lab, plain_xarray
from qcodes.dataset import connect, load_by_id
from qcodes.station import Station
from ruamel.yaml import YAML
from stations import write_station

from spinrb.acquisition import load_run, resume, run
from spinrb.acquisition.dataset import Writer
from spinrb.drivers import DotDevice, InstrumentError
from spinrb.drivers.controllers.playback._open import OpenPlayback
from spinrb.sequencer import Experiment, InputError

pytestmark = pytest.mark.usefixtures("small_batches")


def test_only_what_is_missing_is_played_into_the_same_dataset(lab):
    assert "--run-id 1" in interrupt(lab.run).__notes__[0]
    assert lab.rack.outputs_on == []
    first = lab.data()
    assert first.completed_timestamp == ""
    interrupt(lab.resume)
    passes = lab.rack.inject("overload", at=10**6)
    finished = lab.resume()
    assert passes.occasions == 2
    assert_right_counts(finished)
    assert not [warning for warning in finished.result.warnings if "partial" in warning]
    data = lab.data()
    assert data.completed_timestamp != ""
    assert data.batch.sel(circuit=0).values.tolist() == [0, 0, 1, 1, 2, 2]
    assert (data.reading_parity.sel(shot=[0, 1]).values == first.reading_parity.values).all()
    assert (data.bit_parity == (data.reading_parity > 0.025)).all()
    # A simulated sample that began its noise anew would give the same readings twice.
    assert not np.isin(data.reading_parity.sel(shot=2), first.reading_parity).all()
    starts = json.loads(data.spinrb_starts)
    assert [start["first_batch"] for start in starts] == [0, 1, 2]
    assert "device" in starts[1]["snapshot"]["instruments"]

    lab.resume()
    assert passes.occasions == 2


def test_repeats_and_length_0_are_resumed(lab):
    lengths = {"reference": [0, 1], "interleaved": [2], "interleaved-3": [1]}
    interrupt(lambda: lab.run(Experiment(repeats=3, lengths=lengths, sequences=2, shots=6, seed=5)))
    finished = lab.resume()
    assert_right_counts(finished)
    assert load_run(1).circuits.experiment.stages == {name: tuple(own) for name, own in lengths.items()}
    assert set(finished.counts.columns["stage"]) == set(lengths)


def test_it_needs_no_file_and_no_random_stream(tmp_path, monkeypatch, caplog):
    station, folder = write_station(tmp_path, noise=False), tmp_path / "run"
    interrupt(lambda: run(SMALL, station, dry_run=True, out=folder))
    station.unlink()
    folder = folder.rename(tmp_path / "moved")
    monkeypatch.setattr("spinrb.acquisition._run.sample_circuits", None)
    assert_right_counts(resume(folder))
    assert "the Station files cannot be compared" in caplog.text
    assert json.loads((folder / "result.json").read_text("utf-8"))["run"]["partial"] is False


@pytest.mark.parametrize(("choice", "played"), [("new", 0.2), ("stored", 0.21)])
def test_a_changed_station_file_asks_which_calibration(tmp_path, lab, choice, played):
    station = write_station(tmp_path, device={"exchange.amplitude": 0.21})
    interrupt(lambda: run(SMALL, station, dry_run=True))
    write_station(tmp_path, device={"exchange.amplitude": 0.2})
    with pytest.raises(InputError, match=r"(?s)exchange.amplitude from 0.21 to 0.2\n.*--calibration new"):
        resume(1)
    finished = resume(1, calibration=choice)
    starts = json.loads(lab.data().spinrb_starts)
    assert [start["calibration"]["exchange"]["amplitude"] for start in starts] == [0.21, played]
    assert ("calibration was changed during the run" in finished.result.warnings[0]) == (choice == "new")
    assert finished.complete


def test_the_files_of_a_live_station_are_compared_too(tmp_path, lab, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = write_station(tmp_path)
    lab.station.close_all_registered_instruments()
    station = Station(config_file=file.name, default=False, use_monitor=False)
    try:
        interrupt(lambda: run(SMALL, station, dry_run=True))
    finally:
        station.close_all_registered_instruments()
    write_station(tmp_path, device={"gates.barrier.limit": 0.1})
    with pytest.raises(InputError, match=r"gates.barrier.limit from 0.3 to 0.1\nSay which"):
        resume(1)
    write_station(tmp_path)
    assert resume(1).complete


def test_a_file_that_is_gone_does_not_hide_a_change_in_another(tmp_path, lab, caplog):
    def write_device(**device):
        config = YAML().load(write_station(tmp_path, noise=False, device=device))
        YAML().dump({"instruments": {"device": config["instruments"].pop("device")}}, files[1])
        return config

    files = [tmp_path / "rack.yaml", tmp_path / "device.yaml"]
    YAML().dump(write_device(), files[0])
    interrupt(lambda: run(SMALL, files))
    files[0].unlink()
    write_device(**{"gates.barrier.limit": 0.1})
    with pytest.raises(InputError, match=r"gates.barrier.limit from 0.3 to 0.1\nSay which"):
        resume(1)
    with pytest.raises(InputError, match=r"beyond its limit of 0\.1 V"):
        resume(1, calibration="new")
    write_device()
    assert_right_counts(resume(1))
    assert "rack.yaml is gone" in caplog.text


def test_a_new_limit_on_an_instrument_can_be_chosen_though_the_devices_file_is_gone(tmp_path, lab):
    rack, device = tmp_path / "rack.yaml", tmp_path / "device.yaml"
    config = YAML().load(write_station(tmp_path))
    YAML().dump({"instruments": {"device": config["instruments"].pop("device")}}, device)
    YAML().dump(config, rack)
    interrupt(lambda: run(SMALL, [rack, device]))
    device.unlink()
    with pytest.raises(InputError, match="there is no new calibration"):
        resume(1, calibration="new")
    config["instruments"]["microwaves"]["parameters"] = {"power": {"limits": [-20, 5]}}
    YAML().dump(config, rack)
    with pytest.raises(InputError, match="would be set to 10 dBm"):
        resume(1, calibration="new")


def test_an_address_under_init_is_compared_too(tmp_path, lab):
    station = write_station(tmp_path)
    config = YAML().load(station)
    source = config["instruments"]["microwaves"]
    source["init"]["address"] = source.pop("address")
    YAML().dump(config, station)
    interrupt(lambda: run(SMALL, station, dry_run=True))
    source["init"]["address"] = "TCPIP0::192.0.2.9::inst0::INSTR"
    YAML().dump(config, station)
    with pytest.raises(InputError, match=r"microwaves.init.address from \S+ to TCPIP0::192.0.2.9"):
        resume(1)


def test_a_database_that_was_put_among_other_files_leaves_them_alone(tmp_path, lab):
    interrupt(lambda: lab.run(out=tmp_path / "run"))
    (tmp_path / "counts.csv").write_text("mine")
    assert lab.resume((tmp_path / "run" / "data.db").rename(tmp_path / "earlier.db")).complete
    assert (tmp_path / "counts.csv").read_text() == "mine"
    assert not (tmp_path / "result.json").exists()


def test_a_labs_database_is_no_runs_own_whatever_its_name(tmp_path, lab):
    assert lab.run(out=tmp_path / "run").folder == tmp_path / "run"
    lab.run()
    assert load_run(shutil.copy(lab.database, tmp_path / "data.db")).folder is None


def test_files_that_have_not_changed_ask_nothing(tmp_path, lab):
    interrupt(lambda: run(SMALL, write_station(tmp_path, noise=False)))
    assert_right_counts(resume(1))


def test_a_limit_that_was_put_on_an_instrument_since_is_not_passed_over(tmp_path, lab):
    station = write_station(tmp_path)
    interrupt(lambda: run(SMALL, station))
    config = YAML().load(station)
    config["instruments"]["microwaves"]["parameters"] = {"power": {"limits": [-20, 0]}}
    YAML().dump(config, station)
    with pytest.raises(InputError, match=r"(?s)Station has changed.*power.limits from nothing to \[-20, 0\]"):
        resume(1)
    with pytest.raises(InputError, match="would be set to 10 dBm"):
        resume(1, calibration="new")


@pytest.mark.parametrize("choice", [None, "new", "stored"])
def test_simulated_and_measured_shots_are_never_mixed(tmp_path, choice):
    simulated = write_station(tmp_path / "files", noise=False)
    with open_lab(tmp_path, tcp=True) as lab:  # over a link, spinrb cannot tell a twin from an instrument
        interrupt(lab.run)
        with pytest.raises(InputError, match="begun on real instruments, and these are simulated") as caught:
            resume(1, simulated, calibration=choice)
        assert "its outputs are still on" in caught.value.__notes__[0]
        interrupt(lambda: run(SMALL, simulated))
        with pytest.raises(InputError, match="begun on simulated instruments, and these are real"):
            lab.resume(2, calibration=choice)


def test_a_new_run_that_cannot_begin_turns_off_what_a_kill_left_on(lab):
    lab.station.microwaves.on()
    lab.rack.inject("timeout", "dmm", times=None)
    with pytest.raises(InstrumentError, match="no valid reply"):
        lab.run()
    assert lab.rack.outputs_on == []


def test_a_calibration_that_stored_no_shot_is_not_warned_of(tmp_path, lab):
    station = write_station(tmp_path, device={"exchange.amplitude": 0.21})
    interrupt(lambda: run(SMALL, station, dry_run=True), after_batches=0)
    write_station(tmp_path, device={"exchange.amplitude": 0.2})
    finished = resume(1, calibration="new")
    assert finished.complete
    assert not any("calibration" in warning for warning in finished.result.warnings)


def test_the_stored_calibration_is_not_played_for_want_of_a_readable_new_one(tmp_path, lab):
    station = write_station(tmp_path, noise=False)
    interrupt(lambda: run(SMALL, station, dry_run=True))
    write_station(tmp_path, noise=False, device={"sources.microwaves.power_limit": "5 mW"})
    with pytest.raises(InputError, match=r"(?s)power_limit: '5 mW'.*--calibration stored"):
        resume(1)
    station.unlink()
    with pytest.raises(InputError, match="there is no new calibration"):
        resume(1, calibration="new")
    station.write_text("instruments: [")
    assert_right_counts(resume(1, calibration="stored"))


def test_the_stored_calibration_is_played_on_the_instruments_that_it_names(tmp_path, lab):
    station = write_station(tmp_path, noise=False)
    interrupt(lambda: run(SMALL, station, dry_run=True))
    config = YAML().load(station)
    device = config["instruments"]["device"]["init"]
    config["instruments"]["spare"] = config["instruments"]["microwaves"] | {
        "address": "TCPIP::192.0.2.9::INSTR"
    }
    device["sources"] = {"spare": device["sources"]["microwaves"] | {"instrument": "spare"}}
    for qubit in device["qubits"].values():
        qubit["source"] = "spare"
    YAML().dump(config, station)
    assert_right_counts(resume(1, station, calibration="stored"))
    assert list(json.loads(lab.data().spinrb_starts)[1]["station"]) == ["awg", "microwaves", "dmm", "device"]


def test_each_calibration_keeps_its_own_threshold(lab):
    threshold = lab.station.device.reads.parity.threshold
    threshold(0.025)
    interrupt(lab.run)
    threshold(0.035)
    finished = lab.resume(calibration="new")
    data = lab.data()
    assert data.bit_parity.sel(shot=[0, 1]).any()
    assert not data.bit_parity.sel(shot=slice(2, None)).any()
    assert finished.counts.columns["n_odd"].tolist() == data.bit_parity.sum("shot").values.tolist()


def resumed_after_the_sensor_moved(folder, experiment, threshold=None):
    interrupt(lambda: run(experiment, write_station(folder, noise=False)), after_batches=2)
    device = {"reads.parity.threshold": threshold, "preparation.duration": 51e-6}
    write_station(folder, noise=False, sample={"reads.parity.level": 0.04}, device=device)
    return resume(1, calibration="new")


def test_each_calibrations_shots_are_fitted_by_themselves(lab, tmp_path):
    finished = resumed_after_the_sensor_moved(tmp_path, SMALL.replace(shots=8))
    data = lab.data()
    volts = [entry["volts"]["parity"] for entry in json.loads(data.spinrb_thresholds)]
    assert volts == pytest.approx([0.025, 0.045], abs=1e-3)
    assert data.bit_parity.sum("shot").values.tolist() == finished.counts.columns["n_odd"].tolist()
    assert not any("threshold" in warning for warning in finished.result.warnings)
    assert_right_counts(finished)
    assert_right_counts(load_run(1, thresholds={"parity": "fit"}))


@pytest.mark.parametrize(("threshold", "counted"), [(0.045, 10), (None, 0)])
def test_shots_with_one_peak_never_take_another_calibrations_threshold(lab, tmp_path, threshold, counted):
    experiment = Experiment(protocol="standard", lengths=[1, 3], sequences=2, shots=110, seed=5)
    finished = resumed_after_the_sensor_moved(tmp_path, experiment, threshold)
    assert finished.counts.shots.tolist() == [counted] * 4
    # The ramps scramble one shot in 500. With the other calibration's threshold, none would survive.
    assert finished.counts.columns["survived"].sum() >= 0.9 * 4 * counted
    assert any("under the calibration of batch 0: its histogram" in each for each in finished.result.warnings)


def test_what_cannot_be_resumed_says_why(lab):
    interrupt(lab.run)
    with pytest.raises(InputError, match="does not know how to open 'awg'"):
        resume(1)
    with pytest.raises(InputError, match="Give 'new' or 'stored'"):
        lab.resume(calibration=True)
    lab.station.device.preparation.post_select(True)
    with pytest.raises(InputError, match="one run cannot hold both"):
        lab.resume(calibration="new")
    assert_right_counts(lab.resume(calibration="stored"))


def test_a_run_that_the_lab_marked_as_completed(lab):
    interrupt(lab.run)
    with closing(connect(lab.database)) as connection:
        load_by_id(1, connection).mark_completed()
    assert not load_run(1).complete
    assert_right_counts(lab.resume())


def test_a_kill_after_the_last_batch_leaves_no_output_on_once_resumed(lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Writer, "close", lambda writer: writer._connection.close())
        lab.run()
    lab.station.microwaves.on()
    assert_right_counts(lab.resume())
    assert lab.rack.outputs_on == []
    assert lab.data().completed_timestamp != ""


@pytest.mark.parametrize("obstacle", ["calibration has changed", "free space", "no valid reply"])
def test_a_resume_that_cannot_begin_turns_off_what_a_kill_left_on(lab, monkeypatch, obstacle):
    interrupt(lab.run)
    lab.station.microwaves.on()
    lab.station.awg.ch3.state(1)
    if obstacle == "calibration has changed":
        lab.station.device.exchange.amplitude(0.2)
    elif obstacle == "free space":
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    else:
        lab.rack.inject("timeout", "dmm", times=None)
    with pytest.raises((InputError, InstrumentError), match=obstacle) as caught:
        lab.resume()
    assert lab.rack.outputs_on == []
    assert caught.value.__notes__ == ["The microwaves and the AWG's outputs are off."]


@pytest.mark.parametrize(
    ("number", "kind"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_a_resume_that_is_called_off_at_once_turns_off_what_a_kill_left_on(lab, monkeypatch, number, kind):
    interrupt(lab.run)
    lab.station.microwaves.on()
    monkeypatch.setattr(OpenPlayback, "identify", lambda _: signal.raise_signal(number))
    with pytest.raises(kind) as caught:
        lab.resume()
    assert lab.rack.outputs_on == []
    assert caught.value.__notes__ == ["The microwaves and the AWG's outputs are off."]


@pytest.mark.parametrize("limit", [0.3, 0.1], ids=["played", "refused"])
def test_a_source_that_the_new_calibration_drops_is_turned_off(tmp_path, limit):
    with open_lab(tmp_path, spare=True) as lab:
        interrupt(lab.run)
        lab.station.microwaves.on()
        values = lab.station.device.calibration().model_dump()
        lab.station.close_and_remove_instrument("device")
        changes = {"sources.microwaves.instrument": "spare", "gates.barrier.limit": limit}
        lab.station.add_component(DotDevice("device", **changed(values, changes)))
        with pytest.raises(InputError, match="beyond its limit") if limit < 0.2 else nullcontext():
            lab.resume(calibration="new")
        assert lab.rack.outputs_on == []


def test_a_resume_that_cannot_turn_an_output_off_says_so(lab, tmp_path):
    interrupt(lab.run)
    lab.station.microwaves.on()
    lab.station.awg.ch3.state(1)
    for station in (None, tmp_path / "missing.yaml"):
        with pytest.raises(InputError) as caught:
            resume(1, station)
        assert "its outputs are still on" in caught.value.__notes__[0]
    lab.rack.inject("dropped link", "microwaves", times=None)
    with pytest.raises(InstrumentError) as caught:
        lab.resume()
    assert "its outputs are still on. Check the front panel of microwaves." in caught.value.__notes__[0]
    assert lab.rack.outputs_on == ["microwaves"]


def test_a_dry_run_that_is_refused_touches_no_instrument(lab):
    interrupt(lambda: lab.run(dry_run=True))
    lab.station.microwaves.on()
    lab.station.device.exchange.amplitude(0.2)
    with pytest.raises(InputError, match="calibration has changed") as caught:
        lab.resume()
    assert not hasattr(caught.value, "__notes__")
    assert lab.rack.outputs_on == ["microwaves"]


def test_a_run_cannot_be_resumed_while_it_plays(lab, monkeypatch):
    refusals, play = [], OpenPlayback.play

    def playing(*arguments):
        with pytest.raises(InputError, match="another process is playing") as caught:
            lab.resume()
        refusals.append(caught)
        return play(*arguments)

    monkeypatch.setattr(OpenPlayback, "play", playing)
    assert_right_counts(lab.run())
    assert len(refusals) == 3


def test_a_full_disk_stops_the_run_which_then_resumes(lab, monkeypatch):
    experiment, store = SMALL.replace(shots=60), Writer.transaction

    def store_on_a_small_disk(writer, *arguments):
        if writer.next_batch == 1:
            writer._connection.execute("PRAGMA max_page_count = 1")
        return store(writer, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Writer, "transaction", store_on_a_small_disk)
        with pytest.raises(InputError, match=r"cannot be stored \(database or disk is full\)") as caught:
            lab.run(experiment)
    assert "spinrb resume" in caught.value.__notes__[0]
    assert lab.rack.outputs_on == []
    partial = load_run(1).counts.shots
    assert 0 < partial[0] < 60
    assert partial.tolist() == [partial[0]] * CIRCUITS
    assert_right_counts(lab.resume())


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_in_the_command(tmp_path):
    (tmp_path / "cz.yaml").write_text("lengths: [1]\nsequences: 20\nshots: 300\nseed: 1\n")
    limited = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000,) * 2);"
        "from spinrb.cli import main; main()"
    )
    options = {"cwd": tmp_path, "capture_output": True, "text": True}
    command = [sys.executable, "-c", limited, "run", "cz.yaml", "--out", "run", "--traces"]
    failed = subprocess.run(command, check=False, **options)
    assert failed.returncode == 2
    assert "cannot be stored" in failed.stderr
    assert 'spinrb resume "run"' in failed.stderr
    assert "Traceback" not in failed.stderr
    subprocess.run([sys.executable, "-m", "spinrb.cli", "resume", "run"], check=True, **options)
    assert plain_xarray(tmp_path / "run" / "data.db").bit_parity.count() == 480 * 300


@pytest.mark.slow
def test_soak():
    script = Path(__file__).parents[2] / "benchmarks" / "soak.py"
    assert "kills: 5," in subprocess.check_output([sys.executable, script, "--kills", "5"], text=True)
