"""What every adapter of a role must do, each on its twin. A new adapter is tested here by itself."""

import dataclasses
import logging

import cables
import numpy as np
import pytest
import racks
from racks import ADAPTERS, APERTURE, LEVELS, SETTINGS, bench, set_up, staircase, take

from spinrb.drivers import Awg, Digitizer, InstrumentError, Source
from spinrb.sequencer import InputError

ROLES = {"awg": Awg, "source": Source, "digitizer": Digitizer}
PLACES = {"awg": "awg", "source": "mw", "digitizer": "digitizer"}
EVERY = [(role, twin) for role, kind in ROLES.items() for twin, a in ADAPTERS.items() if issubclass(a, kind)]


def fixture_for(role):
    @pytest.fixture(params=[twin for other, twin in EVERY if other == role])
    def rack_with_each(request):
        with bench(**{role: request.param}) as opened:
            yield opened

    return rack_with_each


awgs, sources, digitizers = (fixture_for(role) for role in ROLES)


@pytest.fixture(params=EVERY, ids=lambda param: param[1])
def each(request):
    role, twin = request.param
    with bench(**{role: twin}) as opened:
        yield opened, getattr(opened, PLACES[role]), opened.twins[PLACES[role]]


def test_making_an_adapter_sends_nothing_and_it_knows_its_instrument(each):
    _, adapter, twin = each
    twin.log.clear()
    type(adapter)(adapter.instrument)
    assert not twin.log
    assert adapter.twin in adapter.identify()


def test_a_full_snapshot_gives_no_warning_before_or_after_a_run(each, caplog, recwarn):
    rack, adapter, twin = each
    adapter.instrument.invalidate_cache()
    with caplog.at_level(logging.WARNING):
        adapter.instrument.snapshot(update=True)
        set_up(rack, staircase())
        take(rack, 3)
        adapter.instrument.snapshot(update=True)
    assert not caplog.records
    assert not [warning for warning in recwarn if not issubclass(warning.category, DeprecationWarning)]
    assert not getattr(twin, "errors", [])


def test_it_works_again_after_recovering_and_after_the_safe_state(each):
    rack, adapter, _ = each
    for interruption in (adapter.make_safe, adapter.recover, adapter.make_safe):
        interruption()
        set_up(rack, staircase())
        assert take(rack, 3).mean(axis=1) == pytest.approx(LEVELS, abs=3e-4)


def test_the_safe_state_is_reached_by_a_new_adapter_too(each):
    rack, _, _ = each
    set_up(rack, staircase())
    rack.digitizer.arm(3)
    assert rack.rack.outputs_on == ["awg", "mw"]
    for adapter in rack.adapters:
        type(adapter)(adapter.instrument).make_safe()
    assert rack.rack.outputs_on == []


def test_a_closed_instrument_is_an_instrument_error(each):
    _, adapter, _ = each
    adapter.instrument.close()
    for method in (adapter.identify, adapter.recover, adapter.make_safe):
        with pytest.raises(InstrumentError):
            method()


def test_the_estimate_of_transfers_agrees_with_the_racks_clock(each):
    rack, _, _ = each
    rng = np.random.default_rng(1)
    program = staircase(rng.uniform(-0.3, 0.3, 60))
    set_up(rack, staircase())
    clock = rack.rack.clock
    before = clock.transfer
    set_up(rack, program)
    rack.digitizer.arm(60 * 5)
    for _ in range(5):
        rack.awg.play()
        rack.digitizer.count()
    rack.digitizer.fetch()
    for adapter in (rack.awg, rack.mw, rack.digitizer):
        adapter.verify()
    capture = rack.digitizer.capture(SETTINGS, APERTURE)
    parts = rack.awg.transfer_time(program, 5), rack.mw.transfer_time()
    assert clock.transfer - before == pytest.approx(
        sum(parts) + rack.digitizer.transfer_time(capture, 300, 5), rel=0.02
    )
    assert clock.playing == pytest.approx(5 * program.duration, rel=1e-12)


