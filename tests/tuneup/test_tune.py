"""Tune-ups on the simulated racks, through the instruments' drivers."""

import json
import math
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from labs import open_lab
from qcodes.dataset import initialised_database_at, load_by_id, plot_dataset
from qcodes.station import Station
from qcodes.validators import Numbers
from stations import true_fidelity, write_station

from spinrb.acquisition.setup import resolve_station
from spinrb.core import InputError, InstrumentError
from spinrb.drivers.adapters._sgs100a import Sgs100aAdapter
from spinrb.drivers.controllers.playback._open import OpenPlayback
from spinrb.drivers.roles._roles import Adapter
from spinrb.station_configs import station_file
from spinrb.tuneup import TunedValue, TuneError, tune
from spinrb.tuneup._settings import set_parameters, value_of
from spinrb.tuneup._warnings import pair_warnings

ROUGH = {
    "qubits.q1.frequency": 11.994e9,
    "qubits.q2.frequency": 11.8893e9,
    "qubits.q1.amplitude": 0.18,
    "qubits.q2.amplitude": 0.27,
    "qubits.q1.cz_phase": 1.7156 + math.pi,
    "qubits.q2.cz_phase": 0,
    "qubits.q1.crosstalk_phase": math.pi,
    "exchange.amplitude": 0.22,
}


def quick(lab, **options):
    return tune(lab.station, **{"qubits": "q1", "shots": 40, "rounds": 1, "progress": False} | options)


@pytest.mark.slow
def test_the_command_takes_a_rough_station_to_the_devices_limit(spinrb, tmp_path):
    station = write_station(tmp_path, device=ROUGH)
    done = spinrb("tune", "--station", station, "--dry-run", "--out", "out", "--write", "new.yaml", "--json")
    assert done.status == 0, done.err
    printed = json.loads(done.out)
    assert printed == json.loads((tmp_path / "out/tune.json").read_text())
    assert printed["converged"]
    assert printed["timing"]["playing"] < 60
    assert true_fidelity(station) < 0.9
    assert true_fidelity(tmp_path / "new.yaml") > true_fidelity(station_file("default")) - 2e-4

    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert report.count("<img") == len(printed["datasets"])
    assert "simulated, not measured" in report
    assert "simulated, not measured" in (tmp_path / "new.yaml").read_text(encoding="utf-8")
    with initialised_database_at(tmp_path / "out/data.db"):
        dataset = load_by_id(printed["datasets"][-1]["run_id"])
        axes, _ = plot_dataset(dataset)
        assert len(axes) == 4
        assert dataset.get_parameter_data("bit")["bit"]["bit"].size == 40 * 200
        dataset.conn.close()
    plt.close("all")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "qubits", "setting"),
    [
        ("qblox", "q1,q2", "q2.cz_phase"),
        ("crot", "q1,q2", "q2.cz_phase"),
        ("array", "q3,q2", "pairs.inner.cz_phase.q3"),
    ],
)
def test_other_racks_find_their_shipped_phase(tmp_path, name, qubits, setting):
    shipped = value_of(setting, resolve_station(station_file(name)).calibration)
    path = setting if name == "array" else f"qubits.{setting}"
    station = write_station(tmp_path, name, device={path: shipped + 2})
    result = tune(
        station, qubits, True, tmp_path / "out", steps="cz-phase", shots=40, rounds=1, progress=False
    )
    assert result[setting].new == pytest.approx(shipped, abs=0.08)
    assert not result.converged
    assert ("CROT is tuned only in part" in result.warnings[-1]) == (name == "crot")


