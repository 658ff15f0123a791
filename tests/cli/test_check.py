import json
import socket
from pathlib import Path

import pytest
from qcodes.instrument import Instrument

SMALL = "lengths: [1, 2, 4]\nsequences: 2\nseed: 1\n"


@pytest.fixture
def check(spinrb):
    """Check a copy of a shipped station in which pieces of text are replaced."""

    def check(*options, station="default", experiment=SMALL, replace=()):
        spinrb("station", station)
        path = Path(f"{station}.yaml")
        text = path.read_text(encoding="utf-8")
        for old, new in replace:
            assert old in text
            text = text.replace(old, new, 1)
        path.write_text(text, encoding="utf-8")
        Path("experiment.yaml").write_text(experiment)
        return spinrb("check", "experiment.yaml", "--station", path, *options)

    return check


def test_a_sound_station_passes_and_is_drawn(check):
    open_before = set(Instrument._all_instruments)
    status, out, _ = check("--json", "--plot", "shot.png")
    report = json.loads(out)
    assert (status, report["ok"], report["circuits"], report["shots"]) == (0, True, 144, 2880)
    assert "AWG5014C" in report["identities"]["awg"]
    assert report["peaks"]["4"] == pytest.approx(0.03 * 10)  # the preparation point, before 20 dB
    assert Path("shot.png").read_bytes().startswith(b"\x89PNG")
    assert set(Instrument._all_instruments) <= open_before


def test_every_problem_is_listed_at_once(check):
    replace = [("limit: 0.3", "limit: 0.1"), ("limit: 0.05", "limit: 0.01"), ("power: 10", "power: 20")]
    replace += [("frequency: 11.93e9", "frequency: 13e9"), ("duration: 20e-6", "duration: 1e-6")]
    status, out, err = check("--json", experiment="sequenses: 2", replace=replace)
    problems = json.loads(out)["problems"]
    assert status == 2
    for expected in [
        "experiment.yaml: unknown key 'sequenses'. Did you mean 'sequences'",
        "default.yaml: gates.barrier: a pulse of 0.212 V is beyond its limit of 0.1 V",
        "default.yaml: gates.detuning: a pulse of 0.03 V is beyond its limit of 0.01 V",
        "power is 20 dBm, beyond its limit of 15 dBm",
        "frequency is 1.3e+10 Hz, outside the range of the SGS100A",
        "q1.frequency is -1,007.0 MHz from its carrier",
        "readout.duration",
    ]:
        assert any(expected in problem for problem in problems), expected
        assert expected in err


def test_a_mistyped_key_hides_no_other_key(check):
    replace = [("limit: 0.3", "limt: 0.3"), ("alpha:", "alfa:"), (" drive:", " drvie:")]
    _, out, _ = check("--json", experiment="lenghts: 1\nshot: 2", replace=replace)
    keys = [problem.split("'")[1] for problem in json.loads(out)["problems"]]
    assert sorted(keys) == ["alfa", "drvie", "lenghts", "limt", "shot"]


def test_an_experiment_that_cannot_be_drawn_does_not_hide_a_pulse_beyond_its_limit(check):
    replace = [("limit: 0.3", "limit: 0.1"), ("q1:", "left:"), ("q2:", "right:")]
    _, _, err = check(experiment="{qubits: [left, right], paulis: 20}", replace=replace)
    assert "2 problems" in err
    assert "experiment.yaml: paulis: 20 cannot be drawn" in err
    assert "a pulse of 0.212 V is beyond its limit of 0.1 V" in err


def test_wrong_wiring_does_not_hide_a_pulse_beyond_its_limit(check):
    _, _, err = check(replace=[("channel: 4", "channel: 3"), ("limit: 0.3", "limit: 0.1")])
    assert "are both channel 3" in err
    assert "a pulse of 0.212 V is beyond its limit of 0.1 V" in err


def test_a_wrong_instrument_at_an_address_is_the_instruments_fault(spinrb):
    spinrb("station", "default")
    model = Path("default-model.yaml")
    model.write_text(model.read_text("utf-8").replace("twin: SGS100A", "twin: E8267D"), "utf-8")
    status, _, err = spinrb("check", "--station", "default.yaml")
    assert status == 1
    assert "not the model SGS100A" in err


def test_the_template_opens_no_example_address(check, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    status, _, err = check(station="lab")
    assert status == 2
    assert (
        "lab.yaml: the address of awg is 'TCPIP0::192.0.2.1::inst0::INSTR', which is only an example" in err
    )


def test_an_example_address_under_init_is_not_opened_either(check, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    address = "TCPIP0::192.0.2.1::inst0::INSTR"
    status, _, err = check(
        station="lab", replace=[(f"address: {address}", f"init: {{address: '{address}'}}")]
    )
    assert status == 2
    assert "the address of awg is 'TCPIP0::192.0.2.1::inst0::INSTR', which is only an example" in err


def test_each_spin_cannot_be_read_by_blockade(check):
    status, _, err = check(experiment=SMALL + "readout: spins")
    assert status == 2
    assert "reads only the parity" in err


def test_a_station_is_not_copied_over_a_labs_own(spinrb):
    Path("lab.yaml").write_text("mine")
    assert spinrb("station", "lab").status == 2
    assert Path("lab.yaml").read_text() == "mine"
    assert "watson" in spinrb("station").out


def test_a_mistake_in_the_model_is_the_users(spinrb):
    spinrb("station", "default")
    model = Path("default-model.yaml")
    model.write_text(
        model.read_text(encoding="utf-8").replace("sensor_noise", "sensor_nosie"), encoding="utf-8"
    )
    status, _, err = spinrb("check", "--station", "default.yaml")
    assert status == 2
    assert "sensor_nosie" in err
    assert "Did you mean 'sensor_noise'" in err