class TestAwg:
    def test_the_cables_carry_the_program(self, awgs):
        program = staircase()
        set_up(awgs, program)
        awgs.awg.play()
        played = awgs.rack.sample.playback
        assert played.sample_rate == program.sample_rate
        assert list(played.outputs) == [1, 3]
        for channel, column in zip(program.channels, program.steps.T, strict=True):
            waveforms = [program.waveforms[index] for index in np.repeat(column, program.repeats)]
            error = cables.flatten(played, channel.number) - np.concatenate([w.volts for w in waveforms])
            assert np.abs(error).max() <= 0.51 * channel.full_scale / 8191
            markers = np.concatenate([w.markers for w in waveforms])
            assert np.array_equal(cables.flatten(played, channel.number, "markers"), markers)

    def test_zero_is_zero_and_no_sample_passes_an_odd_full_scale(self, awgs):
        channels = (dataclasses.replace(racks.CHANNELS[0], full_scale=0.30031),)
        volts = np.resize([0, 0.30031, -0.30031], 2400)
        set_up(awgs, racks.program_of([[(volts, 0)]], channels=channels))
        played = cables.flatten(awgs.rack.playback(), 1)
        assert played[0] == 0
        assert played == pytest.approx(volts, abs=4e-5)
        assert np.abs(played).max() <= 0.30031

    @pytest.mark.parametrize("wrong", [np.nan, -np.inf, 0.5001])
    def test_a_sample_out_of_range_is_not_encoded(self, awgs, wrong):
        program = racks.program_of([[(np.resize([0, wrong], 2400), 0)]], channels=racks.CHANNELS[:1])
        with pytest.raises(ValueError, match="not within its full scale"):
            awgs.awg.encode(program)

    def test_loading_leaves_every_output_off_and_starting_turns_on_only_ours(self, awgs):
        twin = awgs.twins["awg"]
        twin["OUTP2"] = twin["OUTP1"] = True
        twin["SOUR1:VOLT:OFFS"] = 0.2
        awgs.awg.load(awgs.awg.encode(staircase()))
        assert not twin.output_on
        awgs.awg.start()
        assert (twin.state, twin.live_channels, twin["SOUR1:VOLT:OFFS"]) == ("waiting", [1, 3], 0)

    def test_the_labs_settings_survive(self, awgs):
        labs = {"SOUR2:VOLT": 0.321, "SOUR2:VOLT:OFFS": 0.1, "SOUR3:MARK2:VOLT:HIGH": 1.7}
        for header, value in labs.items():
            awgs.twins["awg"][header] = value
        awgs.awg.instrument.timeout(123)
        for levels in ([0.1], [0.2]):
            set_up(awgs, staircase(levels))
        awgs.awg.recover()
        awgs.awg.make_safe()
        assert {header: awgs.twins["awg"][header] for header in labs} == labs
        assert awgs.awg.instrument.visa_handle.timeout == 123_000

    def test_a_file_follows_from_its_program_alone(self, awgs):
        first, again, other = (awgs.awg.encode(staircase(levels)) for levels in ([0.1], [0.1], [0.2]))
        assert (first.name, first.data) == (again.name, again.data)
        assert first.name != other.name
        awgs.awg.load(first)
        assert [(path.name, data) for path, data in awgs.twins["awg"].files.items()] == [
            (first.name, first.data)
        ]

    def test_old_uploads_are_deleted_and_the_labs_files_are_not(self, awgs):
        set_up(awgs, staircase())
        twin = awgs.twins["awg"]
        folder = next(iter(twin.files)).parent
        twin.files |= {folder / "my_spinrb_1.awg": b"", folder / "spinrb_notes.txt": b""}
        for level in (0.1, 0.2, 0.3):
            set_up(awgs, staircase([level]))
        assert len(twin.files) == 3
        assert len(twin.waveforms) == len(staircase([0.3]).waveforms)

    @pytest.mark.parametrize(
        ("fault", "words"), [("rejected upload", "Mass storage error"), ("stale sequence", "is not the one")]
    )
    def test_a_failed_upload_is_never_played(self, awgs, fault, words):
        # The two programs differ in one waveform, which neither the first step nor the last plays.
        set_up(awgs, staircase([0.1]))
        awgs.rack.inject(fault)
        with pytest.raises(InstrumentError, match=words):
            awgs.awg.load(awgs.awg.encode(staircase([0.2])))
        with pytest.raises(InstrumentError, match="no program is loaded"):
            awgs.awg.start()
        assert not awgs.twins["awg"].output_on
        set_up(awgs, staircase([0.2]))
        assert take(awgs, 1)[0, 0] == pytest.approx(0.2, abs=1e-4)

    def test_a_pass_on_an_awg_that_someone_stopped_is_an_error(self, awgs):
        set_up(awgs, staircase())
        awgs.twins["awg"].stop()
        with pytest.raises(InstrumentError, match="'stopped', not 'waiting'"):
            awgs.awg.play()

    @pytest.mark.parametrize("limit", ["min_samples", "max_repeats", "max_sample_rate", "max_steps"])
    def test_the_twin_takes_the_stated_limit_and_no_more(self, awgs, limit):
        def program(excess):
            limits = awgs.awg.limits
            size = {
                "min_samples": limits.min_samples,
                "max_repeats": 1,
                "max_sample_rate": 1e9,
                "max_steps": 1,
            }
            size[limit] = getattr(limits, limit) + (-excess if limit == "min_samples" else excess)
            rows = [[(np.zeros(size["min_samples"]), 0)]] * size["max_steps"]
            repeats = [size["max_repeats"]] * len(rows)
            return racks.program_of(rows, repeats, racks.CHANNELS[:1], size["max_sample_rate"])

        awgs.awg.load(awgs.awg.encode(program(0)))
        with pytest.raises(InstrumentError):
            awgs.awg.load(awgs.awg.encode(program(1000 if limit == "max_sample_rate" else 1)))


