"""What vector signal generators share."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

from ...core import InstrumentError
from ...sequencer.device import SourceSettings
from ..link import transfer_time
from ..roles import Source
from ..station import limit_problems, scale_problems
from ._scpi import ScpiAdapter

_FREQUENCY_TOLERANCE = 0.01  # Hz
_POWER_TOLERANCE = 0.02  # dB


class PowerShift(NamedTuple):
    """A setting that, unless it is 0, makes the power at the connector differ from the one read back.

    It is refused and not cleared. The lab may have calibrated with it, and clearing it could raise the power.

    Attributes:
        header: Its SCPI header.
        name: What the instrument's manual calls it.
    """

    header: str
    name: str


class ScpiSource(ScpiAdapter, Source):
    """A source whose driver has the parameters ``frequency``, ``power`` and ``status``.

    Attributes:
        power_shifts: The settings that must be 0.
        resets: Commands that undo settings which only some options or firmware have. An instrument
            that refuses one does not have the setting, so they are not read back.
        messages: How many it takes to configure and start, as counted on the twin.
        is_gated: Whether a marker works the pulse modulator.
        iq_inputs: ``standard``, ``wideband``, or None for the model's usual ones.
    """

    power_shifts: ClassVar[tuple[PowerShift, ...]]
    resets: ClassVar[tuple[str, ...]]
    messages: ClassVar[int]
    switches = ("status", "output_rf")

    def __init__(self, instrument: Any) -> None:
        super().__init__(instrument)
        self.is_gated = True
        self.iq_inputs: str | None = None

    @abstractmethod
    def modulation(self) -> Mapping[str, Any]:
        """The settings that make the output follow I, Q and the marker, by the driver's names for them."""

    @abstractmethod
    def further_settings(self) -> Mapping[str, str]:
        """Such settings for which the driver has no parameter, by their headers and as replies give them."""

    @classmethod
    def transfer_time(cls) -> float:
        return transfer_time(messages=cls.messages)

    def set_wiring(self, settings: SourceSettings) -> None:
        self.is_gated = settings.marker_output is not None
        self.iq_inputs = settings.iq_inputs

    def problems(self, frequency: float, power: float) -> Iterable[str]:
        yield from scale_problems(self.instrument, "frequency", "power")
        yield from limit_problems(self.instrument.frequency, frequency)
        yield from limit_problems(self.instrument.power, power)

    def inspect(self) -> None:
        with self.task("checking the settings"):
            self._refuse_power_shifts()

    def configure(self, frequency: float, power: float) -> None:
        source = self.instrument
        with self.task("setting up"):
            source.off()
            for command in self.resets:
                source.write(command)
            source.write("*CLS")
            self._refuse_power_shifts()
            for name, value in self.modulation().items():
                source.parameters[name](value)
            for header, value in self.further_settings().items():
                source.write(f"{header} {value}")
            source.frequency(frequency)
            source.power(power)
            self.confirm()
            self.confirm_off()
            self._frequency = frequency
            self._power = power
            self.confirm_settings()

    def start(self) -> None:
        with self.task("turning on"):
            self.confirm_settings()
            self.instrument.on()
            self.confirm()
            self.expect("the output", self.instrument.status(), True)

    def verify(self) -> None:
        with self.task("checking the settings"):
            self.confirm_settings()
            self.expect("the output", self.instrument.status(), True)

    def off_steps(self) -> Iterable[Callable[[], object]]:
        yield lambda: self.instrument.off()

    def confirm_off(self) -> None:
        self.expect("the output", self.instrument.status(), False)

    def confirm_settings(self) -> None:
        """Read back all that ``configure`` has set, and raise if anything differs."""
        source = self.instrument
        self._refuse_power_shifts()
        self.expect("the frequency", source.frequency(), self._frequency, _FREQUENCY_TOLERANCE)
        self.expect("the power", source.power(), self._power, _POWER_TOLERANCE)
        for name, value in self.modulation().items():
            self.expect(name, source.parameters[name](), value)
        for header, value in self.further_settings().items():
            self.expect(header, self.ask(f"{header}?"), value)

    def _refuse_power_shifts(self) -> None:
        for header, name in self.power_shifts:
            value = float(self.ask(f"{header}?"))
            if value != 0:
                raise InstrumentError(
                    f"{self.instrument.name}: its {name} is set ({header} is {value:g}), so the power at "
                    f"the connector is not the one that power_limit guards. With the output off, send "
                    f"'{header} 0', and give power and power_limit in dBm at the connector."
                )
