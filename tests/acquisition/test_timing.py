"""How long uploads and passes take: the time-outs, what a run records, and what a plan makes of it."""

import time

import pytest
from labs import SMALL, open_lab
from racks import bench, program_of, staircase

from spinrb.acquisition import Timing, check, load_run, plan
from spinrb.acquisition.preview import _check
from spinrb.drivers import InstrumentError
from spinrb.sequencer import Experiment, InputError
from spinrb.station_configs import station_file

# A real AWG5014C took this long for 40 waveforms in 40 steps, of 0.8 MB in all.
MEASURED_SECONDS = 6.2


def ramps(waveforms, points, steps):
    pairs = [([index / 1000] * points, 0) for index in range(waveforms)]
    rows = [(pairs[step % waveforms],) for step in range(steps)]
    return program_of(rows, channels=staircase().channels[:1])


def test_the_twin_takes_as_long_as_the_real_awg_did():
    with bench() as rack:
        rack.awg.load(rack.awg.encode(ramps(waveforms=40, points=10_000, steps=40)))
        assert rack.rack.clock.transfer == pytest.approx(MEASURED_SECONDS, rel=0.06)


@pytest.mark.parametrize(
    ("program", "times_the_measured"),
    [((4, 500_000, 4), 5), ((400, 250, 400), 10), ((2, 250, 8000), 200)],
    ids=["bytes", "waveforms", "steps"],
)
def test_an_upload_may_take_as_long_as_it_would_by_any_measure(monkeypatch, program, times_the_measured):
    with bench() as rack:
        allowed, handle = [], rack.awg.instrument.visa_handle
        monkeypatch.setattr(rack.awg, "install", lambda _: allowed.append(handle.timeout / 1000) or 1 / 0)
        with pytest.raises(Exception, match="ZeroDivision"):
            rack.awg.load(rack.awg.encode(ramps(*program)))
    assert 1.5 < allowed[0] / (times_the_measured * MEASURED_SECONDS) < 2.5


def test_a_run_records_where_its_time_went_and_a_resume_adds_to_it(lab, small_batches, impatient):
    lab.rack.inject("lost trigger", at=5, times=4)
    with pytest.raises(InstrumentError):
        lab.run()
    first = load_run(1).timing
    assert (first.uploads, first.passes, first.shots) == (1, 4, 4 * 96)

    before = lab.rack.clock.elapsed
    whole = lab.resume().timing
    assert whole.duration - first.duration < lab.rack.clock.elapsed - before
    expected = check(SMALL, lab.station).workload
    assert (whole.uploads, whole.passes, whole.shots) == (2, 6, expected.shots)
    assert whole.upload_bytes == 2 * expected.upload_bytes
    assert whole.playing == pytest.approx(expected.playing)
    assert whole.loading == pytest.approx(whole.upload_bytes / 129e3, abs=0.8)


@pytest.mark.slow
def test_over_a_real_link_the_times_are_the_computers(tmp_path):
    with open_lab(tmp_path, tcp=True) as lab:
        lab.rack.clock.upload_rate = 1.0  # By the rack's own clock, the upload takes days.
        start = time.monotonic()
        timing = lab.run().timing
        assert 0 < timing.loading < time.monotonic() - start


@pytest.mark.slow
def test_a_plan_takes_more_shots_of_fewer_sequences_on_a_rack_that_proved_slow(tmp_path):
    experiment = Experiment(lengths=[1, 8, 30], sequences=5, shots=10, seed=1)
    proposals = []
    for upload_rate in (100e3, 30e6):
        folder = tmp_path / str(upload_rate)
        folder.mkdir()
        with open_lab(folder) as lab:
            lab.rack.clock.upload_rate = upload_rate
            timing = lab.run(experiment).timing
            fidelities = {"reference_fidelity": 0.99, "gate_fidelity": 0.98}
            planned = plan(experiment, lab.station, timing=timing, time=300, progress=False, **fidelities)
        assert planned.present.effort.duration == pytest.approx(timing.duration, rel=1e-6)
        proposals.append(planned.proposal.experiment)
    slow, quick = proposals
    assert 3 * slow.sequences < quick.sequences
    assert slow.shots > 3 * quick.shots


def test_a_long_check_says_its_size_first_and_shows_progress(monkeypatch, capsys):
    experiment = Experiment(lengths=[1, 3], sequences=2)
    monkeypatch.setattr(_check, "_SECONDS_BEFORE_BAR", 0)
    monkeypatch.setattr(_check, "_MANY_CIRCUITS", 50)
    check(experiment)
    first, *bar = capsys.readouterr().err.splitlines()
    assert first == "Checking every sample of 96 circuits, with 192 layers in all…"
    assert "1/1" in bar[-1]
    check(experiment, progress=False)
    assert capsys.readouterr().err == ""


def test_a_timing_that_cannot_serve_is_refused():
    with pytest.raises(InputError, match="Add --station"):
        plan(timing=Timing(upload_bytes=1, shots=1))
    with pytest.raises(InputError, match="no timed batch"):
        plan(station=station_file("default"), timing=Timing())
