"""The Tektronix AWG5014C, in sequence mode."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ._awg_reader import read_awg_file
from ._scpi import command
from ._sequence import Capacity, Samples, Step
from ._settings import Choice, Integer, Number, ScpiError, Switch, Text
from ._tektronix import TektronixTwin

_CAPACITY = Capacity(steps=8000, repeats=65536, min_samples=250, samples=16_200_000, waveforms=32_000)
_LEVEL = "VOLTage[:LEVel][:IMMediate]"
_NO_FILTER = 9.9e37

_SOURCES = {1: "INT", 2: "EXT"}
_SIGNS = {1: "POS", 2: "NEG"}
_IMPEDANCES = {1: 50, 2: 1000}

# The setting behind each record, with # for a channel's number, and what the record's values stand for.
_RECORDS: dict[str, tuple[str, Mapping[int, object] | None]] = {
    "SAMPLING_RATE": ("FREQ", None),
    "CLOCK_SOURCE": ("AWGC:CLOC:SOUR", _SOURCES),
    "REFERENCE_SOURCE": ("ROSC:SOUR", _SOURCES),
    "EXTERNAL_REFERENCE_TYPE": ("ROSC:TYPE", {1: "FIX", 2: "VAR"}),
    "REFERENCE_CLOCK_FREQUENCY_SELECTION": ("ROSC:FREQ", {1: 10e6, 2: 20e6, 3: 100e6}),
    "REFERENCE_MULTIPLIER_RATE": ("ROSC:MULT", None),
    "DIVIDER_RATE": ("AWGC:CLOC:DRAT", None),
    "TRIGGER_SOURCE": ("TRIG:SOUR", {1: "EXT", 2: "INT"}),
    "TRIGGER_INPUT_IMPEDANCE": ("TRIG:IMP", _IMPEDANCES),
    "TRIGGER_INPUT_SLOPE": ("TRIG:SLOP", _SIGNS),
    "TRIGGER_INPUT_POLARITY": ("TRIG:POL", _SIGNS),
    "TRIGGER_INPUT_THRESHOLD": ("TRIG:LEV", None),
    "EVENT_INPUT_IMPEDANCE": ("EVEN:IMP", _IMPEDANCES),
    "EVENT_INPUT_POLARITY": ("EVEN:POL", _SIGNS),
    "EVENT_INPUT_THRESHOLD": ("EVEN:LEV", None),
    "JUMP_TIMING": ("EVEN:JTIM", {1: "SYNC", 2: "ASYN"}),
    "RUN_MODE": ("AWGC:RMOD", {1: "CONT", 2: "TRIG", 3: "GAT", 4: "SEQ"}),
    "CHANNEL_STATE_#": ("OUTP#", None),
    "ANALOG_DIRECT_OUTPUT_#": ("AWGC:DOUT#", None),
    "ANALOG_FILTER_#": ("OUTP#:FILT:FREQ", {1: 20e6, 3: 100e6, 10: _NO_FILTER}),
    "ANALOG_AMPLITUDE_#": ("SOUR#:VOLT", None),
    "ANALOG_OFFSET_#": ("SOUR#:VOLT:OFFS", None),
    "EXTERNAL_ADD_#": ("SOUR#:COMB:FEED", {0: '""', 1: '"ESIG"'}),
    "CHANNEL_SKEW_#": ("SOUR#:SKEW", None),
    "DC_OUTPUT_LEVEL_#": ("AWGC:DC#:VOLT:OFFS", None),
    **{f"MARKER{marker}_SKEW_#": (f"SOUR#:MARK{marker}:DEL", None) for marker in (1, 2)},
    **{f"MARKER{marker}_HIGH_#": (f"SOUR#:MARK{marker}:VOLT:HIGH", None) for marker in (1, 2)},
    **{f"MARKER{marker}_LOW_#": (f"SOUR#:MARK{marker}:VOLT:LOW", None) for marker in (1, 2)},
}


class Awg5014cTwin(TektronixTwin):
    """Gets its sequence from an .awg file, whose loading resets every setting that is not in it."""

    identity = "TEKTRONIX,AWG5014C,B000000,SCPI:99.0 FW:simulated"
    channels = 4
    max_block = 650_000_000
    settings: ClassVar = {
        "AWGControl:RMODe": Choice("CONTinuous", "TRIGgered", "GATed", "SEQuence"),
        "AWGControl:CLOCk:SOURce": Choice("INTernal", "EXTernal"),
        "AWGControl:CLOCk:DRATe": Integer(1, 1, 256),
        "AWGControl:DC[:STATe]": Switch(),
        "AWGControl:DC<4>:VOLTage[:LEVel][:IMMediate]:OFFSet": Number(0, -3, 5),
        "AWGControl:DOUTput<4>[:STATe]": Switch(),
        "AWGControl:SNAMe": Text(),
        "[SOURce<1>:]FREQuency[:CW]": Number(1.2e9, 10e6, 1.2e9),
        "[SOURce<1>:]ROSCillator:SOURce": Choice("INTernal", "EXTernal"),
        "[SOURce<1>:]ROSCillator:TYPE": Choice("FIXed", "VARiable"),
        "[SOURce<1>:]ROSCillator:FREQuency": Number(10e6, 10e6, 100e6),
        "[SOURce<1>:]ROSCillator:MULTiplier": Integer(1, 1, 240),
        "TRIGger[:SEQuence]:SOURce": Choice("EXTernal", "INTernal"),
        "TRIGger[:SEQuence]:IMPedance": Number(1000, 50, 1000),
        "TRIGger[:SEQuence]:LEVel": Number(1.4, -5, 5),
        "TRIGger[:SEQuence]:SLOPe": Choice("POSitive", "NEGative"),
        "TRIGger[:SEQuence]:POLarity": Choice("POSitive", "NEGative"),
        "EVENt:IMPedance": Number(1000, 50, 1000),
        "EVENt:LEVel": Number(1.4, -5, 5),
        "EVENt:POLarity": Choice("POSitive", "NEGative"),
        "EVENt:JTIMing": Choice("ASYNchronous", "ASYNC", "SYNChronous"),
        "OUTPut<4>[:STATe]": Switch(),
        "OUTPut<4>:FILTer[:LPASs]:FREQuency": Number(_NO_FILTER, 20e6, _NO_FILTER),
        f"[SOURce<4>:]{_LEVEL}[:AMPLitude]": Number(0.6, 0.02, 4.5, step=1e-3),
        f"[SOURce<4>:]{_LEVEL}:OFFSet": Number(0, -2.25, 2.25, step=1e-3),
        "[SOURce<4>:]COMBine:FEED": Choice('""', '"ESIGnal"'),
        "[SOURce<4>:]SKEW": Number(0, -5e-9, 5e-9),
        "[SOURce<4>:]WAVeform": Text(),
        "[SOURce<4>:]MARKer<2>:DELay": Number(0, 0, 1e-9),
        f"[SOURce<4>:]MARKer<2>:{_LEVEL}:HIGH": Number(1, -0.9, 2.7),
        f"[SOURce<4>:]MARKer<2>:{_LEVEL}:LOW": Number(0, -1, 2.6),
    }

    def reset(self) -> None:
        super().reset()
        self._steps: list[Step] = []

    @property
    def steps(self) -> Sequence[Step]:
        if self["AWGC:RMOD"] != "SEQ" or not self._steps:
            raise ScpiError(-221, "Settings conflict; there is no sequence to run")
        return self._steps

    @property
    def sample_rate(self) -> float:
        return self["FREQ"]

    def column(self, channel: int) -> int | None:
        return channel if channel in self._steps[0].waveforms else None

    def convert(self, channel: int, samples: Samples) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        scale, offset = self[f"SOUR{channel}:VOLT"] / 2, self[f"SOUR{channel}:VOLT:OFFS"]
        return samples.levels * np.float32(scale) + np.float32(offset), samples.markers

    @command("AWGControl:SREStore")
    def _restore(self, name: str) -> None:
        setup = read_awg_file(self.read_file(name))
        _CAPACITY.check(setup.steps, setup.waveforms)
        if self.bay.faults.strike("stale sequence", self.name):
            return
        self.reset()
        for record, value in setup.settings.items():
            channel = record[-1]
            header, meanings = _RECORDS.get(re.sub(r"_\d$", "_#", record), ("", None))
            if header:
                self[header.replace("#", channel)] = meanings.get(int(value)) if meanings else value
        self["AWGC:SNAM"] = name
        self.waveforms, self._steps = setup.waveforms, setup.steps

    @command("SEQuence:LENGth?")
    def _length(self) -> str:
        return str(len(self._steps))

    @command("SEQuence:LENGth")
    def _shorten(self, length: str) -> None:
        if (kept := Integer(0, 0, len(self._steps)).parse(length)) < len(self._steps):
            self.stop()
            del self._steps[kept:]

    @command("SEQuence:ELEMent<8000>:WAVeform<4>?")
    def _step_waveform(self, step: int, channel: int) -> str:
        if step > len(self._steps):
            raise ScpiError(-222, "Data out of range")
        return f'"{self._steps[step - 1].waveforms.get(channel, "")}"'

    @command("AWGControl:SEQuencer:POSition?")
    def _position(self) -> str:
        return str(self._next + 1 if isinstance(self._next, int) else 1)
