"""How often do the 95 % intervals hold the truth? Prints the tables of docs/analysis.md.

    python benchmarks/coverage_study.py [--experiments 500] [--first-seed 0] [--device N]
                                        [--cache DIR] [--repeats] [--hard]

Exits with 1 if a figure misses its target. A coverage from 500 experiments is known to ±1 %, so look closer
at a near miss with --device. --repeats gives every 2-for-1 experiment the stages of the repeated bound.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from coverage_counts import measure
from coverage_devices import DEVICES, HARD_DEVICES, Device
from scipy.optimize import curve_fit

from spinrb.analysis import Bounds, Counts, Estimate, Prediction, analyze, predict
from spinrb.analysis.planning import propose_repeats

_STAGES = ("reference", "interleaved")
# Seeds are this far apart between devices, so that their figures are independent.
_SEEDS_OF_A_DEVICE = 500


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


def _holds(interval: Estimate | Bounds | None, truth: float) -> bool:
    return interval is not None and interval.low <= truth <= interval.high


def _true_fidelities(truth: Prediction) -> dict[str, float]:
    fidelities = {"reference": truth.reference_fidelity, "interleaved": truth.interleaved_fidelity}
    for name, curves in truth.repeated.items():
        # An even number of CZs mixes no sectors.
        weighted = 3 * curves["10"].decay + 3 * curves["01"].decay + 9 * curves["11"].decay
        fidelities[name] = ((1 + weighted) / 4 + 1) / 5
    return fidelities


def judge(device: Device, counts: Counts, truth: Prediction) -> dict[str, float]:
    """Compare the fits of one experiment with the channels' fidelities. A null is a miss."""
    result = analyze(counts)
    exponential = analyze(counts, method="exponential")
    warnings = set(result.warning_codes) - {"no-repeated-bound"}
    if device.drifts:
        warnings -= {"drift"}
    found = {
        "bounds": _holds(result.gate.bounds_with_statistics, truth.gate_fidelity),
        "warned": bool(warnings),
    }
    repeated = result.gate.repeated
    if repeated is not None:
        found["claimed"] = repeated.bounds_with_statistics is not None
        if found["claimed"]:
            found["repeated"] = _holds(repeated.bounds_with_statistics, truth.gate_fidelity)

    for name, true in _true_fidelities(truth).items():
        stage = result.stages[name]
        ours, steady = stage.fidelity, exponential.stages[name].fidelity
        found[f"covers {name}"] = _holds(ours, true)
        found[f"exponential covers {name}"] = _holds(steady, true)
        if ours is not None and steady is not None:
            found[f"excess {name}"] = (true - ours.value) / (1 - true)
            found[f"exponential excess {name}"] = (true - steady.value) / (1 - true)
            found[f"width {name}"] = (ours.high - ours.low) / (steady.high - steady.low)
        if stage.slow_noise is not None:
            found[f"v {name}"] = stage.slow_noise.value

    if not device.noise.slow:
        plain, error = plain_fit(counts)
        found["paper covers"] = abs(plain - truth.interleaved_fidelity) <= 1.96 * error
    return found


def study(device: Device, seeds: Iterable[int], cache: Path | None = None) -> pd.DataFrame:
    """Run an experiment for each seed, and give a row for each."""
    truth = predict(device.experiment, device.noise)
    return pd.DataFrame([judge(device, measure(device, seed, cache), truth) for seed in seeds], dtype=float)


def summarize(experiments: pd.DataFrame) -> pd.Series:
    """Give the means, but for each stage the median ratio of the widths, and the ratio of the RMS errors."""
    figures = experiments.mean()
    squares = (experiments**2).mean()
    for name in _STAGES:
        figures[f"width {name}"] = experiments[f"width {name}"].median()
        figures[f"rms {name}"] = np.sqrt(squares[f"excess {name}"] / squares[f"exponential excess {name}"])
    return figures


