"""The Tektronix AWG5014C."""

from functools import cached_property

from ...core import InstrumentError
from ...sequencer.render import AwgLimits, Program
from ..link import transfer_time
from ..roles import AwgFile
from ._awg_file import keep_settings, write_awg_file
from ._tektronix import PREFIX, TektronixAwg, amplitude

# How an .awg file encodes the choices of the clock.
_INTERNAL_SOURCE = 1
_VARIABLE_REFERENCE = 2
_REFERENCE_FREQUENCIES = {10e6: 1, 20e6: 2, 100e6: 3}

_VOLTS_TOLERANCE = 1e-6


class Awg5014cAdapter(TektronixAwg):
    """Uploads a whole .awg file, which also sets the sample rate, the amplitudes and the offsets."""

    driver = "qcodes.instrument_drivers.tektronix.TektronixAWG5014"
    model = "AWG5014"
    twin = "AWG5014C"
    amplitude_parameter = "amp"
    limits = AwgLimits(
        model="AWG5014C",
        channels=4,
        markers=2,
        min_sample_rate=10e6,
        max_sample_rate=1.2e9,
        min_full_scale=0.01,
        max_full_scale=2.25,
        min_samples=250,
        max_steps=8000,
        max_repeats=65536,
        max_samples=16_200_000,
        max_waveforms=32_000,
    )

    @classmethod
    def encode(cls, program: Program) -> AwgFile:
        return AwgFile(f"{PREFIX}{program.name}.awg", write_awg_file(program), program)

    @classmethod
    def transfer_time(cls, program: Program, passes: int) -> float:
        channels = len(program.channels)
        samples = sum(len(waveform.volts) for waveform in program.waveforms)
        # The records of an .awg file, and the messages of a load and a start, as counted on the twin.
        waveform_bytes = 2 * samples + 191 * len(program.waveforms)
        step_bytes = (125 + 58 * channels) * len(program.steps)
        messages = 45 + 9 * channels + 2 * passes
        return transfer_time(messages=messages, upload=waveform_bytes + step_bytes)

    def inspect(self) -> None:
        with self.task("checking the settings"):
            self._refuse_altered_outputs()

    def send(self, file: AwgFile) -> None:
        settings = dict(self._labs_settings)
        for (channel, marker), least in self.wiring.marker_volts.items():
            high = f"MARKER{marker}_HIGH_{channel}"
            settings[high] = max(settings[high], least)
            settings[f"MARKER{marker}_LOW_{channel}"] = 0.0
        data = keep_settings(file.data, file.program, settings)
        self.instrument.send_awg_file(file.name, data)

    def install(self, file: AwgFile) -> None:
        # The driver's load_awg_file sends no terminator, so on a socket it runs into its own next query.
        self.instrument.write(f'AWGControl:SREStore "{file.name}"')
        self.confirm()

    def confirm_settings(self, program: Program) -> None:
        awg = self.instrument
        self.expect("the run mode", awg.run_mode().strip(), "SEQ")
        self.expect("the trigger source", awg.trigger_source().strip(), "EXT")
        self.expect_sample_rate(awg.clock_freq(), program)
        self.expect("clock_source", awg.clock_source().strip(), self._labs_source("CLOCK_SOURCE"))
        self.expect("ref_source", awg.ref_source().strip(), self._labs_source("REFERENCE_SOURCE"))
        for channel in program.channels:
            name = f"ch{channel.number}"
            output = self.output(channel.number)
            wanted = amplitude(channel.full_scale)
            self.expect(f"{name}'s amplitude", output.amp(), wanted, _VOLTS_TOLERANCE)
            self.expect(f"{name}'s offset", output.offset(), 0.0, _VOLTS_TOLERANCE)
        self._refuse_altered_outputs()

    def trigger(self) -> None:
        self.instrument.force_trigger()

    def step_count(self, program: Program) -> int:
        return self.instrument.sequence_length()

    def step_waveform(self, program: Program, step: int, column: int) -> str:
        channel = program.channels[column]
        return self.ask(f"SEQuence:ELEMent{step + 1}:WAVeform{channel.number}?")

    def _refuse_altered_outputs(self) -> None:
        """These are not undone: that would move a gate, or raise a power, that the lab has calibrated."""
        name = self.instrument.name
        for number, needed in self.wiring.bandwidths.items():
            if self.ask(f"SOURce{number}:COMBine:FEED?"):
                raise InstrumentError(
                    f"{name}: ch{number} adds the signal at its Add Input, which no limit guards. "
                    "Turn Add Input off, and bring a DC voltage in through a bias tee."
                )
            cutoff = self._ask_number(f"OUTPut{number}:FILTer:FREQuency?")
            if cutoff < needed:
                raise InstrumentError(
                    f"{name}: ch{number} has a filter of {cutoff / 1e6:g} MHz, but carries a sideband of "
                    f"{needed / 1e6:g} MHz. Set the filter to Through, and calibrate the amplitudes anew."
                )

    @cached_property
    def _labs_settings(self) -> dict[str, float]:
        """The settings as .awg records, read before the first upload, as a failed one may reset them."""
        return self.read_twice(self._read_settings)

    def _labs_source(self, record: str) -> str:
        """The lab's choice of a clock or a reference, in the words of the AWG's replies."""
        if self._labs_settings[record] == _INTERNAL_SOURCE:
            return "INT"
        return "EXT"

    def _read_settings(self) -> dict[str, float]:
        awg = self.instrument
        awg.invalidate_cache()  # The front panel may have been used.
        settings = awg.generate_sequence_cfg()
        settings |= awg.generate_channel_cfg()
        settings |= self._external_clock()
        for number in self.channel_numbers:
            output = self.output(number)
            # The driver reads a marker's delay in seconds, but scales it as if it were nanoseconds.
            settings[f"MARKER1_SKEW_{number}"] = output.m1.delay.get_latest()
            settings[f"MARKER2_SKEW_{number}"] = output.m2.delay.get_latest()
            settings[f"CHANNEL_SKEW_{number}"] = self._ask_number(f"SOURce{number}:SKEW?")
            settings[f"DC_OUTPUT_LEVEL_{number}"] = output.DC_out()
        return settings

    def _external_clock(self) -> dict[str, float]:
        """The records of an external clock or reference, which the driver takes to be a fixed 10 MHz.

        The AWG answers each of these queries only in the case that it belongs to.
        """
        awg = self.instrument
        if awg.clock_source.get_latest().startswith("EXT"):
            return {"DIVIDER_RATE": self._ask_number("AWGControl:CLOCk:DRATe?")}
        if awg.ref_source.get_latest().startswith("INT"):
            return {}
        if self.ask("SOURce1:ROSCillator:TYPE?").startswith("FIX"):
            frequency = self._ask_number("SOURce1:ROSCillator:FREQuency?")
            return {"REFERENCE_CLOCK_FREQUENCY_SELECTION": _REFERENCE_FREQUENCIES[frequency]}
        return {
            "EXTERNAL_REFERENCE_TYPE": _VARIABLE_REFERENCE,
            "REFERENCE_MULTIPLIER_RATE": self._ask_number("SOURce1:ROSCillator:MULTiplier?"),
            "DIVIDER_RATE": self._ask_number("AWGControl:CLOCk:DRATe?"),
        }

    def _ask_number(self, query: str) -> float:
        return float(self.ask(query))
