"""Redo Supplementary Fig. 2 of Helsen et al. (arXiv:1806.02048) over many random devices.

Each device has its own random unitary errors, and is benchmarked by 2-for-1 and by the standard
interleaved protocol with the same number of shots. The paper describes its device in two ways,
and both are simulated. Prints a Markdown table; docs/mathematics.md discusses it.

    python examples/supplementary_fig_2.py [--devices 30] [--plot figure.png]
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from spinrb.analysis import Noise, Result, analyze, gate_bounds, plot_decays, predict, simulate
from spinrb.sequencer import Experiment, sample_circuits

CZ_FIDELITY = 0.898
COMMON = {"gate": "CZ", "lengths": range(1, 16), "sequences": 100, "readout": "spins"}
EXPERIMENTS = {
    "2-for-1": Experiment(protocol="two-for-one", shots=25, **COMMON),  # for each of four Paulis
    "standard": Experiment(protocol="standard", shots=100, **COMMON),
}
QUANTITIES = ("F_ref", "F_int", "Estimate", "Lower bound")
PRINTED = {"2-for-1": (0.98, 0.87, 0.89, 0.79), "standard": (0.86, 0.78, 0.90, 0.62)}


def device(reading: str, protocol: str, seed: int) -> Noise:
    """The device of the figure's ``caption``, or of the ``text`` beside it."""
    single = 0.987 if reading == "caption" else 0.99
    local = [{"random_unitary": single, "qubits": [qubit]} for qubit in ("q1", "q2")]
    cz = [{"random_unitary": CZ_FIDELITY}]
    rest = {"preparation": 0.01, "readout": 0.2, "seed": seed}
    if reading == "text" and protocol == "standard":
        # The text counts every two-qubit Clifford as two single-qubit layers around one CZ.
        return Noise(layer=local + cz + local, gate=cz, **rest)
    return Noise(local=local, cz=cz, **rest)


def measured(result: Result) -> list[float]:
    """The figure's four numbers. One that the data cannot give is NaN."""
    assert result.interleaved is not None
    assert result.gate is not None
    estimates = (result.reference.fidelity, result.interleaved.fidelity, result.gate.estimate)
    return [
        *(e.value if e else np.nan for e in estimates),
        result.gate.bounds.low if result.gate.bounds else np.nan,
    ]


def true(experiment: Experiment, noise: Noise) -> list[float]:
    """The same numbers, from the channels."""
    truth = predict(experiment, noise)
    reference, interleaved = truth.reference_fidelity, truth.interleaved_fidelity
    assert interleaved is not None
    estimate = 1 - 0.75 * (1 - (4 * interleaved - 1) / (4 * reference - 1))
    return [reference, interleaved, estimate, gate_bounds(reference, interleaved, qubits=2)[0]]


def benchmark(reading: str, protocol: str, devices: int) -> Result:
    """Print the rows of one protocol on one kind of device, and return the first device's result."""
    rows, results = defaultdict(list), []
    for seed in range(devices):
        experiment, noise = EXPERIMENTS[protocol].replace(seed=seed), device(reading, protocol, seed)
        counts = simulate(sample_circuits(experiment), noise)
        results.append(analyze(counts))
        rows["channels"].append(true(experiment, noise))
        rows["our fit"].append(measured(results[-1]))
        rows["paper's fit"].append(measured(analyze(counts, method="paper")))
    safe = [result.gate and result.gate.bounds_with_statistics for result in results]
    held = f"{sum(bool(b and b.low <= CZ_FIDELITY <= b.high) for b in safe)} of {devices}"
    for source, values in rows.items():
        spans = np.nanpercentile(values, [50, 10, 90], axis=0).T
        cells = [f"{median:.3f} ({low:.3f} to {high:.3f})" for median, low, high in spans]
        print("|", " | ".join([protocol, f"{reading}: {source}", *cells, held * (source == "our fit")]), "|")
    return results[0]


def main() -> None:
    """Print the table, and draw the first device's decays if asked."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--devices", type=int, default=30, help="how many random devices")
    parser.add_argument("--plot", type=Path, help="a file for the decays of the first device")
    arguments = parser.parse_args()
    if arguments.devices < 1:
        parser.error("--devices must be at least 1")

    print("Median over the devices, with the 10th to the 90th percentile.\n")
    print("| Protocol | Source |", " | ".join(QUANTITIES), "| Truth within the bounds with statistics |")
    print("|---" * (len(QUANTITIES) + 3) + "|")
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    for protocol, axes in zip(EXPERIMENTS, figure.subplots(1, 2), strict=True):
        print(f"| {protocol} | printed |", " | ".join(f"{value:.2f}" for value in PRINTED[protocol]), "| |")
        plot_decays(benchmark("caption", protocol, arguments.devices), axes)
        axes.text(0.97, 0.97, protocol, transform=axes.transAxes, ha="right", va="top")
        benchmark("text", protocol, arguments.devices)
    if arguments.plot:
        figure.savefig(arguments.plot, dpi=200)


if __name__ == "__main__":
    main()
