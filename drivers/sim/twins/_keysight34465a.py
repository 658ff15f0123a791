"""The Keysight 34465A with the digitizing option, measuring DC volts."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..cables import Pass, Response
from ._memory import Memory, accepted
from ._scpi import ScpiTwin, command
from ._settings import Choice, Integer, Number, ScpiError, Switch, Text
from ._twin import DigitizerTwin

_VOLTS = "[SENSe:]VOLTage[:DC]"
_RANGES = (0.1, 1.0, 10.0, 100.0, 1000.0)
_OVERRANGE = 1.2
_OVERLOAD = 9.9e37
_MEMORY = 50_000
_LINE_FREQUENCY = 50
_MIN_TRIGGER_INTERVAL = 200e-6
_AUTOMATIC_DELAY = 100e-6
_WAITING_FOR_TRIGGER = 32


class Keysight34465aTwin(ScpiTwin, DigitizerTwin):
    """Takes a reading at each rising edge on Ext Trig that finds it ready. Like the real one, it
    answers neither ``FETCh?`` nor ``*OPC?`` while it waits for triggers."""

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
        "FORMat[:DATA]": Choice("ASCii[,9]"),
        "TRIGger:COUNt": Number(1, 1, 1e9, step=1),
        "TRIGger:DELay": Number(_AUTOMATIC_DELAY, 0, 3600),
        "TRIGger:DELay:AUTO": Switch(True),
        "TRIGger:LEVel": Number(0, -1000, 1000),
        "TRIGger:SLOPe": Choice("NEGative", "POSitive"),
        "TRIGger:SOURce": Choice("IMMediate", "EXTernal", "BUS", "INTernal"),
        "SAMPle:COUNt": Integer(1, 1, 1e9),
        "SAMPle:COUNt:PRETrigger": Integer(0, 0, _MEMORY - 1),
        "SAMPle:SOURce": Choice("IMMediate", "TIMer"),
        "SAMPle:TIMer": Number(1, 20e-6, 3600),
        "SYSTem:LFRequency": Integer(_LINE_FREQUENCY, _LINE_FREQUENCY, _LINE_FREQUENCY),
        "DISPlay[:STATe]": Switch(True),
        "DISPlay:TEXT[:DATA]": Text(),
    }

    def reset(self) -> None:
        super().reset()
        self._memory = Memory()

    def changed(self, pattern: str, suffixes: tuple[int, ...]) -> None:
        if pattern == f"{_VOLTS}:RANGe":
            self["VOLT:RANG:AUTO"] = False
            if self["VOLT:RANG"] not in _RANGES:
                self["VOLT:RANG"] = min(volts for volts in _RANGES if volts >= self["VOLT:RANG"])
        elif pattern in (f"{_VOLTS}:APERture", f"{_VOLTS}:NPLCycles"):
            self["VOLT:APER:ENAB"] = pattern.endswith("APERture")
        elif pattern == "TRIGger:DELay":
            self["TRIG:DEL:AUTO"] = False

    def measure(
        self, triggers: NDArray[np.float64], response: Response
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        listening = (self["FUNC"], self["TRIG:SOUR"], self["TRIG:SLOP"]) == ('"VOLT"', "EXT", "POS")
        if self._memory.full or not listening or not len(triggers):
            return np.empty(0), np.empty((0, 1))
        aperture = self["VOLT:APER"] if self["VOLT:APER:ENAB"] else self["VOLT:NPLC"] / _LINE_FREQUENCY
        delay = _AUTOMATIC_DELAY if self["TRIG:DEL:AUTO"] else self["TRIG:DEL"]
        samples = self["SAMP:COUN"]
        busy = delay + samples * aperture * (2 if self["VOLT:ZERO:AUTO"] else 1)
        starts = accepted(triggers, max(busy, _MIN_TRIGGER_INTERVAL)) + delay
        volts = np.array(response.sensor(starts, aperture, samples))
        return np.repeat(starts + samples * aperture, samples), volts.reshape(-1, 1)

    def store(self, played: Pass, ends: NDArray[np.float64], volts: NDArray[np.float64]) -> None:
        largest = _RANGES[-1] if self["VOLT:RANG:AUTO"] else _OVERRANGE * self["VOLT:RANG"]
        readings = np.where(np.abs(volts) > largest, np.copysign(_OVERLOAD, volts), volts)
        self._memory.add(played, ends, readings[:, 0])

    @command("INITiate[:IMMediate]")
    def _initiate(self) -> None:
        if not self._memory.full:
            raise ScpiError(-213, "Init ignored")
        self._memory = Memory(round(self["TRIG:COUN"]) * self["SAMP:COUN"])
        if self["TRIG:SOUR"] == "IMM":
            # The sample answers only during a pass, so between passes the input is at rest.
            readings = np.zeros(min(self._memory.capacity, _MEMORY))
            self._memory.add(Pass(0.0, real_time=False), readings, readings)
            self._memory.close()

    @command("ABORt")
    def _abort(self) -> None:
        self._memory.close()

    @command("DATA:POINts?")
    def _count(self) -> str:
        return f"{min(len(self._memory), _MEMORY):+d}"

    @command("FETCh?")
    def _fetch(self) -> str | None:
        if not self._memory.full:
            return None
        if not len(self._memory):
            raise ScpiError(-230, "Data corrupt or stale")
        # When the memory overflows, the oldest readings are overwritten.
        readings = np.concatenate(self._memory.records())[-_MEMORY:]
        return ",".join([f"{reading:+.8E}" for reading in readings.tolist()])

    @command("READ?")
    def _read(self) -> str | None:
        self._initiate()
        return self._fetch()

    @command("STATus:OPERation:CONDition?")
    def _condition(self) -> str:
        return f"{0 if self._memory.full else _WAITING_FOR_TRIGGER:+d}"

    @command("*OPT?")
    def _options(self) -> str:
        return "DIG,0"

    def _operation_complete(self) -> str | None:
        return "1" if self._memory.full else None
