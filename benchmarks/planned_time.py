"""The default experiment against the one that ``plan`` makes for the same time on the same station.

    python benchmarks/planned_time.py [SEEDS]

For each seed the default experiment is run on the simulated rack. Its timing and its fidelities go to
``plan``, as a lab's would, and the proposal is run in its turn. All times are by the rack's own clock.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from spinrb.acquisition import Run, plan, run
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_file


def describe(name: str, finished: Run) -> str:
    """Give a row of the table."""
    experiment = finished.circuits.experiment
    timing = finished.timing
    gate = finished.result.gate
    truth = finished.result.to_dict()["simulation"]["gate_fidelity"]
    bounds = gate.bounds_with_statistics
    cells = [
        f"{name}, seed {experiment.seed}",
        f"{experiment.sequences} × {experiment.shots}",
        f"{timing.duration:.0f} s",
        f"{timing.playing / timing.duration:.0%}",
        f"{gate.estimate.stderr:.6f}",
        "yes" if bounds.low <= truth <= bounds.high else "NO",
    ]
    return f"| {' | '.join(cells)} |"


def compare(seed: int, folder: Path) -> None:
    """Run both experiments, and print a row for each."""
    station = station_file("default")
    experiment = Experiment(seed=seed)
    default = run(experiment, station, out=folder / "default", progress=False)
    print(describe("Default", default), flush=True)

    planned = plan(
        experiment,
        station,
        reference_fidelity=default.result.reference.fidelity.value,
        gate_fidelity=default.result.gate.estimate.value,
        timing=default.timing,
        time=default.timing.duration,
        progress=False,
    )
    proposal = run(planned.proposal.experiment, station, out=folder / "planned", progress=False)
    print(describe("Planned", proposal), flush=True)


def main() -> None:
    """Print the table."""
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 3
    print("| Experiment | Sequences × shots | Time | Playing | Standard error | Truth within the bounds |")
    print("|---|---|---|---|---|---|")
    for seed in range(1, seeds + 1):
        with TemporaryDirectory() as folder:
            compare(seed, Path(folder))


if __name__ == "__main__":
    main()
