"""Racks from model files and from memory, their clocks, and the schedule of their faults."""

import json
import socket
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from pydantic import ValidationError
from pyvisa import VisaIOError
from qcodes.instrument_drivers.rohde_schwarz import RohdeSchwarzSGS100A
from qcodes.station import Station
from racks import ADAPTERS, bench, rack_model, set_up, staircase, take

from spinrb.core import InputError
from spinrb.drivers.sim import Rack, RackModel, SimulatedATS9360, SimulatedCluster, rack_of, read_model
from spinrb.drivers.sim.cables import _clock
from spinrb.station_configs import station_copy

ADDRESSES = {
    name: f"TCPIP0::192.0.2.{n}::inst0::INSTR" for n, name in enumerate(("awg", "mw", "digitizer"), 1)
}


def model_values(**twins):
    values = rack_model(**twins).model_dump(mode="json")
    for name, address in ADDRESSES.items():
        values["instruments"][name]["address"] = address
    return values


@pytest.fixture
def visalib(tmp_path):
    (tmp_path / "rack.yaml").write_text(json.dumps(model_values(digitizer="ATS9360")), encoding="utf-16")
    return f"{tmp_path / 'rack.yaml'}@spinrb"


def test_a_plain_station_loads_one_rack_which_lasts_until_its_last_instrument_closes(visalib):
    types = {"mw": ADAPTERS["SGS100A"].driver, "digitizer": "spinrb.drivers.sim.SimulatedATS9360"}
    entries = {
        n: {"type": t, "address": ADDRESSES[n], "init": {"visalib": visalib}} for n, t in types.items()
    }
    station = Station(default=False)
    station.load_config(json.dumps({"instruments": entries}))
    try:
        source, card = station.load_instrument("mw"), station.load_instrument("digitizer")
        assert rack_of(source) is rack_of(card) is not None
        source.power(3)
        station.close_and_remove_instrument(source)
        source = station.load_instrument("mw")
        assert source.power() == 3
        station.close_and_remove_instrument(source)
        station.close_and_remove_instrument(card)
        assert station.load_instrument("mw").power() == -30
    finally:
        station.close_all_registered_instruments()


def test_an_address_may_be_short_but_not_wrong(visalib):
    RohdeSchwarzSGS100A("short_address", "TCPIP::192.0.2.2::INSTR", visalib=visalib).close()
    with pytest.raises(VisaIOError, match=r"has no instrument at TCPIP0::192\.0\.2\.9.*Use one of"):
        RohdeSchwarzSGS100A("wrong_address", "TCPIP0::192.0.2.9::INSTR", visalib=visalib)


@pytest.mark.parametrize(("driver", "twin"), [(SimulatedATS9360, "ATS9360"), (SimulatedCluster, "Cluster")])
def test_a_model_that_is_mended_after_a_refusal_is_read_anew(tmp_path, driver, twin):
    path = tmp_path / "rack.yaml"
    values = model_values()
    path.write_text(json.dumps(values), encoding="utf-8")
    # A notebook keeps the last error, and with it the VISA library.
    with pytest.raises(ValueError, match=f"has no {twin} at") as _kept:
        driver("refused", ADDRESSES["digitizer"], f"{path}@spinrb")

    values["instruments"]["digitizer"]["twin"] = twin
    if twin == "Cluster":
        del values["instruments"]["awg"]
    path.write_text(json.dumps(values), encoding="utf-8")
    driver("mended", ADDRESSES["digitizer"], f"{path}@spinrb").close()


def test_plain_qcodes_reads_a_model_as_spinrb_does(tmp_path):
    typed = station_copy("default")["default-model.yaml"].replace("-2e6", "\N{MINUS SIGN}2e6")
    path = tmp_path / "rack.yaml"
    path.write_text(typed.replace("\n  ", "\n\t"), encoding="utf-16-le")
    with closing(RohdeSchwarzSGS100A("typed_model", ADDRESSES["mw"], visalib=f"{path}@spinrb")) as source:
        assert rack_of(source).model == read_model("default-model")


