"""How often do the 95 % intervals hold the truth? Prints the table of docs/analysis.md.

    python benchmarks/coverage_study.py [--experiments 500] [--first-seed 0] [--device N]

Exits with 1 if a figure is outside its target. With 500 experiments, exact 95 % intervals would
put one of the 24 coverages outside 92 to 98 % in a few studies of a hundred: look closer with --device.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from coverage_devices import STEADY_DEVICES as DEVICES
from coverage_devices import Device
from scipy.optimize import curve_fit

from spinrb.analysis import Counts, Estimate, Prediction, analyze, predict, simulate
from spinrb.sequencer import sample_circuits


class Figures(NamedTuple):
    """Means over experiments: shares of them, and squared errors of the interleaved fidelity."""

    reference: float
    interleaved: float
    bounds: float
    warned: float
    plain_interleaved: float
    squared_error: float
    plain_squared_error: float

    @property
    def error_ratio(self) -> float:
        return (self.squared_error / self.plain_squared_error) ** 0.5


def measure(device: Device, seed: int) -> Counts:
    """Simulate one experiment, with the order in time that a run would record."""
    circuits = sample_circuits(device.experiment.replace(seed=seed))
    columns = simulate(circuits, device.noise).columns
    outcomes = np.stack([columns[name] for name in circuits.protocol.outcomes], axis=1)
    if device.ragged:
        rng = np.random.default_rng([seed, 2])
        kept = rng.integers(5, circuits.shots, len(circuits)) * (rng.random(len(circuits)) > 0.1)
        outcomes = np.array(
            [rng.multivariate_hypergeometric(*row) for row in zip(outcomes, kept, strict=True)]
        )
    counts = Counts.from_circuits(circuits, outcomes, batch=np.arange(len(circuits)) * 10 // len(circuits))
    if not device.ragged:
        return counts
    return Counts.from_table({name: column[counts.shots > 0] for name, column in counts.columns.items()})


def plain_fit(counts: Counts) -> tuple[float, float]:
    """Give the interleaved fidelity and its error as the paper does, with no code of spinrb's."""
    table = counts.columns
    paulis, pauli = np.unique(table["pauli"].astype(str), return_inverse=True)
    ground = table["n_even" if "parity" in table else "n00"] / counts.shots
    fidelity, variance = 1 / 4, 0.0
    for parity, weight in (("ZI", 3 / 20), ("IZ", 3 / 20), ("ZZ", 9 / 20)):
        flips = [sum(p in "XY" and z == "Z" for p, z in zip(label, parity, strict=True)) for label in paulis]
        rows = (table["stage"] == "interleaved") & (table.get("parity", parity) == parity)
        lengths, point = np.unique(table["length"][rows], return_inverse=True)
        means = np.bincount(point, ((-1) ** np.array(flips)[pauli] * ground)[rows]) / np.bincount(point)
        start = (means[0], 1 - 1 / lengths[-1])
        (_, decay), covariance = curve_fit(lambda m, a, f: a * f**m, lengths, means, start, maxfev=10_000)
        fidelity, variance = fidelity + weight * decay, variance + weight**2 * covariance[1, 1]
    return fidelity, variance**0.5


def judge(counts: Counts, truth: Prediction) -> Figures:
    """Compare both fits of one experiment with the channels' fidelities. A null is a miss."""

    def holds(estimate: Estimate | None, value: float) -> bool:
        return estimate is not None and estimate.low <= value <= estimate.high

    result, (plain, error) = analyze(counts), plain_fit(counts)
    ours, true = result.interleaved.fidelity, truth.interleaved_fidelity
    return Figures(
        holds(result.reference.fidelity, truth.reference_fidelity),
        holds(ours, true),
        holds(result.gate.bounds_with_statistics, truth.gate_fidelity),
        bool(result.warnings),
        abs(plain - true) <= 1.96 * error,
        *(((ours.value - true) ** 2, (plain - true) ** 2) if ours else (np.nan, np.nan)),
    )


def study(device: Device, seeds: Iterable[int]) -> Figures:
    """Run an experiment for each seed."""
    truth = predict(device.experiment, device.noise)
    return Figures(*np.nanmean([judge(measure(device, seed), truth) for seed in seeds], axis=0))


def _misses(found: list[Figures], overall: Figures, ratio: float) -> Iterator[str]:
    for number, figures in enumerate(found, start=1):
        if not all(0.92 <= share <= 0.98 for share in figures[:2]):
            yield f"device {number}: coverage outside 92 to 98 %"
        if figures.bounds < 0.95 or figures.warned >= 0.05 or figures.error_ratio > 1.1:
            yield f"device {number}: bounds under 95 %, warnings from 5 %, or an error ratio over 1.1"
    if not all(0.935 <= share <= 0.965 for share in overall[:2]):
        yield "overall coverage outside 93.5 to 96.5 %"
    if ratio > 0.7:
        yield "mean error ratio over 0.7 where each spin is read"


def _print_row(cells: Iterable[object], figures: Figures, ratio: str) -> None:
    print(
        "|",
        " | ".join(map(str, (*cells, *(f"{100 * share:.1f}" for share in figures[:5]), ratio))),
        "|",
        flush=True,
    )


def main() -> None:
    """Print the table, and what misses its target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--device", type=int, choices=range(1, len(DEVICES) + 1), help="only this row")
    arguments = parser.parse_args()
    devices = [DEVICES[arguments.device - 1]] if arguments.device else DEVICES
    print("| Noise | Readout | Sequences | F_ref | F_int | Covers F_ref | Covers F_int | Bounds hold | Warned | Plain fit covers F_int | RMS ratio |")  # fmt: skip  # noqa: E501
    print("|---" * 11 + "|")
    found = []
    for number, device in enumerate(devices):
        # No two devices share a seed, so that their figures are independent.
        first = arguments.first_seed + number * arguments.experiments
        found.append(study(device, range(first, first + arguments.experiments)))
        truth, design = predict(device.experiment, device.noise), device.experiment
        fidelities = (f"{f:.4f}" for f in (truth.reference_fidelity, truth.interleaved_fidelity))
        cells = (device.name, design.readout, design.sequences, *fidelities)
        _print_row(cells, found[-1], f"{found[-1].error_ratio:.2f}")
    if arguments.device:
        return
    overall = Figures(*np.mean(found, axis=0))
    spins = [f.error_ratio for f, d in zip(found, DEVICES, strict=True) if d.experiment.readout == "spins"]
    _print_row(("all", "", "", "", ""), overall, f"{np.mean(spins):.2f} (spins)")
    sys.exit("\n".join(_misses(found, overall, float(np.mean(spins)))) or 0)


if __name__ == "__main__":
    main()
