"""Check and run every pair, gate and single qubit of the larger stations, with the default experiment.

    python -m benchmarks.dry_runs [TEXT ...]

Prints a row for each case whose name has one of the texts, or for all.
Time and memory are those of the whole ``spinrb run``.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ruamel.yaml import YAML

from spinrb.station_configs import station_file

SPINRB = [sys.executable, "-m", "spinrb.cli"]
SIX_DOTS = Path(__file__).parents[1] / "examples" / "six-dots.yaml"


def list_cases(folder: Path) -> dict[str, tuple[Path, str]]:
    """Give each case's Station file and the text of its experiment, by its name."""
    cases = {}
    for pair in ("q1, q2", "q2, q3", "q3, q4"):
        cases[f"array {pair}"] = (station_file("array"), f"qubits: [{pair}]")
    cases["decoupled"] = (station_file("decoupled"), "")
    cases["plain CZ on the same spins"] = (with_plain_cz(folder), "")
    cases["crot"] = (station_file("crot"), "")
    for qubit in ("q1", "q2", "q3", "q4"):
        cases[f"array {qubit} alone"] = (
            station_file("array"),
            f"qubits: [{qubit}]\nprotocol: simultaneous\ngate: SX",
        )
    for pair in ("q1, q2", "q5, q6"):
        cases[f"six dots {pair}"] = (SIX_DOTS, f"qubits: [{pair}]")
    return cases


def with_plain_cz(folder: Path) -> Path:
    """Write the station ``decoupled`` with one pulse in place of two, at about the same J, and tune it."""
    yaml = YAML()
    station = yaml.load(station_file("decoupled"))
    device = station["instruments"]["device"]
    exchange = device["init"]["exchange"]
    exchange["recipe"] = "cz"
    exchange["duration"] *= 2
    path = folder / "plain.yaml"
    yaml.dump(station, path)

    script = SIX_DOTS.with_name("calibrate_from_model.py")
    device["init"] = yaml.load(subprocess.check_output([sys.executable, script, path]))
    yaml.dump(station, path)
    return path


def measure(station: Path, experiment: str, folder: Path) -> str:
    """Check and run one case, and give the cells of its row."""
    folder.mkdir()
    file = folder / "experiment.yaml"
    file.write_text(f"seed: 1\n{experiment}\n", encoding="utf-8")
    arguments = [file, "--station", station, "--dry-run", "--json"]
    subprocess.run([*SPINRB, "check", *arguments], check=True, capture_output=True)

    command = [*SPINRB, "run", *arguments, "--out", folder / "run"]
    # Standard error is left alone, so that a run that fails says why.
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        result = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)

    truth = result["simulation"]["gate_fidelity"]
    bounds = result["gate"]["bounds_with_statistics"]
    cells = [
        f"{truth:.5f}",
        f"{result['gate']['estimate']['value']:.5f}",
        f"{bounds['low']:.5f} to {bounds['high']:.5f}",
        "yes" if bounds["low"] <= truth <= bounds["high"] else "NO",
        f"{result['reference']['fidelity']['value']:.5f}",
        f"{usage.ru_utime + usage.ru_stime:.0f} s",
        f"{usage.ru_maxrss / 1e3:.0f} MB",
        ", ".join(result["warning_codes"]),
    ]
    return " | ".join(cells)


if __name__ == "__main__":
    texts = sys.argv[1:] or [""]
    print("| Case | Truth | Estimate | Bounds with statistics | Hold | Reference | CPU | Memory | Warnings |")
    with TemporaryDirectory() as scratch:
        for name, case in list_cases(Path(scratch)).items():
            if any(text in name for text in texts):
                print(f"| {name} | {measure(*case, Path(scratch, name))} |", flush=True)
