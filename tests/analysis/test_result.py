import numpy as np
import pytest
from synthetic import analyzed, near, typical_parities, typical_survivals

from spinrb.analysis import Counts, Estimate, Noise, analyze, gate_bounds, simulate
from spinrb.sequencer import Experiment, sample_circuits


@pytest.fixture(scope="module")
def result():
    return analyzed(typical_parities())


def test_the_json_follows_the_formulas(result):
    data = result.to_dict()
    assert (data["format"], data["protocol"], data["confidence"]) == (1, "two-for-one", 0.95)
    assert list(data["gate"]["estimate"]) == ["value", "stderr", "low", "high"]
    f10, f01, f11 = (data["reference"]["decays"][sector]["value"] for sector in ("10", "01", "11"))
    reference, interleaved = (data[stage]["fidelity"]["value"] for stage in ("reference", "interleaved"))
    assert reference == pytest.approx(((1 + 3 * f10 + 3 * f01 + 9 * f11) / 4 + 1) / 5)
    assert data["correlation"]["value"] == pytest.approx(f11 - f10 * f01)
    ratio = (4 * interleaved - 1) / (4 * reference - 1)
    assert data["gate"]["estimate"]["value"] == pytest.approx(1 - 0.75 * (1 - ratio))
    assert data["gate"]["bounds"] == pytest.approx(gate_bounds(reference, interleaved)._asdict())


def test_curves_hold_what_a_plot_needs(result):
    curve = result.reference.curves["01"]
    expected = 0.8 * 0.98**curve.lengths
    assert np.all(np.abs(curve.means - expected) < 4 * curve.stderrs)
    assert curve.model(curve.lengths) == pytest.approx(expected, abs=0.02)
    assert [values.mean() for values in curve.sequences] == pytest.approx(curve.means)
    assert curve.fitted.all()
    assert not result.interleaved.curves["01"].fitted[0]


def test_the_bounds_come_first_and_are_rounded_outwards(result):
    name, _, interval = result.rows()[0]
    low, high = map(float, interval.split(" to "))
    assert "bounds" in name
    assert 0 <= result.gate.bounds_with_statistics.low - low < 1e-4
    assert 0 <= high - result.gate.bounds_with_statistics.high < 1e-4
    assert interval in result.summary()


def test_additions_show_everywhere_and_stay_text(result):
    extended = result.extended(["<script>"], simulation={"gate_fidelity": 0.5})
    assert extended.to_dict()["simulation"] == {"gate_fidelity": 0.5}
    assert "0.5000" in extended.summary()
    assert "&lt;script&gt;" in extended._repr_html_()
    assert not result.warnings


@pytest.mark.parametrize(("error", "text"), [(0.00996, "0.9912(100)"), (3.2, "1.0(3.2)"), (0, "0.991234(0)")])
def test_estimates_in_brackets(error, text):
    assert str(Estimate(0.991234, error, 0, 1)) == text


def test_the_number_of_qubits_is_never_assumed_in_silence():
    table = typical_survivals(decays=[0.98])
    assumed, given = analyzed(table), analyzed(table, qubits=1)
    assert near(assumed.reference.fidelity, 0.985)
    assert "2 were assumed" in assumed.summary()
    assert near(given.reference.fidelity, 0.99)
    assert near(given.reference.asymptote, 0.27)
    assert not given.notes


def test_a_single_qubit_gate_is_fitted_sector_by_sector():
    decays = {"ZI": 0.95, "IZ": 0.98, "ZZ": 0.931}
    result = analyzed(typical_parities(interleaved=decays), gate="SX q1")
    assert near(result.interleaved.fidelity, ((1 + 3 * 0.95 + 3 * 0.98 + 9 * 0.931) / 4 + 1) / 5)
    assert not result.warnings


@pytest.mark.parametrize(
    ("options", "change"),
    [({"gate": "iSWAP"}, "gate iSWAP in place of CZ"), ({"gate": "cphase", "qubits": 2}, None)],
)
def test_what_counts_say_of_themselves_is_never_overridden_in_silence(options, change):
    counts = simulate(sample_circuits(Experiment(lengths=[1, 2, 4], sequences=2, seed=1)), Noise())
    told = [
        each.text for each in analyze(counts, **options).coded_warnings if each.code == "options-override"
    ]
    assert [change in warning for warning in told] == ([True] if change else [])


def test_without_an_interleaved_stage():
    table = typical_parities(interleaved=None)
    data = analyzed(table).to_dict()
    assert (data["protocol"], data["interleaved"], data["gate"], data["warnings"]) == (
        "simultaneous",
        None,
        None,
        [],
    )
    assert analyzed(table, protocol="two-for-one").warning_codes == ("no-shots",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"protocol": "standrd"}, "Did you mean 'standard'"),
        ({"protocol": "standard"}, "needs the columns survived, shots"),
        ({"qubits": 3}, "2 qubits"),
        ({"asymptote": 0.25}, "no meaning"),
        ({"method": "plain"}, "Valid: robust, exponential, paper"),
    ],
)
def test_options_that_do_not_fit(options, message):
    with pytest.raises(ValueError, match=message):
        analyze(Counts.from_table(typical_parities(sequences=1)), **options)
