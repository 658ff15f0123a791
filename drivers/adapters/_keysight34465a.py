"""The Keysight 34465A, as a digitizer that takes one reading for each trigger."""

import math
import re
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import InputError, InstrumentError, refuse
from ...sequencer.device import DigitizerSettings
from ..link import transfer_time
from ..roles import Capture, Digitizer
from ._scpi import ScpiAdapter

_RANGES = (0.1, 1.0, 10.0, 100.0, 1000.0)
_DEFAULT_RANGE = 10.0
_MIN_APERTURE, _MAX_APERTURE, _APERTURE_STEP = 20e-6, 1.0, 2e-6
# The highest rate of external triggers is not specified for this set-up, so these leave a wide margin.
_MIN_TRIGGER_INTERVAL, _DEAD_TIME = 200e-6, 100e-6
_MEMORY = 50_000
_OVERLOAD = 9.9e37
_WAITING_FOR_TRIGGER = 1 << 5
_BYTES_PER_READING = 16
_SLOWEST_READINGS_PER_SECOND = 1000
_WHOLE_READING = re.compile(r"[+-]\d\.\d+E[+-]\d\d")

# All that `configure` and `arm` change, in an order in which it can be set again.
_BORROWED = (
    "SENSe:FUNCtion",
    "SENSe:VOLTage:DC:RANGe",
    "SENSe:VOLTage:DC:RANGe:AUTO",
    "SENSe:VOLTage:DC:ZERO:AUTO",
    "SENSe:VOLTage:DC:APERture",
    "SENSe:VOLTage:DC:APERture:ENABled",
    "SENSe:VOLTage:DC:NULL:STATe",
    "CALCulate:SCALe:STATe",
    "FORMat:DATA",
    "SAMPle:COUNt",
    "TRIGger:SOURce",
    "TRIGger:SLOPe",
    "TRIGger:DELay",
    "TRIGger:DELay:AUTO",
    "TRIGger:COUNt",
)


