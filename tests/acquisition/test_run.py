import json
import shutil
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest
import qcodes
from filelock import FileLock
from labs import CIRCUITS, SMALL, assert_right_counts, open_lab
from qcodes.dataset import Measurement, get_default_experiment_id, load_experiment, new_experiment

from spinrb.acquisition import load_run, run
from spinrb.acquisition.dataset import Location, exclusive
from spinrb.acquisition.play import _batches
from spinrb.acquisition.readout import Recorder
from spinrb.analysis import analyze, read_counts
from spinrb.drivers import InstrumentError
from spinrb.drivers.adapters._awg5014c import Awg5014cAdapter
from spinrb.drivers.adapters._keysight34465a import Keysight34465aAdapter
from spinrb.drivers.controllers.playback._compiled import CompiledPlayback
from spinrb.drivers.controllers.playback._open import OpenPlayback
from spinrb.sequencer import InputError
from spinrb.station_configs import station_file


def spinrb(*arguments, cwd):
    command = [sys.executable, "-m", "spinrb.cli", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


@pytest.fixture
def several_uploads(monkeypatch):
    monkeypatch.setattr(Awg5014cAdapter, "limits", replace(Awg5014cAdapter.limits, max_steps=400))


@pytest.mark.usefixtures("several_uploads")
def test_each_shot_goes_to_its_circuit_over_several_uploads_and_batches(lab, monkeypatch):
    monkeypatch.setattr(_batches, "BATCH_RECORDS", 150)
    finished = lab.run()
    assert_right_counts(finished)
    batches = lab.data().batch
    assert len(set(batches.sel(shot=0).values)) > 1
    assert len(set(batches.sel(circuit=0).values)) > 1
    assert finished.counts.columns["batch"].tolist() == batches.min("shot").values.tolist()
    assert lab.rack.outputs_on == []


@pytest.mark.usefixtures("several_uploads")
def test_the_next_upload_is_compiled_and_the_last_batch_stored_while_one_plays(lab, monkeypatch):
    encoded, passes, overlaps = threading.Semaphore(0), threading.Semaphore(0), []
    encode, play, store = CompiledPlayback.encode, Awg5014cAdapter.play, Recorder.store

    def encoding(*arguments):
        encoded.release()
        return encode(*arguments)

    def playing(awg):
        if not overlaps:
            overlaps.append(all(encoded.acquire(timeout=20) for _ in range(2)))
        passes.release()
        play(awg)

    def storing(writer, *arguments):
        if writer._writer.next_batch == 0:
            overlaps.append(all(passes.acquire(timeout=20) for _ in range(SMALL.shots + 1)))
        store(writer, *arguments)

    monkeypatch.setattr(CompiledPlayback, "encode", encoding)
    monkeypatch.setattr(Awg5014cAdapter, "play", playing)
    monkeypatch.setattr(Recorder, "store", storing)
    lab.run()
    assert overlaps == [True, True]


def test_the_labs_database_experiment_export_and_instruments(lab, monkeypatch, tmp_path):
    for key, value in {
        "export_automatic": True,
        "export_type": "netcdf",
        "export_path": str(tmp_path),
    }.items():
        monkeypatch.setitem(qcodes.config.dataset, key, value)
    new_experiment("tune-up", "B2").conn.close()
    finished = lab.run()
    dataset = finished.dataset
    assert (dataset.exp_name, dataset.sample_name, dataset.completed) == ("tune-up", "B2", True)
    assert dataset.path_to_db == str(lab.database.resolve())
    dataset.conn.close()
    assert lab.station.microwaves.frequency() == 11.93e9
    assert load_run(finished.run_id).result.to_dict() == finished.result.to_dict()
    assert [load_run(export).counts for export in tmp_path.glob("*.nc")] == [finished.counts]
    assert not list(lab.database.parent.glob("*.csv"))
    assert not list(lab.database.parent.glob(".*"))


def test_the_current_experiment_need_not_be_the_newest_and_stays_current(lab):
    new_experiment("tune-up", "B2").conn.close()
    with closing(load_experiment(1).conn) as connection:
        lab.run()
        assert (lab.data().sample_name, get_default_experiment_id(connection)) == ("A7", 1)


def test_simulated_shots_are_named_so_also_without_the_flag(lab):
    run(SMALL, progress=False)
    assert lab.data().ds_name == "spinrb two-for-one (dry run)"


def test_the_lab_can_write_in_the_background_after_a_run_that_failed(lab, impatient):
    lab.rack.inject("overload", times=None)
    with pytest.raises(RuntimeError, match="overloaded"):
        lab.run()
    measurement = Measurement(station=lab.station).register_custom_parameter("x")
    with measurement.run(write_in_background=True) as saver:
        saver.add_result(("x", 1))
    saver.dataset.conn.close()


def test_the_same_seed_repeats_a_noisy_run_and_a_drawn_one_is_printed_and_stored(lab, capsys):
    first = run(SMALL.replace(seed=None))
    seed = json.loads(lab.data().spinrb_experiment)["seed"]
    printed = capsys.readouterr()
    assert f"seed {seed}" in printed.err
    assert f"{CIRCUITS * SMALL.shots}/{CIRCUITS * SMALL.shots} [" in printed.err
    second = run(SMALL.replace(seed=seed))
    assert second.result.to_dict() == first.result.to_dict()
    assert lab.data(1).reading_parity.equals(lab.data(second.run_id).reading_parity)


def test_a_folder_is_never_overwritten_nor_taken_twice(lab, tmp_path):
    for name in ("data.db", "counts.csv", "result.json", "report.html"):
        (tmp_path / name[:4]).mkdir()
        (tmp_path / name[:4] / name).write_text("mine")
        with pytest.raises(InputError, match="already holds data"):
            lab.run(out=tmp_path / name[:4])
        assert [file.read_text() for file in (tmp_path / name[:4]).iterdir()] == ["mine"]
    for out in (lab.database, lab.database / "below"):
        with pytest.raises(InputError, match=r"lab\.db: this is a file, not a folder"):
            lab.run(out=out)
    busy = Location(tmp_path / "busy" / "data.db", 1)
    with exclusive(busy), pytest.raises(InputError, match="another process is playing"):
        lab.run(out=busy.path.parent)
    assert not any("OUTP" in message for twin in lab.rack.twins.values() for message in map(str, twin.log))


def all_below(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


@pytest.mark.parametrize("out", ["new/run", "empty", "notes", "notes/run", "new/../empty", "killed"])
@pytest.mark.parametrize(
    ("step", "error"),
    [
        ("spinrb.drivers.controllers.playback._open.OpenPlayback.identify", InstrumentError("no reply")),
        ("spinrb.drivers.controllers.playback._open.OpenPlayback.check", InputError("beyond a limit")),
        ("spinrb.drivers.controllers.playback._open.OpenPlayback.configure", KeyboardInterrupt()),
        ("spinrb.acquisition.dataset._writer._add_run", InputError("the disk is full")),
    ],
    ids=["silent instrument", "lab's limit", "Ctrl-C", "full disk"],
)
def test_a_run_that_cannot_begin_removes_what_it_made_and_no_more(
    lab, tmp_path, monkeypatch, out, step, error
):
    def refuse(*_):
        raise error

    data = tmp_path / "data"
    for name in ("empty", "notes", "killed"):
        (data / name).mkdir(parents=True)
    (data / "notes/fridge.txt").write_text("mine")
    with FileLock(data / "killed/.data.db.1.lock"):
        pass
    before = all_below(data)
    monkeypatch.setattr(step, refuse)
    with pytest.raises(type(error)):
        lab.run(out=data / out)
    assert all_below(data) == before


def test_a_run_that_cannot_begin_keeps_what_another_put_in_its_folder(lab, tmp_path, monkeypatch):
    def refuse(*_):
        (tmp_path / "data/run/fridge.txt").write_text("mine")
        raise InputError("beyond a limit")

    monkeypatch.setattr(OpenPlayback, "check", refuse)
    with pytest.raises(InputError, match="beyond a limit"):
        lab.run(out=tmp_path / "data/run")
    assert all_below(tmp_path / "data") == ["run", "run/fridge.txt"]


def test_mistakes_are_refused_before_an_instrument_is_touched(lab, tmp_path, monkeypatch):
    before = [list(twin.log) for twin in lab.rack.twins.values()]
    with pytest.raises(InputError, match=r"Experiment\.from_file"):
        lab.run("cz.yaml")
    with pytest.raises(InputError, match="sample is for a run with out"):
        lab.run(sample="A8")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
        with pytest.raises(InputError, match="not enough free space"):
            lab.run(out=tmp_path / "run")
    lab.station.device.exchange.amplitude(0.4)
    lab.station.device.digitizer.input_range(None)
    lab.station.device.reads.parity.threshold(25)
    with pytest.raises(InputError, match=r"(?s)threshold is 25 V, which no reading can cross.*limit"):
        lab.run(out=tmp_path / "run")
    assert [list(twin.log) for twin in lab.rack.twins.values()] == before
    assert not (tmp_path / "run").exists()


def test_a_folder_with_an_odd_name_holds_the_whole_run(lab, tmp_path):
    folder = tmp_path / "cooldown #3, 50% µW"
    finished = lab.run(SMALL.replace(lengths=[1, 4, 16], sequences=4), out=folder, sample="A8")
    names = ("budget", "decays", "readout_parity", "spread")
    plots = [f"{name}.{kind}" for name in names for kind in ("png", "svg")]
    assert {f.name for f in folder.iterdir()} == {
        "data.db",
        "counts.csv",
        "result.json",
        "report.html",
        *plots,
    }
    result = json.loads((folder / "result.json").read_text("utf-8"))
    assert result == finished.result.to_dict() == load_run(folder).result.to_dict()
    assert analyze(read_counts(folder / "counts.csv")).to_dict()["reference"] == result["reference"]
    assert "<h1>A8</h1>" in (folder / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_commands(tmp_path):
    (tmp_path / "cz.yaml").write_text("lengths: [1, 8, 32]\nsequences: 5\nshots: 10\nseed: 1\n")
    played = spinrb("run", "cz.yaml", "--seed", 9, "--json", cwd=tmp_path)
    assert played.returncode == 0, played.stderr
    result = json.loads(played.stdout)
    assert result["run"] == {"seed": 9, "shots": 3600, "planned_shots": 3600, "partial": False}
    (folder,) = (tmp_path / "runs").iterdir()
    assert folder.name in played.stderr
    assert json.loads(spinrb("analyze", folder / "data.db", "--json", cwd=tmp_path).stdout) == result
    (folder / "result.json").unlink()
    assert json.loads(spinrb("resume", folder, "--json", cwd=tmp_path).stdout) == result
    assert json.loads((folder / "result.json").read_text("utf-8")) == result
    again = spinrb("run", "cz.yaml", "--out", folder, cwd=tmp_path)
    assert (again.returncode, again.stdout) == (2, "")
    assert "already holds data" in again.stderr


def test_simulated_data_say_so_also_without_a_gate(tmp_path):
    experiment = SMALL.replace(protocol="simultaneous", gate=None)
    finished = run(experiment, station_file("default"), out=tmp_path / "run", progress=False)
    assert finished.result.to_dict()["simulation"] == {"gate_fidelity": None}


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize(
    ("instrument", "command"),
    [
        ("microwaves", "SOUR:POW 20"),
        ("microwaves", "OUTP:STAT 0"),
        ("awg", "OUTP3:STAT 0"),
        ("dmm", "SENS:VOLT:DC:RANG 10"),
    ],
)
def test_a_batch_in_which_someone_else_changed_a_setting_is_played_again(
    lab, monkeypatch, caplog, instrument, command
):
    play, passes = Awg5014cAdapter.play, []

    def playing(awg):
        passes.append(awg)
        if len(passes) == 3:
            lab.station[instrument].write(command)
        play(awg)

    monkeypatch.setattr(Awg5014cAdapter, "play", playing)
    assert_right_counts(lab.run())
    assert len(passes) == SMALL.shots + 2
    assert "reads back as" in caplog.text


@pytest.mark.parametrize("shift", [0, 0.004])
def test_drift_is_seen_in_a_run_of_one_upload(tmp_path, monkeypatch, shift):
    fetch = Keysight34465aAdapter.fetch

    def drifting(meter):
        records = fetch(meter)
        records[len(records) // 2 :] += shift  # the sensor's level moves halfway through the only batch
        return records

    monkeypatch.setattr(Keysight34465aAdapter, "fetch", drifting)
    with open_lab(tmp_path, noise=True, device={"reads.parity.threshold": 0.025}) as lab:
        finished = lab.run(
            SMALL.replace(protocol="simultaneous", gate=None, lengths=[1, 4, 16], sequences=16, shots=20)
        )
    assert set(finished.counts.columns["batch"]) == {0}
    assert any("drifted" in warning for warning in finished.result.warnings) == bool(shift)
