"""Files as each format stores them. They are never made again: a new format adds a folder of its own."""

import shutil
from pathlib import Path

import pytest

from spinrb.acquisition import Run, load_run, resume
from spinrb.acquisition.setup import resolve_station
from spinrb.analysis import analyze, read_counts
from spinrb.sequencer import Experiment

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
FORMAT_2 = FORMAT_1.with_name("format-2")
SIMULATED_FIDELITY = 0.9972


def test_the_counts_table():
    counts = read_counts(FORMAT_1 / "counts.csv")
    assert (counts.shots.sum(), counts.columns["n_odd"].sum()) == (2160, 1069)
    assert analyze(counts).gate.estimate.value == pytest.approx(SIMULATED_FIDELITY, abs=0.003)


def test_the_experiment_file():
    experiment = Experiment.from_file(FORMAT_1 / "experiment.yaml")
    assert list(experiment.stages["interleaved"]) == [1, 8, 32]
    assert (experiment.sequences, experiment.shots, experiment.seed) == (3, 20, 7)


def test_the_station_file():
    calibration = resolve_station(FORMAT_1 / "station.yaml").calibration
    assert (calibration.qubits["q2"].frequency, calibration.preparation.state) == (11.89e9, "01")


def test_the_dataset_opens_and_resumes(tmp_path):
    shutil.copy(FORMAT_1 / "data.db", tmp_path)
    partial = load_run(tmp_path)
    assert not partial.complete
    assert partial.counts == read_counts(FORMAT_1 / "counts.csv")
    assert partial.circuits.experiment == Experiment.from_file(FORMAT_1 / "experiment.yaml")
    finished = resume(tmp_path, progress=False)
    assert (finished.counts.shots == 20).all()
    assert finished.result.gate.estimate.value == pytest.approx(SIMULATED_FIDELITY, abs=0.003)


def test_a_dataset_of_format_2_opens_and_resumes_with_its_decay_curves(tmp_path, monkeypatch):
    """It has two batches of five passes, in one row."""
    monkeypatch.setattr(Run, "write", lambda *_: None)
    shutil.copy(FORMAT_2 / "data.db", tmp_path)
    assert (load_run(tmp_path).counts.shots == 10).all()
    finished = resume(tmp_path, progress=False)
    data = finished.dataset.to_xarray_dataset()
    assert data.batch[0].values.tolist() == [0] * 5 + [1] * 5 + [2] * 10
    assert data.bit_parity.sum("shot").values.tolist() == finished.counts.columns["n_odd"].tolist()
    [decays] = finished.decay_datasets
    assert decays.to_pandas_dataframe().shots.unique().tolist() == [720, 1440, 2880]