def test_the_live_device_changes_only_when_the_result_is_applied(tmp_path, monkeypatch):
    monkeypatch.setattr(Adapter, "patience", 0.02)
    with open_lab(tmp_path, device={"qubits.q1.amplitude": 0.2}) as lab:
        fault = lab.rack.inject("lost trigger", at=3)
        result = quick(lab, steps=["amplitude"])
        assert fault.fired == 1
        assert lab.rack.outputs_on == []
        assert lab.station.device.q1.amplitude() == 0.2
        result.apply()
        assert lab.station.device.q1.amplitude() == pytest.approx(0.20928, rel=0.02)
        assert lab.station.device.calibration() == result.calibration
        with pytest.raises(InputError, match="No Station file describes the device"):
            result.write(tmp_path / "new.yaml")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"device": {"qubits.q1.frequency": 12.013e9}}, "frequency step .* no signal"),
        ({"sample": {"spins.q1.rabi": 1, "spins.q2.rabi": 1}}, "frequency step .* no signal.* source is on"),
        (
            {"device": {"qubits.q1.amplitude": 0.45}, "sample": {"spins.q1.rabi": 6.2e6}},
            r"beyond a limit, and were not played: .*0\.5",
        ),
    ],
    ids=["20 MHz off", "dead source", "beyond the source's limit"],
)
def test_a_failure_is_explained_and_changes_nothing(tmp_path, changes, message):
    with open_lab(tmp_path, noise=True, **changes) as lab:
        before = lab.station.device.calibration()
        with pytest.raises(TuneError, match=message) as raised:
            quick(lab, qubits="q1,q2", shots=100, out=tmp_path / "out")
        assert "The outputs are off" in raised.value.__notes__[0]
        assert lab.rack.outputs_on == []
        assert lab.station.device.calibration() == before
    assert "Stopped, with no value changed" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("rounds", [1, 2], ids=["the result", "the next trial"])
def test_a_stop_at_a_gates_limit_leaves_the_outputs_off(tmp_path, monkeypatch, rounds):
    """The CZ needs 0.212 V on the barrier, which may have 0.208 V."""
    on_while_playing, play = [], OpenPlayback.play

    def playing(*arguments):
        on_while_playing.append(lab.rack.outputs_on)
        return play(*arguments)

    monkeypatch.setattr(OpenPlayback, "play", playing)
    with open_lab(tmp_path, device={"exchange.amplitude": 0.205, "gates.barrier.limit": 0.208}) as lab:
        before = lab.station.device.calibration()
        with pytest.raises(
            TuneError, match=r"beyond a limit, and were not played: .*barrier.*0\.208"
        ) as raised:
            quick(lab, qubits="q1,q2", steps="exchange", rounds=rounds)
        assert on_while_playing == [["awg", "microwaves"]]
        assert lab.rack.outputs_on == []
        assert lab.station.device.calibration() == before
    assert raised.value.__notes__ == ["The outputs are off, and no value was changed."]


