import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from labs import CIRCUITS, SMALL, assert_right_counts, open_lab, plain_xarray
from qcodes.dataset import Measurement, connect, load_by_id

from spinrb.acquisition import load_run, resume
from spinrb.acquisition.dataset import Writer, _header, find_run, open_run
from spinrb.acquisition.play import _batches
from spinrb.acquisition.readout import Recorder, _recorder
from spinrb.core import StoredFormat
from spinrb.drivers import InstrumentError
from spinrb.sequencer import Calibration, InputError

PLAIN_QCODES = """
import json, sys
from qcodes.dataset import connect, load_by_id
data = load_by_id(1, connect(sys.argv[1])).to_xarray_dataset()
assert not [name for name in sys.modules if name.startswith("spinrb")]
print(json.dumps({name: [list(data[name].dims), data[name].units] for name in data.variables}))
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A finished run with noise, in several batches of unequal size."""
    with open_lab(tmp_path_factory.mktemp("lab"), noise=True) as lab, pytest.MonkeyPatch.context() as patch:
        patch.setattr(_batches, "BATCH_RECORDS", 1500)
        patch.setattr(_recorder, "_FIRST_FIT", 2000)
        return lab.run(SMALL.replace(lengths=[1, 8, 32], sequences=4, shots=12))


def export(database, folder, run_id=1):
    with closing(connect(database)) as connection:
        dataset = load_by_id(run_id, connection)
        dataset.export("netcdf", folder)
        return dataset.export_info.export_paths["nc"]


def test_plain_qcodes_gives_named_axes_with_units(stored):
    printed = subprocess.check_output([sys.executable, "-c", PLAIN_QCODES, stored.path], text=True)
    grid = ["circuit", "shot"]
    assert json.loads(printed) == {
        "circuit": [["circuit"], ""],
        "shot": [["shot"], ""],
        "reading_parity": [grid, "V"],
        "bit_parity": [grid, ""],
        "batch": [grid, ""],
        "time": [grid, "s"],
        **{key: [["circuit"], ""] for key in ("stage", "length", "sequence", "pauli", "parity")},
    }


def test_bits_readings_and_counts_agree_also_for_the_batches_before_the_threshold(stored):
    data = plain_xarray(stored.path)
    (thresholds,) = json.loads(data.spinrb_thresholds)
    assert thresholds["volts"]["parity"] == pytest.approx(0.025, abs=4e-4)
    assert (data.bit_parity == (data.reading_parity > thresholds["volts"]["parity"])).all()
    assert np.unique(data.batch).tolist() == [0, 1, 2]
    columns = stored.counts.columns
    assert data.bit_parity.sum("shot").values.tolist() == columns["n_odd"].tolist()
    for key in ("stage", "length", "pauli", "parity"):
        assert data[key].values.tolist() == columns[key].tolist()


def test_what_is_needed_to_repeat_it_is_stored(stored):
    data = plain_xarray(stored.path)
    (start,) = json.loads(data.spinrb_starts)
    instruments = json.loads(data.snapshot)["station"]["instruments"]
    assert data.spinrb_format == 2
    assert json.loads(data.spinrb_experiment)["seed"] == SMALL.seed
    assert {"spinrb", "qcodes", "numpy", "python"} <= set(start["versions"])
    assert start["calibration"]["qubits"]["q1"]["frequency"] == 11.993e9
    assert instruments["device"]["submodules"]["q1"]["parameters"]["frequency"]["value"] == 11.993e9
    assert instruments["microwaves"]["parameters"]["frequency"]["value"] == 11.93e9
    assert instruments["awg"]["parameters"]["clock_freq"]["value"] == 1.2e9


def test_a_copy_of_the_db_file_and_its_netcdf_export_repeat_the_result(stored, tmp_path):
    copy = shutil.copy(stored.path, tmp_path / "copy.db")
    assert load_run(copy).result.to_dict() == stored.result.to_dict()
    exported = load_run(export(copy, tmp_path))
    assert exported.result.to_dict() == stored.result.to_dict()
    assert exported.counts == stored.counts
    assert exported.dataset.sample_name == "A7"
    with pytest.raises(InputError, match="an export cannot be resumed"):
        resume(exported.path)


@pytest.mark.parametrize("passes", [0, 4])
def test_a_partial_run_is_a_grid_with_gaps_and_exports(lab, small_batches, impatient, tmp_path, passes):
    lab.rack.inject("overload", at=passes + 1, times=None)
    with pytest.raises(InstrumentError):
        lab.run()
    assert lab.data().reading_parity.sizes == {"circuit": CIRCUITS, "shot": passes}
    for partial in (load_run(1), load_run(export(lab.database, tmp_path))):
        assert not partial.complete
        assert (partial.counts.shots == passes).all()
        assert f"partial: it has {passes * CIRCUITS} of its 576 shots" in partial.result.warnings[0]


