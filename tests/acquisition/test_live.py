"""A run as it happens: the progress line, Jupyter, ``on_batch`` and ``until_stderr``."""

import json
import re
import sys
import threading
from base64 import b64decode
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from labs import CIRCUITS, SMALL, interrupt, open_lab

from spinrb.acquisition import load_run, resume, run
from spinrb.acquisition._storing import BackgroundStore
from spinrb.acquisition.live import LiveResult, _display, _ration, is_precise_enough
from spinrb.acquisition.play import _batches
from spinrb.analysis import Noise, analyze, simulate
from spinrb.drivers.controllers.playback._open import OpenPlayback
from spinrb.sequencer import Experiment, InputError, sample_circuits

pytestmark = pytest.mark.usefixtures("small_batches")

# One upload of 120 circuits, in 8 batches once `noisy_lab` has set their size.
DECAYING = Experiment(protocol="standard", gate="CZ", lengths=[1, 8, 24, 60], sequences=15, shots=32, seed=3)
BATCH = 120 * 4


@pytest.fixture
def noisy_lab(tmp_path, monkeypatch, small_batches):
    monkeypatch.setattr(_batches, "BATCH_RECORDS", BATCH)
    with open_lab(tmp_path, noise=True, device={"reads.parity.threshold": 0.025}) as lab:
        yield lab


@pytest.fixture
def slow_rack(monkeypatch):
    """Make each batch outlast the look at the one before it, as on a rack that takes real time."""
    looked = threading.Semaphore(0)
    begun = threading.Semaphore(0)
    pending = []
    reason_to_stop, leave = LiveResult.reason_to_stop, LiveResult.__exit__
    look_at, add, play = LiveResult._look_at, BackgroundStore.add, OpenPlayback.play

    def looking(live, tally):
        # The verdict on a batch must not come before the next has begun, or two runs could differ.
        assert begun.acquire(timeout=60)
        result = look_at(live, tally)
        looked.release()
        return result

    def adding(store, *arguments):
        add(store, *arguments)
        pending.append(store)

    def playing(*arguments):
        records = play(*arguments)
        while pending:
            pending.pop()
            assert looked.acquire(timeout=60)
        return records

    def deciding(live, wait):
        reason = reason_to_stop(live, wait)
        if reason is None:
            begun.release()
        return reason

    def leaving(live, *error):
        begun.release()
        try:
            leave(live, *error)
        finally:
            pending.clear()
            while looked.acquire(blocking=False) or begun.acquire(blocking=False):
                pass

    monkeypatch.setattr(LiveResult, "_look_at", looking)
    monkeypatch.setattr(LiveResult, "reason_to_stop", deciding)
    monkeypatch.setattr(LiveResult, "__exit__", leaving)
    monkeypatch.setattr(BackgroundStore, "add", adding)
    monkeypatch.setattr(OpenPlayback, "play", playing)


def shots_of(result):
    return result.to_dict()["run"]["shots"]


@pytest.mark.slow
def test_on_batch_sees_each_batch_and_ends_on_the_stored_result_across_a_resume(noisy_lab, slow_rack):
    seen = []
    interrupt(lambda: noisy_lab.run(DECAYING, on_batch=lambda result: None), after_batches=1)
    finished = noisy_lab.resume(on_batch=seen.append)
    assert [shots_of(result) for result in seen] == [BATCH * batches for batches in range(2, 9)]
    assert finished.result.gate.estimate is not None
    assert seen[-1].gate == finished.result.gate
    assert not finished.stopped_early


def test_a_function_that_hangs_keeps_no_instrument_waiting(lab):
    passes = lab.rack.inject("overload", at=10**6)
    played = threading.Event()
    seen = []
    make_safe = OpenPlayback.make_safe

    def making_safe(controller):
        make_safe(controller)
        if passes.occasions == SMALL.shots:
            played.set()

    def hang(result):
        seen.append((played.wait(timeout=60), shots_of(result)))
        return "true, but not True"

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(OpenPlayback, "make_safe", making_safe)
        finished = lab.run(on_batch=hang)
    assert all(was_played for was_played, _ in seen)
    assert seen[-1][1] == CIRCUITS * SMALL.shots
    assert not finished.stopped_early


