"""The three roles of sample playback: AWG, source and digitizer.

An adapter fills one by driving a stock QCoDeS driver. Making an adapter sends nothing to its
instrument. A method returns only once the instrument has confirmed it, never waits without a time-out,
and reports every fault as an ``InstrumentError``.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ...sequencer.device import DigitizerSettings, SourceSettings
from ...sequencer.render import AwgLimits, Program
from ..link import transfer_time

_BYTES_PER_VALUE = 2


def import_class(path: str) -> type:
    """Import a class that is named as in a Station file, by ``package.module.Class``."""
    module, _, name = path.rpartition(".")
    try:
        found = resolve_name(f"{module}:{name}")
    except (ImportError, AttributeError, ValueError) as error:
        remedy = (
            "Install the optional drivers with: pip install qcodes_contrib_drivers"
            if getattr(error, "name", None) == "qcodes_contrib_drivers"
            else "Name a class as package.module.Class, in a package that is installed."
        )
        raise InputError(f"{path} cannot be imported: {error}. {remedy}") from None
    if not isinstance(found, type):
        raise InputError(f"{path} is not a class. Name one as package.module.Class.")
    return found


class Adapter(ABC):
    """What all roles share.

    Attributes:
        driver: The import path of the QCoDeS driver class that this adapter drives.
        twin: The simulated instrument that stands in for it in a dry run, if there is one.
        patience: Seconds allowed for a plain reply. The time that a task itself needs is added.
        switches: The driver's parameters that put out a signal unless they are 0 or off, as paths in
            which ``*`` is any text. A Station file may give them no other ``initial_value``.
        instrument: The lab's instance of the driver.
    """

    driver: ClassVar[str]
    twin: ClassVar[str | None] = None
    patience: ClassVar[float] = 5.0
    switches: ClassVar[tuple[str, ...]] = ()

    def __init__(self, instrument: Any) -> None:
        self.instrument = instrument

    @classmethod
    def driver_class(cls) -> type:
        """Import the driver."""
        return import_class(cls.driver)

    @abstractmethod
    def identify(self) -> str:
        """Return the instrument's identity, and raise if it is not the model that the adapter drives."""

    @abstractmethod
    def recover(self) -> None:
        """After a fault, clear the link or open it anew, and empty the error queue."""

    def inspect(self) -> None:  # noqa: B027
        """Change nothing, and raise if the instrument was left with a setting that a run would refuse."""

    def verify(self) -> None:  # noqa: B027
        """After a batch, read back all that was set for it, and raise if anything has changed."""

    @abstractmethod
    def make_safe(self) -> None:
        """Stop, and turn every output off. Each step is tried even if an earlier one fails."""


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
        return transfer_time(messages=2 * passes, upload=_BYTES_PER_VALUE * samples)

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


@dataclass(frozen=True)
class Capture:
    """How a digitizer takes records of a given duration.

    Attributes:
        points: Values in one record: 1 for an average, more for a trace.
        point_duration: Seconds for each value.
        trigger_interval: The least time between two triggers, in seconds.
        max_records: The most records that it can be armed for.
        input_range: The largest volts that it can read, of either sign.
        inputs: The numbers of the inputs that are recorded at each trigger.
    """

    points: int
    point_duration: float
    trigger_interval: float
    max_records: int
    input_range: float = math.inf
    inputs: tuple[int, ...] = (1,)


class Digitizer(Adapter):
    """Takes one record of the sensor's voltage for each trigger from the AWG.

    One that can record several inputs at once also defines ``capture_inputs`` and ``configure_inputs``.
    """

    @classmethod
    def transfer_time(cls, capture: Capture, records: int, passes: int) -> float:
        """Estimate the seconds spent on the link to configure, arm, count after each pass, and fetch.

        Args:
            capture: How the records are taken.
            records: Those of all passes together.
            passes: How often the AWG plays its program.
        """
        values = records * len(capture.inputs) * capture.points
        return transfer_time(messages=passes, size=_BYTES_PER_VALUE * values)

    @classmethod
    @abstractmethod
    def capture(cls, settings: DigitizerSettings, duration: float) -> Capture:
        """Say how records would be taken. No instrument is needed.

        Args:
            settings: The ``digitizer`` section of the calibration.
            duration: The most seconds that a record may last.

        Raises:
            InputError: This model cannot take such records.
        """

    @abstractmethod
    def configure(self, settings: DigitizerSettings, duration: float) -> None:
        """Set the instrument up for the records that ``capture`` describes."""

    @classmethod
    def capture_inputs(cls, settings: DigitizerSettings, duration: float, inputs: tuple[int, ...]) -> Capture:
        """Like ``capture``, for these inputs in place of ``settings.input``. They are in ascending order."""
        if len(inputs) > 1:
            raise InputError(
                f"the reads need the digitizer's inputs {' and '.join(map(str, inputs))} at once, but "
                f"{cls.__name__} records only one. Use one input, or a digitizer such as the ATS9360."
            )
        capture = cls.capture(settings.model_copy(update={"input": inputs[0]}), duration)
        return replace(capture, inputs=inputs)

    def configure_inputs(self, settings: DigitizerSettings, duration: float, inputs: tuple[int, ...]) -> None:
        """Like ``configure``, for the records that ``capture_inputs`` describes."""
        (only_input,) = inputs
        self.configure(settings.model_copy(update={"input": only_input}), duration)

    @abstractmethod
    def arm(self, records: int) -> None:
        """Drop any old records, and get ready for this many triggers. ``count`` must show an extra one."""

    @abstractmethod
    def count(self) -> int:
        """Return the number of records taken since ``arm``."""

    @abstractmethod
    def fetch(self) -> NDArray[np.float32]:
        """Disarm, and return every record taken, in volts. An overload is ±inf.

        The shape is (records, points), or with several inputs (records, inputs, points).
        """
