"""Does examples/certify-cz.yaml prove 99 % on the default rack? Runs the README's command for many seeds.

    python benchmarks/certify_study.py [--seeds 20] [--first-seed 1]

Exits with 1 if more than one seed in twenty misses a target. Needs Linux or macOS, to measure each run.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

_EXPERIMENT = Path(__file__).parents[1] / "examples" / "certify-cz.yaml"
_BYTES_PER_UNIT_OF_RSS = 1 if sys.platform == "darwin" else 1024


class Outcome(NamedTuple):
    """One run: its narrowest bounds with statistics, their width over the plain ones', and its cost."""

    low: float
    high: float
    truth: float
    ratio: float
    warnings: int
    wall_seconds: float
    cpu_seconds: float
    megabytes: float

    @property
    def certifies(self) -> bool:
        return 0.99 < self.low <= self.truth <= self.high and self.ratio <= 1 / 3


def run_once(seed: int) -> Outcome:
    """Run the command in a process of its own, with its start-up and its report."""
    with TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "spinrb.cli",
            "run",
            _EXPERIMENT,
            f"--seed={seed}",
            f"--out={folder}",
        ]
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, _, usage = os.wait4(process.pid, 0)
        wall_seconds = time.perf_counter() - started
        result = json.loads(Path(folder, "result.json").read_text("utf-8"))

    plain = result["gate"]["bounds_with_statistics"]
    bounds = result["gate"]["repeated"]["bounds_with_statistics"] or plain
    return Outcome(
        low=bounds["low"],
        high=bounds["high"],
        truth=result["simulation"]["gate_fidelity"],
        ratio=(bounds["high"] - bounds["low"]) / (plain["high"] - plain["low"]),
        warnings=len(result["warnings"]) + len(result["budget"]["suspects"]),
        wall_seconds=wall_seconds,
        cpu_seconds=usage.ru_utime + usage.ru_stime,
        megabytes=usage.ru_maxrss * _BYTES_PER_UNIT_OF_RSS / 1e6,
    )


def main() -> None:
    """Print a line for each seed, and the range of each figure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=1)
    arguments = parser.parse_args()

    print("seed", *Outcome._fields, sep="\t")
    outcomes = []
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
        outcomes.append(run_once(seed))
        print(seed, *(f"{figure:.5g}" for figure in outcomes[-1]), sep="\t", flush=True)
    for extreme in (min, max):
        figures = [extreme(column) for column in zip(*outcomes, strict=True)]
        print(extreme.__name__, *(f"{figure:.5g}" for figure in figures), sep="\t")

    certified = sum(outcome.certifies for outcome in outcomes)
    print(f"{certified} of {len(outcomes)} hold the truth, lie above 0.99 and are at most a third as wide.")
    sys.exit(certified < 0.95 * len(outcomes))


if __name__ == "__main__":
    main()