class Keysight34465aAdapter(ScpiAdapter, Digitizer):
    """Averages the DC voltage over an aperture that starts at each rising edge on Ext Trig.

    ``make_safe`` gives the meter its former settings back, as the lab's own reads would
    otherwise wait for a trigger.
    """

    driver = "qcodes.instrument_drivers.Keysight.Keysight34465A"
    model = "34465A"
    twin = "34465A"

    def __init__(self, instrument: Any) -> None:
        super().__init__(instrument)
        self._labs_settings: dict[str, str] = {}
        self._settings: dict[str, Any] = {}

    @classmethod
    def capture(cls, settings: DigitizerSettings, duration: float) -> Capture:
        problems = []
        if not _MIN_APERTURE * (1 - 1e-9) <= duration <= _MAX_APERTURE:
            problems.append(
                f"readout.duration is {duration:g} s, but the 34465A's aperture is from "
                f"{_MIN_APERTURE:g} to {_MAX_APERTURE:g} s. Change the duration."
            )
        if settings.input_range not in (None, *_RANGES):
            problems.append(
                f"digitizer.input_range is {settings.input_range:g} V, which is not a range of the 34465A. "
                "Choose 0.1, 1, 10, 100 or 1000."
            )
        if settings.input != 1:
            problems.append(f"digitizer.input is {settings.input}, but the 34465A has one input. Remove it.")
        if settings.sample_rate is not None:
            problems.append("digitizer.sample_rate is given, but the 34465A takes no traces. Remove it.")
        refuse(problems)
        aperture = round(math.floor(round(duration / _APERTURE_STEP, 6)) * _APERTURE_STEP, 9)
        interval = max(_MIN_TRIGGER_INTERVAL, aperture + _DEAD_TIME)
        # One place in the memory is kept for an extra trigger.
        return Capture(1, aperture, interval, _MEMORY - 1, settings.input_range or _DEFAULT_RANGE)

    @classmethod
    def transfer_time(cls, capture: Capture, records: int, passes: int) -> float:
        return transfer_time(messages=48 + passes, size=_BYTES_PER_READING * records)

    def configure(self, settings: DigitizerSettings, duration: float) -> None:
        aperture = self.capture(settings, duration).point_duration
        self._settings = {
            "sense_function": "DC Voltage",
            "autorange": "OFF",
            "range": settings.input_range or _DEFAULT_RANGE,
            "autozero": "OFF",  # It would double the time of each reading.
            "aperture_time": aperture,
            "aperture_mode": "ON",
            "sample.count": 1,
            "trigger.source": "EXT",
            "trigger.slope": "POS",
            "trigger.delay": 0,
        }
        meter = self.instrument
        with self.task("setting up"):
            meter.abort_measurement()
            meter.write("*CLS")
            if not self._labs_settings:
                self._labs_settings = self.read_twice(
                    lambda: {header: meter.ask(f"{header}?").strip() for header in _BORROWED}
                )
            for name, value in self._settings.items():
                attrgetter(name)(meter)(value)
            # Thresholds are in volts at the input, and readings are parsed as text.
            for command in ("SENSe:VOLTage:DC:NULL:STATe 0", "CALCulate:SCALe:STATe 0", "FORMat:DATA ASCii"):
                meter.write(command)
            self.confirm()
        self.verify()

    def verify(self) -> None:
        with self.task("checking the settings"):
            for name, value in self._settings.items():
                self.expect(name, attrgetter(name)(self.instrument)(), value, _APERTURE_STEP / 2)

    def arm(self, records: int) -> None:
        if not 0 < records < _MEMORY:
            raise InputError(f"The 34465A can be armed for 1 to {_MEMORY - 1:,} records, not {records:,}.")
        with self.task("arming"):
            self.instrument.abort_measurement()
            # The meter stops at its count, which would hide an extra trigger.
            self.instrument.trigger.count(records + 1)
            self.instrument.init_measurement()
            # From here on *OPC? would wait for the last trigger.
            self.wait_until("the meter to arm", self._is_armed)
            self.check_errors()
            self.expect("the number of readings after arming", self.count(), 0)

    def count(self) -> int:
        with self.task("counting readings"):
            return int(self.ask("DATA:POINts?"))

    def fetch(self) -> NDArray[np.float32]:
        with self.task("disarming"):
            self.instrument.abort_measurement()
        count = self.count()
        with self.task("fetching readings", count / _SLOWEST_READINGS_PER_SECOND):
            # The driver's fetch() would take the first digits of a reading that was cut for a number.
            readings = self.ask("FETCh?").split(",") if count else []
            if len(readings) != count or not all(map(_WHOLE_READING.fullmatch, readings)):
                raise InstrumentError(
                    f"{self.instrument.name}: the reply with {count:,} readings arrived cut or garbled. "
                    "Check the instrument's cable and the network."
                )
            self.check_errors()
        volts = np.array(readings, dtype=np.float64).reshape(count, 1)
        return np.where(np.abs(volts) >= _OVERLOAD, np.copysign(np.inf, volts), volts).astype(np.float32)

    def make_safe(self) -> None:
        super().make_safe()
        if self._labs_settings:
            with self.task("restoring the settings"):
                self.instrument.write("*CLS")
                for header, value in self._labs_settings.items():
                    self.instrument.write(f"{header} {value}")
                self.instrument.invalidate_cache()
                self.confirm()
            self._labs_settings = {}

    def off_steps(self) -> Iterable[Callable[[], object]]:
        yield lambda: self.instrument.abort_measurement()

    def confirm_off(self) -> None:
        self.expect("waiting for a trigger", self._is_armed(), False)

    def _is_armed(self) -> bool:
        return bool(int(self.ask("STATus:OPERation:CONDition?")) & _WAITING_FOR_TRIGGER)
