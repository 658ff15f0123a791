"""The Tektronix AWG5208, with its sequencing option."""

import math
import re
from typing import Any

from ...sequencer.render import AwgLimits, Channel, Program
from ..link import transfer_time
from ..roles import AwgFile
from ._seqx_file import sequence_name, write_seqx_file
from ._tektronix import FOLDER, PREFIX, TektronixAwg, amplitude, marker_level

_OUR_WAVEFORMS = re.compile(r"rb[A-Za-z0-9]{1,12}_\d+")
_CLOCK_SETTLING_SECONDS = 60.0
_DAC_BITS = 16


class Awg5208Adapter(TektronixAwg):
    """Adds a sequence to the AWG's lists, in place of spinrb's last one and beside those of the lab."""

    driver = "qcodes.instrument_drivers.tektronix.TektronixAWG5208"
    model = "AWG5208"
    twin = "AWG5208"
    amplitude_parameter = "awg_amplitude"
    limits = AwgLimits(
        model="AWG5208",
        channels=8,
        markers=4,
        min_sample_rate=1490,
        max_sample_rate=2.5e9,
        min_full_scale=0.125,
        max_full_scale=0.75,
        min_samples=2400,
        max_steps=16_383,
        max_repeats=2**20,
        max_samples=2_000_000_000,
        # A fifth of the largest file, since the computer holds several copies of one while it uploads.
        max_total_samples=40_000_000,
        max_waveforms=32_000,
    )

    @classmethod
    def encode(cls, program: Program) -> AwgFile:
        return AwgFile(f"{sequence_name(program)}.seqx", write_seqx_file(program), program)

    @classmethod
    def transfer_time(cls, program: Program, passes: int) -> float:
        channels = len(program.channels)
        markers = sum(channel.markers for channel in program.channels)
        samples = sum(len(waveform.volts) for waveform in program.waveforms)
        # The contents of a .seqx file, and the messages of a load and a start, as counted on the twin.
        waveform_bytes = 5 * samples + 1228 * len(program.waveforms)
        step_bytes = (335 + 246 * channels) * len(program.steps)
        messages = 84 + 23 * channels + 3 * markers + 2 * passes
        return transfer_time(messages=messages, upload=waveform_bytes + step_bytes)

    def send(self, file: AwgFile) -> None:
        self.instrument.sendSEQXFile(file.data, file.name, FOLDER)

    def install(self, file: AwgFile) -> None:
        awg = self.instrument
        program = file.program
        sequence = sequence_name(program)
        awg.mode("AWG")
        awg.write("TRIGger:SOURce EXTernal")  # The internal timer would start passes by itself.

        # Whatever is assigned to another channel would play too, and the AWG would never be seen waiting.
        for number in self.channel_numbers:
            self.output(number).clear_asset()
        self._forget_old_uploads()

        awg.loadSEQXFile(file.name, FOLDER)
        self.check_errors()
        if sequence not in awg.sequenceList:
            raise self.stale_sequence()

        self._set_sample_rate(program.sample_rate)
        for track, channel in enumerate(program.channels, start=1):
            self._set_up_channel(channel)
            self.output(channel.number).setSequenceTrack(sequence, track)
        self._set_marker_levels()
        awg.all_output_off(False)  # This switch overrides each channel's own, and those are all off now.
        self.confirm()

    def confirm_settings(self, program: Program) -> None:
        self.expect_sample_rate(self.instrument.sample_rate(), program)
        self.expect("the trigger source", self.ask("TRIGger:SOURce?"), "EXT")
        for channel in program.channels:
            output = self.output(channel.number)
            sequence, _, _track = output.assigned_asset().partition(",")
            if sequence != sequence_name(program):
                raise self.stale_sequence()
            for name, wanted in _channel_settings(channel).items():
                found = output.parameters[name]()
                self.expect(f"ch{channel.number}'s {name}", found, wanted, tolerance=1e-6)
            self.expect(f"ch{channel.number}'s DAC mode", self.ask(f"SOURce{channel.number}:DMODe?"), "NRZ")

    def trigger(self) -> None:
        self.instrument.force_triggerA()

    def step_count(self, program: Program) -> int:
        sequence = sequence_name(program)
        return int(self.ask(f'SLISt:SEQuence:LENGth? "{sequence}"'))

    def step_waveform(self, program: Program, step: int, column: int) -> str:
        sequence = sequence_name(program)
        return self.ask(f'SLISt:SEQuence:STEP{step + 1}:TASSet{column + 1}? "{sequence}"')

    def _set_sample_rate(self, rate: float) -> None:
        """The clock takes long to settle, so it is left alone if it is right already."""
        if math.isclose(self.instrument.sample_rate(), rate, rel_tol=1e-9):
            return
        with self.task("setting the sample rate", _CLOCK_SETTLING_SECONDS):
            self.instrument.sample_rate(rate)
            self.confirm()

    def _set_up_channel(self, channel: Channel) -> None:
        # Gate voltages need an output path that passes DC. If the lab has chosen one, it is kept.
        path = f"OUTPut{channel.number}:PATH"
        if not self.ask(f"{path}?").startswith("DC"):
            self.instrument.write(f"{path} DCHB")
        output = self.output(channel.number)
        for name, value in _channel_settings(channel).items():
            output.parameters[name](value)
        # In the other modes, the DAC drops to zero or changes its sign within each sample.
        self.instrument.write(f"SOURce{channel.number}:DMODe NRZ")

    def _set_marker_levels(self) -> None:
        for (channel, marker), least in self.wiring.marker_volts.items():
            level = marker_level(channel, marker)
            high = max(float(self.ask(f"{level}:HIGH?")), least)
            self.instrument.write(f"{level}:LOW 0")
            self.instrument.write(f"{level}:HIGH {high}")

    def _forget_old_uploads(self) -> None:
        """They would fill the memory, and a file that is loaded under an old name plays the old data."""
        awg = self.instrument
        for name in awg.sequenceList:
            if name.startswith(PREFIX):
                awg.delete_sequence_from_list(name)

        ours = [name for name in awg.waveformList if _OUR_WAVEFORMS.fullmatch(name)]
        if len(ours) == int(self.ask("WLISt:SIZE?")):
            awg.clearWaveformList()  # The lab has none there, and one command is much quicker.
        else:
            for name in ours:
                awg.write(f'WLISt:WAVeform:DELete "{name}"')
        self.confirm()


def _channel_settings(channel: Channel) -> dict[str, Any]:
    """A channel's settings, by the names of the driver's parameters."""
    settings = {
        "resolution": _DAC_BITS - channel.markers,  # Each marker takes one of the DAC's bits.
        "awg_amplitude": amplitude(channel.full_scale),
        "offset": 0.0,
        "hold": "ZERO",
    }
    for marker in range(1, channel.markers + 1):
        settings[f"marker{marker}_waitvalue"] = "LOW"
    return settings
