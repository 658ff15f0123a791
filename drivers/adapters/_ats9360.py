"""The AlazarTech ATS9360, as a digitizer that takes one trace for each trigger."""

import ctypes
import logging
import math
import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import InputError, InstrumentError, refuse
from ...sequencer.device import DigitizerSettings
from ..roles import Capture, Digitizer
from ._rounding import whole_steps

# The rates of the internal clock, in samples a second: 1, 2 and 5 in each decade, and then five more.
_RATES = (
    *(step * 10**power for power in range(3, 9) for step in (1, 2, 5)),
    *(megahertz * 10**6 for megahertz in (800, 1000, 1200, 1500, 1800)),
)
_RANGE = 0.4  # volts, of either sign

_MIN_POINTS = 256
_GRANULARITY = 128  # A trace has a multiple of this many points.
_REARM_POINTS = 256  # After a trace, the card misses any trigger for this many points.
_MAX_BUFFERS = 8192
_MAX_POINTS = 2**25  # in all buffers together
_MAX_TRACE_POINTS = _MAX_POINTS // 2

# A point is twelve bits at the top of a 16-bit word.
_BYTES_PER_POINT = 2
_UNUSED_BITS = 4
_HIGHEST_CODE = 4095

# Flags of AlazarBeforeAsyncRead.
_NO_PRETRIGGER = 0x200
_START_ON_COMMAND = 0x1
_FIFO_ONLY = 0x800
_INTERLEAVE_POINTS = 0x1000

# Each rising edge on TRIG IN starts a trace, and nothing else does.
_TRIGGER_SETTINGS = {
    "trigger_operation": "TRIG_ENGINE_OP_J",
    "trigger_engine1": "TRIG_ENGINE_J",
    "trigger_source1": "EXTERNAL",
    "trigger_slope1": "TRIG_SLOPE_POSITIVE",
    "trigger_engine2": "TRIG_ENGINE_K",
    "trigger_source2": "DISABLE",
    "external_trigger_coupling": "DC",
    "trigger_delay": 0,
    "timeout_ticks": 0,  # Otherwise the card triggers itself, which would hide a lost trigger.
}

_WAIT_TIMEOUT = "error 579"
_DLL_LOG = logging.getLogger("qcodes.instrument_drivers.AlazarTech.dll_wrapper")


