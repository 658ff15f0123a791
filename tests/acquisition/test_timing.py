"""How long uploads and passes take: the time-outs, what a run records, and what a plan makes of it."""

import pytest
from racks import bench, program_of, staircase

from spinrb.acquisition import Timing, check, plan
from spinrb.acquisition.preview import _check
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
