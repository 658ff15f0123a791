"""Tables as labs keep them. The files in tables/ are simulated, with a fidelity of 0.99 on one qubit."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from synthetic import analyzed, near, typical_parities

from spinrb.analysis import Counts, Noise, analyze, predict, read_counts, simulate
from spinrb.sequencer import Experiment, sample_circuits

TABLES = Path(__file__).parent / "tables"
COUNTS = pd.read_csv(TABLES / "no-stage.csv")
LONG = COUNTS.assign(probability=COUNTS["survived"] / COUNTS["shots"]).drop(columns=["survived", "shots"])
GRID = LONG.pivot(index="length", columns="sequence", values="probability")
MEANS = "length,probability\n1,0.9406\n8,0.885\n32,0.74\n64,0.645\n128,0.5338\n256,0.5\n"


def of_file(name, **options):
    return analyze(read_counts(TABLES / name), qubits=1, **options)


def fidelity(counts):
    estimate = analyze(counts, qubits=1).reference.fidelity
    return pytest.approx((estimate.value, estimate.stderr), rel=1e-6)


@pytest.fixture
def read(tmp_path):
    def from_text(text, **choices):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return read_counts(tmp_path / "table.csv", **choices)

    return from_text


@pytest.mark.parametrize("name", ["probabilities", "no-stage", "float-counts", "one-qubit-outcomes"])
def test_other_ways_to_write_the_same_counts(name):
    result = of_file(f"{name}.csv", protocol="standard")
    assert result.reference == analyzed(COUNTS.assign(stage="reference"), qubits=1).reference
    assert near(result.reference.fidelity, 0.99)
    assert (result.interleaved, result.errors_from, result.warnings) == (None, "sequences", ())


def test_single_precision_gives_the_counts_back():
    single = LONG["probability"].astype(np.float32)
    assert Counts.from_table(COUNTS.assign(survived=single * np.float32(200))) == Counts.from_table(COUNTS)
    assert Counts.from_table(LONG.assign(probability=single, shots=200)) == Counts.from_table(COUNTS)


@pytest.mark.parametrize(("name", "source"), [("means", "residuals"), ("wide", "sequences")])
def test_shots_are_not_needed_and_never_made_up(tmp_path, name, source):
    counts = read_counts(TABLES / f"{name}.csv")
    result = analyze(counts, qubits=1)
    assert near(result.reference.fidelity, 0.99)
    assert result.errors_from == result.to_dict()["errors_from"] == source
    assert source in result.summary()
    assert not result.warnings

    assert "shots" not in counts.columns
    with pytest.raises(ValueError, match="shots are not known"):
        _ = counts.shots
    counts.to_csv(tmp_path / "again.csv")
    assert read_counts(tmp_path / "again.csv") == counts


def test_stated_errors_set_the_error_unless_the_residuals_are_larger(read):
    def stderr(stated):
        result = analyzed(pd.DataFrame(read(MEANS).columns).assign(stderr=stated), qubits=1)
        assert result.errors_from == "stderr"
        return result.reference.fidelity.stderr

    from_residuals = of_file("means.csv").reference.fidelity.stderr
    assert stderr(0.024) == pytest.approx(2 * stderr(0.012), rel=0.15)
    assert stderr(1e-5) == pytest.approx(from_residuals, rel=0.4)


def test_measured_means_give_their_owners_value(samples):
    estimate = analyze(read_counts(samples / "pycqed-rb-means.csv"), qubits=1).reference.fidelity
    assert 1 - estimate.value == pytest.approx(3.55e-3, abs=0.20e-3)
    assert 0.20e-3 / 1.5 < estimate.stderr < 0.20e-3 * 1.5


def test_too_few_means_give_no_fidelity():
    result = analyzed({"length": [1, 30, 100, 200], "probability": [0.94, 0.74, 0.56, 0.51]}, qubits=1)
    assert (result.reference.fidelity, result.warning_codes) == (None, ("few-lengths",))


def test_means_of_noise_give_no_fidelity():
    rng = np.random.default_rng(1)
    lengths = 2 ** np.arange(8)
    results = [analyzed({"length": lengths, "probability": rng.normal(0.5, 0.01, 8)}) for _ in range(30)]
    assert sum(result.reference.fidelity is not None for result in results) <= 1


def test_ragged_lengths_have_errors_that_match_their_scatter():
    result = of_file("ragged-lengths.csv", asymptote=0.5)
    assert near(result.reference.fidelity, 0.99995)
    assert not result.warnings

    # The least error that binomial counts allow, from their Fisher information.
    table = pd.read_csv(TABLES / "ragged-lengths.csv")
    lengths = table["length"].to_numpy()
    [fitted] = result.reference.curves.values()
    curve = fitted.model(lengths)
    slopes = np.stack([(curve - 0.5) * lengths, curve - 0.5])
    information = slopes * (285 / (curve * (1 - curve))) @ slopes.T
    least = np.sqrt(np.linalg.inv(information)[0, 0]) / 2
    assert result.reference.fidelity.stderr == pytest.approx(least, rel=0.2)


LAYOUTS = {
    "pandas' pivot": lambda: Counts.from_table(GRID),
    "a column for each length": lambda: Counts.from_table(GRID.T),
    "per cent": lambda: Counts.from_table(GRID * 100),
    "an array": lambda: Counts.from_table({"length": GRID.index, "probability": GRID.to_numpy()}),
    "no labels": lambda: Counts.from_table(LONG.drop(columns="sequence")),
    "both outcomes": lambda: Counts.from_table(
        LONG.assign(p1=1 - LONG["probability"]).rename(columns={"probability": "p0"})
    ),
    "named columns": lambda: Counts.from_table(
        GRID.add_prefix("Trace ").rename_axis("Depth"), columns={"length": "depth", "probability": "trace*"}
    ),
    "xarray": lambda: Counts.from_table(LONG.set_index(["length", "sequence"]).to_xarray()),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_agree(layout):
    estimate = of_file("wide.csv").reference.fidelity
    assert (estimate.value, estimate.stderr) == fidelity(LAYOUTS[layout]())


PER_CENT = "1,94.06\n8,88.5\n32,74\n64,64.5\n128,53.38\n256,50\n"
SAVED = {
    "per cent": "length,probability\n" + PER_CENT,
    "a unit": "Length,Probability (%)\n" + PER_CENT,
    "per cent signs": "length,probability\n" + PER_CENT.replace("\n", " %\n"),
    "fractions that a spreadsheet shows as per cent": MEANS.replace("probability", "probability [%]"),
    "decimal commas": MEANS.replace(",", ";").replace(".", ","),
    "savetxt": "# " + MEANS.replace(",", " "),
    "a title": "Sequence length\n\n" + MEANS,
    "R's row labels": "".join(f'"{k}",' * (k > 0) + row + "\n" for k, row in enumerate(MEANS.split())),
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving_means(read, way):
    assert read(SAVED[way]) == read(MEANS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MEANS.replace("length,probability", "depth,P(up)"), r"'depth', 'P\(up\)'.*--column length="),
        (MEANS.replace("probability", "mean"), "--column probability="),
        (MEANS.replace("0.74", "74"), "line 4: probability is 74, in a table that runs from 0 to 1"),
        (MEANS.replace("0.74", "0,74"), "line 4: this row cannot be split"),
        (MEANS.replace("0.74", "inf"), "line 4: probability is 'inf'"),
        (MEANS.replace("0.74", "74%"), "line 2: probability is '0.9406'. Other cells of the column have a %"),
        ("4,0.9\n" + MEANS, "line 1: a row of counts is above"),
        ("length,q1,q2\n1,0.9,0.8\n", "'q1', 'q2'.*--column probability="),
        ("length,seq0,seq1,shots\n1,48,47,50\n", "counts or per cent"),
        ("length,p0,p1\n1,0.9,0.3\n", "line 2: p0, p1 add up to 1.2"),
        ("length,probability,stderr\n1,0.9,0.01\n2,0.8,\n", "line 3: stderr is empty"),
        ("length,probability,shots\n1,0.9,10\n2,0.8,\n", "line 3: there is a probability but no shots"),
        ("length,probability,kind\n1,0.9,reference\n2,0.8,interleaved\n", "--column stage=kind"),
        ("length,probability,flip\n1,0.9,II\n1,0.1,XI\n", "--column pauli=flip"),
        ("length,pauli,probability\n1,II,0.9\n1,II,0.8\n", "line 3: .* Add a column sequence"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_wide_counts_with_gaps(read):
    counts = read("length,a1,a2,shots\n1,48,47,50\n2,45,,50\n", columns={"survived": "a*"})
    assert counts.columns["survived"].tolist() == [48, 45, 47]


def test_workbooks(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Cooldown": ["third"]}).to_excel(book, sheet_name="About")
        GRID.to_excel(book, sheet_name="q1", startrow=2, startcol=1)
    assert read_counts(path) == Counts.from_table(GRID)

    with pd.ExcelWriter(path, mode="a") as book:
        COUNTS.to_excel(book, sheet_name="q2")
    with pytest.raises(ValueError, match="sheet=q1"):
        read_counts(path)
    assert read_counts(path, where={"sheet": "q2"}) == Counts.from_table(COUNTS)

    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ValueError, match="no Excel workbook"):
        read_counts(path)


def test_probabilities_of_even_parity():
    table = typical_parities()
    shots = table["n_even"] + table["n_odd"]
    probabilities = table.assign(probability=table["n_even"] / shots).drop(columns=["n_even", "n_odd"])
    assert Counts.from_table(probabilities.assign(shots=shots)) == Counts.from_table(table)

    counted = analyzed(table).gate.estimate
    uncounted = analyzed(probabilities).gate.estimate
    assert uncounted.value == pytest.approx(counted.value, abs=counted.stderr / 2)
    assert uncounted.stderr == pytest.approx(counted.stderr, rel=0.2)


def test_probabilities_of_each_spin_and_of_the_ground_state_alone():
    experiment = Experiment(readout="spins", lengths=[1, 3, 6, 12, 24, 48], sequences=12, shots=200, seed=2)
    noise = Noise(layer=[{"depolarizing": 0.02}, {"dephasing": 0.02, "qubits": ["q1"]}])
    counts = simulate(sample_circuits(experiment), noise)
    table = pd.DataFrame(counts.columns)
    keys = table[["stage", "length", "sequence", "pauli"]]
    fractions = {f"p{bits}": table[f"n{bits}"] / 200 for bits in ("00", "01", "10", "11")}
    truth = predict(experiment, noise).reference

    for columns in (fractions, {"p00": fractions["p00"]}, {"probability": fractions["p00"], "shots": 200}):
        decays = analyzed(keys.assign(**columns)).reference.decays
        for sector, decay in decays.items():
            assert decay.value == pytest.approx(truth[sector].decay, abs=5 * decay.stderr)
            assert decay.stderr < 0.004

    # P(00) holds all three decays, and two kinds of flip cannot part them.
    some = keys.assign(p00=fractions["p00"]).query("pauli in ['II', 'XI', 'XX']")
    assert "not-isolated" in analyzed(some).warning_codes


def test_a_table_that_states_no_protocol_may_repeat_the_gate():
    experiment = Experiment(lengths=[1, 4], sequences=2, repeats=[2], seed=1)
    table = pd.DataFrame(simulate(sample_circuits(experiment), Noise()).columns)
    assert "interleaved-2" in analyzed(table.drop(columns="spinrb_protocol")).stages


@pytest.mark.parametrize(
    ("headings", "pattern", "lengths"),
    [
        ("q1_100,q1_200", "q1_*", [100, 200]),
        ("q1 m=8,q1 m=128", "q1*", [8, 128]),
        ("m_1_000,m_2_000", "m*", [1000, 2000]),
        ("depth 10,depth 100", "depth*", [10, 100]),
    ],
)
def test_a_digit_in_the_name_of_wide_columns_is_no_part_of_their_lengths(read, headings, pattern, lengths):
    counts = read(f"sequence,{headings}\n0,0.9,0.8\n", columns={"probability": pattern})
    assert counts.columns["length"].tolist() == lengths


def test_a_masked_value_is_an_empty_cell():
    survived = np.ma.array([90, 3, 70], mask=[False, True, False])
    table = {"length": [1, 2, 4], "probability": survived / 100, "shots": 100}
    assert Counts.from_table(table).shots.tolist() == [100, 0, 100]
    with pytest.raises(ValueError, match="row 1: survived is empty"):
        Counts.from_table({"length": [1, 2, 4], "survived": survived, "shots": 100})

    circuits = sample_circuits(Experiment(protocol="standard", qubits=1, lengths=[1, 2], sequences=1))
    with pytest.raises(ValueError, match="outcomes has masked entries"):
        Counts.from_circuits(circuits, np.ma.masked_less([[90, 10], [3, 97]], 5))
