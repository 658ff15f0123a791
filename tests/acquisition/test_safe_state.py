import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from labs import open_lab
from ruamel.yaml import YAML

from spinrb.acquisition import load_run
from spinrb.acquisition.play import SafeState
from spinrb.drivers import InstrumentError
from spinrb.drivers.controllers.playback._open import OpenPlayback
from spinrb.drivers.controllers.qblox._cluster import ClusterAdapter
from spinrb.drivers.roles import make_safe
from spinrb.drivers.sim import Rack, RackModel, serve
from spinrb.station_configs import station_copy


class Switch:
    """An adapter with one output, and something that happens as it is turned off."""

    def __init__(self, name, on_the_way=lambda: None):
        self.instrument, self.on, self._on_the_way = SimpleNamespace(name=name), False, on_the_way

    def make_safe(self):
        if self.on:
            self._on_the_way()
        self.on = False

    def recover(self):
        raise InstrumentError("no link")


def drive(switches, then=lambda: None):
    controller = SimpleNamespace(
        check=lambda _: None, configure=lambda _: None, make_safe=lambda: make_safe(switches)
    )
    safe_state = SafeState(lambda: pytest.fail("it is open"), turn_off_after=BaseException, dry_run=False)
    with safe_state, safe_state.driving(controller, SimpleNamespace(calibration=None)):
        for switch in switches:
            switch.on = True
        then()


def send(number):
    return lambda: signal.raise_signal(number)


def fail():
    raise OSError("the cable is out")