def test_others_read_whole_batches_while_we_write(lab, small_batches, monkeypatch, tmp_path):
    seen, copied, store = [], [], Recorder.store
    reader = sqlite3.connect(lab.database, check_same_thread=False)

    def store_and_read(writer, *arguments):
        store(writer, *arguments)
        seen.append(int(load_run(lab.database).counts.shots.sum()))
        if len(seen) == 1:
            copied.append(load_run(shutil.copy(lab.database, tmp_path / "copy.db")).counts.shots.sum())
            # A reader that stays in its transaction, as a live plot may, must not hold us up.
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM runs").fetchall()
        if len(seen) == 3:
            reader.close()

    monkeypatch.setattr(Recorder, "store", store_and_read)
    assert_right_counts(lab.run())
    assert seen == [192, 384, 576]
    assert copied == [192]


def test_a_database_with_several_runs_or_none_of_ours(lab, tmp_path):
    measurement = Measurement(station=lab.station).register_custom_parameter("x")
    with measurement.run() as saver:
        saver.add_result(("x", 1))
    saver.dataset.conn.close()
    for foreign in (lab.database, export(lab.database, tmp_path)):
        with pytest.raises(InputError, match="holds no run of spinrb"):
            load_run(foreign)
    lab.run()
    assert load_run(lab.database).run_id == 2
    lab.run(SMALL.replace(seed=6))
    with pytest.raises(
        InputError, match=r"(?s)several runs.*--run-id.*2: spinrb two-for-one \(dry run\), sample A7.*3: "
    ):
        load_run(lab.database)
    with pytest.raises(InputError, match="1 is not a run of spinrb"):
        load_run(lab.database, 1)
    assert load_run(lab.database, 3).circuits.experiment.seed == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("spinrb_format = 3, spinrb_starts = 'unheard of'", "newer spinrb, in format 3.*Upgrade"),
        ("spinrb_starts = '[{'", "metadata are damaged"),
    ],
)
def test_newer_or_damaged_metadata_are_refused(stored, tmp_path, change, message):
    copy = shutil.copy(stored.path, tmp_path / "copy.db")
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute(f"UPDATE runs SET {change}")
    for attempt in (load_run, resume):
        with pytest.raises(InputError, match=message):
            attempt(copy)


def test_files_that_are_no_run_are_refused_and_left_alone(stored, tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as database:
        database.execute("CREATE TABLE notes (text)")
    (tmp_path / "empty.db").touch()
    (tmp_path / "cut.db").write_bytes(stored.path.read_bytes()[:30_000])
    (tmp_path / "cut.nc").write_bytes(b"\x89HDF\r\n\x1a\n")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for name, message in {
        "other.db": "holds no run",
        "empty.db": "neither a QCoDeS database",
        "cut.db": "cannot be read",
        "cut.nc": "cannot be read",
        "missing.db": "no such file",
        "": "no run in this folder",
    }.items():
        with pytest.raises(InputError, match=message):
            load_run(tmp_path / name)
    assert {file: file.read_bytes() for file in before} == before
    assert not (tmp_path / "missing.db").exists()


def test_a_run_and_its_calibration_are_migrated_as_they_are_read(lab, monkeypatch):
    """The stored run is made to look older, and both formats are then given a second version."""
    counts = lab.run().counts
    with closing(sqlite3.connect(lab.database)) as database, database:
        database.execute("""UPDATE runs SET spinrb_starts = replace(spinrb_starts, '"drive":', '"order":')""")
        database.execute("UPDATE runs SET spinrb_thresholds = replace(spinrb_thresholds, 'volts', 'levels')")
    with pytest.raises(InputError, match="damaged"):
        load_run(lab.database)

    def rename_levels(metadata):
        return metadata | {"spinrb_thresholds": metadata["spinrb_thresholds"].replace("levels", "volts")}

    def rename_order(values):
        return {"drive" if key == "order" else key: value for key, value in values.items()}

    monkeypatch.setattr(_header, "DATASET_FORMAT", StoredFormat([dict, rename_levels]))
    monkeypatch.setattr(Calibration, "stored_format", StoredFormat([rename_order]))
    assert load_run(lab.database).counts == counts
    assert lab.data().spinrb_format == 2

    # A resume writes the header again, and must then say which format that is in.
    location = find_run(lab.database, None)
    with open_run(location) as stored:
        Writer(location, stored.header, stored.header.planned_shots).close()
    data = lab.data()
    assert data.spinrb_format == 3
    assert json.loads(data.spinrb_starts)[0]["calibration"]["format"] == 2
    assert load_run(lab.database).counts == counts
