"""The role of a microwave source, which adds the carrier."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from ...core import InputError
from ...sequencer.device import SourceSettings
from ..link import transfer_time
from ._roles import Adapter


@dataclass(frozen=True)
class SourceLimits:
    """What a model of microwave source can do.

    Attributes:
        model: Its name, for messages.
        min_frequency: The lowest carrier, in Hz.
        max_frequency: The highest carrier, in Hz.
        min_power: In dBm.
        max_power: In dBm.
        max_sideband: The furthest from the carrier that its IQ inputs reach, in Hz.
        max_iq: The largest √(I² + Q²) at those inputs, in volts.
        marker_volts: The least level of a marker that surely opens its pulse modulator, if it is known.
    """

    model: str
    min_frequency: float
    max_frequency: float
    min_power: float
    max_power: float
    max_sideband: float
    max_iq: float
    marker_volts: float | None = None


class Source(Adapter):
    """A microwave source with external IQ modulation, gated by a marker.

    Attributes:
        limits: Its range, against which a calibration is checked beforehand.
    """

    limits: ClassVar[SourceLimits]

    @classmethod
    def transfer_time(cls) -> float:
        """Estimate the seconds spent on the link to configure and start."""
        return transfer_time(messages=20)

    @classmethod
    def limits_for(cls, settings: SourceSettings) -> SourceLimits:
        """Give the source's range with these IQ inputs and at this carrier. No instrument is needed.

        Raises:
            InputError: The adapter cannot drive a source that is wired like this.
        """
        if settings.iq_inputs is not None:
            raise InputError(f"iq_inputs is given, but {cls.__name__} has no choice of inputs. Remove it.")
        if settings.marker_output is None:
            raise InputError(
                f"there is no marker, but {cls.__name__} turns pulse modulation on. Give marker_channel "
                "and marker, or define limits_for and set_wiring in the adapter."
            )
        return cls.limits

    def set_wiring(self, settings: SourceSettings) -> None:
        """Before ``configure``, learn which IQ inputs are wired, and whether a marker is. Nothing is sent."""

    def problems(self, frequency: float, power: float) -> Iterable[str]:
        """Say why the lab's instance cannot be configured with these values. Nothing is sent.

        Args:
            frequency: The carrier, in Hz.
            power: In dBm.
        """
        return ()

    @abstractmethod
    def configure(self, frequency: float, power: float) -> None:
        """With the output off, set the carrier in Hz and the power in dBm, and enable both modulations."""

    @abstractmethod
    def start(self) -> None:
        """Read the carrier and the power back, since an upload takes a while, and turn the output on."""
