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
from ._memory import RecordMemory, accepted_triggers
from ._twin import Bay, DigitizerTwin

# The internal clock's samples a second, by the SDK's number for each rate.
_RATES = {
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
}

# The SDK's numbers for settings.
_INTERNAL_CLOCK = 1
_NO_PRETRIGGER = 0x200
_INTERLEAVE_POINTS = 0x1000
# The inputs that each mask of channels selects.
_INPUTS = {1: (1,), 2: (2,), 3: (1, 2)}
# The operation, the engine, its source and its slope.
_ENGINE_J_ON_RISING_EXTERNAL = (0, 0, 2, 1)

# The SDK's numbers for errors.
_FAILED = 513
_NOT_READY = 573
_WAIT_TIMEOUT = 579
_INVALID_BUFFER = 583

_FEWEST_POINTS = 256
_POINTS_GRANULARITY = 128
# After a record, the board is deaf to triggers for this many points.
_REARM_POINTS = 256

# A point is twelve bits of offset binary over ±0.4 V, in the upper bits of a word of two bytes.
_RANGE_VOLTS = 0.4
_HIGHEST_CODE = 4095
_UNUSED_BITS = 4
_POINT_BYTES = 2


class Ats9360Twin(DigitizerTwin):
    """Records on one input or both, one record to a buffer, from its own clock and an external trigger."""

    def __init__(self, name: str, bay: Bay) -> None:
        super().__init__(name, bay)
        # The board's settings are the arguments of the last call of each function.
        self._calls: dict[str, tuple[Any, ...]] = {}
        self._points = 0
        self._inputs = (1,)
        self._memory = RecordMemory()
        # The addresses of the buffers that wait for a record, and the records that wait for a buffer.
        self._posted: deque[int] = deque()
        self._ready: deque[NDArray[np.uint16]] = deque()

    def open(self, driver: type, name: str, address: str, visalib: str) -> Any:
        return driver(name, api=self.api())

    def api(self) -> "Ats9360Api":
        """What the stock driver takes in place of the DLL."""
        api = Ats9360Api(f"simulated {id(self)}")
        api.twin = self
        return api

    def call(self, function: str, *arguments: Any) -> None:
        """Carry out a call of the DLL, given without the board's handle.

        Args:
            function: Its name in the SDK, such as ``AlazarStartCapture``.
            arguments: In the SDK's order and numbers.

        Raises:
            RuntimeError: The board would refuse the call.
        """
        self._calls[function] = arguments
        # The first two are called for every record, and so stay out of the log.
        match function, arguments:
            case "AlazarPostAsyncBuffer", (buffer, size):
                _require(size == _POINT_BYTES * self._points * len(self._inputs), _INVALID_BUFFER, function)
                self._posted.append(buffer.value)
                return
            case "AlazarWaitAsyncBufferComplete", (buffer, _):
                self._fill(buffer.value, function)
                return
            case "AlazarBeforeAsyncRead", (mask, _, points, records_per_buffer, _, flags):
                self._prepare(mask, points, records_per_buffer, flags)
            case "AlazarStartCapture", _:
                self._start()
            case "AlazarAbortAsyncRead", _:
                self._abort()
        self.log.append(f"{function}{arguments}")

    def measure(
        self, triggers: NDArray[np.float64], response: Response
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        if self._memory.full or not len(triggers) or not self._listening:
            return np.empty(0), np.empty((0, self._points * len(self._inputs)))

        _, rate, *_ = self._calls["AlazarSetCaptureClock"]
        (delay_points,) = self._calls["AlazarSetTriggerDelay"]
        period = 1 / _RATES[rate]
        busy_points = delay_points + self._points + _REARM_POINTS

        starts = accepted_triggers(triggers, busy_points * period) + delay_points * period
        ends = starts + self._points * period
        traces = [response.sensor(starts, period, self._points, number) for number in self._inputs]
        # The points of two inputs alternate in a record.
        return ends, np.stack(traces, axis=-1).reshape(len(starts), -1)

    def store(self, played: Pass, ends: NDArray[np.float64], volts: NDArray[np.float64]) -> None:
        codes = np.rint((volts / _RANGE_VOLTS + 1) * (_HIGHEST_CODE / 2))
        codes = codes.clip(0, _HIGHEST_CODE).astype(np.uint16)
        self._memory.add(played, ends, codes << _UNUSED_BITS)

    @property
    def _listening(self) -> bool:
        """Whether it runs on its own clock, and triggers at a rising edge on its external input."""
        clock, *_ = self._calls["AlazarSetCaptureClock"]
        if clock != _INTERNAL_CLOCK:
            return False
        return self._calls["AlazarSetTriggerOperation"][:4] == _ENGINE_J_ON_RISING_EXTERNAL

    def _prepare(self, mask: int, points: int, records_per_buffer: int, flags: int) -> None:
        """Take the shape of the records to come, unless the board or this twin cannot record it."""
        function = "AlazarBeforeAsyncRead"
        _require(points >= _FEWEST_POINTS and points % _POINTS_GRANULARITY == 0, _FAILED, function)
        _require(mask in _INPUTS and records_per_buffer == 1, _FAILED, function)
        _require(len(_INPUTS[mask]) == 1 or flags & _INTERLEAVE_POINTS, _FAILED, function)
        _require(flags & _NO_PRETRIGGER, _FAILED, function)
        # The record's size is its points before the trigger, and those after it.
        _require(self._calls.get("AlazarSetRecordSize") == (0, points), _FAILED, function)
        self._points = points
        self._inputs = _INPUTS[mask]

    def _start(self) -> None:
        has_clock = "AlazarSetCaptureClock" in self._calls
        _require(self._posted and has_clock, _FAILED, "AlazarStartCapture")
        *_, record_count, _flags = self._calls["AlazarBeforeAsyncRead"]
        self._memory = RecordMemory(record_count)

    def _abort(self) -> None:
        self._points = 0
        self._memory = RecordMemory()
        self._posted.clear()
        self._ready.clear()

    def _fill(self, address: int, function: str) -> None:
        """Copy the oldest record into the buffer at an address, which must be the oldest that was posted."""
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
        # The first argument is the board's handle. The driver passes some others as QCoDeS parameters.
        values = [arg.raw_value if isinstance(arg, ParameterBase) else arg for arg in args[1:]]
        self.twin.call(c_name, *values)


def _require(condition: object, code: int, function: str) -> None:
    """Fail as QCoDeS's wrapper of the real DLL does."""
    if not condition:
        meaning = ERROR_CODES[ReturnCode(code)]
        raise RuntimeError(f"error {code}: {meaning} from function {function}")