def _misses(device: Device, figures: pd.Series) -> Iterator[str]:
    least, most = (0.9, 1) if device.noise.slow else (0.92, 0.99)
    for name, share in figures.filter(regex="^covers").items():
        if not least <= share <= most:
            yield f"{name} in {share:.1%}"
    for name in ("bounds", "repeated"):
        if figures.get(name, 1) < 0.95:
            yield f"{name} holds in {figures[name]:.1%}"
    if figures["warned"] >= 0.05:
        yield f"warnings in {figures['warned']:.1%}"
    for name in _STAGES:
        if device.noise.slow and figures[f"v {name}"] > 0.5 and abs(figures[f"excess {name}"]) >= 0.1:
            yield f"the {name} error is biased by {figures[f'excess {name}']:.0%}"
        if not device.noise.slow and figures[f"width {name}"] > 2:
            yield f"the {name} interval is {figures[f'width {name}']:.2f} times as wide"
        if not device.noise.slow and figures[f"rms {name}"] > 1.25:
            yield f"the {name} RMS error is {figures[f'rms {name}']:.2f} times as large"


def _cells(device: Device, figures: pd.Series) -> dict[str, str]:
    """Give a device's row of its table. A pair of figures is for the reference and the interleaved stage."""

    def pair(name: str, scale: float = 1, form: str = ".2f") -> str:
        return ", ".join(f"{scale * figures[f'{name} {stage}']:{form}}" for stage in _STAGES)

    truth = predict(device.experiment, device.noise)
    cells = {
        "Noise": device.name,
        "Readout, sequences": f"{device.experiment.readout}, {device.experiment.sequences}",
        "F": f"{truth.reference_fidelity:.4f}, {truth.interleaved_fidelity:.4f}",
        "Covers": pair("covers", 100, ".1f"),
        "Bounds hold": f"{100 * figures['bounds']:.1f}",
        "Warned": f"{100 * figures['warned']:.1f}",
    }
    if not device.noise.slow:
        paper = f"{100 * figures['paper covers']:.0f}"
        return cells | {"Width": pair("width"), "RMS error": pair("rms"), "Paper's fit covers F_int": paper}
    return cells | {
        "v": pair("v"),
        "Bias": pair("excess", 100, "+.0f"),
        "Exponential: covers": pair("exponential covers", 100, ".0f"),
        "Exponential: bias": pair("exponential excess", 100, "+.0f"),
    }


def report(studies: list[tuple[Device, pd.DataFrame]]) -> list[str]:
    """Print a table each for steady and slow noise, and the repeated stages. Give what misses its target."""
    misses = []
    for is_slow in (False, True):
        found = [(device, summarize(rows)) for device, rows in studies if bool(device.noise.slow) == is_slow]
        if not found:
            continue
        table = [_cells(device, figures) for device, figures in found]
        for line in (table[0], ["---"] * len(table[0]), *(cells.values() for cells in table)):
            print("|", " | ".join(line), "|")
        overall = pd.concat([figures.filter(regex="^covers") for _, figures in found]).mean()
        print(f"\nAll intervals: {overall:.1%}\n")
        if overall < 0.93:
            misses.append(f"overall coverage is {overall:.1%}")

        for device, figures in found:
            misses += [f"{device.name}: {miss}" for miss in _misses(device, figures)]
            of_repeats = figures.filter(regex="^(claimed|repeated|covers interleaved-)")
            if len(of_repeats):
                print(
                    f"{device.name}:", ", ".join(f"{name} {share:.1%}" for name, share in of_repeats.items())
                )
    return misses


def with_repeats(device: Device) -> Device:
    """Add the repeats that the planner proposes, or the fewest where it proposes none."""
    experiment = device.experiment
    if experiment.protocol != "two-for-one" or experiment.repeats:
        return device
    repeats = propose_repeats(experiment, [device.noise]) or (2, 4)
    return replace(device, experiment=experiment.replace(repeats=repeats))


def main() -> None:
    """Print the tables, and what misses its target."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--experiments", type=int, default=_SEEDS_OF_A_DEVICE)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--device", type=int, choices=range(1, len(DEVICES) + 1), help="only this one")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep the simulated counts")
    parser.add_argument("--repeats", action="store_true", help="judge the repeated bound on every device")
    parser.add_argument("--hard", action="store_true", help="take the devices that show the fit's limits")
    arguments = parser.parse_args()

    studies = []
    for number, device in enumerate(HARD_DEVICES if arguments.hard else DEVICES):
        if arguments.device not in (None, number + 1):
            continue
        if arguments.repeats:
            device = with_repeats(device)
        first = arguments.first_seed + number * max(arguments.experiments, _SEEDS_OF_A_DEVICE)
        studies.append((device, study(device, range(first, first + arguments.experiments), arguments.cache)))
    sys.exit("\n".join(report(studies)) or 0)


if __name__ == "__main__":
    main()