@pytest.mark.parametrize(
    ("number", "kind"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
@pytest.mark.parametrize("first", [True, False], ids=["second signal", "as the run ends"])
def test_no_signal_cuts_the_way_out_short(number, kind, first):
    before = signal.getsignal(number)
    switches = [Switch("source", send(number)), Switch("awg", send(number))]
    with pytest.raises(kind):
        drive(switches, *[send(number)] * first)
    assert not any(switch.on for switch in switches)
    assert signal.getsignal(number) == before


class SignalledAsItDies:
    """Python drops what is raised in a finaliser, where a signal may arrive as well as anywhere."""

    def __init__(self, number):
        self._number = number

    def __del__(self):
        signal.raise_signal(self._number)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("number", "kind"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_a_signal_that_arrives_in_a_finaliser_still_stops_the_run(tmp_path, monkeypatch, number, kind):
    with pytest.raises(kind):
        drive([Switch("awg")], lambda: SignalledAsItDies(number))

    load = OpenPlayback.load

    def load_and_lose_a_signal(*arguments):
        load(*arguments)
        SignalledAsItDies(number)

    monkeypatch.setattr(OpenPlayback, "load", load_and_lose_a_signal)
    with open_lab(tmp_path) as lab:
        with pytest.raises(kind):
            lab.run(out=tmp_path / "run")
        assert lab.rack.outputs_on == []
    assert load_run(tmp_path / "run").counts.shots.sum() == 0


def test_each_is_tried_even_if_another_fails(caplog):
    switches = [Switch("source", fail), Switch("awg")]
    with pytest.raises(InstrumentError, match=r"not confirmed by source \(the cable is out\)"):
        drive(switches)
    assert not switches[1].on

    switches[0].on = False
    with pytest.raises(KeyboardInterrupt):
        drive(switches, send(signal.SIGINT))
    assert not switches[1].on
    assert "check the front panel now" in caplog.text


@contextmanager
def labs_handler(number, handler):
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


def test_the_labs_own_handler_is_still_called():
    calls = []
    with labs_handler(signal.SIGTERM, lambda *_: calls.append(1)):
        drive([Switch("awg")], send(signal.SIGTERM))
    assert calls == [1]


def test_a_signal_that_the_lab_lets_pass_does_not_hold_back_the_next():
    def play():
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGINT)
        played_on.append(True)

    played_on = []
    with labs_handler(signal.SIGTERM, lambda *_: None), pytest.raises(KeyboardInterrupt):
        drive([Switch("awg")], play)
    assert played_on == []


def test_a_held_signal_does_not_displace_another():
    switches = [Switch("source", send(signal.SIGINT)), Switch("awg", send(signal.SIGTERM))]
    with labs_handler(signal.SIGTERM, lambda *_: None), pytest.raises(KeyboardInterrupt):
        drive(switches)


@pytest.mark.parametrize("numbers", [(signal.SIGINT, signal.SIGTERM), (signal.SIGTERM, signal.SIGINT)])
@pytest.mark.parametrize("both_held", [True, False])
def test_sigterm_outranks_a_ctrl_c_which_a_script_may_catch(numbers, both_held):
    first, second = map(send, numbers)
    switches = [Switch("source", first if both_held else lambda: None), Switch("awg", second)]
    with pytest.raises((KeyboardInterrupt, SystemExit)) as caught:
        drive(switches, (lambda: None) if both_held else first)
    assert caught.type is SystemExit
    assert not any(switch.on for switch in switches)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_dropped_signal_is_raised_even_if_a_fault_ends_the_run():
    def play():
        SignalledAsItDies(signal.SIGTERM)
        fail()

    with pytest.raises(SystemExit):
        drive([Switch("awg")], play)


def test_what_the_labs_handler_raises_is_not_taken_for_a_fault_and_retried(tmp_path, monkeypatch):
    class CalledOffError(Exception):
        pass

    def call_off(*_):
        raise CalledOffError

    with open_lab(tmp_path, name="qblox") as lab, labs_handler(signal.SIGTERM, call_off):
        confirm = ClusterAdapter._confirm

        def signalled_once(cluster):
            if cluster._stamps:
                monkeypatch.undo()
                signal.raise_signal(signal.SIGTERM)
            confirm(cluster)

        monkeypatch.setattr(ClusterAdapter, "_confirm", signalled_once)
        with pytest.raises(CalledOffError):
            lab.run()
        assert lab.rack.outputs_on == []


def test_ctrl_c_does_not_hide_that_an_output_may_be_on():
    def hang_until_ctrl_c():
        signal.raise_signal(signal.SIGINT)
        fail()

    with pytest.raises(KeyboardInterrupt) as caught:
        drive([Switch("source", hang_until_ctrl_c)])
    assert "check the front panel now" in caught.value.__notes__[0]

    # The same, where the instruments could not be opened at all.
    def out_of_reach(_name):
        signal.raise_signal(signal.SIGINT)
        raise InstrumentError("no link")

    outputs = SimpleNamespace(output_names=["source"], open_output=out_of_reach)
    safe_state = SafeState(lambda: outputs, turn_off_after=InstrumentError, dry_run=False)
    with pytest.raises(KeyboardInterrupt) as caught, safe_state:
        raise InstrumentError("no reply")
    assert caught.value.__notes__[0] == "no reply"
    assert "Check the front panel of source" in caught.value.__notes__[1]


def test_in_a_thread_other_than_the_main_one():
    switch, reached = Switch("awg"), []
    thread = threading.Thread(target=drive, args=([switch], lambda: reached.append(switch.on)))
    thread.start()
    thread.join()
    assert (reached, switch.on) == ([True], False)


def test_a_run_begins_safe_and_ends_safe_after_a_bug(tmp_path, monkeypatch):
    seen, configure = [], OpenPlayback.configure
    with open_lab(tmp_path) as lab:

        def configuring(*arguments):
            seen.append(lab.rack.outputs_on)
            configure(*arguments)

        def bug(*_):
            seen.append(lab.rack.outputs_on)
            raise ZeroDivisionError

        monkeypatch.setattr(OpenPlayback, "configure", configuring)
        monkeypatch.setattr(OpenPlayback, "play", bug)
        lab.station.microwaves.on()
        lab.station.awg.ch1.state(1)
        with pytest.raises(ZeroDivisionError):
            lab.run()
        assert (seen[0], seen[-1], lab.rack.outputs_on) == ([], ["awg", "microwaves"], [])


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends signals to a process")
@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGQUIT", 131), ("SIGINT", 130)])
def test_signals_to_the_command(tmp_path, name, status):
    yaml = YAML(typ="safe")
    config, model = map(yaml.load, station_copy("default").values())
    (tmp_path / "cz.yaml").write_text("lengths: [1]\nsequences: 2\nshots: 20000\n")
    with Rack(RackModel.model_validate(model | {"real_time": True})) as rack, serve(rack) as addresses:
        for instrument, address in addresses.items():
            config["instruments"][instrument] |= {
                "address": address,
                "init": {"visalib": "@py", "terminator": "\n"},
            }
        yaml.dump(config, tmp_path / "station.yaml")
        command = [
            sys.executable,
            "-m",
            "spinrb.cli",
            "run",
            "cz.yaml",
            "--station",
            "station.yaml",
            "--out",
            "run",
        ]
        with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
            while not rack.clock.playing and process.poll() is None:
                time.sleep(0.01)
            assert rack.outputs_on
            while rack.outputs_on and process.poll() is None:
                process.send_signal(getattr(signal, name))
                time.sleep(0.002)
            message = process.communicate(timeout=60)[1]
        assert rack.outputs_on == []
    assert process.returncode == status
    assert 'spinrb resume "run"' in message
    assert "Traceback" not in message
    assert not load_run(tmp_path / "run").complete
