"""Signals that would end the process, turned into exceptions so that the outputs can be turned off."""

import math
import signal
import threading
import time
from contextlib import ExitStack
from types import FrameType
from typing import Any

from ._console import outlasting_console

# SIGHUP is a terminal that closes, SIGQUIT is Ctrl-\, and SIGBREAK is Ctrl-Break on Windows.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]

# A signal that follows another this closely is held back too. The exception of the first one is still
# on its way to the code that turns the outputs off.
_UNWINDING_SECONDS = 1.0


class SignalTrap:
    """Passes each signal on to the handler that it had, or raises ``SystemExit`` if it had none.

    Attributes:
        holding: While this is set, a signal is only remembered. It is an attribute because a signal
            could arrive on the way into a method.
    """

    def __init__(self) -> None:
        self.holding = False
        self._held: int | None = None
        self._raised: BaseException | None = None
        self._last_delivered = -math.inf
        self._handlers: dict[int, Any] = {}
        self._console = ExitStack()
        self._console_is_closed = False

    def install(self) -> None:
        """Take over the signals that are not ignored. Python allows that in the main thread only."""
        if threading.current_thread() is not threading.main_thread():
            return
        for number in _SIGNALS:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                self._handlers[number] = signal.signal(number, self._receive)
        if self._handlers:
            self._console.enter_context(outlasting_console(self._on_console_closed))

    def uninstall(self) -> None:
        """Give each signal its own handler back."""
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._console.close()

    def raise_if_lost(self) -> None:
        """Raise a signal's exception again. Call it only where the run goes on as if none had come.

        A handler runs wherever the main thread is. If that is a finaliser or a weak reference's callback,
        Python prints the exception and drops it.
        """
        if self._raised is not None:
            self._last_delivered = time.monotonic()
            raise self._raised

    def release(self, error: BaseException | None) -> None:
        """Stop holding, and deliver a signal that was held, unless ``error`` ends the program anyway."""
        held, self._held = self._held, None
        self.holding = False
        if error is None:
            self.raise_if_lost()
        is_ending = error is not None and not isinstance(error, Exception)
        if held is not None and not is_ending:
            self._deliver(held, None)

    def _on_console_closed(self) -> None:
        self._console_is_closed = True
        # The first is SIGINT unless that is ignored, and only SIGINT cuts a sleep short on Windows.
        signal.raise_signal(next(iter(self._handlers)))

    def _receive(self, number: int, frame: FrameType | None) -> None:
        is_unwinding = time.monotonic() - self._last_delivered < _UNWINDING_SECONDS
        if self.holding or is_unwinding:
            self._held = number
        else:
            self._deliver(number, frame)

    def _deliver(self, number: int, frame: FrameType | None) -> None:
        self._last_delivered = time.monotonic()
        handler = self._handlers[number]
        try:
            # A lab's own handler may let the run go on, for which a closed console leaves no time.
            if self._console_is_closed or not callable(handler):
                raise SystemExit(128 + number)  # the status that a shell reports for this signal
            handler(number, frame)
        except (KeyboardInterrupt, SystemExit) as ending:
            self._raised = ending
            raise
