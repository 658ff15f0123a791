"""The exact commands that each adapter sends, and what is particular to each instrument."""

import numpy as np
import pytest
from racks import APERTURE, SETTINGS, bench, set_up, staircase, take

from spinrb.drivers import InstrumentError
from spinrb.drivers.sim.twins._sequence import SequenceRow, StoredWaveform
from spinrb.sequencer import InputError

CONFIRM = ["*OPC?", "SYSTem:ERRor?"]


def said(twin, call, *arguments):
    twin.log.clear()
    call(*arguments)
    return list(twin.log)


def commands(conversation):
    return [message for message in conversation if "?" not in message]


def test_awg5014c():
    with bench() as rack:
        awg, twin = rack.awg, rack.twins["awg"]
        old, file = awg.encode(staircase([0.1])), awg.encode(staircase())
        awg.load(old)
        off = ["AWGControl:STOP", *(f"OUTPUT{n}:STATE 0" for n in (1, 2, 3, 4))]
        states = ["AWGControl:RSTate?", *(f"OUTPUT{n}:STATE?" for n in (1, 2, 3, 4))]
        assert said(twin, awg.load, file) == [
            "*CLS",
            *off,
            r'MMEMory:CDIRectory "C:\Users\OEM\Documents"',
            "MMEMory:CATalog?",
            f'MMEMory:DELete "{old.name}"',
            f'MMEMory:DATA "{file.name}"',
            *CONFIRM,
            f'AWGControl:SREStore "{file.name}"',
            *CONFIRM,
            "SEQuence:LENGth?",
            *(f"SEQuence:ELEMent{step}:WAVeform{n}?" for step in (1, 7) for n in (1, 3)),
            "AWGControl:RMODe?",
            "TRIGger:SOURce?",
            "SOURce:FREQuency?",
            "AWGControl:CLOCk:SOURce?",
            "SOURce1:ROSCillator:SOURce?",
            *(
                f"SOURce{n}:VOLTage:LEVel:IMMediate:{level}?"
                for n in (1, 3)
                for level in ("AMPLitude", "OFFS")
            ),
            *states,
            "SYSTem:ERRor?",
        ]
        assert said(twin, awg.start) == [
            "OUTPUT1:STATE 1",
            "OUTPUT3:STATE 1",
            "AWGControl:RUN",
            *CONFIRM,
            *states,
        ]
        assert said(twin, awg.play) == ["*TRG", "AWGControl:RSTate?"]
        assert said(twin, awg.make_safe) == [*off, "*OPC?", *states]


@pytest.mark.parametrize(
    "clock",
    [
        {"ROSC:SOUR": "EXT", "ROSC:FREQ": 100e6},
        {"ROSC:SOUR": "EXT", "ROSC:TYPE": "VAR", "ROSC:MULT": 20, "AWGC:CLOC:DRAT": 2},
        {"AWGC:CLOC:SOUR": "EXT", "AWGC:CLOC:DRAT": 4},
    ],
)
def test_the_awg5014c_keeps_what_was_set_on_its_front_panel(clock):
    labs = clock | {
        **{"TRIG:LEV": 0.4, "TRIG:IMP": 1000, "TRIG:SLOP": "NEG", "EVEN:JTIM": "SYNC", "AWGC:DOUT4": True},
        **{
            "OUTP3:FILT:FREQ": 100e6,
            "SOUR1:SKEW": 2e-9,
            "SOUR3:MARK1:DEL": 5e-10,
            "SOUR4:COMB:FEED": '"ESIG"',
        },
        "AWGC:DC2:VOLT:OFFS": 1.5,
    }
    with bench() as rack:
        twin = rack.twins["awg"]
        rack.awg.instrument.snapshot(update=True)
        for header, value in (labs | {"TRIG:SOUR": "INT"}).items():
            twin[header] = value
        set_up(rack, staircase())
        assert {header: twin[header] for header in labs} == labs
        assert twin["TRIG:SOUR"] == "EXT"


