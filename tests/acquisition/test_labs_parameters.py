"""Limits, scales, offsets and initial values that a lab has put on the parameters of its stock drivers."""

import pytest
from qcodes.parameters import DelegateParameter
from qcodes.validators import Numbers

from spinrb import acquisition
from spinrb.drivers.sim import Rack
from spinrb.sequencer import InputError
from spinrb.station_configs import station_file

ALIAS = "parameters: {power: {alias: p}}\n    "
SHIFTED = "parameters: {power: {offset: 20}}\n    "


@pytest.fixture(params=[False, True], ids=["run", "dry run"])
def dry_run(request):
    return request.param


@pytest.fixture
def check(tmp_path, dry_run):
    def check(station, instrument, addition, more=""):
        text, line = station_file(station).read_text(encoding="utf-8"), f"\n  {instrument}:\n"
        (tmp_path / "station.yaml").write_text(
            text.replace(line, f"{line}    {addition}\n") + more, encoding="utf-8"
        )
        (tmp_path / "cz.yaml").write_text("lengths: [1]\nsequences: 1\nseed: 1\n")
        return acquisition.check(tmp_path / "cz.yaml", tmp_path / "station.yaml", dry_run=dry_run)

    return check


@pytest.mark.parametrize(
    ("station", "instrument", "parameter", "option"),
    [
        ("default", "microwaves", "power", "offset"),
        ("default", "microwaves", "frequency", "scale"),
        ("default", "device", "gates.barrier.limit", "scale"),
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
        ("default", "device", "exchange.amplitude", 0.1),
        ("default", "awg", "ch3.amp", 1),
        ("watson", "awg", "ch1.awg_amplitude", 0.1),
    ],
)
def test_the_labs_own_limits_hold(check, station, instrument, parameter, tight):
    with pytest.raises(InputError, match=f"{parameter.replace('.', '_')} would be set to .* 0 and {tight}"):
        check(station, instrument, f"parameters: {{{parameter}: {{limits: [0, {tight}]}}}}")
    assert check(station, instrument, f"parameters: {{{parameter}: {{limits: [0, 10]}}}}")
    added = (
        f"add_parameters: {{a: {{source: {parameter}, scale: 0.001}}, b: {{source: a, limits: [0, HIGH]}}}}"
    )
    with pytest.raises(InputError, match="would be set to"):
        check(station, instrument, added.replace("HIGH", str(1000 * tight)))
    assert check(station, instrument, added.replace("HIGH", "10001"))


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ("parameters: {powr: {limits: [0, 5]}}", "powr"),
        ("add_parameters: {x: 3}", r"add_parameters.x is 3. Write \{initial_value: 3\}"),
        ("add_parameters: {x: {source: power, limit: [0, 5]}}", "Did you mean 'limits'"),
        ("add_parameters: {x: {source: power, offset: 3 dB}}", "offset is '3 dB'"),
    ],
)
def test_a_mistyped_limit_is_not_dropped(check, addition, message):
    with pytest.raises(InputError, match=message):
        check("default", "microwaves", addition)


def test_the_limits_of_a_parameter_that_a_script_added_hold(lab, dry_run):
    source = lab.station.microwaves
    ours = source.add_parameter(
        "ours", DelegateParameter, source=source.power, offset=40, vals=Numbers(-60, -35)
    )
    with pytest.raises(InputError, match="power would be set to 10 dBm"):
        lab.run(dry_run=dry_run)
    ours.vals = Numbers(-60, -25)
    assert lab.run(dry_run=dry_run).complete


@pytest.mark.parametrize("limits", ["10", "[10]", "[10, 0]", "[0, 10 dBm]"])
def test_limits_are_two_numbers(check, limits):
    with pytest.raises(InputError, match=r"microwaves.parameters.power.limits is .* Write two numbers"):
        check("default", "microwaves", f"parameters: {{power: {{limits: {limits}}}}}")


@pytest.mark.parametrize(
    ("attribute", "value", "message"),
    [("offset", 10, "power has a scale or an offset"), ("vals", Numbers(-50, 0), "would be set to 10 dBm")],
)
def test_a_run_is_refused_before_a_setting_is_sent(lab, dry_run, attribute, value, message):
    setattr(lab.station.microwaves.power, attribute, value)
    with pytest.raises(InputError, match=message):
        lab.run(dry_run=dry_run)
    assert lab.rack.twins["microwaves"]["POW"] == -30


@pytest.mark.parametrize(
    ("station", "instrument", "addition"),
    [
        ("default", "microwaves", "parameters: {status: {initial_value: on}}"),
        ("default", "microwaves", "add_parameters: {rf: {source: status, initial_value: true}}"),
        ("default", "awg", "parameters: {ch3.state: {initial_value: 1}}"),
        ("default", "awg", "parameters: {ch3_state: {initial_value: 1}}"),
        ("default", "awg", "parameters: {ch3.offset: {initial_value: 2.0}}"),
        ("default", "microwaves", "parameters: {power: {initial_value: 22}}"),
        ("default", "microwaves", "add_parameters: {mw: {source: power, offset: 40, initial_value: -20}}"),
        ("default", "awg", "add_parameters: {a: {source: ch3.offset}, b: {source: a, initial_value: 2}}"),
        ("default", "microwaves", ALIAS + "add_parameters: {b: {source: p, initial_value: 24}}"),
        ("default", "microwaves", SHIFTED + "add_parameters: {b: {source: power, initial_value: 4}}"),
        ("watson", "awg", "channels: {state: {initial_value: 1}}"),
        ("watson", "source1", "parameters: {output_rf: {initial_value: 'ON'}}"),
    ],
)
def test_loading_an_instrument_does_not_drive_the_sample(check, monkeypatch, station, instrument, addition):
    monkeypatch.setattr(Rack, "__init__", lambda *_: pytest.fail("an instrument was opened"))
    with pytest.raises(InputError, match=rf"station.yaml: {instrument}\.\S+ has an initial_value"):
        check(station, instrument, addition)


def test_the_entries_of_instruments_that_are_not_used_are_not_judged(check):
    assert check("default", "dmm", "parameters: {}\n    add_parameters: {ours: {source: range, scale: null}}")
    other = "  dac:\n    type: lab.Dac\n    add_parameters: {g: {source: dac1, colour: red}}\n"
    assert check("default", "dmm", "parameters: {}", more=other)


def test_other_initial_values_are_the_labs_own_affair(check):
    addition = "parameters: {status: {initial_value: off}, IQ_state: {initial_value: on}}"
    assert check("default", "microwaves", addition)
