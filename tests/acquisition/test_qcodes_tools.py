"""QCoDeS's own tools, on a run whose batches are of unequal size."""

import csv
import logging
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import qcodes
from labs import SMALL, open_lab, plain_xarray
from matplotlib import pyplot
from qcodes.dataset import connect, load_by_id, plot_by_id, plot_dataset

from spinrb.acquisition import load_run, resume, run
from spinrb.acquisition.dataset import _rows
from spinrb.acquisition.play import _batches
from spinrb.acquisition.readout import Recorder, _recorder
from spinrb.drivers import InstrumentError

EXPERIMENT = SMALL.replace(lengths=[1, 4, 16], sequences=2, shots=7)
CURVES = [f"{stage}_{sector}" for stage in ("reference", "interleaved") for sector in ("01", "10", "11")]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def _unequal_batches(patch):
    """Batches of 2, 2, 2 and 1 passes, of which the first has no threshold, in rows that span them."""
    patch.setattr(_batches, "BATCH_RECORDS", 300)
    patch.setattr(_recorder, "_FIRST_FIT", 500)
    patch.setattr(_rows, "_ONE_ROW", 0)
    patch.setattr(_rows, "_BEST_LENGTH", 250)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with open_lab(folder, noise=True) as lab, pytest.MonkeyPatch.context() as patch:
        _unequal_batches(patch)
        return run(EXPERIMENT, lab.station)


@pytest.mark.slow
@pytest.mark.parametrize("run_id", [1, 2], ids=["shots", "decays"])
def test_plain_qcodes_plots_tabulates_and_exports(finished, run_id, tmp_path):
    with closing(connect(finished.path)) as connection:
        dataset = load_by_id(run_id, connection)
        axes, _ = plot_dataset(dataset)
        assert len(axes) == len(dataset.dependent_parameters)
        assert set(dataset.to_pandas_dataframe_dict()) == {spec.name for spec in dataset.dependent_parameters}
        dataset.export("netcdf", tmp_path)
        # plottr's loader takes each variable from the cache, and needs its axes to be of its own shape.
        for arrays in dataset.cache.data().values():
            assert len({array.shape for array in arrays.values()}) == 1
            assert not any(array.dtype == object for array in arrays.values())


def test_the_latest_dataset_is_the_decay_curves(finished, monkeypatch, tmp_path):
    monkeypatch.setitem(qcodes.config.core, "db_location", str(finished.path))
    [decays] = finished.decay_datasets
    assert decays.parent_dataset_links[0].tail == finished.dataset.guid
    assert decays.completed
    axes, _ = plot_by_id(decays.run_id)
    assert axes[0].get_xlabel() == "Sequence length"

    table = decays.to_pandas_dataframe()
    assert table.shots.unique().tolist() == [576, 864, 1008]
    last = table[table.shots == 1008]
    assert set(last) == {*CURVES, "shots"}
    for stage_name, stage in finished.result.stages.items():
        for sector, curve in stage.curves.items():
            assert last[f"{stage_name}_{sector}"].tolist() == pytest.approx(curve.means, abs=1e-9)
    decays.export("csv", tmp_path)
    assert np.loadtxt(decays.export_info.export_paths["csv"]).shape == (9, 8)


def test_the_shots_export_as_one_table(finished, tmp_path):
    table = finished.dataset.to_pandas_dataframe()
    data = plain_xarray(finished.path)
    assert len(table) == 1008
    assert table.loc[(100, 3)].stage == data.stage[100]
    assert table.loc[(100, 3)].reading_parity == data.reading_parity[100, 3]
    finished.dataset.export("csv", tmp_path)
    with Path(finished.dataset.export_info.export_paths["csv"]).open(newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))
    assert np.shape(rows) == (1008, 2 + len(table.columns))


def test_the_curves_grow_while_the_run_plays_and_go_on_after_a_resume(lab, impatient, monkeypatch):
    _unequal_batches(monkeypatch)
    seen = []
    store = Recorder.store

    def store_and_look(recorder, *arguments):
        store(recorder, *arguments)
        seen.append([len(dataset) for dataset in load_run(1).decay_datasets])

    monkeypatch.setattr(Recorder, "store", store_and_look)
    lab.rack.inject("overload", at=5, times=8)
    with pytest.raises(InstrumentError):
        run(EXPERIMENT, lab.station)
    resumed = resume(1, lab.station)
    assert seen == [[], [3], [6], [9]]
    [decays] = resumed.decay_datasets
    last_means = decays.to_pandas_dataframe().reference_11.iloc[-3:].tolist()
    assert last_means == pytest.approx(resumed.result.reference.curves["11"].means)
    assert lab.data().batch[0].values.tolist() == [0, 0, 1, 1, 2, 2, 3]


def test_a_stage_with_lengths_of_its_own_has_a_dataset_of_its_own(lab, tmp_path):
    experiment = SMALL.replace(lengths={"reference": [1, 3], "interleaved": [1, 2]})
    datasets = lab.run(experiment, out=tmp_path / "run").decay_datasets
    assert [dataset.to_pandas_dataframe().index.tolist() for dataset in datasets] == [[1, 3], [1, 2]]


@pytest.mark.parametrize("kind", ["csv", "netcdf"])
def test_automatic_export(lab, monkeypatch, tmp_path, kind, caplog):
    _unequal_batches(monkeypatch)
    exports = tmp_path / "exports"
    for key, value in {"export_automatic": True, "export_type": kind, "export_path": str(exports)}.items():
        monkeypatch.setitem(qcodes.config.dataset, key, value)
    assert run(EXPERIMENT, lab.station).complete
    assert len(list(exports.iterdir())) == 2

    monkeypatch.setitem(qcodes.config.dataset, "export_path", str(lab.database / "no folder"))
    with caplog.at_level(logging.WARNING):
        assert lab.run().complete
    assert "is stored, but QCoDeS's automatic export of it failed" in caplog.text
