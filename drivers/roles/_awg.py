"""The role of the AWG, which plays the samples."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from ...sequencer.render import AwgLimits, Program
from ..link import transfer_time
from ._roles import Adapter

_BYTES_PER_SAMPLE = 2


@dataclass(frozen=True)
class AwgFile:
    """A program in an AWG's own format.

    Attributes:
        name: A file name made from the content, so that old samples are never taken for new ones.
        data: The bytes to upload.
        program: What they play.
    """

    name: str
    data: bytes
    program: Program


@dataclass(frozen=True)
class AwgWiring:
    """What the far ends of an AWG's cables need of it.

    Attributes:
        bandwidths: For each channel in use, by its number, the Hz that a filter must pass. They are
            the largest sideband for I and Q, and 0 for a gate.
        marker_volts: The least high level of a marker, by the numbers of its channel and of itself.
    """

    bandwidths: Mapping[int, float]
    marker_volts: Mapping[tuple[int, int], float]


class Awg(Adapter):
    """An arbitrary waveform generator. It plays its whole program once, a *pass*, for each call of ``play``.

    Attributes:
        limits: Its sample rates, ranges and memory, against which pulses are checked beforehand.
    """

    limits: ClassVar[AwgLimits]

    @classmethod
    def transfer_time(cls, program: Program, passes: int) -> float:
        """Estimate the seconds spent on the link to load and start a program and to trigger its passes."""
        samples = sum(len(waveform.volts) for waveform in program.waveforms)
        return transfer_time(messages=2 * passes, upload=_BYTES_PER_SAMPLE * samples)

    @classmethod
    @abstractmethod
    def encode(cls, program: Program) -> AwgFile:
        """Write a program as a file. Touches no instrument, so it may run while another plays."""

    def problems(self, full_scales: Mapping[int, float]) -> Iterable[str]:
        """Say why the lab's instance cannot play, as when it has a limit or a scale. Nothing is sent.

        Args:
            full_scales: The largest volts that each channel is to give, of either sign, by its number.
        """
        return ()

    def set_wiring(self, wiring: AwgWiring) -> None:
        """Before ``inspect`` and ``load``, learn what is wired to the outputs. Nothing is sent."""

    @abstractmethod
    def load(self, file: AwgFile) -> None:
        """Stop, turn the outputs off, upload, and confirm that the loaded sequence is this one."""

    @abstractmethod
    def start(self) -> None:
        """Turn on the loaded program's channels, and wait at its first step."""

    @abstractmethod
    def play(self) -> None:
        """Play one pass, and return when the AWG waits at the first step again."""
