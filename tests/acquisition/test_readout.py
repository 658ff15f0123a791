import numpy as np
import pytest
from devices import calibration
from labs import SMALL, assert_right_counts, open_lab, plain_xarray
from stations import write_station

from spinrb.acquisition import load_run, run
from spinrb.acquisition.readout._bits import is_prepared, to_bits, to_outcomes
from spinrb.acquisition.readout._readings import to_readings
from spinrb.sequencer import InputError

SPINS = {"reads": {"q2": {"point": {}}, "q1": {"point": {}, "one_reads": "low"}}, "readout.blip_width": 4e-6}


def test_a_blip_is_found_anywhere_in_a_trace_and_a_spike_is_not_one():
    traces = np.zeros((4, 2, 100), np.float32)
    traces[0, 0, :4] = traces[1, 0, -4:] = 1
    traces[2, 0, 50] = 1
    traces[3, 1, 30:40] = -1
    readings = to_readings(traces[:, :, None], calibration(SPINS), 1e-6)
    assert readings.tolist() == [[1, 1, 0.25, 0], [0, 0, 0, -1]]
    bits = to_bits(readings, calibration(SPINS), {"q2": 0.5, "q1": -0.5})
    assert bits.tolist() == [[1, 1, 0, 0], [0, 0, 0, 1]]


def test_a_parity_trace_is_averaged():
    traces = np.array([[[0, 0, 0, 4]]], np.float32)
    assert to_readings(traces[:, :, None], calibration({"readout.blip_width": 1e-6}), 1e-6).tolist() == [[1]]


def test_the_first_qubit_is_the_high_bit_whichever_is_read_first():
    q2_then_q1 = np.array([[0, 1, 0, 1], [0, 0, 1, 1]], np.uint8)
    device = calibration(SPINS)
    assert to_outcomes(q2_then_q1, device, ["q1", "q2"], "spins").tolist() == [0, 1, 2, 3]
    assert to_outcomes(q2_then_q1, device, ["q2", "q1"], "spins").tolist() == [0, 2, 1, 3]
    assert to_outcomes(q2_then_q1, device, ["q1", "q2"], "parity").tolist() == [0, 1, 1, 0]
    assert to_outcomes(q2_then_q1, device, ["q2"], "spins").tolist() == [0, 1, 0, 1]


def test_post_selection_wants_the_prepared_state_of_each_spin():
    device = calibration(SPINS | {"preparation.post_select": True, "preparation.state": "01"})
    bits = np.array([[0, 1, 0, 1], [0, 0, 1, 1], [1] * 4, [0] * 4], np.uint8)
    assert is_prepared(bits, device).tolist() == [False, True, False, False]
    # A read that has no threshold drops no shot.
    of_q2_alone = to_bits(bits.astype(np.float32), device, {"q2": 0.5})
    assert is_prepared(of_q2_alone, device).tolist() == [False, True, False, True]


def test_post_selection_drops_the_shots_that_were_prepared_wrongly(tmp_path):
    changes = {"device": {"preparation.post_select": True}, "sample": {"preparation.error": 0.1}}
    with open_lab(tmp_path, **changes) as lab:
        finished = lab.run(SMALL.replace(shots=40))
        data = lab.data()
    kept = data.prebit_parity == 1
    assert finished.counts.shots.tolist() == kept.sum("shot").values.tolist()
    assert finished.counts.columns["n_odd"].tolist() == (data.bit_parity * kept).sum("shot").values.tolist()
    # The parity is right if neither spin or both are wrong.
    assert finished.result.to_dict()["readout"]["kept_fraction"] == pytest.approx(0.9**2 + 0.1**2, abs=0.025)
    assert "Post-selection kept 8" in finished.summary()
    assert finished.complete


def test_a_read_with_the_wrong_sign_is_reported_under_post_selection(tmp_path):
    with open_lab(tmp_path, device={"preparation.post_select": True, "reads.parity.one_reads": "low"}) as lab:
        result = lab.run().result
    assert result.warning_codes == ("few-shots-kept",)
    assert "kept only 0.0%" in result.warnings[0]


def test_a_threshold_by_hand_is_used_and_can_be_replaced_later(tmp_path):
    with open_lab(tmp_path, device={"reads.parity.threshold": 0.035}) as lab:
        finished = lab.run()
        assert not lab.data().bit_parity.any()
    assert finished.counts.columns["n_odd"].sum() == 0
    assert finished.result.warning_codes[0] == "threshold-misplaced"
    before = lab.database.read_bytes()
    for threshold in ("fit", 0.025, "25e-3", "25 mV"):
        again = load_run(lab.database, thresholds={"parity": threshold})
        assert_right_counts(again)
        assert again.result.to_dict()["readout"]["reads"]["parity"] == {
            "threshold": pytest.approx(0.025, abs=5e-4),
            "visibility": pytest.approx(1),
        }
    assert lab.database.read_bytes() == before
    with pytest.raises(InputError, match="Did you mean 'parity'"):
        load_run(lab.database, thresholds={"partiy": 0.025})
    with pytest.raises(InputError, match="Give volts"):
        load_run(lab.database, thresholds={"parity": "25 ms"})


def test_one_peak_gives_a_warning_and_no_fidelity_and_keeps_the_data(tmp_path):
    with open_lab(tmp_path, sample={"reads.parity.signal": 1e-6}) as lab:
        finished = lab.run(out=tmp_path / "run")
    result = finished.result.to_dict()
    assert "no signal in the parity readout: its histogram shows one peak" in result["warnings"][0]
    assert result["warning_codes"] == ["no-readout-signal"]
    assert result["readout"]["reads"]["parity"] == {"threshold": None, "visibility": None}
    assert result["gate"]["estimate"] is result["reference"]["fidelity"] is None
    assert "No result" in (tmp_path / "run" / "report.html").read_text("utf-8")
    data = plain_xarray(finished.path)
    assert data.reading_parity.notnull().all()
    assert data.bit_parity.isnull().all()
    assert (load_run(finished.path, thresholds={"parity": 0.02}).counts.shots == SMALL.shots).all()


def test_traces_are_stored_only_on_request_and_give_the_readings(tmp_path, lab):
    station = write_station(tmp_path, "watson")
    experiment = SMALL.replace(lengths=[1], sequences=2, shots=8)
    run(experiment, station, dry_run=True, progress=False)
    assert not [name for name in lab.data(1) if "trace" in name]
    run(experiment, station, dry_run=True, traces=True, progress=False)
    data = lab.data(2)
    assert data.trace_q1.dims == ("circuit", "shot", "trace_time")
    assert (data.trace_q1.units, data.trace_time.units) == ("V", "s")
    width = round(8e-6 / float(data.trace_time[1]))
    for qubit in ("q1", "q2"):
        blips = data[f"trace_{qubit}"].rolling(trace_time=width).mean().max("trace_time")
        np.testing.assert_allclose(data[f"reading_{qubit}"], blips, atol=1e-6)
