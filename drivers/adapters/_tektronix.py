"""What Tektronix's sequencing AWGs share: run states, outputs, and files on their disks."""

import math
import re
import time
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...core import InstrumentError
from ...sequencer.render import Program
from ..link import upload_timeout
from ..roles import Awg, AwgFile, AwgWiring
from ..station import limit_problems, scale_problems
from ._scpi import ScpiAdapter

FOLDER = r"\Users\OEM\Documents"
"""Where uploads go on the AWG's disk."""

PREFIX = "spinrb_"
"""How the names of our files and sequences begin, which tells them from the lab's."""

_FLOAT32_ROUNDING = 1e-6
_RATE_TOLERANCE = 1e-7  # relative
_STATES = {0: "stopped", 1: "waiting", 2: "running"}
_OUR_FILES = re.compile(rf'"({PREFIX}[A-Za-z0-9]+\.(?:awg|seqx)),')
_MARKER_TOLERANCE = 0.01  # volts


def amplitude(full_scale: float) -> float:
    """The least amplitude setting that covers a full scale: peak to peak, in whole millivolts.

    >>> amplitude(0.25), amplitude(0.1234)
    (0.5, 0.247)
    """
    millivolts = round(2000 * full_scale, 6)  # A float's error must not add a millivolt.
    return math.ceil(millivolts) / 1000


def check_range(volts: NDArray[np.float32], full_scale: float) -> None:
    """Refuse what an AWG would clip, or play as its negative full scale, as it does a NaN."""
    peak = np.abs(volts).max()
    is_within = peak <= full_scale * (1 + _FLOAT32_ROUNDING)  # false for a NaN
    if not is_within:
        raise ValueError(
            f"A waveform reaches {peak} V, which is not within its full scale of {full_scale} V."
        )


def waveform_name(program: Program, index: int) -> str:
    """Name a waveform after its program too, so that any step shows which program is loaded."""
    return f"rb{program.name[:12]}_{index}"


def marker_level(channel: int, marker: int) -> str:
    """The header of a marker's levels, up to ``:HIGH`` or ``:LOW``."""
    return f"SOURce{channel}:MARKer{marker}:VOLTage:LEVel:IMMediate"


