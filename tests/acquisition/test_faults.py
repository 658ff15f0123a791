"""Each fault, through a real VISA library: a right result, or a clear error from which the run resumes."""

import pytest
from labs import assert_right_counts, open_lab

from spinrb.acquisition import load_run
from spinrb.acquisition.play._session import ATTEMPTS
from spinrb.drivers import InstrumentError
from spinrb.drivers.roles._roles import Adapter

pytestmark = pytest.mark.usefixtures("small_batches")

# Each strikes once the run has its dataset.
FAULTS = {
    "timeout": ({"instrument": "dmm", "on": "FETC", "at": 2}, "no valid reply"),
    "dropped link": ({"instrument": "awg", "on": "TRIG.*IMM|TRG", "at": 4}, "no valid reply"),
    "cut reply": ({"instrument": "dmm", "on": "FETC", "at": 2}, "no valid reply|cut or garbled"),
    "rejected upload": ({}, "reports an error"),
    "stale sequence": ({}, "not the one that was uploaded"),
    "lost trigger": ({"at": 4}, "a trigger was lost: it took (191|95) records"),
    "extra trigger": ({"at": 4}, "an extra trigger: it took (193|97) records"),
    "overload": ({"at": 4}, "overloaded the input"),
}


@pytest.fixture
def served(tmp_path, monkeypatch):
    monkeypatch.setattr(Adapter, "patience", 0.5)
    with open_lab(tmp_path, tcp=True) as lab:
        yield lab


@pytest.mark.parametrize("kind", FAULTS)
def test_a_passing_fault_costs_a_retry(served, kind, caplog):
    fault = served.rack.inject(kind, **FAULTS[kind][0])
    assert_right_counts(served.run())
    assert fault.fired == 1
    assert "A batch is played again" in caplog.text
    assert served.rack.outputs_on == []


@pytest.mark.slow
@pytest.mark.parametrize("kind", FAULTS)
def test_a_lasting_fault_stops_the_run_which_then_resumes(served, kind):
    when, message = FAULTS[kind]
    served.rack.inject(kind, **when, times=None)
    with pytest.raises(InstrumentError, match=f"failed {ATTEMPTS} times.*({message})") as caught:
        served.run()
    assert "spinrb resume" in caught.value.__notes__[0]
    assert served.rack.outputs_on == []
    assert set(load_run(1).counts.shots) == ({2} if when else {0})
    served.rack.faults.clear()
    assert_right_counts(served.resume())


def test_a_lost_and_an_extra_trigger_in_one_batch_do_not_cancel(lab, impatient):
    faults = [lab.rack.inject("extra trigger", at=1), lab.rack.inject("lost trigger", at=2)]
    assert_right_counts(lab.run())
    assert [fault.fired for fault in faults] == [1, 1]


def test_retries_are_bounded(lab, impatient):
    fault = lab.rack.inject("lost trigger", times=None)
    with pytest.raises(InstrumentError, match="a trigger was lost"):
        lab.run()
    assert fault.fired == ATTEMPTS
