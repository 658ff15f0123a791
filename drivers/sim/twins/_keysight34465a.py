"""The Keysight 34465A with the digitizing option, measuring DC volts."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..cables import Pass, Response
from ._memory import RecordMemory, accepted_triggers
from ._scpi import ScpiTwin, command
from ._settings import INFINITY, Choice, Integer, Number, ScpiError, Switch, Text
from ._twin import DigitizerTwin

_VOLTS = "[SENSe:]VOLTage[:DC]"
_RANGES = (0.1, 1.0, 10.0, 100.0, 1000.0)
# Every range but the highest can be exceeded by this factor.
_OVERRANGE = 1.2
_MOST_READINGS = 50_000
_LINE_FREQUENCY = 50
_MIN_TRIGGER_INTERVAL = 200e-6
_AUTOMATIC_DELAY = 100e-6
_SMOOTHED_READINGS = 10
# These stand for whatever a lab has stored as its null, in volts, and as its scale.
_NULL_VALUE = 0.05
_SCALE = 2.0
# A bit of the operation status register.
_WAITING_FOR_TRIGGER = 32


class Keysight34465aTwin(ScpiTwin, DigitizerTwin):
    """Takes readings at each rising edge on Ext Trig that finds it ready.

    Like the real meter, it answers neither ``FETCh?`` nor ``*OPC?`` while it waits for triggers. Its
    memory is made for as many readings as were asked for, so the meter is idle when that is full.
    """

    identity = "Keysight Technologies,34465A,MY00000000,A.03.01-03.15-03.01-00.52-04-02"
    settings: ClassVar = {
        "[SENSe:]FUNCtion[:ON]": Choice(
            '"VOLTage[:DC]"',
            '"VOLTage:AC"',
            '"CURRent[:DC]"',
            '"CURRent:AC"',
            '"RESistance"',
            '"FRESistance"',
        ),
        f"{_VOLTS}:RANGe": Number(10, 0, 1000),
        f"{_VOLTS}:RANGe:AUTO": Switch(True),
        f"{_VOLTS}:RESolution": Number(1e-6, 3e-9, 3e-2),
        f"{_VOLTS}:NPLCycles": Number(10, 0.001, 100),
        f"{_VOLTS}:APERture": Number(0.1, 20e-6, 1, step=2e-6),
        f"{_VOLTS}:APERture:ENABled": Switch(),
        f"{_VOLTS}:ZERO:AUTO": Switch(True),
        f"{_VOLTS}:NULL[:STATe]": Switch(),
        "CALCulate:SCALe[:STATe]": Switch(),
        "CALCulate:SMOothing[:STATe]": Switch(),
        "FORMat[:DATA]": Choice("ASCii[,9]"),
        "TRIGger:COUNt": Number(1, 1, 1e9, step=1),
        "TRIGger:DELay": Number(_AUTOMATIC_DELAY, 0, 3600),
        "TRIGger:DELay:AUTO": Switch(True),
        "TRIGger:LEVel": Number(0, -1000, 1000),
        "TRIGger:SLOPe": Choice("NEGative", "POSitive"),
        "TRIGger:SOURce": Choice("IMMediate", "EXTernal", "BUS", "INTernal"),
        "SAMPle:COUNt": Integer(1, 1, 1e9),
        "SAMPle:COUNt:PRETrigger": Integer(0, 0, _MOST_READINGS - 1),
        "SAMPle:SOURce": Choice("IMMediate", "TIMer"),
        "SAMPle:TIMer": Number(1, 20e-6, 3600),
        "SYSTem:LFRequency": Integer(_LINE_FREQUENCY, _LINE_FREQUENCY, _LINE_FREQUENCY),
        "DISPlay[:STATe]": Switch(True),
        "DISPlay:TEXT[:DATA]": Text(),
    }

    def reset(self) -> None:
        super().reset()
        self._memory = RecordMemory()

    def changed(self, pattern: str, suffixes: tuple[int, ...]) -> None:
        """Switch off the automatic choice of whatever was set by hand."""
        if pattern == f"{_VOLTS}:RANGe":
            self["VOLT:RANG:AUTO"] = False
            self._round_range_up()
        elif pattern == f"{_VOLTS}:APERture":
            self["VOLT:APER:ENAB"] = True
        elif pattern == f"{_VOLTS}:NPLCycles":
            self["VOLT:APER:ENAB"] = False
        elif pattern == "TRIGger:DELay":
            self["TRIG:DEL:AUTO"] = False

    def measure(
        self, triggers: NDArray[np.float64], response: Response
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        if self._memory.full or not self._listening or not len(triggers):
            return np.empty(0), np.empty((0, 1))

        aperture = self._aperture
        delay = _AUTOMATIC_DELAY if self["TRIG:DEL:AUTO"] else self["TRIG:DEL"]
        readings_per_trigger = self["SAMP:COUN"]
        reading_time = readings_per_trigger * aperture
        # Autozero follows each reading with an equally long one of the meter's own offset.
        zeroing_time = reading_time if self["VOLT:ZERO:AUTO"] else 0.0
        busy = max(delay + (reading_time + zeroing_time), _MIN_TRIGGER_INTERVAL)

        starts = accepted_triggers(triggers, busy) + delay - self["SAMP:COUN:PRET"] * aperture
        volts = np.array(response.sensor(starts, aperture, readings_per_trigger, 1))
        # Each reading is a record of one point.
        ends = np.repeat(starts + reading_time, readings_per_trigger)
        return ends, volts.reshape(-1, 1)

    def store(self, played: Pass, ends: NDArray[np.float64], volts: NDArray[np.float64]) -> None:
        largest = _RANGES[-1] if self["VOLT:RANG:AUTO"] else _OVERRANGE * self["VOLT:RANG"]
        readings = volts[:, 0]
        overloaded = np.abs(readings) > largest
        readings = np.where(overloaded, np.copysign(INFINITY, readings), self._calculate(readings))
        self._memory.add(played, ends, readings)

    def _calculate(self, readings: NDArray[np.float64]) -> NDArray[np.float64]:
        """Apply the null, the scale and the moving average, where they are on."""
        if self["VOLT:NULL"]:
            readings = readings - _NULL_VALUE
        if self["CALC:SCAL"]:
            readings = readings * _SCALE
        if self["CALC:SMO"] and len(readings):
            sums = np.convolve(readings, np.ones(_SMOOTHED_READINGS))[: len(readings)]
            averaged = np.arange(1, len(readings) + 1).clip(max=_SMOOTHED_READINGS)
            readings = sums / averaged
        return readings

    @property
    def _listening(self) -> bool:
        """Whether it is set to measure DC volts at a rising edge on Ext Trig."""
        return self["FUNC"] == '"VOLT"' and self["TRIG:SOUR"] == "EXT" and self["TRIG:SLOP"] == "POS"

    @property
    def _aperture(self) -> float:
        """The seconds over which a reading averages, which are set as such or in cycles of the mains."""
        if self["VOLT:APER:ENAB"]:
            return self["VOLT:APER"]
        return self["VOLT:NPLC"] / _LINE_FREQUENCY

    def _round_range_up(self) -> None:
        wanted = self["VOLT:RANG"]
        if wanted not in _RANGES:
            self["VOLT:RANG"] = min(volts for volts in _RANGES if volts >= wanted)

    @command("INITiate[:IMMediate]")
    def _initiate(self) -> None:
        if not self._memory.full:
            raise ScpiError(-213, "Init ignored")
        count = round(self["TRIG:COUN"]) * self["SAMP:COUN"]
        self._memory = RecordMemory(count)
        if self["TRIG:SOUR"] == "IMM":
            # The sample answers only during a pass, so between passes the input is at rest.
            zeros = np.zeros(min(count, _MOST_READINGS))
            self._memory.add(Pass(0.0, real_time=False), ends=zeros, records=zeros)
            self._memory.close()

    @command("ABORt")
    def _abort(self) -> None:
        self._memory.close()

    @command("DATA:POINts?")
    def _count(self) -> str:
        count = min(len(self._memory), _MOST_READINGS)
        return f"{count:+d}"

    @command("FETCh?")
    def _fetch(self) -> str | None:
        if not self._memory.full:
            return None
        if not len(self._memory):
            raise ScpiError(-230, "Data corrupt or stale")
        # When the memory overflows, the oldest readings are overwritten.
        readings = np.concatenate(self._memory.records())[-_MOST_READINGS:]
        return ",".join([f"{reading:+.8E}" for reading in readings.tolist()])

    @command("READ?")
    def _read(self) -> str | None:
        self._initiate()
        return self._fetch()

    @command("STATus:OPERation:CONDition?")
    def _condition(self) -> str:
        register = 0 if self._memory.full else _WAITING_FOR_TRIGGER
        return f"{register:+d}"

    @command("*OPT?")
    def _options(self) -> str:
        return "DIG,0"

    def _operation_complete(self) -> str | None:
        return "1" if self._memory.full else None