@pytest.mark.parametrize("step", ["identify", "read_settings"])
def test_a_tune_up_that_cannot_begin_leaves_no_folder(tmp_path, monkeypatch, step):
    def out_of_reach(_):
        raise InstrumentError("no reply")

    monkeypatch.setattr(OpenPlayback, step, out_of_reach)
    with open_lab(tmp_path) as lab, pytest.raises(InstrumentError, match="no reply"):
        quick(lab, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_failure_never_says_that_an_output_is_off_which_is_on(tmp_path, monkeypatch):
    def stop_as_the_link_breaks(*_):
        monkeypatch.setattr(Sgs100aAdapter, "make_safe", out_of_reach)
        raise TuneError("The fit is poor.")

    def out_of_reach(_):
        raise InstrumentError("no reply")

    monkeypatch.setattr("spinrb.tuneup._rounds.fit_phase", stop_as_the_link_breaks)
    with open_lab(tmp_path) as lab:
        with pytest.raises(TuneError) as raised:
            quick(lab, steps="amplitude")
        assert lab.rack.outputs_on != []
    (note,) = raised.value.__notes__
    assert "not confirmed by microwaves" in note
    assert "outputs are off" not in note


def test_a_new_frequency_alone_warns_of_the_cz_phases(tmp_path):
    with open_lab(tmp_path, device={"qubits.q1.frequency": 11.9935e9}) as lab:
        result = quick(lab, steps="frequency")
    assert result["q1.frequency"].change == pytest.approx(-0.5e6, abs=0.06e6)
    assert "`spinrb tune --qubits q1,q2 --steps cz-phase`" in result.warnings[-1]


@pytest.mark.parametrize(
    ("name", "steps", "setting", "change", "pairs"),
    [
        ("array", ["frequency", "cz-phase"], "q2.frequency", 100e3, ["q1,q2"]),
        ("array", ["frequency"], "q2.frequency", -100e3, ["q1,q2", "q2,q3"]),
        ("array", ["frequency"], "q2.frequency", 10e3, []),
        ("array", ["exchange"], "pairs.inner.amplitude", 1e-3, ["q2,q3"]),
        ("array", ["exchange"], "pairs.inner.amplitude", 1e-4, []),
        ("decoupled", ["frequency"], "q2.frequency", 1e6, []),
    ],
)
def test_each_pair_whose_phases_are_left_behind_is_named(name, steps, setting, change, pairs):
    calibration = resolve_station(station_file(name)).calibration
    old = value_of(setting, calibration)
    value = TunedValue(setting, "", old, old + change, stderr=1e-4)
    warnings = "".join(pair_warnings(calibration, ("q3", "q2"), steps, [value]))
    assert re.findall(r"--qubits (\S+)", warnings) == pairs


def test_post_selection_drops_the_shots_that_were_prepared_wrongly(tmp_path):
    changes = {"device": {"preparation.post_select": True}, "sample": {"preparation.error": 0.1}}
    with open_lab(tmp_path, **changes) as lab:
        result = quick(lab, steps="amplitude")
        dataset = load_by_id(result.records[0].run_id)
        bits = dataset.get_parameter_data("bit")["bit"]["bit"]
        dataset.conn.close()
    assert np.isnan(bits).mean() == pytest.approx(0.18, abs=0.06)
    assert result["q1.amplitude"].new == pytest.approx(0.20928, rel=0.02)


def test_a_dry_run_of_a_real_station_is_written_as_simulated_and_never_applied(tmp_path):
    station = Station(config_file=str(station_file("lab")), default=False)
    try:
        device = station.load_instrument("device")
        device.q1.amplitude(0.95 * device.q1.amplitude())
        before = device.calibration()
        options = {"steps": "amplitude", "shots": 40, "rounds": 1, "progress": False}
        result = tune(station, "q1", True, tmp_path / "out", write=tmp_path / "new.yaml", **options)
        with pytest.raises(InputError, match="from a dry run, and the device is real"):
            result.apply()
        assert device.calibration() == before
    finally:
        station.close_all_registered_instruments()
    assert "simulated, not measured" in (tmp_path / "new.yaml").read_text(encoding="utf-8")


def test_an_arrays_phases_are_set_beside_those_that_it_has():
    station = Station(config_file=str(station_file("array")), default=False)
    try:
        device = station.load_instrument("device")
        set_parameters(device, {"q2.crosstalk_phases.q3": 0.5, "pairs.inner.cz_phase.q3": 1.5})
        assert device.q2.crosstalk_phases() == {"q1": -0.01167202, "q3": 0.5}
        assert device.pairs.inner.cz_phase.q3() == 1.5
    finally:
        station.close_all_registered_instruments()


def test_the_stations_own_limits_hold_for_trial_values(tmp_path):
    with open_lab(tmp_path, device={"qubits.q1.amplitude": 0.19}) as lab:
        lab.station.device.q1.amplitude.add_validator(Numbers(0, 0.2))
        with pytest.raises(TuneError, match="which the Station does not allow"):
            quick(lab, steps="amplitude", rounds=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"qubits": "q1,q7"}, "no qubit 'q7'"),
        ({"qubits": "q1,q1"}, "Name one qubit or two"),
        ({"steps": "frequncy"}, "Did you mean 'frequency'"),
        ({"qubits": "q1", "steps": "exchange"}, "nothing to tune"),
        ({"shots": 5}, "from 40 to"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_played(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        tune(out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
