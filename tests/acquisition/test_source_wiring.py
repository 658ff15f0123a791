"""Whole dry runs with a source's wideband inputs, and with no pulse modulator."""

import pytest
from labs import SMALL, assert_right_counts
from stations import run_dry, true_fidelity, write_station

from spinrb.acquisition import check
from spinrb.sequencer import InputError

SOURCE = "sources.microwaves"
SGS100A = "qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A"
E8267D = "qcodes_contrib_drivers.drivers.Keysight.Keysight_E8267D.Keysight_E8267D"


def with_e8267d(folder, **changes):
    """The default station with the other source, and its carrier 93 MHz below the upper qubit."""
    device = {f"{SOURCE}.frequency": 11.9e9, **changes}
    station = write_station(folder, device=device, noise=False)
    for file in folder.glob("*.yaml"):
        text = file.read_text(encoding="utf-8")
        file.write_text(text.replace(SGS100A, E8267D).replace("SGS100A", "E8267D"), encoding="utf-8")
    return station


def test_qubits_beyond_the_front_inputs_need_the_wideband_ones(tmp_path):
    with pytest.raises(InputError, match=r"\+93.0 MHz from its carrier.*E8267D, ±80 MHz"):
        check(SMALL, with_e8267d(tmp_path))
    station = with_e8267d(tmp_path, **{f"{SOURCE}.iq_inputs": "wideband"})
    assert true_fidelity(station, protocol="standard", qubits=["q1"], gate="X") > 0.99


def test_the_sgs100as_narrow_band_is_held_against_the_qubits(tmp_path):
    station = write_station(tmp_path, device={f"{SOURCE}.iq_inputs": "standard"})
    with pytest.raises(InputError, match=r"\+63.0 MHz from its carrier.*±50 MHz"):
        check(SMALL, station)


def test_a_source_with_no_pulse_modulator_drives_the_spins(tmp_path):
    no_marker = {f"{SOURCE}.marker_channel": None, f"{SOURCE}.marker": None}
    assert_right_counts(run_dry(tmp_path, SMALL, device=no_marker, sample=no_marker, noise=False))
