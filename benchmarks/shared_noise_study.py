"""Do the bounds hold under noise that a whole pass shares? Runs the default experiment for many seeds.

    python benchmarks/shared_noise_study.py [--seeds 20] [--first-seed 1]

The default rack's exchange wanders by 15 % from pass to pass, and its spins have no other noise. The layers
are then nearly perfect, and the bounds narrow. Exits with 1 if they miss for more than one seed in ten.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ruamel.yaml import YAML

from spinrb.acquisition import run
from spinrb.analysis import analyze
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_copy

_NOISE_KEYS = ("slow_noise", "t1", "t2", "quality")


def write_station(folder: Path, seed: int) -> Path:
    """Copy the default station, with the slow exchange as its only noise, drawn from a seed."""
    yaml = YAML()
    files = station_copy("default")
    model = yaml.load(files["default-model.yaml"])
    sample = model["sample"]
    for part in (*sample["spins"].values(), sample["exchange"]):
        for key in _NOISE_KEYS:
            part.pop(key, None)
    sample["exchange"]["slow_noise"] = 0.15
    sample["seed"] = seed
    yaml.dump(model, folder / "default-model.yaml")

    station = folder / "default.yaml"
    station.write_text(files["default.yaml"], encoding="utf-8")
    return station


def main() -> None:
    """Print the bounds with statistics for each seed, by both fits, and how often they hold."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=1)
    arguments = parser.parse_args()

    held = {"robust": 0, "exponential": 0}
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
        with TemporaryDirectory() as name:
            folder = Path(name)
            station = write_station(folder, seed)
            finished = run(Experiment(seed=seed), station, dry_run=True, out=folder / "run", progress=False)
            truth = finished.result.sections["simulation"]["gate_fidelity"]
            counts = finished.counts

        for method in held:
            result = analyze(counts, method=method)
            low, high = result.gate.bounds_with_statistics
            held[method] += low <= truth <= high
            print(f"seed {seed}, {method}: {low:.5f} to {high:.5f}, truth {truth:.5f}", *result.warning_codes)

    print(f"Held, of {arguments.seeds}:", held)
    sys.exit(held["robust"] < 0.9 * arguments.seeds)


if __name__ == "__main__":
    main()
