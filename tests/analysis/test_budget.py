"""The error budget finds errors that were put in, and none that were not."""

import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from synthetic import analyzed, near, typical_parities, typical_survivals

from spinrb.analysis import Estimate, Noise, analyze, plot_budget, plot_decays, simulate
from spinrb.analysis.report import write_outputs
from spinrb.sequencer import Experiment, sample_circuits

DESIGN = {"qubits": ["left", "right"], "lengths": [1, 6, 16, 40, 100], "sequences": 40, "shots": 200}
STOCHASTIC = {"layer": [{"depolarizing": 0.002}], "cz": [{"depolarizing": 0.003}]}


def rotation(axis, angle):
    return {"rotation": {"axis": axis, "angle": angle}}


def simulated(errors, **keys):
    noise = {place: STOCHASTIC[place] + errors.get(place, []) for place in STOCHASTIC}
    experiment = Experiment(**DESIGN | {"readout": "spins", "seed": 2} | keys)
    return analyze(simulate(sample_circuits(experiment), Noise(**noise)))


def suspects(result):
    return [(suspect.code, suspect.qubits) for suspect in result.budget.suspects]


@pytest.fixture(scope="module")
def wrong_phase():
    return simulated({"cz": [rotation("IZ", 0.08)]}, repeats=[2, 6])


def test_each_qubit_has_its_fidelity_under_its_own_name():
    errors = [{"depolarizing": 0.02, "qubits": ["left"]}, {"dephasing": 0.006, "qubits": ["right"]}]
    result = simulated({"layer": errors}, protocol="simultaneous")
    left, right = result.budget.qubits.values()
    assert list(result.budget.qubits) == ["left", "right"]
    assert left.fidelity.value == pytest.approx((1 + 0.998 * 0.98) / 2, rel=5e-4)
    assert right.fidelity.value == pytest.approx((1 + 0.998 * 0.996) / 2, rel=2e-4)
    # Of the 24 Cliffords, 4 are changes of frame, 16 take one pulse and 4 take two.
    assert left.pulses_per_clifford == 1
    assert left.error_per_pulse.value == pytest.approx(1 - left.fidelity.value)
    assert (result.budget.gate, suspects(result)) == (None, [])
    assert "Fidelity of right" in result.summary()


def test_a_coherent_error_in_the_layers_is_laid_to_its_qubit():
    result = simulated({"layer": [rotation("XI", 0.2)]})
    assert suspects(result) == [("qubit-pulses", ("left",))]
    assert result.budget.suspects[0].error == pytest.approx(0.2**2 / 6, rel=0.4)
    assert "left has a coherent error" in result.summary()
    assert "go by the bounds" in result.summary()


def test_a_wrong_phase_of_the_gate_is_laid_to_its_qubit(wrong_phase):
    assert suspects(wrong_phase) == [("gate-phase", ("right",))]
    budget = json.loads(json.dumps(wrong_phase.to_dict(), allow_nan=False))["budget"]
    parts = {key: part["value"] for key, part in budget["gate"]["coherent_by_qubits"].items()}
    assert parts == pytest.approx({"left": 0, "right": 0.08**2 / 5, "left+right": 0}, abs=6e-4)
    assert budget["gate"]["coherent"] == wrong_phase.to_dict()["gate"]["repeated"]["coherent_error"]
    assert budget["suspects"][0]["code"] == "gate-phase"
    assert "cz_phase" in budget["suspects"][0]["text"]


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ([], []),
        ([rotation("ZZ", 0.1)], [("gate-exchange", ("left", "right"))]),
        # So large that the long stage gives no bound.
        ([rotation("ZI", 0.25)], [("gate-coherent", ("left", "right"))]),
    ],
)
def test_other_errors_of_the_gate(errors, expected):
    lengths = [1, 3, 8, 16, 40, 100]
    assert suspects(simulated({"cz": errors}, repeats=[2, 6], lengths=lengths, sequences=80)) == expected


def test_nothing_is_said_of_pulses_that_spinrb_did_not_compile():
    result = analyzed(typical_survivals(), qubits=1, gate="X")
    assert "pulse" not in result.summary()
    assert result.summary().startswith("Fidelity of X: ")
    assert result.budget.qubits["q1"].pulses_per_clifford is None
    assert near(result.budget.qubits["q1"].fidelity, 0.99)
    assert analyzed(typical_survivals(), qubits=1).gate.name is None

    experiment = Experiment(protocol="standard", qubits=1, gate="X", lengths=[1, 9, 30], sequences=2, seed=1)
    counts = simulate(sample_circuits(experiment), Noise(sx={"depolarizing": 0.02}))
    assert "composite" in analyze(counts).summary()
    assert "composite" not in analyze(counts, gate="Y").summary()


@pytest.mark.parametrize(
    ("flipped", "warned"),
    [(["ZI", "IZ"], True), (["ZZ"], True), (["IZ", "ZZ"], False), (["ZI", "IZ", "ZZ"], False)],
)
def test_sector_signs(flipped, warned):
    table = typical_parities(change=lambda table: np.where(table["parity"].isin(flipped), -1, 1))
    assert analyzed(table).warning_codes == (("sector-signs",) if warned else ())


def test_the_picture_shows_the_results_numbers(wrong_phase):
    ax = Figure().subplots()
    assert plot_budget(wrong_phase, ax) is ax
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert labels[:3] == ["Bounds from repeats", "Bounds", "Estimate"]
    assert ax.get_title("left") == "CZ on left and right"
    low, high = wrong_phase.gate.narrowest
    assert ax.lines[0].get_xdata() == pytest.approx([100 * (1 - high), 100 * (1 - low)])
    markers = {
        labels[line.get_ydata()[0]]: line.get_xdata()[0] for line in ax.lines if line.get_marker() == "o"
    }
    assert markers["Coherent, on right"] == pytest.approx(
        100 * wrong_phase.budget.gate.coherent_by_qubits["right"].value
    )


def test_no_two_stages_differ_by_colour_alone(wrong_phase):
    points = [container[0] for container in plot_decays(wrong_phase, Figure().subplots()).containers]
    looks = {(p.get_marker(), p.get_fillstyle(), p.get_markerfacecolor() == "white") for p in points}
    assert len(looks) == len(points) == 12


def test_legends_of_two_panels_stay_on_their_own(wrong_phase):
    figure = Figure()
    for ax, stage in zip(figure.subplots(1, 2, sharey=True), wrong_phase.stages, strict=False):
        plot_decays(wrong_phase, ax, stage=stage)
    figure.draw_without_rendering()
    for ax in figure.axes:
        assert all(ax.bbox.contains(*corner) for corner in ax.get_legend().get_window_extent().corners())


@pytest.mark.slow
def test_the_report_leads_with_the_gate_and_its_narrowest_bounds(wrong_phase, tmp_path):
    write_outputs(tmp_path, None, wrong_phase, title="A7")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("Fidelity of CZ on left and right") < page.index(f'figure">{wrong_phase.rows()[0][2]}<')
    assert "checked numerically, not proved" in page
    assert "Likely miscalibration" in page
    assert (tmp_path / "budget.png").exists()


def test_an_estimate_serves_as_a_number():
    estimate = Estimate(0.995312, 0.00042, 0.9944, 0.9961)
    assert float(estimate) == 0.995312
    assert (f"{estimate:.4f}", f"{estimate:.2%}", f"{estimate:g}") == ("0.9953", "99.53%", "0.995312")
    assert (f"{estimate}", f"{estimate:>12}") == ("0.99531(42)", " 0.99531(42)")
