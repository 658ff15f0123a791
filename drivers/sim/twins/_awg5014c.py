"""The Tektronix AWG5014C, in sequence mode."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ._awg_reader import read_awg_file
from ._scpi import command
from ._sequence import SequencerCapacity, SequenceRow, StoredWaveform
from ._settings import INFINITY, Choice, Integer, Number, ScpiError, Switch, Text, quote
from ._tektronix import TektronixTwin

_CAPACITY = SequencerCapacity(
    steps=8000, repeats=65536, min_samples=250, samples=16_200_000, waveforms=32_000
)
_LEVEL = "VOLTage[:LEVel][:IMMediate]"
_NO_FILTER = INFINITY
_DIRECT_PEAK_TO_PEAK = 1.0  # the most volts that a channel gives without its amplifier
_VOLTS_AT_ADD_INPUT = 0.1  # stands for whatever a lab has wired there

_SOURCES = {1: "INT", 2: "EXT"}
_SIGNS = {1: "POS", 2: "NEG"}
_IMPEDANCES = {1: 50, 2: 1000}

# The setting that each record of an .awg file stands for. A # is the number of a channel.
_HEADERS = {
    "SAMPLING_RATE": "FREQ",
    "CLOCK_SOURCE": "AWGC:CLOC:SOUR",
    "REFERENCE_SOURCE": "ROSC:SOUR",
    "EXTERNAL_REFERENCE_TYPE": "ROSC:TYPE",
    "REFERENCE_CLOCK_FREQUENCY_SELECTION": "ROSC:FREQ",
    "REFERENCE_MULTIPLIER_RATE": "ROSC:MULT",
    "DIVIDER_RATE": "AWGC:CLOC:DRAT",
    "TRIGGER_SOURCE": "TRIG:SOUR",
    "TRIGGER_INPUT_IMPEDANCE": "TRIG:IMP",
    "TRIGGER_INPUT_SLOPE": "TRIG:SLOP",
    "TRIGGER_INPUT_POLARITY": "TRIG:POL",
    "TRIGGER_INPUT_THRESHOLD": "TRIG:LEV",
    "EVENT_INPUT_IMPEDANCE": "EVEN:IMP",
    "EVENT_INPUT_POLARITY": "EVEN:POL",
    "EVENT_INPUT_THRESHOLD": "EVEN:LEV",
    "JUMP_TIMING": "EVEN:JTIM",
    "RUN_MODE": "AWGC:RMOD",
    "CHANNEL_STATE_#": "OUTP#",
    "ANALOG_DIRECT_OUTPUT_#": "AWGC:DOUT#",
    "ANALOG_FILTER_#": "OUTP#:FILT:FREQ",
    "ANALOG_AMPLITUDE_#": "SOUR#:VOLT",
    "ANALOG_OFFSET_#": "SOUR#:VOLT:OFFS",
    "EXTERNAL_ADD_#": "SOUR#:COMB:FEED",
    "CHANNEL_SKEW_#": "SOUR#:SKEW",
    "DC_OUTPUT_LEVEL_#": "AWGC:DC#:VOLT:OFFS",
    "MARKER1_SKEW_#": "SOUR#:MARK1:DEL",
    "MARKER2_SKEW_#": "SOUR#:MARK2:DEL",
    "MARKER1_HIGH_#": "SOUR#:MARK1:VOLT:HIGH",
    "MARKER2_HIGH_#": "SOUR#:MARK2:VOLT:HIGH",
    "MARKER1_LOW_#": "SOUR#:MARK1:VOLT:LOW",
    "MARKER2_LOW_#": "SOUR#:MARK2:VOLT:LOW",
}

# For the records that hold a code, the value that each code stands for.
_CODES: dict[str, Mapping[int, object]] = {
    "CLOCK_SOURCE": _SOURCES,
    "REFERENCE_SOURCE": _SOURCES,
    "EXTERNAL_REFERENCE_TYPE": {1: "FIX", 2: "VAR"},
    "REFERENCE_CLOCK_FREQUENCY_SELECTION": {1: 10e6, 2: 20e6, 3: 100e6},
    "TRIGGER_SOURCE": {1: "EXT", 2: "INT"},
    "TRIGGER_INPUT_IMPEDANCE": _IMPEDANCES,
    "TRIGGER_INPUT_SLOPE": _SIGNS,
    "TRIGGER_INPUT_POLARITY": _SIGNS,
    "EVENT_INPUT_IMPEDANCE": _IMPEDANCES,
    "EVENT_INPUT_POLARITY": _SIGNS,
    "JUMP_TIMING": {1: "SYNC", 2: "ASYN"},
    "RUN_MODE": {1: "CONT", 2: "TRIG", 3: "GAT", 4: "SEQ"},
    "ANALOG_FILTER_#": {1: 20e6, 3: 100e6, 10: _NO_FILTER},
    "EXTERNAL_ADD_#": {0: '""', 1: '"ESIG"'},
}


class Awg5014cTwin(TektronixTwin):
    """Gets its waveforms, its one sequence and its settings from an .awg file.

    Loading a file replaces them all, and resets every setting that is not in it.
    """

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
        self._steps: list[SequenceRow] = []

    def changed(self, pattern: str, suffixes: tuple[int, ...]) -> None:
        super().changed(pattern, suffixes)
        if pattern.endswith("[:AMPLitude]"):
            (channel,) = suffixes
            amplitude = f"SOUR{channel}:VOLT"
            if self[f"AWGC:DOUT{channel}"] and self[amplitude] > _DIRECT_PEAK_TO_PEAK:
                self[amplitude] = _DIRECT_PEAK_TO_PEAK

    @property
    def steps(self) -> Sequence[SequenceRow]:
        if self["AWGC:RMOD"] != "SEQ" or not self._steps:
            raise ScpiError(-221, "Settings conflict; there is no sequence to run")
        return self._steps

    @property
    def sample_rate(self) -> float:
        return self["FREQ"]

    def column(self, channel: int) -> int | None:
        return channel if channel in self._steps[0].waveforms else None

    def convert(self, channel: int, samples: StoredWaveform) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        peak_to_peak = self[f"SOUR{channel}:VOLT"]
        offset = self[f"SOUR{channel}:VOLT:OFFS"]
        if self[f"SOUR{channel}:COMB:FEED"] == '"ESIG"':
            offset += _VOLTS_AT_ADD_INPUT
        volts = samples.levels * np.float32(peak_to_peak / 2) + np.float32(offset)
        return volts, samples.markers

    @command("AWGControl:SREStore")
    def _restore(self, name: str) -> None:
        setup = read_awg_file(self.read_file(name))
        _CAPACITY.check(setup.steps, setup.waveforms)
        if self.bay.faults.strike("stale sequence", self.name):
            return

        self.reset()
        for record, value in setup.settings.items():
            self._set_from_record(record, value)
        self["AWGC:SNAM"] = name
        self.waveforms = setup.waveforms
        self._steps = setup.steps

    def _set_from_record(self, record: str, value: float) -> None:
        """Change the setting that a record of an .awg file stands for, if the twin has it."""
        name = re.sub(r"_\d$", "_#", record)
        if name not in _HEADERS:
            return

        channel = record[-1]
        header = _HEADERS[name].replace("#", channel)
        if name in _CODES:
            self[header] = _CODES[name].get(int(value))
        else:
            self[header] = value

    @command("SEQuence:LENGth?")
    def _length(self) -> str:
        return str(len(self._steps))

    @command("SEQuence:LENGth")
    def _shorten(self, length: str) -> None:
        present = len(self._steps)
        kept = Integer(default=0, low=0, high=present).parse(length)
        if kept < present:
            self.stop()
            del self._steps[kept:]

    @command("SEQuence:ELEMent<8000>:WAVeform<4>?")
    def _step_waveform(self, step: int, channel: int) -> str:
        if step > len(self._steps):
            raise ScpiError(-222, "Data out of range")
        name = self._steps[step - 1].waveforms.get(channel, "")
        return quote(name)

    @command("AWGControl:SEQuencer:POSition?")
    def _position(self) -> str:
        index = self._next if isinstance(self._next, int) else 0
        return str(index + 1)
