"""The AlazarTech ATS9360, behind a simulated form of its maker's DLL."""

import ctypes
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qcodes.instrument.mockers.simulated_ats_api import SimulatedATS9360API
from qcodes.instrument_drivers.AlazarTech.constants import API_SUCCESS, ERROR_CODES, ReturnCode
from qcodes.parameters import ParameterBase

from ..cables import Pass, Response
from ._memory import Memory, accepted
from ._twin import Bay, DigitizerTwin

# The SDK's numbers for the internal clock's rates.
_RATES = {
    **{
        1: 1e3,
        2: 2e3,
        4: 5e3,
        8: 1e4,
        10: 2e4,
        12: 5e4,
        14: 1e5,
        16: 2e5,
        18: 5e5,
        20: 1e6,
        24: 2e6,
        26: 5e6,
    },
    **{
        28: 1e7,
        30: 2e7,
        34: 5e7,
        36: 1e8,
        40: 2e8,
        48: 5e8,
        50: 8e8,
        53: 1e9,
        55: 1.2e9,
        58: 1.5e9,
        61: 1.8e9,
    },
}
_INTERNAL_CLOCK, _NO_PRETRIGGER = 1, 0x200
_ENGINE_J_ON_RISING_EXTERNAL = (0, 0, 2, 1)
_REARM_POINTS = 256
_FAILED, _INVALID_BUFFER, _NOT_READY, _WAIT_TIMEOUT = 513, 583, 573, 579


class Ats9360Twin(DigitizerTwin):
    """Records on either input, one record to a buffer, from its internal clock and its external trigger."""

    def __init__(self, name: str, bay: Bay) -> None:
        super().__init__(name, bay)
        self._calls: dict[str, tuple[Any, ...]] = {}
        self._memory = Memory()
        self._posted: deque[int] = deque()
        self._ready: deque[NDArray[np.uint16]] = deque()
        self._points = 0

    def open(self, driver: type, name: str, address: str, visalib: str) -> Any:
        return driver(name, api=self.api())

    def api(self) -> "Ats9360Api":
        """What the stock driver takes in place of the DLL."""
        api = Ats9360Api(f"simulated {id(self)}")
        api.twin = self
        return api

    def call(self, function: str, *arguments: Any) -> None:
        """Carry out a call of the DLL, given without the board's handle."""
        self._calls[function] = arguments
        match function, arguments:
            case "AlazarPostAsyncBuffer", (buffer, size):
                _require(size == 2 * self._points, _INVALID_BUFFER, function)
                self._posted.append(buffer.value)
                return
            case "AlazarWaitAsyncBufferComplete", (buffer, _):
                self._fill(buffer.value, function)
                return
            case "AlazarBeforeAsyncRead", (channels, _, points, per_buffer, _, flags):
                _require(points >= 256 and points % 128 == 0, _FAILED, function)
                _require(channels in (1, 2) and per_buffer == 1 and flags & _NO_PRETRIGGER, _FAILED, function)
                _require(self._calls.get("AlazarSetRecordSize") == (0, points), _FAILED, function)
                self._points = points
            case "AlazarStartCapture", _:
                _require(self._posted and "AlazarSetCaptureClock" in self._calls, _FAILED, function)
                self._memory = Memory(self._calls["AlazarBeforeAsyncRead"][4])
            case "AlazarAbortAsyncRead", _:
                self._memory, self._points = Memory(), 0
                self._posted.clear()
                self._ready.clear()
        self.log.append(f"{function}{arguments}")

    def measure(
        self, triggers: NDArray[np.float64], response: Response
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        if self._memory.full or not len(triggers) or not self._listening:
            return np.empty(0), np.empty((0, self._points))
        period = 1 / _RATES[self._calls["AlazarSetCaptureClock"][1]]
        (delay,) = self._calls["AlazarSetTriggerDelay"]
        starts = accepted(triggers, (delay + self._points + _REARM_POINTS) * period) + delay * period
        return starts + self._points * period, np.array(response.sensor(starts, period, self._points))

    def store(self, played: Pass, ends: NDArray[np.float64], volts: NDArray[np.float64]) -> None:
        # Twelve bits of offset binary over ±0.4 V, in the upper bits of each word.
        codes = np.rint((volts / 0.4 + 1) * 2047.5).clip(0, 4095).astype(np.uint16) << 4
        self._memory.add(played, ends, codes)

    @property
    def _listening(self) -> bool:
        return (
            self._calls["AlazarSetCaptureClock"][0] == _INTERNAL_CLOCK
            and self._calls["AlazarSetTriggerOperation"][:4] == _ENGINE_J_ON_RISING_EXTERNAL
        )

    def _fill(self, address: int, function: str) -> None:
        _require(self._posted and self._posted[0] == address, _NOT_READY, function)
        if not self._ready:
            for records in self._memory.drain():
                self._ready.extend(records)
        _require(self._ready, _WAIT_TIMEOUT, function)
        record = self._ready.popleft()
        ctypes.memmove(self._posted.popleft(), record.tobytes(), record.nbytes)


class Ats9360Api(SimulatedATS9360API):
    """QCoDeS's simulated DLL, whose calls reach a twin."""

    twin: Ats9360Twin

    def post_async_buffer(self, handle: int, buffer: ctypes.c_void_p, buffer_length: int) -> ReturnCode:
        self.twin.call("AlazarPostAsyncBuffer", buffer, buffer_length)
        return API_SUCCESS

    def wait_async_buffer_complete(
        self, handle: int, buffer: ctypes.c_void_p, timeout_in_ms: int
    ) -> ReturnCode:
        self.twin.call("AlazarWaitAsyncBufferComplete", buffer, timeout_in_ms)
        return API_SUCCESS

    def _sync_dll_call(self, c_name: str, *args: Any) -> None:
        super()._sync_dll_call(c_name, *args)
        self.twin.call(
            c_name, *(arg.raw_value if isinstance(arg, ParameterBase) else arg for arg in args[1:])
        )


def _require(condition: object, code: int, function: str) -> None:
    """Fail as QCoDeS's wrapper of the real DLL does."""
    if not condition:
        raise RuntimeError(f"error {code}: {ERROR_CODES[ReturnCode(code)]} from function {function}")
