"""What vector signal generators share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

from ..link import transfer_time
from ..roles import Source
from ..station import limit_problems, scale_problems
from ._scpi import ScpiAdapter

_FREQUENCY_TOLERANCE = 0.01  # Hz
_POWER_TOLERANCE = 0.02  # dB


class ScpiSource(ScpiAdapter, Source):
    """A source whose driver has the parameters ``frequency``, ``power`` and ``status``.

    Attributes:
        modulation: The settings that make the output follow I, Q and the marker, by the names of the
            driver's parameters.
    """

    modulation: ClassVar[Mapping[str, Any]]
    switches = ("status", "output_rf")

    @classmethod
    def transfer_time(cls) -> float:
        return transfer_time(messages=18 + 4 * len(cls.modulation))

    def problems(self, frequency: float, power: float) -> Iterable[str]:
        yield from scale_problems(self.instrument, "frequency", "power")
        yield from limit_problems(self.instrument.frequency, frequency)
        yield from limit_problems(self.instrument.power, power)

    def configure(self, frequency: float, power: float) -> None:
        source = self.instrument
        with self.task("setting up"):
            source.write("*CLS")
            source.off()
            for name, value in self.modulation.items():
                source.parameters[name](value)
            source.frequency(frequency)
            source.power(power)
            self.confirm()
            self.confirm_off()
            self._frequency = frequency
            self._power = power
            self._confirm_settings()

    def start(self) -> None:
        with self.task("turning on"):
            self._confirm_settings()
            self.instrument.on()
            self.confirm()
            self.expect("the output", self.instrument.status(), True)

    def verify(self) -> None:
        with self.task("checking the settings"):
            self._confirm_settings()
            self.expect("the output", self.instrument.status(), True)

    def off_steps(self) -> Iterable[Callable[[], object]]:
        yield lambda: self.instrument.off()

    def confirm_off(self) -> None:
        self.expect("the output", self.instrument.status(), False)

    def _confirm_settings(self) -> None:
        source = self.instrument
        self.expect("the frequency", source.frequency(), self._frequency, _FREQUENCY_TOLERANCE)
        self.expect("the power", source.power(), self._power, _POWER_TOLERANCE)
        for name, value in self.modulation.items():
            self.expect(name, source.parameters[name](), value)
