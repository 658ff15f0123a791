import json
from pathlib import Path

import pytest
from synthetic import analyzed, parity_table, survival_table


@pytest.fixture
def table(spinrb):
    table = survival_table()
    table.to_csv("table.csv", sep=";")
    return table


def test_json_alone_is_printed_and_nothing_is_written(spinrb, table):
    status, out, err = spinrb("analyze", "table.csv", "--json", "--qubits", 1, "--asymptote", 0.2)
    assert status == 0
    assert json.loads(out) == analyzed(table, qubits=1, asymptote=0.2).to_dict()
    assert err.startswith("Warning: The decay is not one exponential")
    assert [path.name for path in Path().iterdir()] == ["table.csv"]


def test_no_signal_is_a_result_and_not_a_failure(spinrb):
    parity_table(amplitude=0).to_csv("dead.csv")
    status, out, err = spinrb("analyze", "dead.csv")
    assert status == 0
    assert "not available" in out
    assert "no signal" in err


def test_out_never_replaces_counts(spinrb, table):
    Path("table.csv").rename("counts.csv")
    original = Path("counts.csv").read_bytes()
    assert spinrb("analyze", "counts.csv", "--out", ".").status == 0
    assert json.loads(Path("result.json").read_text(encoding="utf-8")) == analyzed(table).to_dict()
    assert Path("report.html").exists()

    survival_table(seed=1).to_csv("other.csv")
    status, _, err = spinrb("analyze", "other.csv", "--out", ".")
    assert status == 2
    assert "already holds data" in err
    assert Path("counts.csv").read_bytes() == original


def test_a_table_is_told_from_a_database_by_its_content(spinrb, table):
    Path("table.csv").rename("table.db")
    assert spinrb("analyze", "table.db").status == 0
    status, _, err = spinrb("analyze", "table.db", "--run-id", 1)
    assert status == 2
    assert "for stored runs" in err


def test_a_folder_without_a_database_stands_for_its_counts(spinrb, table):
    Path("filled").mkdir()
    Path("table.csv").rename("filled/counts.csv")
    assert json.loads(spinrb("analyze", "filled", "--json").out) == analyzed(table).to_dict()