def test_on_batch_stops_a_run_which_is_then_finished_and_has_its_bits(lab, slow_rack):
    seen = []
    finished = lab.run(on_batch=lambda result: seen.append(result) or np.True_)
    assert len(seen) == 1
    assert lab.rack.outputs_on == []
    assert (finished.complete, finished.stopped_early) == (True, True)
    assert "stopped early, after 384 of its 576 shots, as on_batch asked" in finished.summary()
    data = lab.data()
    assert data.completed_timestamp != ""
    assert (data.bit_parity == (data.reading_parity > 0.025)).all()
    assert lab.resume().counts == finished.counts


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_on_batch_leaves_the_outputs_off_and_the_shots_stored(lab, slow_rack, error):
    def fail(result):
        raise error

    with pytest.raises(error) as caught:
        lab.run(on_batch=fail)
    assert "spinrb resume" in caught.value.__notes__[0]
    assert lab.rack.outputs_on == []
    partial = load_run(1)
    assert not partial.complete
    assert shots_of(partial.result) == 4 * CIRCUITS


def test_an_exception_at_the_last_result_is_not_lost(lab):
    with pytest.raises(ZeroDivisionError):
        lab.run(SMALL.replace(shots=2), on_batch=lambda result: 1 / 0)
    assert load_run(1).complete


@pytest.mark.slow
def test_until_stderr_ends_a_run_that_counts_as_finished(noisy_lab, slow_rack, tmp_path):
    folder = tmp_path / "run"
    seen = []
    finished = noisy_lab.run(DECAYING, out=folder, until_stderr=0.5, on_batch=seen.append)
    # The next batch plays while the first that meets the goal is looked at. One batch has too few shots.
    meets_goal = [result.gate.estimate is not None and result.gate.estimate.stderr <= 0.5 for result in seen]
    meets_goal[0] = False
    assert meets_goal[-2:] == [True, True]
    assert not any(map(all, pairwise(meets_goal[:-1])))
    assert finished.result.gate == seen[-1].gate
    assert finished.dataset.completed
    assert f"stopped early, after {len(seen) * BATCH:,} of its 3,840 shots" in finished.summary()
    stored = json.loads((folder / "result.json").read_text("utf-8"))
    stop = {"partial": False, "stopped_early": True, "stopped_by": "until_stderr", "until_stderr": 0.5}
    assert stored["run"].items() >= stop.items()
    assert not {"partial-run", "partial-counts"} & set(stored["warning_codes"])

    passes = noisy_lab.rack.inject("overload", at=10**6)
    assert resume(folder).stopped_early
    assert resume(folder, until_stderr=0.4).stopped_early
    assert passes.occasions == 0

    further = noisy_lab.resume(folder, until_stderr=1e-9)
    assert (further.counts.shots == DECAYING.shots).all()
    assert not further.stopped_early
    assert "did not reach 1e-09" in further.summary()


@pytest.mark.slow
def test_a_resume_keeps_to_the_goal_and_unplayed_sequences_are_no_fault(noisy_lab, slow_rack, monkeypatch):
    uploads = [range(first, first + 24) for first in range(0, 144, 24)]
    monkeypatch.setattr("spinrb.sequencer.render.PulseTable.uploads", lambda table, max_records: uploads)
    monkeypatch.setattr(_batches, "BATCH_RECORDS", 10**4)
    experiment = DECAYING.replace(sequences=18)
    interrupt(lambda: noisy_lab.run(experiment, until_stderr=0.5))
    finished = noisy_lab.resume()
    # An upload has three sequences of each length, so the fourth brings the tenth.
    assert finished.counts.shots.tolist() == [32] * 120 + [0] * 24
    assert finished.stopped_early
    assert not {"partial-run", "partial-counts"} & set(finished.result.warning_codes)


