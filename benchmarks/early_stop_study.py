"""Do the 95 % intervals still hold when ``--until-stderr`` chooses the moment to stop?

    python benchmarks/early_stop_study.py [--experiments 100] [--first-seed 0]

The gate-level simulator plays each experiment, and its counts are handed to the run's own stopping rule in
the batches of the default station. Each goal is what half the sequences give, so that it is chance which
batch reaches it. Exits with 1 if an interval holds the truth in less than 92 % of all experiments.
"""

import argparse
import sys
from collections.abc import Iterator

import numpy as np

from spinrb.acquisition.live import is_precise_enough
from spinrb.acquisition.play import Batch, plan_batches
from spinrb.acquisition.setup import resolve_station
from spinrb.analysis import Counts, Noise, Prediction, Result, analyze, predict, simulate
from spinrb.analysis.counts import rows_of
from spinrb.sequencer import Circuits, Experiment, sample_circuits

_LEAST_COVERAGE = 0.92
_PILOT_SEED = 2**31

_EXPERIMENT = Experiment(lengths=[1, 4, 10, 24, 48, 96], sequences=40, shots=10)
_READOUT = {"preparation": 0.01, "readout": {"zero_as_one": 0.03, "one_as_zero": 0.08}}
_NOISES = {
    "depolarizing": Noise(layer={"depolarizing": 0.008}, cz={"depolarizing": 0.013}, **_READOUT),
    "coherent": Noise(
        layer={"rotation": {"axis": "ZZ", "angle": 0.2}},
        cz={"rotation": {"axis": "ZI", "angle": 0.2}},
        **_READOUT,
    ),
    "half slow": Noise(
        layer={"depolarizing": 0.004},
        cz={"depolarizing": 0.006},
        slow=[{"axis": "ZZ", "layer": 0.14, "gate": 0.08}],
        **_READOUT,
    ),
}


def real_batches() -> list[Batch]:
    """Give the batches in which the default station plays the experiment, with one seed for all."""
    station = resolve_station()
    circuits = sample_circuits(station.complete(_EXPERIMENT.replace(seed=_PILOT_SEED)))
    compiled = station.compile_circuits(circuits)
    batches = plan_batches(compiled, np.zeros(len(circuits), np.int64), circuits.shots)
    assert len(batches) == len(compiled.uploads), "The simulator cannot divide a circuit's shots."
    return batches


def results_so_far(
    circuits: Circuits, noise: Noise, batches: list[Batch]
) -> Iterator[tuple[Result, np.ndarray]]:
    """Give the result after each batch, and the shots that each circuit has by then."""
    outcomes = rows_of(simulate(circuits, noise)).outcomes
    sizes = [len(batch.circuits) for batch in batches]
    batch_of_circuit = np.arange(len(batches)).repeat(sizes)
    for number in range(len(batches)):
        so_far = outcomes * (batch_of_circuit <= number)[:, None]
        counts = Counts.from_circuits(circuits, so_far, batch_of_circuit.clip(max=number + 1))
        yield analyze(counts), so_far.sum(axis=1)


def play_until(goal: float, noise: Noise, seed: int, batches: list[Batch]) -> tuple[Result, float]:
    """Stop as a run does, once two batches in a row meet the rule. Also give the share that was played."""
    circuits = sample_circuits(_EXPERIMENT.replace(seed=seed))
    was_precise = False
    for result, played in results_so_far(circuits, noise, batches):
        is_precise = is_precise_enough(goal, result, circuits, played)
        if was_precise and is_precise:
            break
        was_precise = is_precise
    return result, played.mean() / circuits.shots


def judge(result: Result, truth: Prediction) -> list[bool]:
    """Tell which intervals hold the truth. One that is missing does not."""
    # The estimate is of the ratio of the two stages' depolarizing parameters, whatever the noise is.
    ratio = (4 * truth.interleaved_fidelity - 1) / (4 * truth.reference_fidelity - 1)
    cases = [
        (result.reference.fidelity, truth.reference_fidelity),
        (result.interleaved.fidelity, truth.interleaved_fidelity),
        (result.gate.estimate, (1 + 3 * ratio) / 4),
        (result.gate.bounds_with_statistics, truth.gate_fidelity),
    ]
    return [found is not None and found.low <= true <= found.high for found, true in cases]


def print_row(name: str, rows: list[list[float]]) -> None:
    """Print the means of some experiments, in per cent."""
    shares = [f"{100 * share:.1f}" for share in np.mean(rows, axis=0)]
    print(f"| {name} | {len(rows)} | {' | '.join(shares)} |", flush=True)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=100, help="for each noise")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()

    batches = real_batches()
    pilot = sample_circuits(_EXPERIMENT.replace(seed=_PILOT_SEED, sequences=_EXPERIMENT.sequences // 2))
    print("| Noise | Experiments | F_ref | F_int | Estimate | Bounds | Stopped early | Shots played |")
    print("|---" * 8 + "|")
    every_row = []
    for name, noise in _NOISES.items():
        goal = analyze(simulate(pilot, noise)).gate.estimate.stderr
        truth = predict(_EXPERIMENT, noise)
        first = arguments.first_seed + len(every_row)
        rows = []
        for seed in range(first, first + arguments.experiments):
            result, share = play_until(goal, noise, seed, batches)
            rows.append([*judge(result, truth), share < 1, share])
        print_row(name, rows)
        every_row += rows
    print_row("all", every_row)
    coverages = np.mean(every_row, axis=0)[:4]
    sys.exit(int(coverages.min() < _LEAST_COVERAGE))


if __name__ == "__main__":
    main()
