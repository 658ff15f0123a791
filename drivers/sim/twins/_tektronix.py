"""What Tektronix's AWGs share: a disk, outputs, and a sequencer that is stopped, waiting or running."""

from abc import abstractmethod
from collections.abc import Sequence
from pathlib import PureWindowsPath
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..cables import Output, Pass, Playback
from ._scpi import ScpiTwin, command
from ._sequence import Leg, SequenceRow, StoredWaveform, walk
from ._settings import ScpiError, quote, unquote
from ._twin import AwgTwin, Bay

_DISK_BYTES = 100 * 10**9
_STATES = ("stopped", "waiting", "running")


class TektronixTwin(ScpiTwin, AwgTwin):
    """Plays from the step at which it waits up to the next such step, at each trigger.

    Attributes:
        files: The disk's contents. Its folders all exist.
        waveforms: The waveform list, by name.
        channels: How many the model has.
        max_block: The bytes of the largest file that it takes in one message.
    """

    channels: ClassVar[int]
    max_block: ClassVar[int]

    def __init__(self, name: str, bay: Bay) -> None:
        self.files: dict[PureWindowsPath, bytes] = {}
        self._folder = PureWindowsPath("C:\\")
        self._pass = Pass(0.0, real_time=False)
        super().__init__(name, bay)

    @property
    @abstractmethod
    def steps(self) -> Sequence[SequenceRow]:
        """The sequence that would play. Raises ``ScpiError`` if there is none."""

    @property
    @abstractmethod
    def sample_rate(self) -> float:
        """Samples a second."""

    @abstractmethod
    def column(self, channel: int) -> int | None:
        """The key of a channel in a step's waveforms, or None if it has nothing to play."""

    @abstractmethod
    def convert(self, channel: int, samples: StoredWaveform) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        """Give what a waveform puts on a channel's connectors, with the channel's present settings.

        Returns:
            Each sample's volts, and its markers, in which bit k is marker k + 1.
        """

    @property
    def state(self) -> str:
        """``stopped``, ``waiting`` or ``running``."""
        if self._pass.running:
            return "running"
        return "waiting" if isinstance(self._next, int) else self._next

    @property
    def live_channels(self) -> list[int]:
        """The channels whose outputs are on."""
        return [channel for channel in range(1, self.channels + 1) if self[f"OUTP{channel}"]]

    @property
    def output_on(self) -> bool:
        return self.state != "stopped" or bool(self.live_channels)

    def reset(self) -> None:
        super().reset()
        self.waveforms: dict[str, StoredWaveform] = {}
        # What was decoded for a trigger at each step. The sample is quick if it is given the same again.
        self._legs: dict[int, Leg] = {}
        self.stop()

    def changed(self, pattern: str, suffixes: tuple[int, ...]) -> None:
        self._legs.clear()

    def playback(self) -> Playback:
        if not isinstance(self._next, int):
            raise RuntimeError(f"{self.name} is not waiting for a trigger.")
        return self._leg(self._next).playback

    def marker_levels(self, channel: int, marker: int) -> tuple[float, float]:
        level = f"SOUR{channel}:MARK{marker}:VOLT"
        return self[f"{level}:LOW"], self[f"{level}:HIGH"]

    def read_file(self, name: str) -> bytes:
        """Return the file that a quoted argument names."""
        path = self._path(name)
        if path not in self.files:
            raise ScpiError(-256, "File name not found")
        return self.files[path]

    @command("AWGControl:RUN[:IMMediate]")
    def _run(self) -> None:
        """Start the sequencer, which plays at once unless the first step waits for a trigger."""
        if self.state == "stopped":
            self._legs.clear()
            if not self.steps[0].waits:
                self._play(0)
            elif self["TRIG:SOUR"] == "INT":
                self._next = "running"  # The internal timer starts one pass after another.
            else:
                self._next = 0

    @command("AWGControl:STOP[:IMMediate]")
    def stop(self) -> None:
        """Stop at once."""
        self._pass.stop()
        # The index of the step that waits for a trigger once the pass is over, or else the state by then.
        self._next: int | str = "stopped"

    @command("AWGControl:RSTate?")
    def _run_state(self) -> str:
        return str(_STATES.index(self.state))

    @command("*TRG")
    def trigger(self) -> None:
        """Play on, if the sequencer is waiting."""
        if isinstance(self._next, int) and not self._pass.running:
            self._play(self._next)

    @command("MMEMory:CDIRectory")
    def _change_folder(self, name: str) -> None:
        self._folder = self._path(name)

    @command("MMEMory:CDIRectory?")
    def _current_folder(self) -> str:
        without_drive = str(self._folder).removeprefix(self._folder.drive)
        return quote(without_drive)

    @command("MMEMory:CATalog?")
    def _catalog(self) -> str:
        """List the bytes that are used and free, and then the name and size of each file in the folder."""
        used = sum(len(data) for data in self.files.values())
        free = _DISK_BYTES - used
        fields = [str(used), str(free)]
        for path, data in self.files.items():
            if path.parent == self._folder:
                fields.append(quote(f"{path.name},,{len(data)}"))
        return ",".join(fields)

    @command("MMEMory:DATA")
    def _write_file(self, name: str, block: bytes | str) -> None:
        if not isinstance(block, bytes):
            raise ScpiError(-161, "Invalid block data")
        if len(block) > self.max_block:
            raise ScpiError(-223, "Too much data")
        if self.bay.faults.strike("rejected upload", self.name):
            raise ScpiError(-250, "Mass storage error")
        self.files[self._path(name)] = block

    @command("MMEMory:DELete")
    def _delete_file(self, name: str) -> None:
        self.read_file(name)  # Refuses a file that does not exist.
        del self.files[self._path(name)]

    def _path(self, name: str) -> PureWindowsPath:
        return self._folder / unquote(name)

    def _play(self, start: int) -> None:
        leg = self._leg(start)
        self._pass = self.bay.play(leg.playback, leg.duration)
        self._next = leg.then

    def _leg(self, start: int) -> Leg:
        if start not in self._legs:
            self._legs[start] = self._decode(start)
        return self._legs[start]

    def _decode(self, start: int) -> Leg:
        """Work out what the connectors carry from the step with the index ``start`` on."""
        played, then = walk(self.steps, start)

        outputs = {}
        for channel in self.live_channels:
            column = self.column(channel)
            if column is not None:
                names = [step.waveforms[column] for step in played]
                outputs[channel] = self._output(channel, names)

        # A step that repeats for ever is played once.
        repeats = np.array([step.repeats or 1 for step in played], dtype=np.int64)
        lengths = [self._step_samples(step) for step in played]
        duration = int(repeats @ lengths) / self.sample_rate
        return Leg(Playback(self.sample_rate, outputs, repeats), duration, then)

    def _output(self, channel: int, names: list[str]) -> Output:
        """Describe a channel that plays these waveforms in turn. Each distinct one is converted once."""
        indices: dict[str, int] = {}
        all_volts, all_markers = [], []
        for name in names:
            if name not in indices:
                indices[name] = len(indices)
                volts, markers = self.convert(channel, self.waveforms[name])
                all_volts.append(volts)
                all_markers.append(markers)

        steps = np.array([indices[name] for name in names], dtype=np.intp)
        return Output(tuple(all_volts), tuple(all_markers), steps)

    def _step_samples(self, step: SequenceRow) -> int:
        """Give the length of a step's waveforms, which is the same on all channels."""
        any_name = next(iter(step.waveforms.values()))
        return len(self.waveforms[any_name].levels)
