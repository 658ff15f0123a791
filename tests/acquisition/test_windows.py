"""A process that is killed or loses its console, and a run on a network drive. ``.ci/wine`` runs them all."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path, PureWindowsPath

import pytest
from labs import SMALL, assert_right_counts
from ruamel.yaml import YAML
from stations import quiet

from spinrb.acquisition import load_run, resume, run
from spinrb.acquisition.dataset._database import sqlite_uri
from spinrb.drivers.sim import Rack, RackModel, serve
from spinrb.station_configs import station_copy

SHOTS = 60
only_on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or .ci/wine")

# Once the file "close" exists, this does what Windows does when a console is closed: it calls CtrlRoutine
# with CTRL_CLOSE_EVENT in a new thread, and ends the process when that returns or after five seconds.
PROCESS = f"""
import ctypes, os, sys, threading, time
from spinrb.acquisition import run
from spinrb.acquisition.play import _batches
from spinrb.sequencer import Experiment

def close_console():
    while not os.path.exists("close"):
        time.sleep(0.01)
    kernel = ctypes.WinDLL("kernel32")
    routine = ctypes.WinDLL("kernelbase").CtrlRoutine
    kernel.CreateThread.restype = ctypes.c_void_p
    thread = kernel.CreateThread(None, ctypes.c_size_t(0), routine, ctypes.c_void_p(2), 0, None)
    kernel.WaitForSingleObject(ctypes.c_void_p(thread), 5000)
    kernel.GetCurrentProcess.restype = ctypes.c_void_p
    kernel.TerminateProcess(ctypes.c_void_p(kernel.GetCurrentProcess()), 1)

if sys.argv[1] == "console":
    threading.Thread(target=close_console, daemon=True).start()
_batches.BATCH_RECORDS = 200
run(Experiment(lengths=[1, 3], sequences=2, shots={SHOTS}, seed=5), "station.yaml", out="run", progress=False)
"""


@contextmanager
def playing_process(folder, ending):
    """Give a rack on loopback, and another process that has played a few batches on it."""
    yaml = YAML(typ="safe")
    config, model = map(yaml.load, station_copy("default").values())
    model |= {"sample": quiet(model["sample"]), "real_time": True, "upload_rate": 1e8}
    with Rack(RackModel.model_validate(model)) as rack, serve(rack) as addresses:
        for name, address in addresses.items():
            config["instruments"][name] |= {
                "address": address,
                "init": {"visalib": "@py", "terminator": "\n"},
            }
        yaml.dump(config, folder / "station.yaml")
        command = [sys.executable, "-c", PROCESS, ending]
        with subprocess.Popen(command, cwd=folder) as process:
            try:
                while rack.clock.playing < 0.2 and process.poll() is None:
                    time.sleep(0.01)
                assert rack.outputs_on == ["awg", "microwaves"]
                yield rack, process
            finally:
                process.kill()


def assert_resumes(folder, rack):
    assert 0 < load_run(folder / "run").counts.shots.sum() < 96 * SHOTS
    rack.clock.real_time = False
    assert_right_counts(resume(folder / "run", progress=False))
    assert rack.outputs_on == []


@pytest.mark.slow
def test_a_killed_run_resumes(tmp_path):
    with playing_process(tmp_path, "kill") as (rack, process):
        process.kill()
        process.wait()
        assert rack.outputs_on
        assert_resumes(tmp_path, rack)


@pytest.mark.slow
@only_on_windows
def test_a_closed_console_leaves_the_outputs_off(tmp_path):
    with playing_process(tmp_path, "console") as (rack, process):
        (tmp_path / "close").touch()
        process.wait(timeout=60)
        assert rack.outputs_on == []
        assert_resumes(tmp_path, rack)


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"C:\data\run 1\data.db", "file:///C:/data/run%201/data.db"),
        (r"\\fridge\data\50% #2\data.db", "file:////fridge/data/50%25%20%232/data.db"),
    ],
)
def test_a_server_is_part_of_the_path_in_sqlites_uri(path, uri):
    assert sqlite_uri(PureWindowsPath(path)) == uri


@only_on_windows
@pytest.mark.skipif(
    "SPINRB_TEST_SHARE" not in os.environ, reason=r"SPINRB_TEST_SHARE names no \\server\share"
)
def test_a_run_on_a_network_drive(lab, small_batches, monkeypatch):
    folder = Path(os.environ["SPINRB_TEST_SHARE"], f"run #{os.getpid()}")
    if folder.resolve().drive != folder.drive:
        # Windows keeps the server's name, but Wine resolves it to the local folder behind it.
        monkeypatch.setattr(Path, "resolve", lambda path, strict=False: path.absolute())
    play = lab.rack.play

    def interrupted(*arguments):
        if lab.rack.clock.playing > 0.08:
            raise KeyboardInterrupt
        return play(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(lab.rack, "play", interrupted)
        with pytest.raises(KeyboardInterrupt):
            run(SMALL, lab.station, out=folder, progress=False)
    with closing(sqlite3.connect(folder / "data.db")) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)
    assert not load_run(folder).complete
    assert_right_counts(lab.resume(folder))
    assert (folder / "report.html").exists()
