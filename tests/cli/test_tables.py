"""``spinrb analyze`` on a lab's own files and datasets."""

import json
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from qcodes.dataset import Measurement, connect, new_experiment
from synthetic import analyzed, survival_table

NAMES = ("--column", "length=depth", "--column", "sequence=draw", "--column", "probability=p_up")


def probabilities(seed):
    table = survival_table(seed, decays=(0.98,), sequences=4)
    return table.assign(probability=table["survived"] / table["shots"])[["length", "sequence", "probability"]]


def fidelity(outcome):
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["reference"]["fidelity"]


def expected(table):
    return pytest.approx(analyzed(table).to_dict()["reference"]["fidelity"], rel=1e-6)


def store(connection, table):
    measurement = Measurement(new_experiment("rb", "sample", conn=connection))
    for name in ("depth", "draw", "minute"):
        measurement.register_custom_parameter(name)
    measurement.register_custom_parameter("temperature", setpoints=["minute"])
    measurement.register_custom_parameter("p_up", setpoints=["depth", "draw"])
    with measurement.run() as saver:
        saver.add_result(("minute", 1), ("temperature", 0.02))
        for depth, draw, p_up in table.itertuples(index=False):
            saver.add_result(("depth", depth), ("draw", draw), ("p_up", p_up))
    return saver.dataset


def test_files_are_pooled_and_rows_chosen(spinrb):
    for seed in (0, 1):
        both = [probabilities(seed).assign(qubit="q1"), probabilities(seed + 2).assign(qubit="q2")]
        pd.concat(both).to_csv(f"{seed}.csv")
    assert "--where qubit=q1" in spinrb("analyze", "0.csv").err
    assert "given twice" in spinrb("analyze", "0.csv", "0.csv", "--where", "qubit=q1").err

    pooled = spinrb("analyze", "0.csv", "1.csv", "--where", "qubit=q1", "--json")
    assert fidelity(pooled) == expected(pd.concat([probabilities(0), probabilities(1)], keys=[1, 2]))


def test_a_dataset_that_spinrb_did_not_write(spinrb):
    ragged = probabilities(1).iloc[:-1]
    with closing(connect("lab.db")) as connection:
        store(connection, probabilities(0))
        store(connection, ragged).export("netcdf", path=Path())
    [export] = Path().glob("*.nc")

    assert "Choose with --run-id" in spinrb("analyze", "lab.db").err
    for source in (["lab.db", "--run-id", 2], [export]):
        unplaced = spinrb("analyze", *source).err
        assert "--column length=" in unplaced
        assert "p_up" in unplaced
        assert fidelity(spinrb("analyze", *source, *NAMES, "--json")) == expected(ragged)
    assert "2 runs were pooled" in spinrb("analyze", "lab.db", "--run-id", 1, "--run-id", 2, *NAMES).out


@pytest.mark.slow
def test_the_report_of_means_alone(spinrb):
    means = Path(__file__).parents[1] / "analysis" / "tables" / "means.csv"
    assert spinrb("analyze", means, "--qubits", 1, "--out", "out").status == 0
    assert "from the residuals" in Path("out/report.html").read_text(encoding="utf-8")
    assert "shots" not in Path("out/counts.csv").read_text(encoding="utf-8")
