"""A twin starts with one setting left wrong, and the run is right or is refused.

Each setting is first shown to do harm, by putting it wrong behind the back of a rack that is ready.
"""

from contextlib import contextmanager

import numpy as np
import pytest
from labs import assert_right_counts, open_lab
from racks import bench, staircase, take
from racks import set_up as set_up_bench

from spinrb.acquisition import check
from spinrb.drivers import AwgWiring, InstrumentError
from spinrb.sequencer import Experiment

TINY = Experiment(lengths=[1, 3], sequences=2, shots=2, seed=5)
ROLES = {"SGS100A": "source", "E8267D": "source", "34465A": "digitizer", "AWG5014C": "awg", "AWG5208": "awg"}

UNDONE = [
    ("SGS100A", {"IQ:WBST": False}),
    ("SGS100A", {"OPM": "BBBY"}),
    ("SGS100A", {"FREQ:OFFS": 1e9}),
    ("SGS100A", {"OUTP:AMOD": "FIX"}),
    ("SGS100A", {"PULM:POL": "INV"}),
    ("E8267D", {"WDM:STAT": True}),
    ("E8267D", {"AM:WID:STAT": True}),
    *(("E8267D", {f"{kind}{path}:STAT": True}) for kind in ("AM", "FM", "PM") for path in (1, 2)),
    ("E8267D", {"POW:ATT:AUTO": False}),
    ("E8267D", {"POW:MODE": "LIST"}),
    ("E8267D", {"FREQ:MULT": 2}),
    ("E8267D", {"FREQ:REF": 1e9, "FREQ:REF:STAT": True}),
    ("E8267D", {"DM:SOUR2": "INT"}),
    ("E8267D", {"DM:POL": "INV"}),
    ("E8267D", {"PULM:EXT:POL": "INV"}),
    ("34465A", {"CALC:SMO": True}),
    ("34465A", {"CALC:SCAL": True}),
    ("34465A", {"VOLT:NULL": True}),
    ("34465A", {"SAMP:COUN:PRET": 1}),
    ("AWG5208", {"SOUR3:DMOD": "RZ"}),
]
REFUSED = [
    ("SGS100A", {"POW:OFFS": -20}, "level offset is set"),
    ("SGS100A", {"IQ:CRES": 6}, "crest factor is set"),
    ("SGS100A", {"POW:LIM": -10}, "level limit is -10 dBm"),
    ("E8267D", {"POW:OFFS": -20}, "amplitude offset is set"),
    ("E8267D", {"POW:REF": 10, "POW:REF:STAT": True}, "amplitude reference is set"),
    ("E8267D", {"CORR:STAT": True}, "flatness correction is set"),
    ("AWG5014C", {"SOUR3:COMB:FEED": '"ESIG"'}, "Add Input"),
]


@contextmanager
def bench_with(model):
    """A rack with this model in it, and the model's twin."""
    with bench(**{ROLES[model]: model}) as rack:
        rack.awg.set_wiring(AwgWiring(bandwidths={1: 63e6, 3: 0}, marker_volts={}))
        yield rack, rack.twins[{"source": "mw"}.get(ROLES[model], ROLES[model])]


def leave(twin, settings):
    for header, value in settings.items():
        twin[header] = value


def seen(rack):
    """What reaches the sample from the source, and what is read of the AWG's staircase."""
    return rack.twins["mw"].tone, take(rack, 3).tolist()


def assert_harmful(rack, twin, settings):
    """Give what a rack shows with all settings right, and leave these wrong."""
    set_up_bench(rack, staircase())
    right = seen(rack)
    leave(twin, settings)
    assert seen(rack) != right
    for adapter in (rack.mw, rack.awg):
        adapter.make_safe()
    return right


@pytest.mark.parametrize(("model", "settings"), UNDONE, ids=str)
def test_it_is_undone(model, settings):
    with bench_with(model) as (rack, twin):
        right = assert_harmful(rack, twin, settings)
        set_up_bench(rack, staircase())
        assert seen(rack) == right


