"""The wrong object, given to a public function, is named along with the right one."""

from functools import partial

import pytest

from spinrb.analysis import (
    Counts,
    Estimate,
    Noise,
    analyze,
    export_qasm,
    gate_bounds,
    plot_decays,
    predict,
    simulate,
)
from spinrb.sequencer import Experiment, InputError, compile_pulses, sample_circuits

EXPERIMENT = Experiment(lengths=[1], sequences=1, seed=0)
CIRCUITS = sample_circuits(EXPERIMENT)
STANDARD = Counts.from_table({"stage": "reference", "length": [1], "sequence": 0, "survived": 1, "shots": 1})


@pytest.mark.parametrize(
    ("function", "arguments", "remedy"),
    [
        (sample_circuits, ["cz.yaml"], "Experiment.from_file"),
        (compile_pulses, [EXPERIMENT, None], "sample_circuits"),
        (compile_pulses, [CIRCUITS, {}], "calibration of the dot device"),
        (export_qasm, [EXPERIMENT, "unused"], "sample_circuits"),
        (simulate, [EXPERIMENT, Noise()], "sample_circuits"),
        (simulate, [CIRCUITS, "noise.yaml"], "Noise.from_file"),
        (predict, [CIRCUITS, Noise()], "Experiment.from_file"),
        (analyze, ["counts.csv"], "read_counts"),
        (plot_decays, [CIRCUITS], "analyze"),
        (partial(analyze, asymptote="0.5"), [STANDARD], "Give a survival probability"),
        (Counts.from_circuits, [EXPERIMENT, [[1, 2]]], "sample_circuits"),
        (Counts.from_circuits, [CIRCUITS, [[1, 2], [3]]], "outcomes has rows of different lengths"),
        (Counts.from_table, [{"length": [[1, 2], [3]]}], "length has rows of different lengths"),
        (gate_bounds, [0.98, Estimate(0.87, 0.01, 0.85, 0.89)], "value of the interleaved fidelity"),
    ],
)
def test_the_remedy_is_named(function, arguments, remedy):
    with pytest.raises(InputError, match=remedy):
        function(*arguments)
