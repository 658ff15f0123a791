"""The Tektronix AWG5208, with the sequencing option, on its DC outputs."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ._scpi import command
from ._sequence import Capacity, Samples, Step
from ._seqx_reader import read_seqx_file
from ._settings import Choice, Integer, Number, ScpiError, Switch, unquote
from ._tektronix import TektronixTwin

_CAPACITY = Capacity(steps=16_383, repeats=2**20, min_samples=2400, samples=2 * 10**9, waveforms=32_000)
_LEVEL = "VOLTage[:LEVel][:IMMediate]"


class Awg5208Twin(TektronixTwin):
    """Keeps lists of sequences and waveforms, in which loading never replaces an entry of the same name.

    Attributes:
        sequences: The sequence list, by name.
    """

    identity = "TEKTRONIX,AWG5208,B000000,FV:simulated"
    channels = 8
    max_block = 999_999_999
    settings: ClassVar = {
        "INSTrument:MODE": Choice("AWG", "FGEN"),
        "CLOCk:SRATe": Number(2.5e9, 1490, 2.5e9),
        "CLOCk:SOURce": Choice("INTernal", "EFIXed", "EVARiable", "EXTernal"),
        "CLOCk:ECLock:FREQuency": Number(2.5e9, 2.5e9, 5e9),
        "OUTPut:OFF": Switch(),
        "OUTPut<8>[:STATe]": Switch(),
        "OUTPut<8>:PATH": Choice("DCHB", "DCHV", "ACDirect", "ACAMplified"),
        "OUTPut<8>:WVALue[:ANALog][:STATe]": Choice("ZERO", "FIRSt"),
        "OUTPut<8>:WVALue:MARKer<4>": Choice("LOW", "HIGH", "FIRSt"),
        "OUTPut<8>:SVALue:MARKer<4>": Choice("LOW", "OFF"),
        "[SOURce<8>:]DAC:RESolution": Integer(16, 12, 16),
        f"[SOURce<8>:]{_LEVEL}[:AMPLitude]": Number(0.75, 0.025, 1.5, step=1e-3),
        f"[SOURce<8>:]{_LEVEL}:OFFSet": Number(0, -2, 2),
        f"[SOURce<8>:]MARKer<4>:{_LEVEL}:HIGH": Number(1, -0.5, 1.75),
        f"[SOURce<8>:]MARKer<4>:{_LEVEL}:LOW": Number(0, -0.3, 1.55),
        "FGEN:CHANnel<8>:AMPLitude": Number(0.5, 0, 1.5),
        "FGEN:CHANnel<8>:OFFSet": Number(0, -0.25, 0.25),
        "FGEN:CHANnel<8>:DCLevel": Number(0, -0.25, 0.25),
        "FGEN:CHANnel<8>:FREQuency": Number(1e6, 1, 1.25e9),
        "FGEN:CHANnel<8>:PERiod": Number(1e-6, 8e-10, 1),
        "FGEN:CHANnel<8>:PHASe": Number(0, -180, 180),
        "FGEN:CHANnel<8>:SYMMetry": Number(100, 0, 100),
        "FGEN:CHANnel<8>:PATH": Choice("DCHB", "DCHV", "ACDirect"),
        "FGEN:CHANnel<8>:TYPE": Choice(
            "SINE", "SQUare", "TRIangle", "NOISe", "DC", "GAUSSian", "EXPR", "EXPD"
        ),
    }

    def reset(self) -> None:
        super().reset()
        self.sequences: dict[str, list[Step]] = {}
        self._tracks: dict[int, tuple[str, int]] = {}

    @property
    def steps(self) -> Sequence[Step]:
        names = {name for name, _ in self._tracks.values()}
        if self["INST:MODE"] != "AWG" or len(names) != 1:
            raise ScpiError(-221, "Settings conflict; the channels do not have one sequence to run")
        steps = self.sequences[names.pop()]
        _CAPACITY.check(steps, self.waveforms)
        return steps

    @property
    def sample_rate(self) -> float:
        return self["CLOC:SRAT"]

    def column(self, channel: int) -> int | None:
        connected = not self["OUTP:OFF"] and self[f"OUTP{channel}:PATH"].startswith("DC")
        return self._tracks[channel][1] if connected and channel in self._tracks else None

    def convert(self, channel: int, samples: Samples) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        bits = self[f"SOUR{channel}:DAC:RES"]
        codes = np.float32(2 ** (bits - 1) - 1)
        volts = np.rint(samples.levels * codes) * np.float32(self[f"SOUR{channel}:VOLT"] / 2 / codes)
        markers = samples.markers & np.uint8(2 ** (16 - bits) - 1)
        return volts + np.float32(self[f"SOUR{channel}:VOLT:OFFS"]), markers

    @command("TRIGger[:IMMediate]")
    def _force_trigger(self, which: str = "ATR") -> None:
        if Choice("ATRigger", "BTRigger").parse(which) == "ATR":
            self.trigger()

    @command("SYSTem:ERRor:CODE[:NEXT]?")
    def _next_error_code(self) -> str:
        return self._next_error().partition(",")[0]

    @command("MMEMory:OPEN:SASSet:SEQuence")
    def _open_sequence(self, path: str) -> None:
        name, steps, waveforms = read_seqx_file(self.read_file(path))
        _CAPACITY.check(steps, waveforms)
        if len(waveforms | self.waveforms) > _CAPACITY.waveforms:
            raise ScpiError(-225, "Out of memory; the waveform list is full")
        if not self.bay.faults.strike("stale sequence", self.name):
            self.sequences.setdefault(name, steps)
            self.waveforms = waveforms | self.waveforms

    @command("[SOURce<8>:]CASSet:SEQuence")
    def _assign(self, channel: int, name: str, track: str) -> None:
        tracks = len(self._sequence(name)[0].waveforms)
        self._tracks[channel] = unquote(name), Integer(1, 1, tracks).parse(track)
        self.stop()

    @command("[SOURce<8>:]CASSet:CLEar")
    def _unassign(self, channel: int) -> None:
        if self._tracks.pop(channel, None):
            self.stop()

    @command("[SOURce<8>:]CASSet?")
    def _assigned(self, channel: int) -> str:
        return '"{},{}"'.format(*self._tracks[channel]) if channel in self._tracks else '""'

    @command("SLISt:SIZE?")
    def _sequence_count(self) -> str:
        return str(len(self.sequences))

    @command("SLISt:NAME?")
    def _sequence_name(self, number: str) -> str:
        return f'"{list(self.sequences)[Integer(1, 1, len(self.sequences)).parse(number) - 1]}"'

    @command("SLISt:SEQuence:LENGth?")
    def _length(self, name: str) -> str:
        return str(len(self._sequence(name)))

    @command("SLISt:SEQuence:STEP<16383>:TASSet<8>?")
    def _step_waveform(self, step: int, track: int, name: str) -> str:
        steps = self._sequence(name)
        if step > len(steps) or track not in steps[step - 1].waveforms:
            raise ScpiError(-222, "Data out of range")
        return f'"{steps[step - 1].waveforms[track]}"'

    @command("SLISt:SEQuence:DELete")
    def _delete_sequence(self, name: str) -> None:
        self._delete(self.sequences, name)
        self._tracks = {
            channel: track for channel, track in self._tracks.items() if track[0] in self.sequences
        }

    @command("WLISt:SIZE?")
    def _waveform_count(self) -> str:
        return str(len(self.waveforms))

    @command("WLISt:LIST?")
    def _waveform_names(self) -> str:
        return f'"{",".join(self.waveforms)}"'

    @command("WLISt:WAVeform:DELete")
    def _delete_waveform(self, name: str) -> None:
        self._delete(self.waveforms, name)

    def _sequence(self, name: str) -> list[Step]:
        if unquote(name) not in self.sequences:
            raise ScpiError(-224, "Illegal parameter value; no such sequence")
        return self.sequences[unquote(name)]

    def _delete(self, entries: dict[str, list[Step]] | dict[str, Samples], name: str) -> None:
        if name.upper() == "ALL":
            entries.clear()
        elif entries.pop(unquote(name), None) is None:
            raise ScpiError(-224, "Illegal parameter value; no such entry")
        self.stop()
