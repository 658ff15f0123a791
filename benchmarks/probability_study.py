"""How often the 95 % intervals hold the truth, from tables that keep less than the counts.

    python -m benchmarks.probability_study [--experiments 200] [--method robust]

Each simulated experiment is analysed from its probabilities without shots, from its means with their
standard errors, and from its means alone. The exit status is 1 if a kind of table covers in under 90 %.
"""

import argparse
import sys
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from spinrb.analysis import Counts, Estimate, Noise, analyze, predict, simulate
from spinrb.sequencer import Experiment, sample_circuits

LEAST_COVERAGE = 0.9

ONE_QUBIT = {"protocol": "standard", "qubits": 1, "readout": "spins"}
SIX = [1, 8, 32, 64, 128, 256]
TEN = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512]
READOUT = {"zero_as_one": 0.04, "one_as_zero": 0.07}
DEPOLARIZING = Noise(layer=[{"depolarizing": 0.02}], readout=READOUT)
COHERENT = Noise(layer=[{"depolarizing": 0.008}, {"rotation": {"axis": "Z", "angle": 0.17}}], readout=READOUT)
TWO_QUBITS = Noise(
    layer=[{"depolarizing": 0.015}, {"rotation": {"axis": "ZI", "angle": 0.1}}],
    gate=[{"depolarizing": 0.015}],
    readout=READOUT,
)

DEVICES: dict[str, tuple[dict[str, Any], Noise]] = {
    "depolarizing, 6 lengths": (ONE_QUBIT | {"lengths": SIX, "sequences": 10, "shots": 200}, DEPOLARIZING),
    "coherent, 6 lengths": (ONE_QUBIT | {"lengths": SIX, "sequences": 20, "shots": 200}, COHERENT),
    "coherent, 10 lengths": (ONE_QUBIT | {"lengths": TEN, "sequences": 20, "shots": 500}, COHERENT),
    "2-for-1, P(00), 7 lengths": (
        {"readout": "spins", "lengths": [1, 3, 6, 12, 24, 48, 80], "sequences": 12, "shots": 100},
        TWO_QUBITS,
    ),
}


def reduced_tables(counts: Counts) -> dict[str, pd.DataFrame]:
    """Give what a lab might have kept of some counts."""
    table = pd.DataFrame(counts.columns)
    first_outcome = table["survived"] if "survived" in table else table["n00"]
    table["probability"] = first_outcome / counts.shots
    keys = [name for name in ("stage", "length", "pauli") if name in table]
    grouped = table.groupby(keys)["probability"]
    means = grouped.agg(probability="mean", stderr="sem").reset_index()
    return {
        "no shots": table[[*keys, "sequence", "probability"]],
        "means and stderr": means,
        "means alone": means.drop(columns="stderr"),
    }


def study(
    keys: dict[str, Any], noise: Noise, experiments: int, method: Any
) -> dict[str, list[Estimate | None]]:
    """Give the fidelity of the last stage, from each kind of table."""
    estimates = defaultdict(list)
    for seed in range(experiments):
        counts = simulate(sample_circuits(Experiment(seed=seed, **keys)), noise)
        for kind, table in reduced_tables(counts).items():
            result = analyze(Counts.from_table(table), qubits=keys.get("qubits"), method=method)
            last_stage = list(result.stages.values())[-1]
            estimates[kind].append(last_stage.fidelity)
    return estimates


def main() -> int:
    """Print a line for each device and kind of table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=200)
    parser.add_argument("--method", default="robust")
    options = parser.parse_args()

    print(f"{'Device':28}{'Table':18}{'No fit':>8}{'Covered':>9}{'stderr / scatter':>18}")
    least = 1.0
    for name, (keys, noise) in DEVICES.items():
        prediction = predict(Experiment(**keys), noise)
        truth = prediction.interleaved_fidelity or prediction.reference_fidelity
        for kind, estimates in study(keys, noise, options.experiments, options.method).items():
            fitted = [each for each in estimates if each is not None]
            covered = np.mean([each.low <= truth <= each.high for each in fitted])
            stated = np.sqrt(np.mean([each.stderr**2 for each in fitted]))
            scatter = np.std([each.value for each in fitted])
            unfitted = len(estimates) - len(fitted)
            print(f"{name:28}{kind:18}{unfitted:8}{covered:9.1%}{stated / scatter:18.2f}", flush=True)
            least = min(least, float(covered))
    return 0 if least >= LEAST_COVERAGE else 1


if __name__ == "__main__":
    sys.exit(main())