class Ats9360Adapter(Digitizer):
    """Starts a trace at each rising edge on TRIG IN, at the level that the lab has set.

    The driver's ``acquire`` blocks until its last record and cannot count, so this calls the
    driver's ``api`` itself, with a buffer for each record. With both inputs, the card alternates their
    points in it. ``make_safe`` gives the card its former settings back.
    """

    driver = "qcodes.instrument_drivers.AlazarTech.AlazarTechATS9360"
    twin = "ATS9360"

    def __init__(self, instrument: Any) -> None:
        super().__init__(instrument)
        self._labs_settings: dict[str, Any] = {}
        self._capture: Capture | None = None
        self._buffers = np.empty((0, 0), np.uint16)  # shape (records, points × inputs)
        self._filled = 0

    @classmethod
    def capture(cls, settings: DigitizerSettings, duration: float) -> Capture:
        return cls.capture_inputs(settings, duration, (settings.input,))

    @classmethod
    def capture_inputs(cls, settings: DigitizerSettings, duration: float, inputs: tuple[int, ...]) -> Capture:
        rate = settings.sample_rate or _lowest_rate(duration)
        points = whole_steps(duration * rate, _GRANULARITY) * _GRANULARITY
        refuse(_problems(settings, duration, rate, points, inputs))

        buffers = min(_MAX_BUFFERS, _MAX_POINTS // (len(inputs) * points))
        return Capture(
            points=points,
            point_duration=1 / rate,
            trigger_interval=(points + _REARM_POINTS) / rate,
            max_records=buffers - 1,  # One buffer is kept for an extra trigger.
            input_range=_RANGE,
            inputs=inputs,
        )

    @classmethod
    def transfer_time(cls, capture: Capture, records: int, passes: int) -> float:
        """The card writes into the computer's memory as it records."""
        return 0.0

    def identify(self) -> str:
        with self._task("identifying"):
            identity = self.instrument.get_idn()
        model = identity["model"]
        if model != "ATS9360":
            raise InstrumentError(
                f"{self.instrument.name}: the card is {model!r}, not the model ATS9360. "
                "Check system_id and board_id in the Station file."
            )
        return ",".join(str(identity[key]) for key in ("vendor", "model", "serial", "firmware"))

    def configure(self, settings: DigitizerSettings, duration: float) -> None:
        self.configure_inputs(settings, duration, (settings.input,))

    def configure_inputs(self, settings: DigitizerSettings, duration: float, inputs: tuple[int, ...]) -> None:
        capture = self.capture_inputs(settings, duration, inputs)
        values = {
            "clock_source": "INTERNAL_CLOCK",
            "external_sample_rate": "UNDEFINED",
            "sample_rate": round(1 / capture.point_duration),
            "decimation": 1,
            **{f"coupling{number}": "DC" for number in inputs},
            **_TRIGGER_SETTINGS,
        }
        with self._task("setting up"):
            self._disarm()
            present = {name: self.instrument.parameters[name]() for name in values}
            # What was read at an earlier call is the lab's. The present value may be ours already.
            self._labs_settings = present | self._labs_settings
            self._apply(values)
        self._capture = capture

    def arm(self, records: int) -> None:
        capture = self._configured()
        if not 0 < records <= capture.max_records:
            raise InputError(
                f"The ATS9360 can be armed for 1 to {capture.max_records:,} records, not {records:,}."
            )
        points = capture.points
        words = len(capture.inputs) * points
        channel_mask = sum(1 << (number - 1) for number in capture.inputs)
        buffers = records + 1  # The last one would show an extra trigger.
        flags = _NO_PRETRIGGER | _START_ON_COMMAND | _FIFO_ONLY
        if len(capture.inputs) > 1:
            flags |= _INTERLEAVE_POINTS
        with self._task("arming"):
            self._disarm()
            api, board = self._card
            self._buffers = _page_aligned(buffers, words)
            # No points precede the trigger, and each buffer holds one record.
            api.set_record_size(board, 0, points)
            api.before_async_read(board, channel_mask, 0, points, 1, buffers, flags)
            for index in range(buffers):
                api.post_async_buffer(board, self._address(index), _BYTES_PER_POINT * words)
            api.start_capture(board)

    def count(self) -> int:
        with self._task("counting records"), _quiet_time_outs():
            while self._filled < len(self._buffers) and self._is_filled(self._filled):
                self._filled += 1
        return self._filled

    def fetch(self) -> NDArray[np.float32]:
        capture = self._configured()
        input_count = len(capture.inputs)
        words = self._buffers[: self.count()].reshape(-1, capture.points, input_count)
        codes = words.transpose(0, 2, 1) >> _UNUSED_BITS
        self.recover()

        volts_of_code = np.linspace(-_RANGE, _RANGE, _HIGHEST_CODE + 1, dtype=np.float32)
        # The first and the last code stand for anything beyond the range.
        volts_of_code[0] = -np.inf
        volts_of_code[-1] = np.inf
        volts = volts_of_code[codes]
        return volts if input_count > 1 else volts[:, 0]

    def recover(self) -> None:
        with self._task("disarming"):
            self._disarm()

    def make_safe(self) -> None:
        with self._task("turning off"):
            self._disarm()
            self._capture = None
            if self._labs_settings:
                self._apply(self._labs_settings)
                self._labs_settings = {}

    @property
    def _card(self) -> tuple[Any, int]:
        # The driver has no public name for its board's handle.
        return self.instrument.api, self.instrument._handle

    def _configured(self) -> Capture:
        if self._capture is None:
            raise InstrumentError(f"{self.instrument.name}: the card is not set up. Call configure() first.")
        return self._capture

    def _apply(self, values: dict[str, Any]) -> None:
        card = self.instrument
        for name, value in values.items():
            card.parameters[name](value)
        # A driver that was never set up has no rate, and refuses to send its settings.
        if {card.sample_rate(), card.external_sample_rate()} != {"UNDEFINED"}:
            card.sync_settings_to_card()

    def _disarm(self) -> None:
        api, board = self._card
        api.abort_async_read(board)
        # Only now has the card stopped writing to the buffers, so that they may be freed.
        self._buffers = np.empty((0, 0), np.uint16)
        self._filled = 0

    def _address(self, index: int) -> ctypes.c_void_p:
        return ctypes.c_void_p(self._buffers[index].ctypes.data)

    def _is_filled(self, index: int) -> bool:
        """Wait a millisecond for the card to complete a buffer, and tell whether it did."""
        api, board = self._card
        try:
            api.wait_async_buffer_complete(board, self._address(index), 1)
        except RuntimeError as error:
            if str(error).startswith(_WAIT_TIMEOUT):
                return False
            raise
        return True

    @contextmanager
    def _task(self, name: str) -> Iterator[None]:
        """Raise any fault as an ``InstrumentError`` that says what was being done."""
        try:
            yield
        except Exception as error:
            raise InstrumentError(
                f"{self.instrument.name}: the card failed while {name}: {error}. "
                "Close any other program that uses it, and look the code up in AlazarTech's SDK guide."
            ) from error


def _lowest_rate(duration: float) -> int:
    """The lowest sample rate at which this many seconds fill the shortest trace."""
    for rate in _RATES:
        if whole_steps(duration * rate, 1) >= _MIN_POINTS:
            return rate
    return _RATES[-1]


def _problems(
    settings: DigitizerSettings, duration: float, rate: float, points: int, inputs: tuple[int, ...]
) -> Iterator[str]:
    most_points = _MAX_TRACE_POINTS // len(inputs)
    if rate not in _RATES:
        choices = ", ".join(f"{valid:g}" for valid in _RATES)
        yield (
            f"digitizer.sample_rate is {rate:g} S/s, which is not a rate of the ATS9360. "
            f"Choose one of {choices}."
        )
    elif not _MIN_POINTS <= points <= most_points:
        yield (
            f"readout.duration is {duration:g} s, or {duration * rate:,.0f} points at {rate:g} S/s, but "
            f"a trace of the ATS9360 has {_MIN_POINTS} to {most_points:,} points. "
            "Change the duration or digitizer.sample_rate."
        )
    if settings.input_range not in (None, _RANGE):
        yield (
            f"digitizer.input_range is {settings.input_range:g} V, but the ATS9360's only range is "
            f"{_RANGE} V. Remove it."
        )
    if max(inputs) > 2:
        yield f"digitizer.input is {max(inputs)}, but the ATS9360 has 1 (A) and 2 (B)."


def _page_aligned(records: int, points: int) -> NDArray[np.uint16]:
    """Memory of shape (records, points) in which each record starts a page, as direct transfers need."""
    pages_per_record = math.ceil(_BYTES_PER_POINT * points / mmap.PAGESIZE)
    memory = mmap.mmap(-1, records * pages_per_record * mmap.PAGESIZE)
    padded = np.frombuffer(memory, np.uint16).reshape(records, -1)
    return padded[:, :points]


@contextmanager
def _quiet_time_outs() -> Iterator[None]:
    """Keep QCoDeS from logging an error each time that a buffer is found still empty."""

    def is_news(record: logging.LogRecord) -> bool:
        return "code 579" not in record.getMessage()

    _DLL_LOG.addFilter(is_news)
    try:
        yield
    finally:
        _DLL_LOG.removeFilter(is_news)
