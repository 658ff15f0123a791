"""The twins' own behaviour, reached through the stock drivers and no adapter."""

import numpy as np
import pytest
from pyvisa import VisaIOError
from racks import bench, set_up, staircase, take

from spinrb.drivers.sim._connection import TwinConnection
from spinrb.drivers.sim.twins._sequence import SequencerCapacity, SequenceRow, StoredWaveform, walk
from spinrb.drivers.sim.twins._settings import ScpiError


@pytest.fixture
def rack():
    with bench() as opened:
        yield opened


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("SOUR1:VOLTS 1", -113),
        ("SOUR5:VOLT 1", -114),
        ("SOUR1:VOLT 4.6", -222),
        ("SOUR1:VOLT nan", -222),
        ("SOUR1:VOLT one", -104),
        ("SOUR1:VOLT", -115),
        ("AWGC:STOP now", -115),
        ("AWGC:RMOD FAST", -224),
        ("AWGC:RUN", -221),
        ('AWGC:SRES "none.awg"', -256),
    ],
)
def test_a_wrong_command_changes_nothing_queues_an_error_and_shifts_no_reply(rack, message, code):
    awg = rack.awg.instrument
    awg.write(message)
    assert awg.ch1.amp() == 0.6
    assert [int(awg.get_error().split(",")[0]) for _ in range(2)] == [code, 0]


def test_an_unknown_query_times_out_and_the_queue_is_bounded(rack):
    source = rack.mw.instrument
    for _ in range(30):
        with pytest.raises(VisaIOError, match="VI_ERROR_TMO"):
            source.ask("WHAT?")
    assert rack.twins["mw"].errors == ['-113,"Undefined header"'] * 19 + ['-350,"Queue overflow"']


def test_every_spelling_of_a_header_is_one_setting_until_a_reset(rack):
    awg = rack.awg.instrument
    awg.write(":source2:voltage:level:ampl 1.2344")
    assert (awg.ch2.amp(), awg.ch1.amp()) == (1.234, 0.6)
    awg.reset()
    assert awg.ch2.amp() == 0.6


def test_the_cables_follow_the_front_panel_and_the_playback_is_reused_until_then(rack):
    set_up(rack, staircase())
    before, playback = take(rack, 3), rack.rack.sample.playback
    take(rack, 3)
    assert rack.rack.sample.playback is playback
    awg = rack.awg.instrument
    awg.ch3.amp(1.5)
    awg.ch3.offset(0.05)
    awg.ch1.state(0)
    rack.mw.instrument.off()
    assert take(rack, 3) == pytest.approx(2 * before + 0.05, abs=1e-6)
    assert list(rack.rack.sample.playback.outputs) == [3]
    assert not rack.rack.sample.tones["mw"].on


def test_the_meter_stops_at_its_count_and_blocks_short_of_it(rack):
    set_up(rack, staircase())
    meter = rack.digitizer.instrument
    meter.trigger.count(4)
    meter.init_measurement()
    rack.awg.play()
    for query in ("FETCh?", "*OPC?"):
        with pytest.raises(VisaIOError):
            meter.ask(query)
    rack.awg.play()
    assert len(meter.fetch()) == 4


def test_a_block_may_arrive_byte_by_byte_and_needs_its_terminator_on_a_socket(rack):
    twin = rack.twins["awg"]
    link = TwinConnection(twin)
    stream = b'MMEM:DATA "a,#1",#210\n#13"\r\n,;\n\n*OPC?\r\n'
    assert b"".join(link.send(bytes([byte]), end=False) for byte in stream) == b"1\n"
    assert [(path.name, data) for path, data in twin.files.items()] == [("a,#1", b'\n#13"\r\n,;\n')]
    assert link.send(b'MMEM:DATA "b",#13abc*OPC?\n', end=False) == b""
    assert (len(twin.files), len(twin.errors)) == (1, 1)


@pytest.mark.parametrize(
    ("rows", "played", "then"),
    [
        ([(1, True, 0), (2, False, 1)], 2, 0),
        ([(1, True, 3), (1, False, 0), (1, False, 0)], 2, "stopped"),
        ([(1, True, 0), (1, True, 1)], 1, 1),
        ([(1, False, 0), (1, False, 1)], 2, "running"),
        ([(1, True, 0), (0, False, 1)], 2, "running"),
    ],
)
def test_the_sequencer_follows_waits_and_gotos(rows, played, then):
    steps, after = walk([SequenceRow({1: "a"}, *row) for row in rows], 0)
    assert (len(steps), after) == (played, then)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([{1: "a", 2: "b"}], "differ in length"),
        ([{1: "a"}, {1: "b"}], "too many samples"),
        ([{1: "c"}], "does not exist"),
        ([{1: "a", 2: "a"}, {1: "a"}], "lacks a channel"),
    ],
)
def test_a_sequence_that_cannot_play_is_refused(rows, words):
    waveforms = {
        name: StoredWaveform(np.zeros(length), np.zeros(length)) for name, length in (("a", 4), ("b", 5))
    }
    capacity = SequencerCapacity(steps=9, repeats=9, min_samples=4, samples=8, waveforms=9)
    capacity.check([SequenceRow({1: "a", 2: "a"}, 1, False, 0)] * 9, waveforms)
    with pytest.raises(ScpiError, match=words):
        capacity.check([SequenceRow(row, 1, False, 0) for row in rows], waveforms)
