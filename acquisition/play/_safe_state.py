"""Microwaves off, AWG stopped and outputs off, on every way out of a run that can be caught."""

import logging
import math
import signal
import threading
import time
from collections.abc import Generator, Sequence
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, Self

from ...core import InstrumentError
from ...drivers.roles import Adapter

_log = logging.getLogger(__name__)

# SIGHUP is a terminal that closes, SIGQUIT is Ctrl-\, and SIGBREAK is Ctrl-Break on Windows.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_UNWINDING_SECONDS = 1.0


def make_safe(adapters: Sequence[Adapter]) -> None:
    """Turn everything off, in the order given, whatever any one instrument does.

    One that fails is tried again on a cleared link, but only after the others have had their turn.

    Raises:
        InstrumentError: Names each instrument that did not confirm.
    """
    failures = []
    for adapter in [adapter for adapter in adapters if _turn_off(adapter)]:
        with suppress(Exception):
            adapter.recover()
        if error := _turn_off(adapter):
            failures.append(f"{adapter.instrument.name} ({error})")
    if failures:
        raise InstrumentError(
            f"The safe state was not confirmed by {'; '.join(failures)}. "
            "An output may still be on: check the front panel now."
        )


def _turn_off(adapter: Adapter) -> Exception | None:
    try:
        adapter.make_safe()
    except Exception as error:  # A lab's own adapter may raise anything.
        return error
    return None


@contextmanager
def safe_state(adapters: Sequence[Adapter]) -> Generator[None]:
    """Begin and end in the safe state. No signal cuts the way out short."""
    with Signals() as signals:
        try:
            make_safe(adapters)
            yield
            signals.holding = True
        except BaseException:
            signals.holding = True
            try:
                make_safe(adapters)
            except InstrumentError as unsafe:
                # Logged, not raised: the first exception must still stop a sweep or end the process.
                _log.critical("%s", unsafe)
            raise
        make_safe(adapters)


class Signals:
    """Turns signals into exceptions, and holds them back while the outputs are being turned off.

    Attributes:
        holding: Set it to hold them back until the end of the ``with`` block.
    """

    def __init__(self) -> None:
        self.holding = False
        self._held: int | None = None
        self._last_raised = -math.inf
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    self._handlers[number] = signal.signal(number, self._receive)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if self._held is not None and (kind is None or issubclass(kind, Exception)):
            self._deliver(self._held, None)

    def _receive(self, number: int, frame: FrameType | None) -> None:
        if self.holding or time.monotonic() - self._last_raised < _UNWINDING_SECONDS:
            self._held = number
        else:
            self._last_raised = time.monotonic()
            self._deliver(number, frame)

    def _deliver(self, number: int, frame: FrameType | None) -> None:
        handler = self._handlers[number]
        if not callable(handler):
            raise SystemExit(128 + number)
        handler(number, frame)
