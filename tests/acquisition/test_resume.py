import json
import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from labs import CIRCUITS, SMALL, assert_right_counts, plain_xarray
from qcodes.dataset import connect, load_by_id
from stations import write_station

from spinrb.acquisition import _player, load_run, resume, run
from spinrb.acquisition.dataset import _writer
from spinrb.sequencer import InputError

pytestmark = pytest.mark.usefixtures("small_batches")


def interrupt(start, *, after_batches=1):
    """Press Ctrl-C in the middle of the next batch."""
    take, taken = _player.Player._take, []

    def taking(player, program, passes, on_pass):
        taken.append(passes)
        press = len(taken) > after_batches
        return take(
            player,
            program,
            passes,
            (lambda done: done and signal.raise_signal(signal.SIGINT)) if press else on_pass,
        )

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt) as caught:  # noqa: PT012
        patch.setattr(_player.Player, "_take", taking)
        start()
    return caught.value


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
        patch.setattr(_writer.Writer, "close", lambda writer: writer._connection.close())
        lab.run()
    lab.station.microwaves.on()
    assert_right_counts(lab.resume())
    assert lab.rack.outputs_on == []
    assert lab.data().completed_timestamp != ""


def test_a_run_cannot_be_resumed_while_it_plays(lab, monkeypatch):
    refusals, play = [], _player.Player.play

    def playing(*arguments):
        with pytest.raises(InputError, match="another process is playing") as caught:
            lab.resume()
        refusals.append(caught)
        return play(*arguments)

    monkeypatch.setattr(_player.Player, "play", playing)
    assert_right_counts(lab.run())
    assert len(refusals) == 3


def test_a_full_disk_stops_the_run_which_then_resumes(lab, monkeypatch):
    experiment, store = SMALL.replace(shots=60), _writer.Writer.store

    def store_on_a_small_disk(writer, *arguments):
        if writer._batch == 1:
            writer._connection.execute("PRAGMA max_page_count = 1")
        store(writer, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(_writer.Writer, "store", store_on_a_small_disk)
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