def test_a_garbled_setting_is_not_written_back():
    with bench() as rack:
        rack.twins["awg"]["AWGC:DC1:VOLT:OFFS"] = 0.1
        rack.rack.inject("cut reply", "awg", on="DC1:VOLT")
        with pytest.raises(InstrumentError, match="DC_OUTPUT_LEVEL_1"):
            set_up(rack, staircase())
        set_up(rack, staircase())
        assert rack.twins["awg"]["AWGC:DC1:VOLT:OFFS"] == 0.1


def test_awg5208():
    with bench(awg="AWG5208") as rack:
        awg, twin = rack.awg, rack.twins["awg"]
        file = awg.encode(staircase())
        name, every = file.name.removesuffix(".seqx"), range(1, 9)
        twin["OUTP3:PATH"], twin["OUTP1:PATH"] = "ACD", "DCHV"
        off = ["AWGControl:STOP", *(f"OUTPut{n}:STATe 0" for n in every)]
        assert commands(said(twin, awg.load, file)) == [
            "*CLS",
            *off,
            r'MMEMory:CDIRectory "C:\Users\OEM\Documents"',
            r'MMEMory:CDIRectory "\Users\OEM\Documents"',
            f'MMEMory:DELete "{file.name}"',
            f'MMEMory:DATA "{file.name}"',
            "INSTrument:MODE AWG",
            "TRIGger:SOURce EXTernal",
            *(f"SOURce{n}:CASSet:CLEAR" for n in every),
            "WLISt:WAVeform:DELete ALL",
            rf'MMEMory:OPEN:SASSet:SEQuence "C:\Users\OEM\Documents\{file.name}"',
            "CLOCk:SRATe 100000000.0",
            "SOURce1:DAC:RESolution 16",
            "SOURCe1:VOLTage 1.0",
            "SOURce1:VOLTage:LEVel:IMMediate:OFFSet 0.0",
            "OUTPut1:WVALUE:ANALOG:STATE ZERO",
            "SOURce1:DMODe NRZ",
            f'SOURCE1:CASSet:SEQuence "{name}", 1',
            "OUTPut3:PATH DCHB",
            "SOURce3:DAC:RESolution 14",
            "SOURCe3:VOLTage 0.75",
            "SOURce3:VOLTage:LEVel:IMMediate:OFFSet 0.0",
            "OUTPut3:WVALUE:ANALOG:STATE ZERO",
            "OUTPut3:WVALue:MARKer1 LOW",
            "OUTPut3:WVALue:MARKer2 LOW",
            "SOURce3:DMODe NRZ",
            f'SOURCE3:CASSet:SEQuence "{name}", 2',
            "OUTPut:OFF 0",
        ]
        assert commands(said(twin, awg.start)) == ["OUTPut1:STATe 1", "OUTPut3:STATe 1", "AWGControl:RUN"]
        assert said(twin, awg.play) == ["TRIGger:IMMediate ATRigger", "AWGControl:RSTate?"]
        assert commands(said(twin, awg.make_safe)) == off


def test_the_awg5208_keeps_the_labs_sequences_and_waveforms():
    with bench(awg="AWG5208") as rack:
        twin = rack.twins["awg"]
        set_up(rack, staircase())
        twin.waveforms["rabi_1"] = StoredWaveform(np.zeros(2400, np.float32), np.zeros(2400, np.uint8))
        twin.sequences["rabi"] = [SequenceRow({1: "rabi_1"}, 0, False, 0)]
        rack.awg.instrument.ch8.setSequenceTrack("rabi", 1)
        twin["CLOC:SOUR"] = "EFIX"
        program = staircase([0.25])
        set_up(rack, program)
        assert take(rack, 1)[0, 0] == pytest.approx(0.25, abs=1e-4)
        assert list(twin.sequences) == ["rabi", f"spinrb_{program.name}"]
        assert len(twin.waveforms) == len(program.waveforms) + 1
        assert twin["CLOC:SOUR"] == "EFIX"


