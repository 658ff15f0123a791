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

_RATES = (
    *(step * 10**power for power in range(3, 9) for step in (1, 2, 5)),
    *(megahertz * 10**6 for megahertz in (800, 1000, 1200, 1500, 1800)),
)
_RANGE = 0.4
_MIN_POINTS, _GRANULARITY = 256, 128
_REARM_POINTS = 256
_MAX_BUFFERS, _MAX_POINTS = 8192, 2**25
_HIGHEST_CODE, _UNUSED_BITS = 4095, 4

_NO_PRETRIGGER, _START_ON_COMMAND, _FIFO_ONLY = 0x200, 0x1, 0x800
_WAIT_TIMEOUT = "error 579"
_DLL_LOG = logging.getLogger("qcodes.instrument_drivers.AlazarTech.dll_wrapper")


class Ats9360Adapter(Digitizer):
    """Starts a trace at each rising edge on TRIG IN, at the level that the lab has set.

    The driver's ``acquire`` blocks until its last record and cannot count, so this calls the
    driver's ``api`` itself, with a buffer for each record. ``make_safe`` gives the card its former
    settings back.
    """

    driver = "qcodes.instrument_drivers.AlazarTech.AlazarTechATS9360"
    twin = "ATS9360"

    def __init__(self, instrument: Any) -> None:
        super().__init__(instrument)
        self._labs_settings: dict[str, Any] = {}
        self._setup: tuple[int, Capture] | None = None
        self._buffers = np.empty((0, 0), np.uint16)
        self._filled = 0

    @classmethod
    def capture(cls, settings: DigitizerSettings, duration: float) -> Capture:
        rate = _sample_rate(settings, duration)
        points = math.floor(round(duration * rate / _GRANULARITY, 6)) * _GRANULARITY
        problems = []
        if rate not in _RATES:
            problems.append(
                f"digitizer.sample_rate is {rate:g} S/s, which is not a rate of the ATS9360. "
                f"Choose one of {', '.join(f'{valid:g}' for valid in _RATES)}."
            )
        elif not _MIN_POINTS <= points <= _MAX_POINTS // 2:
            problems.append(
                f"readout.duration is {duration:g} s, or {duration * rate:,.0f} points at {rate:g} S/s, but "
                f"a trace of the ATS9360 has {_MIN_POINTS} to {_MAX_POINTS // 2:,} points. "
                "Change the duration or digitizer.sample_rate."
            )
        if settings.input_range not in (None, _RANGE):
            problems.append(
                f"digitizer.input_range is {settings.input_range:g} V, but the ATS9360's only range is "
                f"{_RANGE} V. Remove it."
            )
        if settings.input > 2:
            problems.append(f"digitizer.input is {settings.input}, but the ATS9360 has 1 (A) and 2 (B).")
        refuse(problems)
        # One buffer is kept for an extra trigger.
        max_records = min(_MAX_BUFFERS, _MAX_POINTS // points) - 1
        return Capture(points, 1 / rate, (points + _REARM_POINTS) / rate, max_records, _RANGE)

    @classmethod
    def transfer_time(cls, capture: Capture, records: int, passes: int) -> float:
        """The card writes into the computer's memory as it records."""
        return 0.0

    def identify(self) -> str:
        with self._task("identifying"):
            identity = self.instrument.get_idn()
        if identity["model"] != "ATS9360":
            raise InstrumentError(
                f"{self.instrument.name}: the card is {identity['model']!r}, not the model ATS9360. "
                "Check system_id and board_id in the Station file."
            )
        return ",".join(str(identity[key]) for key in ("vendor", "model", "serial", "firmware"))

    def configure(self, settings: DigitizerSettings, duration: float) -> None:
        capture = self.capture(settings, duration)
        values = {
            "clock_source": "INTERNAL_CLOCK",
            "external_sample_rate": "UNDEFINED",
            "sample_rate": round(1 / capture.point_duration),
            "decimation": 1,
            f"coupling{settings.input}": "DC",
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
        with self._task("setting up"):
            self._disarm()
            parameters = self.instrument.parameters
            self._labs_settings = {name: parameters[name]() for name in values} | self._labs_settings
            self._apply(values)
        self._setup = settings.input, capture

    def arm(self, records: int) -> None:
        channel, capture = self._configured()
        if not 0 < records <= capture.max_records:
            raise InputError(
                f"The ATS9360 can be armed for 1 to {capture.max_records:,} records, not {records:,}."
            )
        with self._task("arming"):
            self._disarm()
            api, board = self._card
            self._buffers = _page_aligned(records + 1, capture.points)
            api.set_record_size(board, 0, capture.points)
            flags = _NO_PRETRIGGER | _START_ON_COMMAND | _FIFO_ONLY
            api.before_async_read(board, channel, 0, capture.points, 1, records + 1, flags)
            for index in range(records + 1):
                api.post_async_buffer(board, self._address(index), 2 * capture.points)
            api.start_capture(board)

    def count(self) -> int:
        with self._task("counting records"), _quiet_time_outs():
            while self._filled < len(self._buffers) and self._is_filled(self._filled):
                self._filled += 1
        return self._filled

    def fetch(self) -> NDArray[np.float32]:
        _, capture = self._configured()
        codes = self._buffers[: self.count()].reshape(-1, capture.points) >> _UNUSED_BITS
        self.recover()
        volts = np.linspace(-_RANGE, _RANGE, _HIGHEST_CODE + 1, dtype=np.float32)
        volts[[0, -1]] = -np.inf, np.inf
        return volts[codes]

    def recover(self) -> None:
        with self._task("disarming"):
            self._disarm()

    def make_safe(self) -> None:
        with self._task("turning off"):
            self._disarm()
            self._setup = None
            if self._labs_settings:
                self._apply(self._labs_settings)
                self._labs_settings = {}

    @property
    def _card(self) -> tuple[Any, int]:
        # The driver has no public name for its board's handle.
        return self.instrument.api, self.instrument._handle

    def _configured(self) -> tuple[int, Capture]:
        if self._setup is None:
            raise InstrumentError(f"{self.instrument.name}: the card is not set up. Call configure() first.")
        return self._setup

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
        self._buffers, self._filled = np.empty((0, 0), np.uint16), 0

    def _address(self, index: int) -> ctypes.c_void_p:
        return ctypes.c_void_p(self._buffers[index].ctypes.data)

    def _is_filled(self, index: int) -> bool:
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
        try:
            yield
        except Exception as error:
            raise InstrumentError(
                f"{self.instrument.name}: the card failed while {name}: {error}. "
                "Close any other program that uses it, and look the code up in AlazarTech's SDK guide."
            ) from error


def _sample_rate(settings: DigitizerSettings, duration: float) -> float:
    """The rate that is asked for, or else the lowest that fills a trace."""
    enough = (rate for rate in _RATES if round(duration * rate, 6) >= _MIN_POINTS)
    return settings.sample_rate or next(enough, _RATES[-1])


def _page_aligned(records: int, points: int) -> NDArray[np.uint16]:
    """Memory of shape (records, points) in which each record starts a page, as direct transfers need."""
    stride = math.ceil(2 * points / mmap.PAGESIZE) * mmap.PAGESIZE
    return np.frombuffer(mmap.mmap(-1, records * stride), np.uint16).reshape(records, -1)[:, :points]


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
