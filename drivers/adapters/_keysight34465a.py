"""The Keysight 34465A, as a digitizer that takes one reading for each trigger."""

import re
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import InputError, InstrumentError, refuse
from ...sequencer.device import DigitizerSettings
from ..link import transfer_time
from ..roles import Capture, Digitizer
from ._rounding import whole_steps
from ._scpi import ScpiAdapter

# In volts.
_RANGES = (0.1, 1.0, 10.0, 100.0, 1000.0)
_DEFAULT_RANGE = 10.0
_OVERLOAD = 9.9e37  # what the meter reports for a voltage beyond its range

# In seconds. The aperture is the time over which one reading averages.
_MIN_APERTURE = 20e-6
_MAX_APERTURE = 1.0
_APERTURE_STEP = 2e-6
# The highest rate of external triggers is not specified for this set-up, so these leave a wide margin.
_MIN_TRIGGER_INTERVAL = 200e-6
_DEAD_TIME = 100e-6

_MEMORY = 50_000  # readings
_WAITING_FOR_TRIGGER = 1 << 5  # a bit of the operation status register
_BYTES_PER_READING = 16
_SLOWEST_READINGS_PER_SECOND = 1000
_WHOLE_READING = re.compile(r"[+-]\d\.\d+E[+-]\d\d")

# Thresholds are in volts at the input, and smoothing would average the readings of different shots.
_ARITHMETIC = ("SENSe:VOLTage:DC:NULL:STATe", "CALCulate:SCALe:STATe", "CALCulate:SMOothing:STATe")
_PRETRIGGER = "SAMPle:COUNt:PRETrigger"  # It comes with the digitizing option.

# What else `configure` and `arm` change, in an order in which it can be set again.
_BORROWED = (
    "SENSe:FUNCtion",
    "SENSe:VOLTage:DC:RANGe",
    "SENSe:VOLTage:DC:RANGe:AUTO",
    "SENSe:VOLTage:DC:ZERO:AUTO",
    "SENSe:VOLTage:DC:APERture",
    "SENSe:VOLTage:DC:APERture:ENABled",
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
        refuse(_problems(settings, duration))
        aperture = round(whole_steps(duration, _APERTURE_STEP) * _APERTURE_STEP, 9)
        return Capture(
            points=1,
            point_duration=aperture,
            trigger_interval=max(_MIN_TRIGGER_INTERVAL, aperture + _DEAD_TIME),
            max_records=_MEMORY - 1,  # One place is kept for an extra trigger.
            input_range=settings.input_range or _DEFAULT_RANGE,
        )

    @classmethod
    def transfer_time(cls, capture: Capture, records: int, passes: int) -> float:
        return transfer_time(messages=58 + passes, size=_BYTES_PER_READING * records)

    def configure(self, settings: DigitizerSettings, duration: float) -> None:
        capture = self.capture(settings, duration)
        self._settings = {
            "sense_function": "DC Voltage",
            "autorange": "OFF",
            "range": capture.input_range,
            "autozero": "OFF",  # It would double the time of each reading.
            "aperture_time": capture.point_duration,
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
                self._labs_settings = self.read_twice(self._read_borrowed_settings)
            for header in self._zeroed:
                meter.write(f"{header} 0")
            for path, value in self._settings.items():
                self._parameter(path).set(value)
            meter.write("FORMat:DATA ASCii")  # Readings are parsed as text.
            self.confirm()
        self.verify()

    def verify(self) -> None:
        with self.task("checking the settings"):
            for path, wanted in self._settings.items():
                found = self._parameter(path).get()
                self.expect(path, found, wanted, tolerance=_APERTURE_STEP / 2)
            for header in self._zeroed:
                self.expect(header, int(self.ask(f"{header}?")), 0)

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
            readings = self._fetch_readings(count)
            self.check_errors()

        volts = np.array(readings, dtype=np.float64).reshape(count, 1)
        volts[volts >= _OVERLOAD] = np.inf
        volts[volts <= -_OVERLOAD] = -np.inf
        return volts.astype(np.float32)

    def make_safe(self) -> None:
        super().make_safe()
        if not self._labs_settings:
            return
        meter = self.instrument
        with self.task("restoring the settings"):
            meter.write("*CLS")
            for header, value in self._labs_settings.items():
                meter.write(f"{header} {value}")
            meter.invalidate_cache()
            self.confirm()
        self._labs_settings = {}

    def off_steps(self) -> Iterable[Callable[[], object]]:
        yield lambda: self.instrument.abort_measurement()

    def confirm_off(self) -> None:
        self.expect("waiting for a trigger", self._is_armed(), False)

    @property
    def _zeroed(self) -> tuple[str, ...]:
        """The headers of the settings that must be 0 or off."""
        return (*_ARITHMETIC, _PRETRIGGER) if self.instrument.has_DIG else _ARITHMETIC

    def _is_armed(self) -> bool:
        status = int(self.ask("STATus:OPERation:CONDition?"))
        return bool(status & _WAITING_FOR_TRIGGER)

    def _parameter(self, path: str) -> Any:
        """The driver's parameter at a path such as ``trigger.delay``."""
        return attrgetter(path)(self.instrument)

    def _read_borrowed_settings(self) -> dict[str, str]:
        headers = (*_BORROWED, *self._zeroed)
        return {header: self.instrument.ask(f"{header}?").strip() for header in headers}

    def _fetch_readings(self, count: int) -> list[str]:
        """The readings as text. The driver's own fetch() would take one that was cut short for a number."""
        if count == 0:
            return []
        readings = self.ask("FETCh?").split(",")
        are_whole = all(map(_WHOLE_READING.fullmatch, readings))
        if len(readings) != count or not are_whole:
            raise InstrumentError(
                f"{self.instrument.name}: the reply with {count:,} readings arrived cut or garbled. "
                "Check the instrument's cable and the network."
            )
        return readings


def _problems(settings: DigitizerSettings, duration: float) -> Iterator[str]:
    shortest = _MIN_APERTURE * (1 - 1e-9)  # allows for a float's error
    if not shortest <= duration <= _MAX_APERTURE:
        yield (
            f"readout.duration is {duration:g} s, but the 34465A's aperture is from "
            f"{_MIN_APERTURE:g} to {_MAX_APERTURE:g} s. Change the duration."
        )
    if settings.input_range not in (None, *_RANGES):
        yield (
            f"digitizer.input_range is {settings.input_range:g} V, which is not a range of the 34465A. "
            "Choose 0.1, 1, 10, 100 or 1000."
        )
    if settings.input != 1:
        yield f"digitizer.input is {settings.input}, but the 34465A has one input. Remove it."
    if settings.sample_rate is not None:
        yield "digitizer.sample_rate is given, but the 34465A takes no traces. Remove it."
