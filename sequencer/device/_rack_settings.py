"""What a calibration says of the rack: its instruments, and the outputs and inputs that are wired."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...core import Settings
from ._fields import Moderate, Name, setting


class Connection(Settings):
    """An instrument of the Station, and the adapter that drives it where spinrb has none."""

    instrument: str
    adapter: str | None = None


class AwgSettings(Connection):
    """The AWG and its clock."""

    sample_rate: float = setting(unit="S/s", ge=1e6, le=1e11)


class DigitizerSettings(Connection):
    """The digitizer and the AWG marker that triggers it. ``sample_rate`` is for one that takes traces."""

    trigger_channel: int = setting(ge=1)
    trigger_marker: int = setting(ge=1, le=8)
    input: int = setting(1, ge=1)
    input_range: float | None = setting(None, unit="V", gt=0)
    sample_rate: float | None = setting(None, unit="S/s", gt=0)


class ClusterSettings(Settings):
    """A Qblox Cluster, which takes the place of the AWG and of the digitizer.

    With one, a channel or an input is numbered by ten times its module's slot, plus its own number from 1.

    Attributes:
        instrument: Its name in the Station.
        modules: The kind of each module that the device uses, by its slot.
        probes: For each read with an intermediate frequency, the peak volts of the tone that its QRM plays.
    """

    instrument: str
    modules: dict[Annotated[int, Field(ge=1, le=20)], Literal["QCM", "QCM-RF", "QRM"]] = setting(min_length=1)
    probes: dict[Name, Annotated[float, Field(ge=1e-4, le=0.35)]] = setting({}, unit="V")


class SourceSettings(Connection):
    """A microwave source, the AWG outputs that modulate it, and its modulator's imperfections.

    With i = I − ``i_offset`` and q = ``iq_gain`` (Q − ``q_offset``), the modulator acts as an ideal
    one that is fed i − q sin(``iq_phase``) and q cos(``iq_phase``). ``limit`` bounds √(I² + Q²).
    The marker rises ``marker_setup`` before the first pulse of a shot and falls ``marker_hold``
    after the last. A source with no pulse modulator has neither ``marker_channel`` nor ``marker``.
    ``iq_inputs`` chooses between a model's two bandwidths. Left out, it is the model's usual one.
    """

    frequency: float = setting(unit="Hz", gt=0, le=1e12)
    power: float = setting(unit="dBm")
    power_limit: float = setting(unit="dBm")
    i_channel: int = setting(ge=1)
    q_channel: int = setting(ge=1)
    marker_channel: int | None = setting(None, ge=1)
    marker: int | None = setting(None, ge=1, le=8)
    iq_inputs: Literal["standard", "wideband"] | None = None
    limit: float = setting(0.5, unit="V", gt=0)
    delay: float = setting(0.0, unit="s", ge=0, le=1e-6)
    marker_setup: float = setting(0.0, unit="s", ge=0, le=1e-5)
    marker_hold: float = setting(0.0, unit="s", ge=0, le=1e-5)
    iq_gain: float = setting(1.0, ge=0.5, le=2)
    iq_phase: float = setting(0.0, unit="rad", ge=-0.8, le=0.8)
    i_offset: Moderate = setting(0.0, unit="V")
    q_offset: Moderate = setting(0.0, unit="V")

    @property
    def marker_output(self) -> tuple[int, int] | None:
        """The channel and the number of the marker that works the pulse modulator, if there is one."""
        if self.marker_channel is None or self.marker is None:
            return None
        return self.marker_channel, self.marker

    @model_validator(mode="after")
    def _marker_is_whole(self) -> Self:
        if (self.marker_channel is None) != (self.marker is None):
            raise ValueError(
                "only one of marker_channel and marker is given. Give both, or neither for a source "
                "with no pulse modulator."
            )
        return self
