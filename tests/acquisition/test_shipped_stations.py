"""Every shipped station loads, passes its check and runs dry."""

import json
import re
import runpy
import socket
import sys
from pathlib import Path

import pytest
from qcodes.station import Station
from ruamel.yaml import YAML
from stations import write_station

from spinrb.acquisition.dry_run import find_model
from spinrb.acquisition.setup import resolve_station
from spinrb.cli import main
from spinrb.core._errors import InputError
from spinrb.station_configs import STATIONS, station_copy, station_file

SIMULATED = ["default", "watson", "array", "decoupled", "crot", "qblox"]
FIDELITIES = {
    "default": 0.995,
    "watson": 0.90,
    "array": 0.997,
    "decoupled": 0.995,
    "crot": 0.995,
    "qblox": 0.995,
    "lab": 0.997,
    "lab-array": 0.997,
    "lab-qblox": 0.997,
}


def leaves(values, path=""):
    if isinstance(values, list | tuple):
        values = dict(enumerate(values))
    if not isinstance(values, dict):
        return {path: values}
    return {k: v for key, value in values.items() for k, v in leaves(value, f"{path}.{key}").items()}


@pytest.mark.parametrize("name", SIMULATED)
def test_the_shipped_calibration_is_what_the_script_derives(tmp_path, monkeypatch, capsys, name):
    shipped = resolve_station(station_file(name)).calibration.model_dump(exclude_defaults=True)
    measured = [path[1:] for path in leaves(shipped) if re.search(r"amplitude|phases?\b", path)]
    # The height of a CROT's exchange pulse is the lab's choice.
    chosen = ["exchange.amplitude"] if name == "crot" else []
    untuned = write_station(tmp_path, name, device={path: 0.001 for path in measured if path not in chosen})
    monkeypatch.setattr(sys, "argv", ["", str(untuned)])
    runpy.run_path(
        str(Path(__file__).parents[2] / "examples" / "calibrate_from_model.py"), run_name="__main__"
    )
    derived = YAML(typ="safe").load(capsys.readouterr().out)
    assert leaves(derived) == {
        path: value if isinstance(value, str) else pytest.approx(value, rel=1e-6, abs=0)
        for path, value in leaves(shipped).items()
    }


@pytest.mark.parametrize("name", SIMULATED)
def test_plain_qcodes_loads_a_simulated_station(name):
    station = Station(config_file=str(station_file(name)), default=False, use_monitor=False)
    try:
        names = list(station.config["instruments"])
        assert all(station.load_instrument(each, update_snapshot=False).get_idn()["model"] for each in names)
    finally:
        station.close_all_registered_instruments()


def test_a_copy_uses_the_model_beside_it(tmp_path):
    station = write_station(tmp_path, sample={"seed": 42})
    assert find_model(resolve_station(station))[0].sample.seed == 42
    assert list(station_copy("lab")) == ["lab.yaml"]
    with pytest.raises(InputError, match="Did you mean 'watson'"):
        station_copy("wattson")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fidelity"), FIDELITIES.items())
def test_a_station_checks_and_runs_dry_with_no_socket(tmp_path, monkeypatch, capsys, name, fidelity):
    assert list(STATIONS) == list(FIDELITIES)
    monkeypatch.setattr(socket, "socket", lambda *_, **__: pytest.fail("a dry run made a socket"))
    (tmp_path / "small.yaml").write_text("lengths: [1, 3, 6, 12, 24, 48]\nsequences: 10\nseed: 1\n")
    arguments = [str(tmp_path / "small.yaml"), "--station", str(station_file(name)), "--dry-run", "--json"]

    def spinrb(*words):
        monkeypatch.setattr(sys, "argv", ["spinrb", *words, *arguments])
        with pytest.raises(SystemExit, match="0"):
            main()
        return json.loads(capsys.readouterr().out)

    assert spinrb("check")["ok"]
    result = spinrb("run", "--out", str(tmp_path / "run"))
    truth, bounds = result["simulation"]["gate_fidelity"], result["gate"]["bounds_with_statistics"]
    assert 1 - truth == pytest.approx(1 - fidelity, rel=0.1)
    assert bounds["low"] <= truth <= bounds["high"]
