"""Timed pulses in the form that one controller plays, and what can be told of them without playing."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....sequencer.device import Calibration
from ....sequencer.gates import Block
from ....sequencer.schedule import TimedPulses
from ...roles import Capture


@dataclass(frozen=True)
class Workload:
    """What it takes to play some pulses.

    Attributes:
        circuits: How many there are.
        shots: Of all circuits together.
        uploads: How many there are.
        upload_bytes: Of all uploads together.
        playing: Seconds for which pulses are played.
        transfer: Seconds spent on the links to the instruments.
        usage: The controller's own figures, such as the memory that it needs, as plain JSON.
    """

    circuits: int
    shots: int
    uploads: int
    upload_bytes: int
    playing: float
    transfer: float
    usage: dict[str, Any]

    @property
    def duration(self) -> float:
        """Seconds in all."""
        return self.playing + self.transfer

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON, with the controller's own figures among the others."""
        figures = asdict(self)
        usage = figures.pop("usage")
        return {**figures, **usage, "duration": self.duration}


class ExportFile(NamedTuple):
    """A file of an export, with the circuits that it plays in order. A file of settings plays none."""

    name: str
    data: bytes
    circuits: range


class ScopeTrace(NamedTuple):
    """What an oscilloscope would show at one output.

    Attributes:
        name: What the output is wired to.
        channel: The number of its channel.
        marker: The number of the channel's marker, or 0 for its analogue output.
        times: Microseconds from the start of the shot.
        values: Volts, or 0 and 1 for a marker.
    """

    name: str
    channel: int
    marker: int
    times: NDArray[np.float64]
    values: NDArray[np.float64]


class GateWindow(NamedTuple):
    """When the sample sees a gate that is played by itself.

    Attributes:
        start: Seconds from the start of the pass to that of the gate. Each sideband's phase is zero then.
        stop: Seconds from the start of the pass to the end of the gate.
        angles: For each qubit of the device, the Z rotation in radians that takes its state at
            ``stop`` from the carrier's frame to the circuit's.
    """

    start: float
    stop: float
    angles: tuple[float, ...]


class CompiledPulses(ABC):
    """Timed pulses that have passed every check of a controller.

    A *circuit* is one entry of the timed pulses: a preparation, some gates and the reads. An *upload*
    holds consecutive circuits, and a *pass* plays one shot of each of them.

    Attributes:
        pulses: What was compiled.
        calibration: What it was compiled with.
        uploads: The circuits of each upload. Together they are all circuits, in order.
        durations: Seconds that a shot of each circuit takes, shape (circuits,).
        capture: How the records are taken.
    """

    pulses: TimedPulses
    calibration: Calibration
    uploads: list[range]
    durations: NDArray[np.float64]
    capture: Capture

    @abstractmethod
    def encode(self, circuits: range) -> Any:
        """Make what ``OpenController.load`` takes, for the circuits of one upload or a part of them.

        This runs in another thread while an earlier upload plays, so it must touch no instrument.
        """

    @abstractmethod
    def size_of(self, upload: Any) -> int:
        """Give the bytes of what ``encode`` made, as they count in a workload."""

    @abstractmethod
    def workload(self, passes: int, on_upload: Callable[[], object] = lambda: None) -> Workload:
        """Add up what it takes to play each circuit ``passes`` times.

        Args:
            passes: The shots of each circuit.
            on_upload: Is called after each upload has been looked at, since that can take a while.
        """

    @abstractmethod
    def describe_outputs(self, workload: Workload) -> dict[str, str]:
        """Say for people how near each output comes to its limit, by a label such as ``Gate barrier``."""

    @abstractmethod
    def describe_memory(self, workload: Workload) -> str:
        """Say for people how much of the instruments' memory the fullest upload takes."""

    @abstractmethod
    def export_files(self) -> Iterator[ExportFile]:
        """Give each upload in the instrument's own format, and the settings that it must be played with."""

    @abstractmethod
    def scope_views(self) -> dict[str, list[ScopeTrace]]:
        """Show a typical shot on every output in use. Each view has a title, and the same outputs."""

    @abstractmethod
    def load_gate(self, gate: Block, pulse_generator: Any) -> GateWindow:
        """Load one gate, with no preparation and no read, and leave the instrument waiting to play it.

        A dry run finds the gate's true fidelity in this way, on a twin of its own.

        Args:
            gate: Its native gates, which are compiled as those of the circuits were.
            pulse_generator: An open QCoDeS instrument like the controller's ``pulse_generator``.
        """
