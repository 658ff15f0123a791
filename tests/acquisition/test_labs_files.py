"""Station files as labs keep them, and what a notebook passes to the Python functions."""

import numpy as np
import pytest
from labs import SMALL
from qcodes.dataset import LinSweep, dond
from qcodes.station import Station
from stations import write_station

from spinrb.acquisition import GateFidelity, check, load_run, resume, run
from spinrb.acquisition.setup import resolve_station
from spinrb.sequencer import InputError
from spinrb.station_configs import station_file

TINY = SMALL.replace(lengths=[1], sequences=2, shots=4)
RACK, _, _DEVICE = station_file("default").read_text("utf-8").partition("  device:\n")
DEVICE = f"instruments:\n  device:\n{_DEVICE}"
OLD_AWG = RACK.replace("type: qcodes.instrument_drivers.tektronix.", "driver: qcodes.tektronix\n    type: ")


def _resolve(folder, rack):
    (folder / "rack.yaml").write_text(rack, "utf-8")
    (folder / "device.yaml").write_text(DEVICE, "utf-8")
    return resolve_station([folder / "rack.yaml", folder / "device.yaml"])


@pytest.mark.parametrize(
    "entry",
    ["{address: ASRL9::INSTR}", "{driver: labs.dac, type: Dac}", "{type: a.B, adress: 1, init: 2}", ""],
)
def test_a_faulty_entry_that_the_device_does_not_use_is_passed_over(tmp_path, entry):
    resolved = _resolve(tmp_path, f"{RACK}  old_dac: {entry}\n")
    assert [instrument.name for instrument in resolved.controller.instruments].count("awg") == 1


@pytest.mark.parametrize("line", ["post_select: true", "burst: {duration: 1e-6}"])
def test_a_key_that_has_lost_its_indentation_is_not_passed_over(tmp_path, line):
    with pytest.raises(InputError, match=line.partition(":")[0]):
        _resolve(tmp_path, f"{RACK}  {line}\n")


def test_an_old_driver_key_names_its_file_and_the_type_to_write(tmp_path):
    with pytest.raises(
        InputError, match=r"rack.yaml: awg has a 'driver'.*'type: qcodes.tektronix.Tek"
    ) as refusal:
        _resolve(tmp_path, OLD_AWG)
    assert "device.yaml" not in str(refusal.value)


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_model_is_found_beside_the_file_of_the_labs_own_station(tmp_path, monkeypatch, dry_run):
    write_station(tmp_path / "cfg", device={"model": "default-model.yaml"})
    monkeypatch.chdir(tmp_path)
    station = Station(config_file="cfg/default.yaml", default=False, use_monitor=False)
    try:
        monkeypatch.setattr("spinrb.acquisition.Run.write", lambda *_: None)
        assert run(TINY, station, dry_run, out="run", progress=False).complete
    finally:
        station.close_all_registered_instruments()


def test_a_device_in_place_of_the_station_is_refused(lab):
    for attempt in (run, check):
        for wrong in (lab.station.device, [lab.station.device], {"awg": lab.station.awg}):
            with pytest.raises(InputError, match="Give the Station that holds the device"):
                attempt(TINY, wrong)


def test_a_run_is_found_by_whatever_a_notebook_holds_of_it(lab, tmp_path):
    gate = GateFidelity(TINY, lab.station)
    swept, _, _ = dond(LinSweep(lab.station.device.gap, 0, 0, 1), gate, do_plot=False, show_progress=False)
    stored_id = swept.get_parameter_data()["gate_run_id"]["gate_run_id"]
    swept.conn.close()
    dataset = gate.last_run.dataset
    for source in (stored_id, stored_id.flat[0], 2.0, np.int64(2), dataset, dataset.guid):
        assert load_run(source).run_id == 2
    assert load_run(lab.database, 2.0).run_id == resume(dataset).run_id == 2

    shown = run(SMALL, lab.station)
    [decays] = shown.decay_datasets
    for source in (decays, decays.run_id, decays.guid):
        assert load_run(source).run_id == shown.run_id

    for wrong in (2.5, float("nan"), None, True, np.array([2, 3])):
        with pytest.raises(InputError, match="does not name a run"):
            load_run(wrong)
    with pytest.raises(InputError, match="no dataset has the GUID"):
        load_run("00000000-0000-0000-0000-000000000000")


@pytest.mark.slow
def test_no_run_replaces_the_files_of_another(lab, tmp_path):
    first = lab.run(TINY, out=tmp_path / "own")
    second = lab.run(TINY)
    second.write(tmp_path / "report")
    before = {file: file.read_bytes() for file in tmp_path.glob("*/*")}
    for finished, folder in ((second, "own"), (first, "report")):
        with pytest.raises(InputError, match="already holds data"):
            finished.write(tmp_path / folder)
    assert {file: file.read_bytes() for file in tmp_path.glob("*/*")} == before

    load_run(second.run_id, thresholds={"parity": "21 mV"}).write(tmp_path / "report")
    assert '"threshold": 0.021' in (tmp_path / "report" / "result.json").read_text("utf-8")


def test_a_qubit_outside_the_experiment_needs_no_threshold(tmp_path, lab):
    station = write_station(tmp_path, "watson", noise=False)
    experiment = SMALL.replace(protocol="simultaneous", qubits=["q2"], gate=None, lengths=[1, 2], shots=25)
    finished = run(experiment, station, dry_run=True, progress=False)
    assert (finished.counts.shots == 25).all()
    assert "no-readout-signal" not in finished.result.warning_codes
    assert finished.result.to_dict()["readout"]["reads"]["q1"]["threshold"] is None
    data = lab.data()
    assert data.bit_q1.isnull().all()
    assert data.bit_q2.notnull().all()
