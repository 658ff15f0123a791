"""Reflectometry, from records that are written here in closed form to the dataset and the report."""

import json
from contextlib import closing

import numpy as np
import pytest
from devices import calibration
from labs import SMALL, plain_xarray

from spinrb.acquisition import load_run
from spinrb.acquisition.dataset import Header, Options, Start, create_run
from spinrb.acquisition.readout import Recorder, _recorder
from spinrb.acquisition.readout._readings import to_readings
from spinrb.sequencer import sample_circuits

STEP = 1e-7
TIMES = np.arange(200) * STEP
FREQUENCY = 1.137e6  # No record holds a whole number of its periods.
EVEN = 0.02 * np.exp(2j)
ODD = EVEN + 0.01 * np.exp(2.6j)
QUADRATURES = {"reads.parity.input": 2, "reads.parity.q_input": 1}


def _at_intermediate_frequency(amplitude):
    return 0.3 + (amplitude * np.exp(2j * np.pi * FREQUENCY * TIMES)).real


def test_each_read_takes_its_own_input_duration_and_reference():
    first = {"point": {}, "signal": "level", "input": 2, "duration": 5e-6, "reference": {"detuning": 0.01}}
    second = {"point": {}, "signal": "level", "input": 1, "intermediate_frequency": FREQUENCY}
    device = calibration({"reads": {"q1": first, "q2": second}})
    records = np.full((1, 3, 2, 200), 9, np.float32)
    records[0, 0, 1, :50] = 0.25
    records[0, 1, 1, :50] = 1.0
    records[0, 2, 0] = _at_intermediate_frequency(ODD)
    assert to_readings(records, device, STEP)[:, 0] == pytest.approx([0.75, ODD], abs=1e-6)


@pytest.mark.parametrize("keys", [{"q_input": 2}, {"intermediate_frequency": FREQUENCY}])
def test_a_blip_is_found_in_two_quadratures(keys):
    reads = {"q1": {"point": {}} | keys, "q2": {"point": {}} | keys}
    device = calibration({"reads": reads, "readout.blip_width": 3.5e-6})
    baseband = np.full((2, 200), EVEN)
    baseband[0, 70:130] = ODD
    inputs = [baseband.real, baseband.imag] if "q_input" in keys else [_at_intermediate_frequency(baseband)]
    records = np.stack(inputs, axis=1)[np.newaxis].astype(np.float32)
    assert to_readings(records, device, STEP)[:, 0] == pytest.approx([ODD, EVEN], abs=3e-4)


def _store(folder, changes, *, clouds=(EVEN, ODD), drift=0.0, traces=False):
    """Store a run of random parities, read as I and Q. Give it, and the parities by circuit and shot."""
    device = calibration(QUADRATURES | changes)
    circuits = sample_circuits(SMALL.replace(shots=40, readout="parity"))
    options = Options(dry_run=True, traces=traces, own_folder=False, station_files=[])
    blank = {"time": "", "station": {}, "identities": {}, "versions": {}, "gate_fidelity": None}
    start = Start(first_batch=0, simulated=True, options=options, calibration=device, **blank)
    header = Header(circuits).with_start(start)
    folder.mkdir(exist_ok=True)
    location = create_run(folder / "lab.db", header, {}, "sample")

    rng = np.random.default_rng(1)
    parities = rng.integers(2, size=(40, len(circuits)))
    with closing(Recorder(location, header, 0, STEP)) as recorder:
        for first in range(0, 40, 10):
            states = parities[first : first + 10].ravel()
            levels = [np.take(clouds, states)]
            if device.full_reads["parity"].reference is not None:
                levels.insert(0, np.full(states.shape, clouds[0]))
            wander = drift * np.exp(2.6j) * np.sin(np.arange(len(states)) / 20)
            signal = (np.array(levels) + wander).T.ravel()
            records = np.stack([signal.imag, signal.real], axis=1)[..., np.newaxis]
            records = records + rng.normal(0, 1e-3, (len(signal), 2, 2))
            recorder.store(range(len(circuits)), range(first, first + 10), records.astype(np.float32))
    return load_run(location.path), parities.T


def test_the_dataset_holds_both_quadratures_their_projection_and_the_bits(tmp_path, monkeypatch):
    monkeypatch.setattr(_recorder, "_FIRST_FIT", 1500)
    finished, parities = _store(tmp_path, {}, traces=True)
    data = plain_xarray(finished.path)
    [stored] = json.loads(data.spinrb_thresholds)
    angle = stored["angles"]["parity"]
    assert angle == pytest.approx(2.6, abs=0.02)
    along_axis = data.i_parity * np.cos(angle) + data.q_parity * np.sin(angle)
    np.testing.assert_allclose(data.reading_parity, along_axis, atol=1e-7)
    np.testing.assert_allclose(data.q_parity, data.qtrace_parity.mean("trace_time"), atol=1e-7)
    assert (data.bit_parity == parities).all()
    assert finished.counts.columns["n_odd"].tolist() == parities.sum(axis=1).tolist()

    finished.dataset.export("netcdf", tmp_path)
    assert load_run(finished.dataset.export_info.export_paths["nc"]).counts == finished.counts


@pytest.mark.slow
def test_the_report_shows_the_clouds(tmp_path):
    finished, _ = _store(tmp_path, {})
    finished.write(tmp_path / "report")
    assert "Q (mV)" in (tmp_path / "report" / "readout_parity.svg").read_text("utf-8")
    readout = json.loads((tmp_path / "report" / "result.json").read_text("utf-8"))["readout"]
    assert readout["reads"]["parity"]["angle"] == pytest.approx(2.6, abs=0.02)


def test_a_reference_read_takes_out_a_drift(tmp_path):
    drifting, parities = _store(
        tmp_path / "plain", {"reads.parity.angle": 2.6, "reads.parity.threshold": 0.0215}, drift=0.008
    )
    assert np.mean(plain_xarray(drifting.path).bit_parity != parities) > 0.2
    steadied, parities = _store(tmp_path / "reference", {"reads.parity.reference": {}}, drift=0.008)
    assert (plain_xarray(steadied.path).bit_parity == parities).all()


def test_clouds_that_differ_in_phase_alone_need_an_angle(tmp_path):
    clouds = 0.02 * np.exp([-0.3j, 0.3j])
    unclear, _ = _store(tmp_path / "fitted", {}, clouds=clouds)
    assert "readout-sides-unclear" in unclear.result.warning_codes
    clear, parities = _store(tmp_path / "given", {"reads.parity.angle": "90 deg"}, clouds=clouds)
    assert "readout-sides-unclear" not in clear.result.warning_codes
    assert (plain_xarray(clear.path).bit_parity == parities).all()
