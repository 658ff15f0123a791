"""2-for-1 against standard interleaved benchmarking of the CZ, on the default simulated rack.

    python -m benchmarks.two_for_one

Both get the same lengths, sequences and number of shots. The standard protocol has one circuit where
2-for-1 has twelve, so each of its circuits gets twelve times the shots.
"""

from contextlib import closing
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory

from qcodes.dataset import initialised_database_at, new_experiment

from spinrb.acquisition import Run, run
from spinrb.sequencer import Experiment, sample_circuits

SEEDS = range(1, 6)


def run_pair(seed: int) -> tuple[Run, Run]:
    """Run both protocols with the shots of the default experiment."""
    ours = run(Experiment(seed=seed), dry_run=True, progress=False)
    standard = Experiment(protocol="standard", gate="CZ", readout="parity", seed=seed)
    shots = int(ours.counts.shots.sum()) // len(sample_circuits(standard))
    theirs = run(standard.replace(shots=shots), dry_run=True, progress=False)
    assert ours.counts.shots.sum() == theirs.counts.shots.sum()
    return ours, theirs


def main() -> None:
    """Print the widths of the bounds, and their ratio, over several seeds."""
    with (
        TemporaryDirectory() as folder,
        initialised_database_at(Path(folder) / "runs.db"),
        closing(new_experiment("comparison", "default").conn),
    ):
        pairs = [[finished.result.to_dict() for finished in run_pair(seed)] for seed in SEEDS]
    print(f"Mean ± standard deviation over {len(pairs)} seeds, {pairs[0][0]['run']['shots']:,} shots a run")
    print("| Width of | 2-for-1 | Standard | Ratio | Truth inside |\n|---|---|---|---|---|")
    for key in ("bounds", "bounds_with_statistics"):
        widths = [
            [result["gate"][key]["high"] - result["gate"][key]["low"] for result in pair] for pair in pairs
        ]
        columns = [*zip(*widths, strict=True), [ours / theirs for ours, theirs in widths]]
        inside = sum(
            result["gate"][key]["low"] <= result["simulation"]["gate_fidelity"] <= result["gate"][key]["high"]
            for pair in pairs
            for result in pair
        )
        cells = " | ".join(f"{mean(column):.4f} ± {stdev(column):.4f}" for column in columns)
        print(f"| `{key}` | {cells} | {inside} of {2 * len(pairs)} |")


if __name__ == "__main__":
    main()
