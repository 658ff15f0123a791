"""What Tektronix's AWGs share: a disk, outputs, and a sequencer that is stopped, waiting or running."""

from abc import abstractmethod
from collections.abc import Sequence
from pathlib import PureWindowsPath
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..cables import Pass, Playback
from ._scpi import ScpiTwin, command
from ._sequence import Leg, Samples, Step, output, walk
from ._settings import ScpiError, unquote
from ._twin import AwgTwin, Bay

_DISK_BYTES = 100 * 10**9
_STATES = ("stopped", "waiting", "running")


class TektronixTwin(ScpiTwin, AwgTwin):
    """Plays from the step at which it waits up to the next such step, at each trigger.

    Attributes:
        files: The disk's contents. Its folders all exist.
        waveforms: The waveform list, by name.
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
    def steps(self) -> Sequence[Step]:
        """The sequence that would play. Raises ``ScpiError`` if there is none."""

    @property
    @abstractmethod
    def sample_rate(self) -> float:
        """Samples a second."""

    @abstractmethod
    def column(self, channel: int) -> int | None:
        """The key of a channel in a step's waveforms, or None if it has nothing to play."""

    @abstractmethod
    def convert(self, channel: int, samples: Samples) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        """The volts and markers that a waveform puts on a channel's connectors."""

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
        self.waveforms: dict[str, Samples] = {}
        self._legs: dict[int, Leg] = {}
        self.stop()

    def changed(self, pattern: str, suffixes: tuple[int, ...]) -> None:
        self._legs.clear()

    def playback(self) -> Playback:
        if not isinstance(self._next, int):
            raise RuntimeError(f"{self.name} is not waiting for a trigger.")
        return self._leg(self._next).playback

    def read_file(self, name: str) -> bytes:
        """Return the file that a quoted argument names."""
        if (path := self._folder / unquote(name)) not in self.files:
            raise ScpiError(-256, "File name not found")
        return self.files[path]

    @command("AWGControl:RUN[:IMMediate]")
    def _run(self) -> None:
        if self.state == "stopped":
            self._legs.clear()
            if self.steps[0].waits:
                self._next = 0
            else:
                self._play(0)

    @command("AWGControl:STOP[:IMMediate]")
    def stop(self) -> None:
        """Stop at once."""
        self._pass.stop()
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
        self._folder /= unquote(name)

    @command("MMEMory:CDIRectory?")
    def _current_folder(self) -> str:
        return f'"{str(self._folder).removeprefix(self._folder.drive)}"'

    @command("MMEMory:CATalog?")
    def _catalog(self) -> str:
        used = sum(map(len, self.files.values()))
        here = [
            f'"{path.name},,{len(data)}"' for path, data in self.files.items() if path.parent == self._folder
        ]
        return ",".join([str(used), str(_DISK_BYTES - used), *here])

    @command("MMEMory:DATA")
    def _write_file(self, name: str, block: bytes | str) -> None:
        if not isinstance(block, bytes):
            raise ScpiError(-161, "Invalid block data")
        if len(block) > self.max_block:
            raise ScpiError(-223, "Too much data")
        if self.bay.faults.strike("rejected upload", self.name):
            raise ScpiError(-250, "Mass storage error")
        self.files[self._folder / unquote(name)] = block

    @command("MMEMory:DELete")
    def _delete_file(self, name: str) -> None:
        self.read_file(name)
        del self.files[self._folder / unquote(name)]

    def _play(self, start: int) -> None:
        leg = self._leg(start)
        self._pass = self.bay.play(leg.playback, leg.duration)
        self._next = leg.then

    def _leg(self, start: int) -> Leg:
        if start not in self._legs:
            self._legs[start] = self._decode(start)
        return self._legs[start]

    def _decode(self, start: int) -> Leg:
        played, then = walk(self.steps, start)
        outputs = {
            channel: output(
                [step.waveforms[column] for step in played],
                lambda name, channel=channel: self.convert(channel, self.waveforms[name]),
            )
            for channel in self.live_channels
            if (column := self.column(channel)) is not None
        }
        repeats = np.array([step.repeats or 1 for step in played], dtype=np.int64)
        lengths = [len(self.waveforms[next(iter(step.waveforms.values()))].levels) for step in played]
        return Leg(
            Playback(self.sample_rate, outputs, repeats), int(repeats @ lengths) / self.sample_rate, then
        )
