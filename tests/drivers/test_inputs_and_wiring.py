"""Several inputs of a digitizer at once, a source's wideband inputs, and a source with no marker."""

import numpy as np
import pytest
from labs import open_lab
from racks import ADAPTERS, APERTURE, LEVELS, SETTINGS, bench, set_up, staircase, take

from spinrb.drivers import InstrumentError, Source, SourceSettings
from spinrb.sequencer import InputError


def wiring(**values):
    cables = {"instrument": "mw", "i_channel": 1, "q_channel": 2, "marker_channel": 1, "marker": 1}
    return SourceSettings(**cables | {"frequency": 12e9, "power": 0, "power_limit": 0} | values)


def test_the_card_records_both_inputs_and_keeps_them_apart():
    with bench(digitizer="ATS9360") as rack:
        set_up(rack, staircase())
        rack.digitizer.configure_inputs(SETTINGS, APERTURE, (1, 2))
        records = take(rack, 3, passes=2)
    assert records.shape == (6, 2, 256)
    expected = np.outer(2 * LEVELS, [1, -1])[:, :, None]
    assert np.abs(records - expected).max() < 3e-4


def test_two_inputs_halve_the_records_that_the_memory_holds():
    settings = SETTINGS.model_copy(update={"sample_rate": 1e9})
    one, two = (ADAPTERS["ATS9360"].capture_inputs(settings, 32.768e-6, inputs) for inputs in [(2,), (1, 2)])
    assert (one.inputs, one.max_records, two.max_records) == ((2,), 1023, 511)


@pytest.mark.parametrize(
    ("model", "inputs", "message"),
    [("34465A", (1, 2), "records only one"), ("34465A", (2,), "one input"), ("ATS9360", (1, 3), "is 3")],
)
def test_inputs_that_a_digitizer_lacks_are_refused(model, inputs, message):
    with pytest.raises(InputError, match=message):
        ADAPTERS[model].capture_inputs(SETTINGS, APERTURE, inputs)


@pytest.mark.parametrize(
    ("model", "iq_inputs", "frequency", "reach"),
    [
        ("SGS100A", None, 12e9, 500e6),
        ("SGS100A", "standard", 12e9, 50e6),
        ("SGS100A", "wideband", 1e9, 200e6),
        ("E8267D", None, 16e9, 80e6),
        ("E8267D", "wideband", 16e9, 1e9),
    ],
)
def test_the_bandwidth_that_is_checked_is_the_one_that_the_source_has(model, iq_inputs, frequency, reach):
    settings = wiring(iq_inputs=iq_inputs, frequency=frequency)
    with bench(source=model) as rack:
        twin = rack.twins["mw"]
        # It starts with the other bandwidth.
        twin["IQ:WBST" if model == "SGS100A" else "WDM:STAT"] = reach < 100e6
        rack.mw.set_wiring(settings)
        rack.mw.configure(frequency, 0)
        assert twin.tone.iq_modulated
        assert twin.tone.max_sideband == rack.mw.limits_for(settings).max_sideband == reach


@pytest.mark.parametrize("model", ["SGS100A", "E8267D"])
def test_a_source_with_no_marker_does_not_wait_for_one(model):
    with bench(source=model) as rack:
        set_up(rack, staircase())
        rack.mw.set_wiring(wiring(marker_channel=None, marker=None))
        rack.mw.configure(12e9, 0)
        rack.mw.start()
        tone = rack.twins["mw"].tone
    assert (tone.on, tone.iq_modulated, tone.pulse_modulated) == (True, True, False)


def test_half_a_marker_is_refused():
    with pytest.raises(InputError, match="Give both, or neither"):
        wiring(marker=None)


@pytest.mark.parametrize("values", [{"iq_inputs": "wideband"}, {"marker": None, "marker_channel": None}])
def test_an_adapter_that_knows_one_wiring_refuses_another(values):
    class LabSource(Source):
        limits = ADAPTERS["SGS100A"].limits

    assert LabSource.limits_for(wiring()) is LabSource.limits
    with pytest.raises(InputError, match="LabSource"):
        LabSource.limits_for(wiring(**values))


@pytest.mark.parametrize(
    ("model", "settings"), [("SGS100A", {"IQ:STAT": True}), ("E8267D", {"DM:STAT": True, "DM:SOUR1": "EXT"})]
)
def test_a_new_twin_follows_an_adapter_that_only_turns_iq_modulation_on(model, settings):
    with bench(source=model) as rack:
        twin = rack.twins["mw"]
        for header, value in settings.items():
            twin[header] = value
        assert twin.tone.iq_modulated
        assert twin.tone.max_sideband >= 80e6


def test_an_iq_filter_is_held_against_every_kind_of_pulse(tmp_path):
    burst = {"source": "microwaves", "frequency": 12.13e9, "amplitude": 0.1, "duration": 1e-6}
    with open_lab(tmp_path, device={"burst": burst}) as lab:
        lab.rack.twins["awg"]["OUTP2:FILT:FREQ"] = 100e6
        with pytest.raises(InstrumentError, match="filter of 100 MHz, but carries a sideband of 200 MHz"):
            lab.run()
