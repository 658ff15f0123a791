"""Two-qubit standard and interleaved sequences with their recovery gates, against qiskit and stim."""

import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from statistics import median

from .timing import Row, faster, seconds

LENGTHS = [1, 2, 4, 8, 16, 32, 64, 128]
SEQUENCES = 50


def ours() -> Callable[[], object]:
    """Import spinrb, and return the work."""
    from spinrb.sequencer import Experiment, sample_circuits

    return lambda: sample_circuits(
        Experiment(protocol="standard", gate="CZ", lengths=LENGTHS, sequences=SEQUENCES, seed=1)
    )


def qiskit() -> Callable[[], object]:
    """Import qiskit-experiments, and return the work."""
    from qiskit.circuit.library import CZGate
    from qiskit_experiments.library import InterleavedRB

    return lambda: InterleavedRB(
        CZGate(), (0, 1), LENGTHS, num_samples=SEQUENCES, seed=1, full_sampling=True
    ).circuits()


def stim() -> Callable[[], object]:
    """List the group as stim's tableaux, and return the work."""
    from stim import Tableau

    group, cz = list(Tableau.iter_all(2)), Tableau.from_named_gate("CZ")

    def work() -> list[list[Tableau]]:
        sequences = []
        for interleaved in (False, True):
            for length in LENGTHS * SEQUENCES:
                layers, total = random.choices(group, k=length), Tableau(2)
                for layer in layers:
                    total = total.then(layer).then(cz) if interleaved else total.then(layer)
                sequences.append([*layers, total.inverse()])
        return sequences

    return work


def cold(side: str) -> float:
    """Seconds for the first call in a new process: tables included, imports left out."""
    command = [sys.executable, "-m", __name__, side]
    return float(subprocess.run(command, capture_output=True, check=True, text=True).stdout)


def measure() -> Iterator[Row]:
    """Time all three warm, and two of them cold."""
    own, qiskits, stims = seconds(ours(), qiskit(), stim())
    yield faster("Sequences, warm", own, "qiskit-experiments", qiskits, 300)
    yield faster("Sequences, warm", own, "stim", stims, 10)
    own, qiskits = (
        median(times) for times in zip(*((cold("ours"), cold("qiskit")) for _ in range(3)), strict=True)
    )
    yield faster("Sequences, cold", own, "qiskit-experiments", qiskits, 50)


if __name__ == "__main__":
    work = {"ours": ours, "qiskit": qiskit}[sys.argv[1]]()
    start = time.perf_counter()
    work()
    print(time.perf_counter() - start)
