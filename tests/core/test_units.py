"""Values with units, and the words in which a wrong value is refused."""

import math

import pytest

from spinrb.core import InputError, read_yaml, to_si, validate
from spinrb.sequencer import Calibration
from spinrb.station_configs import station_file


@pytest.mark.parametrize(
    ("written", "unit", "value"),
    [
        ("100 ns", "s", 100e-9),
        ("20us", "s", 20e-6),
        ("20 \N{MICRO SIGN}s", "s", 20e-6),
        ("20\N{THIN SPACE}\N{GREEK SMALL LETTER MU}s", "s", 20e-6),
        ("1e3 ps", "s", 1e-9),
        ("11.993 GHz", "Hz", 11.993e9),
        ("-5 mV", "V", -5e-3),
        ("1.2 GS/s", "S/s", 1.2e9),
        ("-10 dBm", "dBm", -10),
        ("0.012 1/mV", "1/V", 12),
        ("pi/2", "rad", math.pi / 2),
        ("-3π/4", "rad", -3 * math.pi / 4),
        ("0.5*pi", "rad", math.pi / 2),
        ("90 deg", "rad", math.pi / 2),
    ],
)
def test_a_unit_gives_exactly_the_plain_number(written, unit, value):
    assert to_si(written, unit) == value


def _calibration(tmp_path, section, line):
    """The shipped calibration, with one line of a section typed anew."""
    typed = tmp_path / "line.yaml"
    typed.write_text(line, encoding="utf-8")
    values = read_yaml(station_file("default"))["instruments"]["device"]["init"]
    values.pop("model", None)
    values[section] |= read_yaml(typed)
    return validate(Calibration, values, "lab.yaml")


def test_each_field_reads_its_own_unit(tmp_path):
    assert _calibration(tmp_path, "exchange", "duration: 100 ns").exchange.duration == 100e-9
    point = _calibration(tmp_path, "preparation", "point: {detuning: 30 mV}").preparation.point
    assert point == {"detuning": 0.03}


@pytest.mark.parametrize(
    ("section", "line", "message"),
    [
        ("exchange", "duration: 5 mV", "exchange.duration: '5 mV' is a voltage. Give a time, like 100 ns."),
        ("exchange", "amplitude: pi/2", "'pi/2' is an angle. Give a voltage"),
        ("exchange", "amplitude: 5 MV", "'5 MV' has an unknown unit"),
        ("exchange", "duration: 100 ms", "It should be at most 0.0001."),
        ("exchange", "taper: 5 ns", "It should be a plain number"),
        ("exchange", "amplitude: 0,2", "decimal comma"),
        ("exchange", "amplitude: 0,2 V", "decimal comma"),
        ("exchange", "{amplitude: 0,2}", "decimal comma"),
        ("preparation", "point: {detuning: 0,03}", "preparation.point: a number here has a decimal comma"),
        ("preparation", "point: {detuning: 1,5 mV}", "decimal comma"),
        ("preparation", "point: {my gate: 0.1}", "'my gate' cannot be a name"),
        ("preparation", "post_select: perhaps", "It should be true or false."),
        ("exchange", "amplitude: .nan", "It should be a finite number."),
        ("exchange", "amplitude: [1, 2]", "It should be a plain number"),
        ("digitizer", "trigger_marker: 1.5", "It should be a whole number"),
    ],
)
def test_a_wrong_value_is_refused_in_our_own_words(tmp_path, section, line, message):
    with pytest.raises(InputError) as refusal:
        _calibration(tmp_path, section, line)
    assert message in str(refusal.value)
    assert "[key]" not in str(refusal.value)
