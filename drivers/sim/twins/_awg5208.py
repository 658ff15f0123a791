"""The Tektronix AWG5208, with the sequencing option, on its DC outputs."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._scpi import command
from ._sequence import SequencerCapacity, SequenceRow, StoredWaveform
from ._seqx_reader import read_seqx_file
from ._settings import Choice, Integer, Number, ScpiError, Switch, quote, unquote
from ._tektronix import TektronixTwin

_CAPACITY = SequencerCapacity(
    steps=16_383, repeats=2**20, min_samples=2400, samples=2 * 10**9, waveforms=32_000
)
_LEVEL = "VOLTage[:LEVel][:IMMediate]"
# A sample has this many bits, of which the markers get those that the DAC's resolution leaves.
_WORD_BITS = 16
# The mean over a sample, as a share of its value, in each mode of the DAC.
_MEAN_SHARE = {"NRZ": 1.0, "RZ": 0.5, "MIX": 0.0}
_TRIGGERS = Choice("ATRigger", "BTRigger")


class _Assignment(NamedTuple):
    """What a channel plays: the name of a sequence, and one of its tracks, counted from 1."""

    sequence: str
    track: int


class Awg5208Twin(TektronixTwin):
    """Keeps a list of sequences and a list of waveforms. Each channel is assigned one track of a sequence.

    Loading a file adds to the lists, and never replaces an entry that has the same name.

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
        "TRIGger:SOURce": Choice("EXTernal", "INTernal"),
        "[SOURce<8>:]DMODe": Choice("NRZ", "MIX", "RZ"),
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
        self.sequences: dict[str, list[SequenceRow]] = {}
        self._assignments: dict[int, _Assignment] = {}

    @property
    def steps(self) -> Sequence[SequenceRow]:
        # The instrument can play a different sequence on each channel, but this twin cannot.
        names = {assignment.sequence for assignment in self._assignments.values()}
        if self["INST:MODE"] != "AWG" or len(names) != 1:
            raise ScpiError(-221, "Settings conflict; the channels do not have one sequence to run")
        steps = self.sequences[names.pop()]
        _CAPACITY.check(steps, self.waveforms)
        return steps

    @property
    def sample_rate(self) -> float:
        return self["CLOC:SRAT"]

    def column(self, channel: int) -> int | None:
        if self["OUTP:OFF"] or channel not in self._assignments:
            return None
        # The sample's cables are on the DC connectors.
        path = self[f"OUTP{channel}:PATH"]
        if not path.startswith("DC"):
            return None
        return self._assignments[channel].track

    def convert(self, channel: int, samples: StoredWaveform) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        bits = self[f"SOUR{channel}:DAC:RES"]
        dac_mode = self[f"SOUR{channel}:DMOD"]
        peak_to_peak = self[f"SOUR{channel}:VOLT"] * _MEAN_SHARE[dac_mode]
        offset = self[f"SOUR{channel}:VOLT:OFFS"]

        highest_code = np.float32(2 ** (bits - 1) - 1)
        volts_per_code = np.float32(peak_to_peak / 2 / highest_code)
        volts = np.rint(samples.levels * highest_code)
        volts *= volts_per_code
        volts += np.float32(offset)

        marker_count = _WORD_BITS - bits
        marker_mask = np.uint8(2**marker_count - 1)
        return volts, samples.markers & marker_mask

    @command("TRIGger[:IMMediate]")
    def _force_trigger(self, which: str = "ATR") -> None:
        if _TRIGGERS.parse(which) == "ATR":
            self.trigger()

    @command("SYSTem:ERRor:CODE[:NEXT]?")
    def _next_error_code(self) -> str:
        code, _, _ = self._next_error().partition(",")
        return code

    @command("MMEMory:OPEN:SASSet:SEQuence")
    def _open_sequence(self, path: str) -> None:
        name, steps, waveforms = read_seqx_file(self.read_file(path))
        _CAPACITY.check(steps, waveforms)

        # Of two waveforms with one name, the old one stays.
        all_waveforms = waveforms | self.waveforms
        if len(all_waveforms) > _CAPACITY.waveforms:
            raise ScpiError(-225, "Out of memory; the waveform list is full")
        if self.bay.faults.strike("stale sequence", self.name):
            return
        self.sequences.setdefault(name, steps)
        self.waveforms = all_waveforms

    @command("[SOURce<8>:]CASSet:SEQuence")
    def _assign(self, channel: int, name: str, track: str) -> None:
        first_step = self._sequence(name)[0]
        number = _number_up_to(len(first_step.waveforms), track)
        self._assignments[channel] = _Assignment(unquote(name), number)
        self.stop()

    @command("[SOURce<8>:]CASSet:CLEar")
    def _unassign(self, channel: int) -> None:
        if channel in self._assignments:
            del self._assignments[channel]
            self.stop()

    @command("[SOURce<8>:]CASSet?")
    def _assigned(self, channel: int) -> str:
        if channel not in self._assignments:
            return quote("")
        sequence, track = self._assignments[channel]
        return quote(f"{sequence},{track}")

    @command("SLISt:SIZE?")
    def _sequence_count(self) -> str:
        return str(len(self.sequences))

    @command("SLISt:NAME?")
    def _sequence_name(self, number: str) -> str:
        names = list(self.sequences)
        index = _number_up_to(len(names), number) - 1
        return quote(names[index])

    @command("SLISt:SEQuence:LENGth?")
    def _length(self, name: str) -> str:
        return str(len(self._sequence(name)))

    @command("SLISt:SEQuence:STEP<16383>:TASSet<8>?")
    def _step_waveform(self, step: int, track: int, name: str) -> str:
        steps = self._sequence(name)
        if step > len(steps):
            raise ScpiError(-222, "Data out of range")
        waveforms = steps[step - 1].waveforms
        if track not in waveforms:
            raise ScpiError(-222, "Data out of range")
        return quote(waveforms[track])

    @command("SLISt:SEQuence:DELete")
    def _delete_sequence(self, name: str) -> None:
        self._delete(self.sequences, name)
        for channel, assignment in list(self._assignments.items()):
            if assignment.sequence not in self.sequences:
                del self._assignments[channel]

    @command("WLISt:SIZE?")
    def _waveform_count(self) -> str:
        return str(len(self.waveforms))

    @command("WLISt:LIST?")
    def _waveform_names(self) -> str:
        return quote(",".join(self.waveforms))

    @command("WLISt:WAVeform:DELete")
    def _delete_waveform(self, name: str) -> None:
        self._delete(self.waveforms, name)

    def _sequence(self, quoted_name: str) -> list[SequenceRow]:
        steps = self.sequences.get(unquote(quoted_name))
        if steps is None:
            raise ScpiError(-224, "Illegal parameter value; no such sequence")
        return steps

    def _delete(self, entries: dict[str, Any], name: str) -> None:
        """Take the entry with a quoted name off one of the two lists, or else ``ALL`` of them."""
        if name.upper() == "ALL":
            entries.clear()
        elif unquote(name) in entries:
            del entries[unquote(name)]
        else:
            raise ScpiError(-224, "Illegal parameter value; no such entry")
        self.stop()


def _number_up_to(highest: int, argument: str) -> int:
    """Read an argument that counts from 1."""
    return Integer(default=1, low=1, high=highest).parse(argument)
