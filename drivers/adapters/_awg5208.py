"""The Tektronix AWG5208, with its sequencing option."""

import math
import re
from typing import Any

from ...sequencer.render import AwgLimits, Channel, Program
from ..link import transfer_time
from ..roles import AwgFile
from ._seqx_file import sequence_name, write_seqx_file
from ._tektronix import FOLDER, PREFIX, TektronixAwg, amplitude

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
        channels, markers = len(program.channels), sum(channel.markers for channel in program.channels)
        samples = sum(len(waveform.volts) for waveform in program.waveforms)
        size = 5 * samples + 1228 * len(program.waveforms) + (335 + 246 * channels) * len(program.steps)
        return transfer_time(messages=81 + 20 * channels + 3 * markers + 2 * passes, size=size)

    def send(self, file: AwgFile) -> None:
        self.instrument.sendSEQXFile(file.data, file.name, FOLDER)

    def install(self, file: AwgFile) -> None:
        awg, program = self.instrument, file.program
        awg.mode("AWG")
        # Whatever is assigned to another channel would play too, and the AWG would never be seen waiting.
        for number in range(1, self.limits.channels + 1):
            self.output(number).clear_asset()
        self._forget_old_uploads()
        awg.loadSEQXFile(file.name, FOLDER)
        self.check_errors()
        if sequence_name(program) not in awg.sequenceList:
            raise self.stale_sequence()
        if not math.isclose(awg.sample_rate(), program.sample_rate, rel_tol=1e-9):
            with self.task("setting the sample rate", _CLOCK_SETTLING_SECONDS):
                awg.sample_rate(program.sample_rate)
                self.confirm()
        for track, channel in enumerate(program.channels, 1):
            output = self.output(channel.number)
            if not self.ask(f"OUTPut{channel.number}:PATH?").startswith("DC"):
                awg.write(f"OUTPut{channel.number}:PATH DCHB")
            for name, value in _channel_settings(channel).items():
                output.parameters[name](value)
            output.setSequenceTrack(sequence_name(program), track)
        awg.all_output_off(False)  # This switch overrides each channel's own, and those are all off now.
        self.confirm()

    def confirm_settings(self, program: Program) -> None:
        rate = program.sample_rate
        self.expect("the sample rate", self.instrument.sample_rate(), rate, 1e-7 * rate)
        for channel in program.channels:
            output = self.output(channel.number)
            if output.assigned_asset().partition(",")[0] != sequence_name(program):
                raise self.stale_sequence()
            for name, value in _channel_settings(channel).items():
                self.expect(f"ch{channel.number}'s {name}", output.parameters[name](), value, 1e-6)

    def trigger(self) -> None:
        self.instrument.force_triggerA()

    def step_count(self, program: Program) -> int:
        return int(self.ask(f'SLISt:SEQuence:LENGth? "{sequence_name(program)}"'))

    def step_waveform(self, program: Program, step: int, column: int) -> str:
        return self.ask(f'SLISt:SEQuence:STEP{step + 1}:TASSet{column + 1}? "{sequence_name(program)}"')

    def _forget_old_uploads(self) -> None:
        """They would fill the memory, and a file that is loaded under an old name plays the old data."""
        awg = self.instrument
        for name in awg.sequenceList:
            if name.startswith(PREFIX):
                awg.delete_sequence_from_list(name)
        ours = [name for name in awg.waveformList if _OUR_WAVEFORMS.fullmatch(name)]
        if len(ours) == int(self.ask("WLISt:SIZE?")):
            awg.clearWaveformList()
        else:
            for name in ours:
                awg.write(f'WLISt:WAVeform:DELete "{name}"')
        self.confirm()


def _channel_settings(channel: Channel) -> dict[str, Any]:
    """By the name of the driver's parameter. Each marker takes one of the DAC's bits."""
    return {
        "resolution": _DAC_BITS - channel.markers,
        "awg_amplitude": amplitude(channel.full_scale),
        "offset": 0.0,
        "hold": "ZERO",
        **{f"marker{marker}_waitvalue": "LOW" for marker in range(1, channel.markers + 1)},
    }
