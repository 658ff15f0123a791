"""A mistake gets a short message and status 2, and touches nothing."""

import subprocess
import sys
from pathlib import Path

import pytest

from spinrb.drivers.sim import Rack
from spinrb.station_configs import station_file


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run none.yaml", "none.yaml: no such file"),
        ("run --station none.yaml", "none.yaml: no such file"),
        ("run typo.yaml", "typo.yaml: unknown key 'lenghts'. Did you mean 'lengths'?"),
        ("run --station typo.yaml", "there is no 'instruments:' section"),
        ("run --station strong.yaml", "strong.yaml: gates.barrier: a pulse of 0.212 V is beyond its limit"),
        ("check strong.yaml", "strong.yaml: this is a Station file, not an experiment. Write --station"),
        ("run third.yaml", "the device has no qubit 'q3', which third.yaml lists under qubits"),
        ("plan third.yaml --station strong.yaml", "which third.yaml lists under qubits"),
        ("run --seed -1", "seed is -1"),
        ("analyze none.csv", "none.csv: no such file"),
        ("resume nowhere", "nowhere"),
        ("export typo.yaml --format awg --out out", "unknown key 'lenghts'"),
        ("station defualt", "Did you mean 'default'?"),
    ],
)
def test_a_mistake(spinrb, monkeypatch, arguments, message):
    Path("typo.yaml").write_text("lenghts: [1, 2, 4]")
    Path("third.yaml").write_text("qubits: [q1, q3]")
    station = station_file("default").read_text(encoding="utf-8")
    Path("strong.yaml").write_text(station.replace("limit: 0.3", "limit: 0.2"), encoding="utf-8")
    monkeypatch.setattr(Rack, "__init__", lambda *_: pytest.fail("an instrument was opened"))
    status, out, err = spinrb(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert sorted(path.name for path in Path().iterdir()) == ["strong.yaml", "third.yaml", "typo.yaml"]


@pytest.mark.parametrize(
    "command",
    ["run --seed 1", "check", "plan", "export --format qasm3 --out out", "simulate --noise n.yaml --out out"],
)
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("paulis: 20", "paulis: 20 cannot be drawn"),
        ("paulis: [II, XX]", "paulis: II, XX do not isolate"),
        ("start: {'00': 0.5, '11': 0.5}", "start: this mixture gives no signal"),
        ("sequences: 100000", "the experiment is too large"),
        ("{protocol: custom, qubits: 1, generators: [S]}", "The group of"),
    ],
)
def test_a_mistake_that_shows_only_in_use_names_the_experiment_file(spinrb, command, text, message):
    Path("mine.yaml").write_text(text)
    Path("n.yaml").write_text("cz: {depolarizing: 0.01}")
    status, _, err = spinrb(*command.split(), "mine.yaml")
    assert status == 2
    assert f"Error: mine.yaml: {message}" in err


@pytest.mark.parametrize("command", ["simulate --out out", "plan"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cz: {depolarizing: 0.01, qubits: q7}", "cz: 'q7' is not a qubit"),
        ("sx: {rotation: {axis: ZZ, angle: 0.1}}", "sx.0: the error acts on 2 qubits"),
        ("readout: {q1: 0.01, q2: 0.02}", "readout differs between qubits"),
    ],
)
def test_a_mistake_that_shows_only_in_use_names_the_noise_file(spinrb, command, text, message):
    Path("mine.yaml").write_text("sequences: 5")
    Path("noise.yaml").write_text(text)
    status, _, err = spinrb(*command.split(), "mine.yaml", "--noise", "noise.yaml")
    assert status == 2
    assert f"Error: noise.yaml: {message}" in err


@pytest.mark.parametrize(("arguments", "heavy"), [("--help", "numpy"), ("analyze none.csv", "qcodes")])
def test_light_commands_import_nothing_heavy(arguments, heavy):
    command = [sys.executable, "-X", "importtime", "-m", "spinrb.cli", *arguments.split()]
    imported = subprocess.run(command, capture_output=True, text=True, errors="replace").stderr
    assert "typer" in imported
    assert heavy not in imported
