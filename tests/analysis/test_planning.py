from types import SimpleNamespace

import numpy as np
import pytest

from spinrb.analysis import CodedWarning, Noise, WarningCode
from spinrb.analysis.planning import propose
from spinrb.analysis.planning._precision import _usual_warnings
from spinrb.analysis.planning._size import CostModel
from spinrb.sequencer import Experiment, InputError


def result_with(*warnings):
    return SimpleNamespace(coded_warnings=warnings)


def test_a_warning_is_usual_by_its_code_and_stage_whatever_its_words():
    results = [
        result_with(CodedWarning(WarningCode.NOT_EXPONENTIAL, "Sector 01 bends.", "reference")),
        result_with(CodedWarning(WarningCode.NOT_EXPONENTIAL, "Sector 11 bends.", "reference")),
        result_with(CodedWarning(WarningCode.NOT_EXPONENTIAL, "Sector 10 bends.", "interleaved")),
    ]
    assert _usual_warnings(results) == ("Sector 11 bends.",)


def test_a_warning_that_one_result_has_twice_is_not_usual():
    twice = [CodedWarning(WarningCode.SECTORS_DISAGREE, text, "interleaved") for text in ("One.", "Two.")]
    assert _usual_warnings([result_with(*twice), result_with(), result_with()]) == ()


def test_the_cost_model_is_exact_for_a_linear_cost():
    def cost(experiment):
        reference, interleaved = map(sum, experiment.stages.values())
        upload = 7 + 0.5 * reference
        shot = 2 + 0.1 * reference + 0.3 * interleaved
        return experiment.sequences * (upload + experiment.shots * shot)

    choices = [(1, 2, 3), (1, 20, 60)]
    model = CostModel(Experiment(lengths=[1, 2, 3]), [choices, choices], cost)
    shots = np.array([5, 1000])
    expected = 7 + 0.5 * 30 + shots * (2 + 0.1 * 30 + 0.3 * 12)
    assert model.of_round([(1, 9, 20), (1, 4, 7)], shots) == pytest.approx(expected)


ONE_QUBIT = Experiment(protocol="simultaneous", qubits=1, readout="spins")
DEPOLARIZING = [Noise(layer={"depolarizing": 0.02}, readout=0.03)]


def mostly_uploads(experiment):
    return experiment.sequences * (50 + 0.002 * experiment.shots)


@pytest.mark.parametrize("budget", [520, 700, 990, 1500])
def test_shots_that_cost_next_to_nothing_are_taken_even_with_few_sequences(budget):
    proposed = propose(ONE_QUBIT, DEPOLARIZING, mostly_uploads, budget=budget)
    assert proposed.shots >= 500
    assert proposed.sequences >= 10
    assert mostly_uploads(proposed) <= budget


def test_a_design_that_costs_more_than_its_model_gives_way_to_a_cheaper_one():
    def cost(experiment):
        # The model is fitted at 1 and 100 shots, and so misses this step.
        return mostly_uploads(experiment) * (3 if experiment.shots > 100 else 1)

    proposed = propose(ONE_QUBIT, DEPOLARIZING, cost, budget=700)
    assert proposed.shots == 100
    assert cost(proposed) <= 700
    with pytest.raises(InputError, match="too small for 10 sequences"):
        propose(ONE_QUBIT, DEPOLARIZING, cost, budget=490)