def test_a_bare_name_is_a_shipped_model_and_a_missing_one_is_named():
    assert read_model("default-model").instruments["awg"].twin == "AWG5014C"
    with pytest.raises(InputError, match="there is no model file"):
        RohdeSchwarzSGS100A("no_model", ADDRESSES["mw"], visalib="nothing@spinrb")


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("mw", {"twin": "SMB100A"}, "there is no twin of 'SMB100A'"),
        ("mw", {"twin": "AWG5208"}, "exactly one AWG, and this has 2"),
        ("mw", {"address": "192.0.2.2"}, "is not a VISA address"),
        ("mw", {"address": "TCPIP::192.0.2.1::INSTR"}, "two twins have the address"),
    ],
)
def test_a_wrong_model_is_refused(name, change, words):
    values = model_values()
    values["instruments"][name] |= change
    with pytest.raises(ValidationError, match=words):
        RackModel.model_validate(values)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_model_file_is_read_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "rack.YML"
    path.write_text(f"# 20 µs\r\n{json.dumps(model_values() | {'format': '1'})}", encoding=encoding)
    assert read_model(str(path)) == RackModel.model_validate(model_values())
    path.write_text("sample: [", encoding=encoding)
    with pytest.raises(InputError, match=r"rack\.YML, line 1: this is not valid YAML"):
        read_model(str(path))
    path.write_text(json.dumps(model_values() | {"realtime": True}), encoding=encoding)
    with pytest.raises(InputError, match=r"rack\.YML: unknown key 'realtime'"):
        read_model(str(path))


def test_a_newer_model_is_refused_for_its_format_and_not_for_its_keys():
    with pytest.raises(ValidationError, match=r"1 validation error(?s:.*)format 1, not 2"):
        RackModel.model_validate(model_values() | {"format": 2, "new": 1})


def test_racks_in_memory_are_apart_and_touch_no_socket_or_dll(monkeypatch):
    for adapter in ADAPTERS.values():
        adapter.driver_class()
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr("ctypes.cdll", None)
    with bench() as one, bench(awg="AWG5208", source="E8267D", digitizer="ATS9360") as other:
        set_up(other, staircase())
        assert len(take(other, 3)) == 3
        assert one.rack.outputs_on == []
        assert [rack_of(adapter.instrument) for adapter in other.adapters] == [other.rack] * 3
    assert rack_of(object()) is None


def test_a_fault_strikes_at_its_occasions():
    with bench() as rack:
        set_up(rack, staircase())
        twice = rack.rack.inject("lost trigger", at=2, times=2)
        rack.rack.inject("extra trigger", at=5, times=None)
        assert [len(take(rack, 3)) for _ in range(7)] == [3, 2, 2, 3, 4, 4, 4]
        assert (twice.occasions, twice.fired) == (7, 2)


@pytest.mark.parametrize("arguments", [("time-out",), ("timeout", "dmm"), ("overload", None, "FETC")])
def test_a_fault_that_could_never_strike_is_refused(arguments):
    with pytest.raises(ValueError, match=r"Unknown|Only a fault of a link"):
        Rack(rack_model()).inject(*arguments)


@pytest.mark.parametrize("digitizer", ["34465A", "ATS9360"])
def test_in_real_time_records_arrive_as_the_pass_plays(monkeypatch, digitizer):
    now = [0.0]
    with bench(digitizer=digitizer) as rack:
        program, clock = staircase(rest=250), rack.rack.clock
        set_up(rack, program)
        rack.digitizer.arm(3)
        monkeypatch.setattr(_clock, "time", SimpleNamespace(perf_counter=lambda: now[0], sleep=time.sleep))
        clock.real_time = True
        rack.awg.trigger()
        transfer = clock.transfer
        seen = []
        for now[0] in (0.005, 0.015, 0.025):
            seen.append((rack.digitizer.count(), rack.awg.instrument.get_state()))
        assert seen == [(0, "Running"), (1, "Running"), (2, "Running")]
        assert clock.transfer == transfer
        rack.awg.instrument.stop()
        now[0] = 1.0
        assert (rack.digitizer.count(), clock.playing) == (2, 0.025)


def test_in_real_time_the_clocks_parts_fit_within_the_wall_time():
    with bench(real_time=True) as rack:
        clock, program = rack.rack.clock, staircase(rest=200)
        start, before = time.perf_counter(), clock.elapsed + clock.computing
        set_up(rack, program)
        take(rack, 3, passes=4)
        assert clock.elapsed + clock.computing - before <= time.perf_counter() - start
        assert clock.playing == pytest.approx(4 * program.duration)
        assert clock.computing > 0