@pytest.mark.parametrize(("model", "settings", "message"), REFUSED, ids=str)
def test_it_is_refused_with_the_outputs_off(model, settings, message):
    with bench_with(model) as (rack, twin):
        assert_harmful(rack, twin, settings)
    with bench_with(model) as (rack, twin):
        leave(twin, settings)
        with pytest.raises(InstrumentError, match=message):
            set_up_bench(rack, staircase())
        assert rack.rack.outputs_on == []


def test_the_meter_gets_its_smoothing_back_and_a_batch_with_it_is_refused():
    with bench_with("34465A") as (rack, twin):
        twin["CALC:SMO"] = True
        set_up_bench(rack, staircase())
        rack.digitizer.make_safe()
        assert twin["CALC:SMO"]
        set_up_bench(rack, staircase())
        twin["CALC:SMO"] = True
        with pytest.raises(InstrumentError, match="SMOothing"):
            rack.digitizer.verify()


def test_the_awg5208s_timer_starts_no_pass():
    with bench_with("AWG5208") as (rack, twin):
        twin["TRIG:SOUR"] = "INT"
        set_up_bench(rack, staircase())
        assert twin.state == "waiting"


@pytest.mark.parametrize("model", ["AWG5014C", "AWG5208"])
@pytest.mark.parametrize(("left", "wanted"), [((0, 1), (0, 1.5)), ((1.2, 1.7), (0, 1.7))])
def test_a_marker_is_made_to_swing_past_the_threshold_and_no_other_is_touched(model, left, wanted):
    with bench_with(model) as (rack, twin):
        leave(twin, {"SOUR3:MARK1:VOLT:LOW": left[0], "SOUR3:MARK1:VOLT:HIGH": left[1]})
        rack.awg.set_wiring(AwgWiring(bandwidths={}, marker_volts={(3, 1): 1.5}))
        set_up_bench(rack, staircase())
        assert (twin.marker_levels(3, 1), twin.marker_levels(3, 2)) == (wanted, (0, 1))


def test_a_whole_run_on_a_rack_that_was_left_wrong(tmp_path):
    with open_lab(tmp_path) as lab:
        twins = lab.rack.twins
        leave(twins["awg"], {"SOUR1:MARK1:VOLT:HIGH": 0.8})
        leave(twins["microwaves"], {"OUTP": True, "PULM:STAT": True, "PULM:SOUR": "EXT"})
        leave(twins["microwaves"], {"CONN:TRIG:OMOD": "PEMS", "FREQ:OFFS": 1e6, "OUTP:AMOD": "FIX"})
        leave(twins["dmm"], {"CALC:SMO": True})
        assert not lab.rack.tones()["microwaves"].on  # The marker is too low to open the gate.
        assert_right_counts(lab.run())
        assert np.allclose(twins["awg"].marker_levels(1, 1), (0, 1.5))


@pytest.mark.parametrize(
    ("twin", "settings", "message"),
    [
        ("microwaves", {"POW:OFFS": -20}, "level offset"),
        ("awg", {"SOUR3:COMB:FEED": '"ESIG"'}, "Add Input"),
        ("awg", {"OUTP2:FILT:FREQ": 20e6}, "filter of 20 MHz, but carries a sideband of 63 MHz"),
    ],
)
def test_check_and_run_refuse_it_before_anything_is_played(lab, twin, settings, message):
    leave(lab.rack.twins[twin], settings)
    with pytest.raises(InstrumentError, match=message):
        check(TINY, lab.station)
    with pytest.raises(InstrumentError, match=message):
        lab.run(TINY)
    assert (lab.rack.clock.playing, lab.rack.outputs_on) == (0, [])


def test_a_direct_output_that_cannot_give_the_volts_is_refused(lab, impatient):
    lab.rack.twins["awg"]["AWGC:DOUT3"] = True
    with pytest.raises(InstrumentError, match=r"ch3's amplitude reads back as 1\.0"):
        lab.run(TINY)
    assert (lab.rack.clock.playing, lab.rack.outputs_on) == (0, [])
