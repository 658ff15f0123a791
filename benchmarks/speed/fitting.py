"""The analysis of the same standard interleaved counts, against qiskit-experiments and pyGSTi."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from spinrb.analysis import Counts, analyze

from .sequences import LENGTHS, SEQUENCES
from .timing import Row, clock, faster, seconds

DECAYS = {"reference": 0.98, "interleaved": 0.97}
SHOTS = 200


def measure() -> Iterator[Row]:
    """Each side starts from its own container of counts, draws no plot, and must find the same gate."""
    table = pd.DataFrame(
        [(stage, m, sequence) for stage in DECAYS for m in LENGTHS for sequence in range(SEQUENCES)],
        columns=["stage", "length", "sequence"],
    )
    survival = 0.25 + 0.7 * table["stage"].map(DECAYS) ** table["length"]
    table = table.assign(survived=np.random.default_rng(1).binomial(SHOTS, survival), shots=SHOTS)

    sides = [_ours(table), _qiskit(table), _pygsti(table)]
    truth = 0.75 * (1 - DECAYS["interleaved"] / DECAYS["reference"])
    np.testing.assert_allclose([side() for side in sides], truth, rtol=0.15)
    own, qiskits, pygstis = seconds(*sides, rounds=3)
    yield faster("Analysis", own, "qiskit-experiments", qiskits, 5)
    yield Row("Analysis", clock(own), f"pyGSTi: {clock(pygstis)}", f"{pygstis / own:,.0f}×", "", True)


def _ours(table: pd.DataFrame) -> Callable[[], float]:
    counts = Counts.from_table(table)
    return lambda: 1 - analyze(counts, qubits=2).to_dict()["gate"]["estimate"]["value"]


def _qiskit(table: pd.DataFrame) -> Callable[[], float]:
    from qiskit.circuit.library import CZGate
    from qiskit_experiments.framework import ExperimentData
    from qiskit_experiments.library import InterleavedRB

    experiment = InterleavedRB(CZGate(), (0, 1), LENGTHS, num_samples=SEQUENCES)
    experiment.analysis.set_options(plot=False)
    data = ExperimentData(experiment=experiment)
    data.add_data(
        [
            {
                "counts": {"00": row.survived, "11": SHOTS - row.survived},
                "shots": SHOTS,
                "metadata": {
                    "xval": row.length,
                    "group": "Clifford",
                    "interleaved": row.stage != "reference",
                },
            }
            for row in table.itertuples()
        ]
    )

    def work() -> float:
        done = experiment.analysis.run(data, replace_results=True).block_for_results()
        return done.analysis_results("EPC", dataframe=True).iloc[0].value.nominal_value

    return work


def _pygsti(table: pd.DataFrame) -> Callable[[], float]:
    from pygsti.circuits import Circuit
    from pygsti.data import DataSet
    from pygsti.protocols import CliffordRBDesign, ProtocolData, RandomizedBenchmarking

    stages = []
    for stage in DECAYS:
        dataset, circuits = DataSet(), {length: [] for length in LENGTHS}
        for row in table[table["stage"] == stage].itertuples():
            circuit = Circuit([(f"Gs{row.Index}", 0, 1)], line_labels=(0, 1))  # only its identity matters
            circuits[row.length].append((circuit, ("00",)))
            dataset.add_count_dict(circuit, {"00": row.survived, "11": SHOTS - row.survived})
        dataset.done_adding_data()
        stages.append((CliffordRBDesign.from_existing_circuits(circuits, qubit_labels=(0, 1)), dataset))

    def work() -> float:
        fits = [RandomizedBenchmarking().run(ProtocolData(*stage)).fits["full"] for stage in stages]
        return 0.75 * (1 - fits[1].estimates["p"] / fits[0].estimates["p"])

    return work