def test_sgs100a():
    with bench() as rack:
        source, twin = rack.mw, rack.twins["mw"]
        shifts = ["SOUR:POW:OFFS?", "SOUR:IQ:CRES?"]
        read_back = [*shifts, "SOUR:FREQ?", "SOUR:POW?", ":IQ:STAT?", "CONN:TRIG:OMOD?", "SOUR:PULM:SOUR?"]
        read_back += ["SOUR:PULM:POL?", ":SOUR:PULM:STAT?", "SOUR:IQ:WBST?", "SOUR:POW:LIM?"]
        assert said(twin, source.configure, 11.9e9, -3) == [
            *(":OUTP:STAT 0", "SOUR:PULM:STAT 0", "SOUR:OPM NORM", "SOUR:FREQ:OFFS 0", "OUTP:AMOD AUTO"),
            *("*CLS", *shifts, ":IQ:STAT 1", "CONN:TRIG:OMOD PEMS", "SOUR:PULM:SOUR EXT"),
            *("SOUR:PULM:POL NORM", ":SOUR:PULM:STAT 1", "SOUR:IQ:WBST 1"),
            *("SOUR:FREQ 11900000000.00", "SOUR:POW -3.00"),
            *CONFIRM,
            *(":OUTP:STAT?", *read_back),
        ]
        assert said(twin, source.start) == [*read_back, ":OUTP:STAT 1", *CONFIRM, ":OUTP:STAT?"]
        assert said(twin, source.make_safe) == [":OUTP:STAT 0", "*OPC?", ":OUTP:STAT?"]
        with pytest.raises(InstrumentError, match="-222"):
            source.configure(18e9, 0)  # The driver lets it through.


def test_e8267d():
    with bench(source="E8267D") as rack:
        source, twin = rack.mw, rack.twins["mw"]
        assert commands(said(twin, source.configure, 19.7e9, 5)) == [
            *("OUTP 0", "PULM:STAT 0", "WDM:STAT 0", "AM:WID:STAT 0"),
            *(f"{kind}{path}:STAT 0" for kind in ("AM", "FM", "PM") for path in (1, 2)),
            *("POW:ATT:AUTO 1", "POW:MODE FIX", "FREQ:MULT 1", "FREQ:REF:STAT 0"),
            *("DM:SOUR2 OFF", "DM:POL NORM"),
            *("*CLS", "FREQ:MODE CW", "FREQ:OFFS 0.0", "POW:ALC 0", "DM:SOUR1 EXT", "DM:STATe 1"),
            *("PULM:SOURce EXT", "PULM:STATe 1", "OUTP:MOD 1", "PULM:EXT:POL NORM"),
            *("FREQ:CW 19700000000.0000", "POW:AMPL 5.0000"),
        ]
        assert said(twin, source.start) == [
            *("POW:OFFS?", "POW:REF:STAT?", "CORR:STAT?"),
            *("FREQ:CW?", "POW:AMPL?", "FREQ:MODE?", "FREQ:OFFS?", "POW:ALC?", "DM:SOUR1?", "DM:STATe?"),
            *("PULM:SOURce?", "PULM:STATe?", "OUTP:MOD?", "PULM:EXT:POL?"),
            *("OUTP 1", *CONFIRM, ":OUTP?"),
        ]
        assert said(twin, source.make_safe) == ["OUTP 0", "*OPC?", ":OUTP?"]


def test_34465a():
    with bench() as rack:
        meter, twin = rack.digitizer, rack.twins["digitizer"]
        assert commands(said(twin, meter.configure, SETTINGS, 21.9e-6)) == [
            *("ABORt", "*CLS", "SENSe:VOLTage:DC:NULL:STATe 0", "CALCulate:SCALe:STATe 0"),
            *("CALCulate:SMOothing:STATe 0", "SAMPle:COUNt:PRETrigger 0"),
            *('SENSe:FUNCtion "VOLT"', "SENSe:VOLT:RANGe:AUTO 0"),
            *("SENSe:VOLTage:DC:RANGe 10.000000", "SENSe:VOLT:ZERO:AUTO 0", "SENSe:VOLT:APERture 0.000020"),
            *("SENSe:VOLT:APERture:ENABled 1", "SAMPle:COUNt 1", "TRIGger:SOURce EXT", "TRIGger:SLOPe POS"),
            *("TRIGger:DELay 0", "FORMat:DATA ASCii"),
        ]
        set_up(rack, staircase())
        assert said(twin, meter.arm, 3) == [
            *(
                "ABORt",
                "TRIGger:COUNt 4",
                "INIT",
                "STATus:OPERation:CONDition?",
                "SYSTem:ERRor?",
                "DATA:POINts?",
            )
        ]
        rack.awg.play()
        assert said(twin, meter.fetch) == ["ABORt", "DATA:POINts?", "FETCh?", "SYSTem:ERRor?"]