class TestSource:
    def test_the_tone_is_as_configured_and_comes_on_only_at_the_start(self, sources):
        twin = sources.twins["mw"]
        twin["OUTP"] = True
        sources.mw.configure(11.993e9, -7.25)
        assert dataclasses.astuple(twin.tone)[:5] == (11.993e9, -7.25, False, True, True)
        sources.mw.start()
        assert twin.tone.on

    @pytest.mark.parametrize(("parameter", "value"), [("power", 12), ("frequency", 5e9)])
    def test_a_tone_that_was_changed_since_does_not_come_on(self, sources, parameter, value):
        sources.mw.configure(11.993e9, -10)
        sources.mw.instrument.parameters[parameter](value)
        with pytest.raises(InstrumentError, match=f"the {parameter} reads back as"):
            sources.mw.start()
        assert not sources.twins["mw"].tone.on

    def test_the_stated_range_is_the_instruments(self, sources):
        limits = sources.mw.limits
        sources.mw.configure(limits.min_frequency, limits.min_power)
        sources.mw.configure(limits.max_frequency, limits.max_power)
        for frequency, power in [(limits.max_frequency + 1e6, 0), (1e9, limits.max_power + 1)]:
            with pytest.raises(InstrumentError):
                sources.mw.configure(frequency, power)
        assert not sources.twins["mw"].tone.on

    def test_an_old_error_of_the_labs_is_not_ours(self, sources):
        sources.mw.instrument.write("NONSense")
        sources.mw.configure(5e9, 0)
        assert sources.twins["mw"].tone.frequency == 5e9


class TestDigitizer:
    def test_there_is_one_record_for_each_trigger_in_order(self, digitizers):
        set_up(digitizers, staircase())
        capture = digitizers.digitizer.capture(SETTINGS, APERTURE)
        assert APERTURE / 2 < capture.points * capture.point_duration <= APERTURE < capture.trigger_interval
        digitizers.digitizer.arm(6)
        counts = [digitizers.digitizer.count()]
        for _ in range(2):
            digitizers.awg.play()
            counts.append(digitizers.digitizer.count())
        records = digitizers.digitizer.fetch()
        assert counts == [0, 3, 6]
        assert (records.shape, records.dtype) == ((6, capture.points), np.float32)
        assert np.abs(records - np.array(LEVELS * 2)[:, None]).max() < 2e-4

    def test_arming_drops_old_records_and_fetching_none_does_not_block(self, digitizers):
        set_up(digitizers, staircase())
        digitizers.digitizer.arm(6)
        digitizers.awg.play()
        digitizers.digitizer.arm(3)
        assert len(digitizers.digitizer.fetch()) == 0

    @pytest.mark.parametrize(("fault", "records"), [("lost trigger", 5), ("extra trigger", 7)])
    def test_a_wrong_number_of_triggers_shows(self, digitizers, fault, records):
        set_up(digitizers, staircase())
        digitizers.rack.inject(fault, at=2)
        assert len(take(digitizers, 3, passes=2)) == records
        assert len(take(digitizers, 3, passes=2)) == 6

    def test_an_overload_is_infinite(self, digitizers):
        set_up(digitizers, staircase())
        digitizers.rack.inject("overload")
        assert np.isposinf(take(digitizers, 3)).all(axis=1).tolist() == [False, True, False]

    @pytest.mark.parametrize(("short", "records"), [(0, 4), (1, 2)])
    def test_triggers_are_taken_down_to_the_stated_interval(self, digitizers, short, records):
        interval = digitizers.digitizer.capture(SETTINGS, APERTURE).trigger_interval
        samples = round(interval * racks.RATE) - short
        row = [(np.zeros(samples), 0), (np.zeros(samples), 2 * (np.arange(samples) == 9))]
        set_up(digitizers, racks.program_of([row], [4]))
        assert len(take(digitizers, 4)) == records

    def test_it_can_be_armed_for_its_stated_memory_and_no_more(self, digitizers):
        set_up(digitizers, staircase())
        most = digitizers.digitizer.capture(SETTINGS, APERTURE).max_records
        digitizers.digitizer.arm(most)
        with pytest.raises(InputError, match="can be armed for 1 to"):
            digitizers.digitizer.arm(most + 1)

    def test_impossible_settings_are_refused_together(self, digitizers):
        wrong = SETTINGS.model_copy(update={"input": 3, "input_range": 0.3})
        with pytest.raises(InputError, match=r"(?s)readout\.duration.*input_range is 0\.3 V.*input is 3"):
            digitizers.digitizer.capture(wrong, 1e-8)
