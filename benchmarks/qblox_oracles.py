"""Compare the twin, q1simulator and the sample renderer on random calibrations and experiments.

    PYTHONPATH=tests python benchmarks/qblox_oracles.py --cases 60

It needs the extra qblox-oracles. tests/drivers/test_qblox_outputs.py runs the first six cases.
"""

import argparse

import clusters
import numpy as np

from spinrb.sequencer import InputError


def main() -> None:
    """Print the largest differences. A flag, a marker or a record that differs ends the study."""
    parser = argparse.ArgumentParser(description="Compare three accounts of a Cluster's outputs.")
    parser.add_argument("--cases", type=int, default=60)
    differences = []
    for seed in range(parser.parse_args().cases):
        rng = np.random.default_rng(seed)
        try:
            compiled = clusters.compile_for(*clusters.random_case(rng))
        except InputError as error:
            print(f"Case {seed} is refused: {error}")
            continue
        circuits = clusters.some_circuits(compiled, rng)
        instruction_set = 1 + seed % 2
        twin = clusters.from_twin(compiled, circuits, instruction_set)
        delft = clusters.from_q1simulator(compiled, circuits, instruction_set)
        drawn = clusters.from_renderer(compiled, circuits)
        differences.append(
            [clusters.steps_apart(*two) for two in ((twin, drawn), (delft, drawn), (twin, delft))]
        )

    print(f"The most steps of the DAC between any two samples, in {len(differences)} cases:")
    labels = ("twin and renderer", "q1simulator and renderer", "twin and q1simulator")
    for label, steps in zip(labels, np.max(differences, axis=0), strict=True):
        print(f"  {label}: {steps:.1f}")


if __name__ == "__main__":
    main()