def test_the_labs_own_reading_works_after_a_run():
    labs = {"VOLT:NPLC": 1, "VOLT:NULL": True, "TRIG:DEL": 0.01, "VOLT:RANG": 1, "SAMP:COUN": 5}
    with bench() as rack:
        twin = rack.twins["digitizer"]
        for header, value in labs.items():
            twin[header] = value
        for _ in range(2):
            set_up(rack, staircase())
            rack.digitizer.arm(3)
        rack.digitizer.make_safe()
        assert {header: twin[header] for header in labs} == labs
        assert (twin["VOLT:APER:ENAB"], twin["VOLT:ZERO:AUTO"], twin["VOLT:RANG:AUTO"]) == (
            False,
            True,
            False,
        )
        assert rack.digitizer.instrument.volt() == 0


def test_a_reading_beyond_the_meters_range_is_infinite_with_its_sign():
    with bench() as rack:
        set_up(rack, staircase())
        rack.digitizer.configure(SETTINGS.model_copy(update={"input_range": 0.1}), APERTURE)
        assert take(rack, 3)[:, 0] == pytest.approx([0.1, -np.inf, np.inf], abs=1e-4)


@pytest.mark.parametrize("levels", [[0.01], [0.1, 0.2], [0.1, 0.2, 0.3]])
def test_readings_that_are_cut_are_never_numbers(levels):
    with bench() as rack:
        set_up(rack, staircase(levels))
        rack.rack.inject("cut reply", on="FETC")
        with pytest.raises(InstrumentError, match="cut or garbled"):
            take(rack, len(levels))


def test_ats9360():
    with bench(digitizer="ATS9360") as rack:
        card, twin = rack.digitizer, rack.twins["digitizer"]
        settings = SETTINGS.model_copy(update={"input": 2, "sample_rate": 20e6})
        card.instrument.trigger_level1(160)
        assert said(twin, card.configure, settings, APERTURE) == [
            *("AlazarAbortAsyncRead()", "AlazarSetCaptureClock(1, 30, 0, 1)"),
            *("AlazarInputControl(1, 2, 7, 2)", "AlazarSetBWLimit(1, 0)"),
            *("AlazarInputControl(2, 2, 7, 2)", "AlazarSetBWLimit(2, 0)"),
            *("AlazarSetTriggerOperation(0, 0, 2, 1, 160, 1, 3, 1, 140)", "AlazarSetExternalTrigger(2, 3)"),
            *("AlazarSetTriggerDelay(0,)", "AlazarSetTriggerTimeOut(0,)", "AlazarConfigureAuxIO(13, 0)"),
        ]
        assert said(twin, card.arm, 3) == [
            *("AlazarAbortAsyncRead()", "AlazarSetRecordSize(0, 512)"),
            *(f"AlazarBeforeAsyncRead(2, 0, 512, 1, 4, {0xA01})", "AlazarStartCapture()"),
        ]


def test_the_card_gets_the_labs_clock_back():
    labs = {
        "clock_source": "EXTERNAL_CLOCK_10MHz_REF",
        "external_sample_rate": 500_000_000,
        "timeout_ticks": 9,
    }
    with bench(digitizer="ATS9360") as rack:
        parameters = rack.digitizer.instrument.parameters
        for name, value in labs.items():
            parameters[name](value)
        set_up(rack, staircase())
        assert len(take(rack, 3)) == 3
        rack.digitizer.make_safe()
        assert {name: parameters[name]() for name in labs} == labs
        assert "AlazarSetCaptureClock(7, 500000000, 0, 1)" in rack.twins["digitizer"].log
        with pytest.raises(InputError, match="not a rate of the ATS9360"):
            rack.digitizer.capture(SETTINGS.model_copy(update={"sample_rate": 3e6}), 1e-3)