class TektronixAwg(ScpiAdapter, Awg):
    """Plays passes of a sequence whose first step waits for a trigger.

    Attributes:
        amplitude_parameter: The driver's name for a channel's amplitude.
        wiring: What the far ends of its cables need.
    """

    amplitude_parameter: ClassVar[str]
    switches = ("ch*state", "ch*offset")

    def __init__(self, instrument: Any) -> None:
        super().__init__(instrument)
        self._loaded: AwgFile | None = None
        self.wiring = AwgWiring(bandwidths={}, marker_volts={})

    @abstractmethod
    def send(self, file: AwgFile) -> None:
        """Write a file into the current folder, which is ``FOLDER``."""

    @abstractmethod
    def install(self, file: AwgFile) -> None:
        """Make the file that was sent the sequence to play, with the program's settings."""

    @abstractmethod
    def confirm_settings(self, program: Program) -> None:
        """Read back the settings that a program needs, and raise if one differs."""

    @abstractmethod
    def trigger(self) -> None:
        """Send the trigger that the first step waits for."""

    @abstractmethod
    def step_waveform(self, program: Program, step: int, column: int) -> str:
        """Ask which waveform the program's ``column``-th channel plays at a step. Both count from 0."""

    @abstractmethod
    def step_count(self, program: Program) -> int:
        """Ask for the length of the loaded sequence."""

    def problems(self, full_scales: Mapping[int, float]) -> Iterable[str]:
        # A scale on any parameter counts, since an .awg file also carries the levels that the lab has set.
        yield from scale_problems(self.instrument)
        for number, full_scale in full_scales.items():
            parameter = self.output(number).parameters[self.amplitude_parameter]
            yield from limit_problems(parameter, amplitude(full_scale))

    def set_wiring(self, wiring: AwgWiring) -> None:
        self.wiring = wiring

    def load(self, file: AwgFile) -> None:
        self._loaded = None
        with self.task("stopping"):
            self.instrument.write("*CLS")
            for step in self.off_steps():
                step()
        with self.task("uploading", _loading_time(file)):
            self._upload(file)
            self.install(file)
        with self.task("checking the upload"):
            self._confirm_sequence(file.program)
            self.confirm_settings(file.program)
            self._confirm_markers()
            self.confirm_off()
            self.check_errors()
        self._loaded = file

    def start(self) -> None:
        file = self._file()
        used = _used_channels(file.program)
        # Starting may take as long as loading, since only then does the sequence enter the sequencer.
        seconds = _loading_time(file)
        with self.task("starting", seconds):
            for number in used:
                self.output(number).state(1)
            self.instrument.write("AWGControl:RUN")
            self.confirm()
            self.wait_until("the first step", lambda: self._state() == "waiting", seconds)
            self._confirm_outputs(used)

    def play(self) -> None:
        duration = self._file().program.duration
        with self.task("playing", duration):
            self.trigger()
            due = time.monotonic() + duration
            if not self._pass_is_over():
                time.sleep(max(0.0, due - time.monotonic()))
                self.wait_until("the end of the pass", self._pass_is_over, duration)

    def verify(self) -> None:
        program = self._file().program
        with self.task("checking the settings"):
            self._confirm_sequence(program)
            self.confirm_settings(program)
            self._confirm_markers()
            self._confirm_outputs(_used_channels(program))

    def off_steps(self) -> Iterable[Callable[[], object]]:
        yield lambda: self.instrument.stop()
        for number in self.channel_numbers:
            yield partial(self._turn_channel_off, number)

    def confirm_off(self) -> None:
        self.wait_until("the sequence to stop", lambda: self._state() == "stopped")
        self._confirm_outputs([])

    @property
    def channel_numbers(self) -> range:
        """All of the AWG's channels, used or not. They count from 1."""
        return range(1, self.limits.channels + 1)

    def expect_sample_rate(self, found: float, program: Program) -> None:
        """Raise unless a rate that was read back, in samples a second, is the program's."""
        wanted = program.sample_rate
        self.expect("the sample rate", found, wanted, _RATE_TOLERANCE * wanted)

    def output(self, number: int) -> Any:
        """The driver's channel of this number."""
        return self.instrument.submodules[f"ch{number}"]

    def stale_sequence(self) -> InstrumentError:
        """The error for an upload that seemed to load and did not."""
        return InstrumentError(
            f"{self.instrument.name}: the loaded sequence is not the one that was uploaded. "
            "Check that no one else is using the AWG, and restart its software if this persists."
        )

    def _confirm_markers(self) -> None:
        """A marker that works a pulse modulator must swing from zero to beyond its threshold."""
        for (channel, marker), least in self.wiring.marker_volts.items():
            name = f"ch{channel}'s marker {marker}"
            high = float(self.ask(f"{marker_level(channel, marker)}:HIGH?"))
            low = float(self.ask(f"{marker_level(channel, marker)}:LOW?"))
            self.expect(f"the high level of {name}", high, max(high, least), _MARKER_TOLERANCE)
            self.expect(f"the low level of {name}", low, 0.0, _MARKER_TOLERANCE)

    def _confirm_outputs(self, on: list[int]) -> None:
        # All are read, since channels that the lab has coupled switch together.
        for number in self.channel_numbers:
            found = self.output(number).state()
            self.expect(f"ch{number}'s output", found, int(number in on))

    def _turn_channel_off(self, number: int) -> None:
        self.output(number).state(0)

    def _state(self) -> str:
        return _STATES[int(self.ask("AWGControl:RSTate?"))]

    def _pass_is_over(self) -> bool:
        state = self._state()
        if state != "running":
            self.expect("the run state after a pass", state, "waiting")
        return state == "waiting"

    def _file(self) -> AwgFile:
        if self._loaded is None:
            raise InstrumentError(f"{self.instrument.name}: no program is loaded. Call load() first.")
        return self._loaded

    def _upload(self, file: AwgFile) -> None:
        """Send a file, in place of those that spinrb has left on the AWG's disk."""
        awg = self.instrument
        awg.write(f'MMEMory:CDIRectory "C:{FOLDER}"')
        catalogue = awg.ask("MMEMory:CATalog?")
        for old in _OUR_FILES.findall(catalogue):
            awg.write(f'MMEMory:DELete "{old}"')
        self.send_block(partial(self.send, file))
        self.confirm()

    def _confirm_sequence(self, program: Program) -> None:
        """Check the length of the loaded sequence, and the waveforms of its first and last step."""
        count = len(program.steps)
        if self.step_count(program) != count:
            raise self.stale_sequence()
        for step in (0, count - 1):
            for column, index in enumerate(program.steps[step]):
                if self.step_waveform(program, step, column) != waveform_name(program, index):
                    raise self.stale_sequence()


def _used_channels(program: Program) -> list[int]:
    return [channel.number for channel in program.channels]


def _loading_time(file: AwgFile) -> float:
    """The most seconds that an AWG which works may take to load a file."""
    program = file.program
    return upload_timeout(size=len(file.data), waveforms=len(program.waveforms), steps=len(program.steps))
