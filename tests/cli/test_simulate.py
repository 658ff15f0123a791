import json
import subprocess
import sys
from pathlib import Path

import pytest

from spinrb.analysis import analyze, read_counts


def python(*arguments, cwd):
    return subprocess.run(
        [sys.executable, *arguments], cwd=cwd, capture_output=True, encoding="utf-8", check=False
    )


def simulate(folder, experiment, noise, *options):
    (folder / "experiment.yaml").write_text(experiment, encoding="utf-8")
    (folder / "noise.yaml").write_text(noise, encoding="utf-8")
    command = ["simulate", "experiment.yaml", "--noise", "noise.yaml", "--out", "out", *options]
    return python("-X", "utf8", "-m", "spinrb.cli", *command, cwd=folder)


def test_the_result_has_the_truth_and_its_table_gives_it_again(tmp_path):
    noise = "sx: {depolarizing: 4e-3}\ncz: {depolarizing: 0.02}\nreadout: 0.03"
    done = simulate(tmp_path, "sequences: 20", noise, "--seed", "5", "--json")
    result = json.loads(done.stdout)
    assert result == json.loads((tmp_path / "out" / "result.json").read_text(encoding="utf-8"))
    truth, bounds = result.pop("simulation"), result["gate"]["bounds_with_statistics"]
    assert (truth["gate_fidelity"], truth["seed"]) == pytest.approx((0.985, 5))
    assert bounds["low"] < 0.985 < bounds["high"]
    assert analyze(read_counts(tmp_path / "out" / "counts.csv")).to_dict() == result

    again = simulate(tmp_path, "sequences: 20", noise)
    assert (again.returncode, "already holds data" in again.stderr) == (2, True)


def test_a_mistake_in_the_noise_writes_nothing(tmp_path):
    done = simulate(tmp_path, "sequences: 2", "cz: {depolarising: 0.02}")
    assert (done.returncode, done.stdout, (tmp_path / "out").exists()) == (2, "", False)
    assert "noise.yaml" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "experiment",
    [
        "protocol: simultaneous\nqubits: 3\nreadout: spins",
        "protocol: standard\nqubits: 1",
        "protocol: cnot-dihedral\ngate: T",
        "protocol: custom\ngenerators: [sqrt-SWAP, Paulis]\ngate: sqrt-SWAP",
        "protocol: custom\nqubits: 1\ngenerators: [H, S]\nsubgroup: [S, X]",
    ],
)
def test_every_protocol_gets_its_report(tmp_path, experiment):
    done = simulate(tmp_path, f"{experiment}\nsequences: 10\nseed: 1", "layer: {depolarizing: 0.03}")
    assert done.returncode == 0, done.stderr
    assert "True fidelities: reference 0.9" in done.stdout
    assert "Traceback" not in done.stderr
    assert all(
        (tmp_path / "out" / name).stat().st_size for name in ("report.html", "decays.svg", "counts.csv")
    )


@pytest.mark.slow
def test_the_example_of_supplementary_fig_2_gives_two_for_one_the_better_bound(tmp_path):
    script = Path(__file__).parents[2] / "examples" / "supplementary_fig_2.py"
    done = python(str(script), "--devices", "1", "--plot", "figure.png", cwd=tmp_path)
    rows = [line.split("|") for line in done.stdout.splitlines() if "caption: our fit" in line]
    two_for_one, standard = (float(row[6].split()[0]) for row in rows)
    assert standard < two_for_one < 0.898
    assert (tmp_path / "figure.png").exists()