@pytest.mark.slow
def test_a_run_goes_on_if_its_newest_batch_spoils_the_precision(noisy_lab, slow_rack, monkeypatch):
    def is_precise(goal, result, circuits, played):
        return played.sum() // BATCH in (2, 5, 6)

    monkeypatch.setattr("spinrb.acquisition.live._live_result.is_precise_enough", is_precise)
    assert noisy_lab.run(DECAYING, until_stderr=0.5).counts.shots.sum() == 6 * BATCH


@pytest.mark.parametrize("gate", ["CZ", None])
def test_the_rule_wants_the_error_ten_sequences_and_a_quarter_of_their_shots(gate):
    circuits = sample_circuits(DECAYING.replace(gate=gate, shots=400))
    result = analyze(simulate(circuits, Noise(layer={"depolarizing": 0.03})))
    stderr = (result.gate.estimate if gate else result.reference.fidelity).stderr
    sequence = circuits.keys()["sequence"]
    assert is_precise_enough(stderr, result, circuits, 100 * (sequence < 10))
    assert not is_precise_enough(0.99 * stderr, result, circuits, 400 * (sequence < 15))
    assert not is_precise_enough(1, result, circuits, 400 * (sequence < 9))
    assert not is_precise_enough(1, result, circuits, 99 * (sequence < 15))


def test_a_run_of_fewer_than_ten_sequences_never_stops_early(noisy_lab, slow_rack):
    finished = noisy_lab.run(DECAYING.replace(sequences=9), until_stderr=0.5)
    assert finished.counts.shots.sum() == 9 * 8 * 32
    assert "needs 10 sequences to stop early" in finished.result.notes[0]


@pytest.mark.parametrize(
    "wrong", [{"until_stderr": value} for value in (0, -1, 1, np.nan, "0.1 %", True)] + [{"on_batch": 3}]
)
def test_wrong_arguments_are_refused_before_anything_is_opened(wrong, tmp_path):
    (name,) = wrong
    with pytest.raises(InputError, match=f"{name}.* Give"):
        run(SMALL, "no such station.yaml", out=tmp_path / "run", **wrong)
    with pytest.raises(InputError, match=f"{name}.* Give"):
        resume(tmp_path, **wrong)


@pytest.mark.slow
def test_the_line_ends_on_the_estimate_and_a_notebook_gets_the_decays(noisy_lab, monkeypatch, capsys):
    updates = []
    handle = SimpleNamespace(update=lambda data, raw: updates.append(data))
    notebook = SimpleNamespace(
        get_ipython=lambda: SimpleNamespace(kernel=object()),
        display=SimpleNamespace(display=lambda data, raw, display_id: handle),
    )
    monkeypatch.setattr(_display, "sys", SimpleNamespace(modules={"IPython": notebook}, stderr=sys.stderr))
    finished = run(DECAYING, noisy_lab.station)
    headline = f"Gate fidelity {finished.result.gate.estimate}"
    last_line = re.split(r"[\r\n]+", capsys.readouterr().err.strip())[-1]
    assert last_line.startswith(headline)
    assert updates[-1]["text/plain"] == headline
    assert b64decode(updates[-1]["image/png"]).startswith(b"\x89PNG")


def test_a_fault_in_showing_does_not_end_the_run(lab, monkeypatch, caplog):
    monkeypatch.setattr(_display, "_headline", None)
    assert run(SMALL, lab.station).complete
    assert "The run goes on" in caplog.text


def test_a_ration_waits_a_hundred_times_what_was_spent(monkeypatch):
    now = SimpleNamespace(wall=0.0, cpu=0.0)
    clocks = SimpleNamespace(monotonic=lambda: now.wall, thread_time=lambda: now.cpu)
    monkeypatch.setattr(_ration, "time", clocks)
    ration = _ration.Ration()
    assert ration.is_due
    with ration.spending():
        now.cpu = 0.1
    now.wall = 9.9
    assert not ration.is_due
    now.wall = 10.1
    assert ration.is_due
