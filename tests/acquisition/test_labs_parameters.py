"""Limits, scales and offsets that a lab has put on the parameters of its stock drivers."""

import pytest

from spinrb.acquisition._check import check_files
from spinrb.sequencer import InputError
from spinrb.station_configs import station_file


@pytest.fixture
def check(tmp_path):
    def check(station, instrument, addition):
        text, line = station_file(station).read_text(encoding="utf-8"), f"\n  {instrument}:\n"
        (tmp_path / "station.yaml").write_text(
            text.replace(line, f"{line}    {addition}\n"), encoding="utf-8"
        )
        (tmp_path / "cz.yaml").write_text("lengths: [1]\nsequences: 1\nseed: 1\n")
        return check_files(tmp_path / "cz.yaml", tmp_path / "station.yaml", dry_run=False)

    return check


@pytest.mark.parametrize(
    ("station", "instrument", "parameter", "option"),
    [
        ("default", "microwaves", "power", "offset"),
        ("default", "microwaves", "frequency", "scale"),
        ("default", "awg", "ch2.DC_out", "scale"),
        ("watson", "awg", "ch3.awg_amplitude", "scale"),
    ],
)
def test_a_parameter_that_would_send_another_value_is_refused(check, station, instrument, parameter, option):
    with pytest.raises(InputError, match=f"{instrument}.{parameter} has a scale or an offset"):
        check(station, instrument, f"parameters: {{{parameter}: {{{option}: 2}}}}")
    assert check(station, instrument, f"add_parameters: {{ours: {{source: {parameter}, {option}: 2}}}}")


@pytest.mark.parametrize(
    ("station", "instrument", "parameter", "tight"),
    [
        ("default", "microwaves", "power", 9),
        ("default", "awg", "ch3.amp", 1),
        ("watson", "awg", "ch1.awg_amplitude", 0.1),
    ],
)
def test_the_labs_own_limits_hold(check, station, instrument, parameter, tight):
    with pytest.raises(InputError, match=f"{parameter.replace('.', '_')} would be set to"):
        check(station, instrument, f"parameters: {{{parameter}: {{limits: [0, {tight}]}}}}")
    assert check(station, instrument, f"parameters: {{{parameter}: {{limits: [0, 10]}}}}")


def test_a_run_is_refused_before_a_setting_is_sent(lab):
    lab.station.microwaves.power.offset = 10
    with pytest.raises(InputError, match="power has a scale or an offset"):
        lab.run()
    assert lab.rack.twins["microwaves"]["POW"] == -30
