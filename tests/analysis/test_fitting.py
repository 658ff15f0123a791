"""The fitter against SciPy, and with more stages and another decay than any protocol has."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from synthetic import typical_parities

from spinrb.analysis import Counts, analyze
from spinrb.analysis.checks._independence import _centred_ranks
from spinrb.analysis.fitting._weights import _nonnegative_least_squares
from spinrb.sequencer.protocols import INTERLEAVED, REFERENCE, Protocol, StageKind


def test_the_nonnegative_least_squares_are_scipys():
    rng = np.random.default_rng(0)
    zeros = set()
    for _ in range(200):
        matrix, target = rng.uniform(size=(6, 2)), rng.normal(0.3, 1, size=6)
        expected, _ = optimize.nnls(matrix, target)
        assert _nonnegative_least_squares(matrix, target) == pytest.approx(expected, abs=1e-9)
        zeros.add(int(np.sum(expected == 0)))
    assert zeros == {0, 1, 2}


def test_the_ranks_are_scipys():
    values = np.random.default_rng(0).integers(8, size=30).astype(float)
    assert _centred_ranks(values) == pytest.approx((2 * stats.rankdata(values) - 1) / 30 - 1)


@pytest.mark.parametrize("method", ["robust", "paper"])
@pytest.mark.parametrize("repeats", [2, 3])
def test_a_further_stage_is_fitted_checked_and_reported(monkeypatch, repeats, method):
    """Three CZs mix the sectors as one does. Two mix nothing, so each sector keeps its own decay."""
    decays = {"ZI": 0.95, "IZ": 0.93, "ZZ": 0.91} if repeats == 2 else dict.fromkeys(["ZI", "IZ", "ZZ"], 0.92)
    usual = typical_parities()
    further = typical_parities(1, interleaved=decays, sequences=6).query("stage == 'interleaved'")
    table = pd.concat([usual, further.assign(sequence=further["sequence"] + 500)]).drop(columns="batch")
    counts = Counts.from_table(table)
    stage_numbers = counts._rows.stage.copy()
    stage_numbers[len(usual) :] = repeats
    object.__setattr__(counts, "_rows", replace(counts._rows, stage=stage_numbers))
    two_stages = analyze(Counts.from_table(usual), method=method)

    monkeypatch.setattr(Protocol, "stages", (REFERENCE, INTERLEAVED, StageKind(repeats)))
    result = analyze(counts, method=method)

    name = f"interleaved-{repeats}"
    assert list(result.stages) == ["reference", "interleaved", name]
    stage = result.stages[name]
    truth = ((1 + 3 * decays["ZI"] + 3 * decays["IZ"] + 9 * decays["ZZ"]) / 4 + 1) / 5
    assert stage.fidelity.value == pytest.approx(truth, abs=5e-4)
    fitted_decays = {curve.model.decay for curve in stage.curves.values()}
    assert len(fitted_decays) == (1 if (repeats, method) == (3, "robust") else 3)
    warned = [(each.code, each.stage) for each in result.coded_warnings]
    assert warned == [("few-sequences", name), ("no-repeated-bound", None)]
    assert result.to_dict()[name]["fidelity"]["value"] == stage.fidelity.value
    assert f"Interleaved-{repeats} fidelity" in result.summary()
    assert result.gate.bounds_with_statistics == pytest.approx(two_stages.gate.bounds_with_statistics)
