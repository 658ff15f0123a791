"""Station files as labs have them."""

import re

import pytest
from qcodes.instrument import Instrument
from qcodes.station import Station

from spinrb.acquisition.setup import resolve_station
from spinrb.drivers.sim import rack_of
from spinrb.sequencer import InputError
from spinrb.station_configs import station_copy, station_file

TEXT = station_file("default").read_text(encoding="utf-8")
RACK, DEVICE = TEXT.split("  device:\n")
DEVICE = f"instruments:\n  device:\n{DEVICE}"


@pytest.fixture
def describe(tmp_path):
    def describe(*texts, encoding="utf-8"):
        paths = [tmp_path / f"station{number}.yaml" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding=encoding)
        return resolve_station(paths)

    return describe


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_two_files_in_any_encoding_are_one_station(describe, encoding):
    resolved = describe(f"# 20 µs\n{RACK}", DEVICE.replace("type:", "Type:"), encoding=encoding)
    assert resolved.calibration == resolve_station().calibration
    assert resolved.origin.endswith("station1.yaml")


def test_instruments_that_are_not_used_are_not_even_imported(describe):
    resolved = describe(TEXT, "instruments:\n  magnet: {type: no_such_package.Magnet}")
    with resolved.open(dry_run=False) as opened:
        assert sorted(opened.station.components) == ["awg", "device", "dmm", "microwaves"]
    assert not Instrument.exist("awg")


def test_qcodes_own_way_to_set_a_parameter_reaches_the_calibration(describe):
    resolved = describe(TEXT + "    parameters:\n      q1.duration: {initial_value: 1e-9}\n")
    assert resolved.calibration.qubits["q1"].duration == 1e-9


def test_a_labs_own_station_is_loaded_as_needed_and_left_open():
    station = Station(config_file=str(station_file("default")), default=False)
    try:
        station.load_instrument("device").q1.frequency(11.994e9)
        resolved = resolve_station(station)
        with resolved.open(dry_run=False):
            pass
        assert resolved.calibration.qubits["q1"].frequency == 11.994e9
        assert "AWG5014C" in station.awg.IDN()["model"]
        assert resolve_station().calibration.qubits["q1"].frequency == 11.993e9  # no clash of names
    finally:
        station.close_all_registered_instruments()


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ((TEXT, RACK), "station1.yaml: the instrument 'awg' is also described in .*station0.yaml"),
        ((TEXT.replace("init: {visalib: default-model@spinrb}", "", 1),), "only partly simulated"),
        ((TEXT + "      model: 5\n",), "station0.yaml: device: model is 5"),
        ((TEXT.replace("192.0.2.3", "192.0.2.2"),), "microwaves and dmm have one address"),
        (
            (re.sub(r"address: \S+\s+init: \{", "init: {address: 'GPIB::1', ", TEXT),),
            "awg and microwaves have one address, GPIB0::1::INSTR",
        ),
        ((RACK,), "station0.yaml: there is no dot device"),
        ((DEVICE,), "awg: the Station has no instrument 'awg'"),
        ((TEXT, DEVICE.replace("  device:", "  other:")), "more than one dot device: device, other"),
        ((TEXT.replace("address:", "adress:", 1),), "awg: unknown key 'adress'. Did you mean 'address'"),
        (
            (TEXT.replace("power_limit", "power_limt"),),
            "station0.yaml: device: sources.microwaves: unknown key",
        ),
        ((TEXT + "drive: together\n",), "'drive' stands outside 'instruments:'"),
        ((TEXT + "    drive: together\n",), "device: unknown key 'drive'"),
        ((TEXT + "    parameters: {q1.taper: {initial: 1}}\n",), "Did you mean 'initial_value'"),
        ((TEXT + "    parameters: {q1.taper: 1}\n",), r"Write \{initial_value: 1\}"),
        ((TEXT + "    parameters: {q1.tapir: {initial_value: 1}}\n",), "device cannot be loaded: .*tapir"),
        (
            (TEXT + "    parameters: {q1.taper: {initial_value: 2}}\n",),
            "station0.yaml: device_q1_taper.* is 2",
        ),
    ],
)
def test_a_mistake_is_named_and_leaves_nothing_open(describe, texts, message):
    with pytest.raises(InputError, match=message):
        describe(*texts)
    assert not Instrument.exist("device")


def test_two_sources_cannot_have_one_address(describe):
    text = station_file("watson").read_text(encoding="utf-8")
    with pytest.raises(InputError, match=r"station0\.yaml: source1 and source2 have one address"):
        describe(text.replace("TCPIP0::192.0.2.13::inst0::INSTR", "TCPIP::192.0.2.12::INSTR"))


def test_a_simulated_racks_model_is_read_as_any_other_file_and_anew_each_time(describe, tmp_path):
    station, model = station_copy("default").values()
    path = tmp_path / "default-model.yaml"
    for seed, encoding in enumerate(["utf-16-le", "utf-32"], start=1):
        typed = model.replace("seed: 0", f"seed: {seed}").replace("-2e6", "\N{MINUS SIGN}2e6")
        path.write_text(typed.replace("\n  ", "\n\t"), encoding=encoding)
        with describe(station).open(dry_run=False) as opened:
            (simulated,) = {rack_of(adapter.instrument) for adapter in opened.controller.adapters}
        assert (simulated.model.sample.seed, simulated.model.sample.spins["q1"].stark["barrier"]) == (
            seed,
            -2e6,
        )
    path.unlink()
    with pytest.raises(InputError, match="there is no model file"), describe(station).open(dry_run=False):
        pass


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dry_run", [False, True])
def test_an_instruments_name_need_not_be_an_identifier(describe, dry_run):
    text = TEXT.replace("  dmm:", "  34465 left-hand:").replace(
        "instrument: dmm", "instrument: 34465 left-hand"
    )
    with describe(text).open(dry_run=dry_run) as opened:
        assert "34465A" in opened.identities["_34465_left_hand"]
