"""The adapters through a real VISA library, with real terminators, blocks, time-outs and broken links."""

import itertools
import threading
import time

import pytest
from racks import LEVELS, bench, set_up, staircase, take

from spinrb.drivers import InstrumentError
from spinrb.drivers.roles._roles import Adapter
from spinrb.drivers.sim._connection import TwinConnection


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(Adapter, "patience", 0.4)


@pytest.fixture(params=[False, True], ids=["in process", "tcp"])
def running(request):
    with bench(tcp=request.param) as rack:
        set_up(rack, staircase())
        yield rack


def levels(rack):
    return pytest.approx(take(rack, 3).mean(axis=1).tolist(), abs=3e-4)


@pytest.mark.parametrize("twins", [{}, {"awg": "AWG5208", "source": "E8267D"}])
def test_a_batch_over_tcp(twins):
    with bench(tcp=True, **twins) as rack:
        assert rack.awg.instrument.visabackend == "py"
        set_up(rack, staircase())
        (uploaded,) = rack.twins["awg"].files.values()
        assert b"\n" in uploaded
        assert uploaded == rack.awg.encode(staircase()).data
        assert list(LEVELS) == levels(rack)


@pytest.mark.parametrize("fault", ["timeout", "dropped link", "cut reply"])
def test_a_fault_of_a_link_is_an_error_from_which_the_adapter_recovers(running, impatient, fault):
    running.digitizer.instrument.timeout(77)
    injected = running.rack.inject(fault, "digitizer", on="fetc", at=2)
    assert list(LEVELS) == levels(running)
    with pytest.raises(InstrumentError, match=running.digitizer.instrument.name):
        take(running, 3)
    running.digitizer.recover()
    assert list(LEVELS) == levels(running)
    assert (injected.fired, running.digitizer.instrument.timeout()) == (1, 77)


def test_the_safe_state_is_reached_over_links_that_have_dropped(running, impatient):
    for name in ("awg", "mw"):
        running.rack.inject("dropped link", name)
        getattr(running, name).make_safe()
    assert running.rack.outputs_on == []


def test_outputs_go_off_even_if_nothing_answers_and_the_error_says_to_check(running, impatient):
    running.rack.inject("timeout", "awg", times=None)
    with pytest.raises(InstrumentError, match="at the front panel"):
        running.awg.make_safe()
    assert running.rack.outputs_on == ["mw"]


def test_an_instrument_that_comes_back_is_reached_again():
    with bench() as rack:
        set_up(rack, staircase())
        rack.rack.inject("dropped link", "mw", times=None)
        with pytest.raises(InstrumentError, match="safe state could not be confirmed"):
            rack.mw.make_safe()
        rack.rack.faults.clear()
        rack.mw.make_safe()
        assert rack.rack.outputs_on == ["awg"]


def test_a_reply_left_by_an_interrupt_does_not_pose_as_a_later_one(running):
    with pytest.raises(KeyboardInterrupt), running.mw.task("asking"):  # noqa: PT012
        running.mw.instrument.write(":OUTP:STAT?")
        raise KeyboardInterrupt
    running.mw.make_safe()
    assert "SGS100A" in running.mw.identify()


def test_the_safe_state_is_reached_from_the_middle_of_a_block(impatient):
    with bench(tcp=True) as rack:
        set_up(rack, staircase())
        rack.awg.instrument.visa_handle.write_raw(b'MMEMory:DATA "cut.awg",#6100000abc')
        rack.awg.make_safe()
        assert rack.rack.outputs_on == ["mw"]


def test_a_write_to_an_instrument_that_has_stopped_reading_times_out(impatient, monkeypatch):
    reading, send = threading.Event(), TwinConnection.send

    def stalled(link, data, *, end):
        if b"MMEMory:DATA" in data:
            reading.wait(60)
        return send(link, data, end=end)

    with bench(tcp=True) as rack:
        set_up(rack, staircase())
        monkeypatch.setattr(TwinConnection, "send", stalled)
        with pytest.raises(InstrumentError, match="TimeoutError"), rack.awg.task("uploading"):
            rack.awg.send_block(lambda: rack.awg.instrument.send_awg_file("large.awg", bytes(50_000_000)))
        rack.awg.make_safe()
        reading.set()
        assert rack.rack.outputs_on == ["mw"]


def test_another_instrument_at_the_address_is_named():
    with bench() as rack, pytest.raises(InstrumentError, match=r"SGS100A.*not the model AWG5014"):
        type(rack.awg)(rack.mw.instrument).identify()


def test_a_pass_may_last_longer_than_any_reply(monkeypatch):
    program = staircase(rest=1000)
    with bench(real_time=True) as rack:
        set_up(rack, program)
        monkeypatch.setattr(Adapter, "patience", 0.01)
        start = time.perf_counter()
        assert list(LEVELS) == levels(rack)
        assert time.perf_counter() - start > program.duration > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["timeout", "dropped link", "cut reply"])
@pytest.mark.parametrize("twins", [{}, {"awg": "AWG5208", "source": "E8267D", "digitizer": "ATS9360"}])
def test_a_fault_at_any_message_gives_the_right_records_or_an_error(twins, fault):
    labs = {("awg", "SOUR2:VOLT:OFFS"): 0.1, ("awg", "SOUR3:MARK2:VOLT:HIGH"): 1.5}
    if not twins:
        labs |= {("digitizer", "TRIG:DEL"): 0.01, ("digitizer", "TRIG:COUN"): 12}
    with bench(**twins) as rack:
        for (name, header), value in labs.items():
            rack.twins[name][header] = value
        for at in itertools.count(1):
            # New adapters, so that reading the lab's settings is among the messages every time.
            fresh = {name: type(old := getattr(rack, name))(old.instrument) for name in rack.twins}
            vars(rack).update(fresh)
            expected = [0.1, at / 2000]
            injected = rack.rack.inject(fault, at=at)
            try:
                set_up(rack, staircase(expected))
                records = take(rack, 2)
            except InstrumentError:
                for adapter in fresh.values():
                    adapter.recover()
                set_up(rack, staircase(expected))
                records = take(rack, 2)
            rack.rack.faults.clear()
            for adapter in fresh.values():
                adapter.make_safe()
            assert records.mean(axis=1) == pytest.approx(expected, abs=2e-4)
            assert rack.rack.outputs_on == []
            assert {(name, header): rack.twins[name][header] for name, header in labs} == labs
            if not injected.fired:
                break
    assert at > 50
