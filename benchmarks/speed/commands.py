"""The commands as whole processes, and how a dry run grows with the experiment."""

import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from spinrb.sequencer import Experiment

from .timing import Row, clock, whole_process

SPINRB = [sys.executable, "-m", "spinrb.cli"]


def measure() -> Iterator[Row]:
    """Give the median of three runs of each command, and one run of each larger experiment."""
    with TemporaryDirectory() as scratch:
        folders = (Path(scratch, f"run{number}") for number in count())

        def dry_run(experiment: str) -> tuple[float, float]:
            file = Path(scratch, "experiment.yaml")
            file.write_text(f"seed: 1\n{experiment}", encoding="utf-8")
            return whole_process([*SPINRB, "run", str(file), "--out", str(next(folders))])

        runs = [dry_run("") for _ in range(3)]
        default, memory = median(time for time, _ in runs), max(memory for _, memory in runs)
        yield Row(
            "`spinrb run`", _cost(default, memory), "", "", "15 s, 1 GB", default <= 15 and memory < 1e9
        )

        for name, arguments, goal in (
            ("`spinrb analyze` of its table", ["analyze", str(Path(scratch, "run0", "counts.csv"))], 2),
            ("`spinrb --help`", ["--help"], 0.4),
        ):
            time = median(whole_process([*SPINRB, *arguments])[0] for _ in range(3))
            yield Row(name, clock(time), "", "", f"{goal:g} s", time <= goal)

        usual = Experiment()
        for key, value in (
            ("sequences", 10 * usual.sequences),
            ("shots", 10 * usual.shots),
            ("lengths", [10 * length for length in usual.lengths]),
        ):
            time, memory = dry_run(f"{key}: {value}")
            growth = time / default
            met = growth <= 12 and memory < 1.5e9
            other = f"the default: {clock(default)}"
            yield Row(
                f"Ten times the {key}", _cost(time, memory), other, f"{growth:.1f}×", "≤ 12×, 1.5 GB", met
            )


def _cost(time: float, memory: float) -> str:
    return f"{clock(time)}, {memory / 1e6:.0f} MB"
