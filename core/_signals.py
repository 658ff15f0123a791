"""Signals that would end the process: turned into exceptions, and held back where none may be raised."""

import math
import signal
import threading
import time
from collections.abc import Generator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any

# SIGHUP is a terminal that closes, SIGQUIT is Ctrl-\, and SIGBREAK is Ctrl-Break on Windows.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]

# A signal that follows another's exception this closely is held back too. That exception is still on
# its way to the code that turns the outputs off.
_UNWINDING_SECONDS = 1.0


class SignalTrap:
    """Passes each signal on to the handler that it had, or raises ``SystemExit`` if it had none.

    One trap may be installed within another, and then passes its signals on to that one.

    Args:
        patience: Seconds after a held signal from which another is passed on at once.

    Attributes:
        holding: While this is set, a signal is only remembered. It is an attribute because a signal
            could arrive on the way into a method.
    """

    def __init__(self, patience: float = math.inf) -> None:
        self.holding = False
        self._patience = patience
        self._held_since: dict[int, float] = {}
        self._raised: BaseException | None = None
        self._raised_at = -math.inf
        self._handlers: dict[int, Any] = {}
        self._restoring = ExitStack()
        self._must_exit = False

    def install(self) -> bool:
        """Take over the signals that are not ignored, and tell whether there were any.

        Python runs handlers in the main thread alone. So no other thread is interrupted, and there this
        does nothing.
        """
        if threading.current_thread() is not threading.main_thread():
            return False
        for number in _SIGNALS:
            handler = signal.getsignal(number)
            if handler not in (signal.SIG_IGN, None):
                self._handlers[number] = handler
                self._restoring.callback(signal.signal, number, handler)
                signal.signal(number, self._receive)
        return bool(self._handlers)

    def uninstall(self) -> None:
        """Give each signal its own handler back."""
        self._restoring.close()

    def raise_if_lost(self) -> None:
        """Raise a signal's exception again. Call it only where the run goes on as if none had come.

        A handler runs wherever the main thread is. If that is a finaliser or a weak reference's callback,
        Python prints the exception and drops it.
        """
        if self._raised is not None:
            self._raised_at = time.monotonic()
            raise self._raised

    def release(self, error: BaseException | None) -> None:
        """Stop holding, and deliver the signals that were held or lost.

        Args:
            error: The exception that is on its way, if any. A signal that would add nothing to it is dropped.
        """
        self.holding = False
        held, self._held_since = self._held_since, {}
        if isinstance(error, SystemExit):
            return
        # A script may catch KeyboardInterrupt and go on, so every other signal comes before Ctrl-C.
        for number in held:
            if number != signal.SIGINT:
                self._deliver(number, None)
        if isinstance(error, KeyboardInterrupt):
            return
        if error is not self._raised:
            self.raise_if_lost()
        if signal.SIGINT in held:
            self._deliver(signal.SIGINT, None)

    def exit_main_thread(self) -> None:
        """From any thread, send a signal that raises ``SystemExit`` even if it has a handler."""
        self._must_exit = True
        # The first is SIGINT unless that is ignored, and only SIGINT cuts a sleep short on Windows.
        signal.raise_signal(next(iter(self._handlers)))

    def _receive(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        is_unwinding = now - self._raised_at < _UNWINDING_SECONDS
        waited = now - min(self._held_since.values(), default=now)
        if (self.holding or is_unwinding) and waited <= self._patience:
            self._held_since.setdefault(number, now)
        else:
            self._deliver(number, frame)

    def _deliver(self, number: int, frame: FrameType | None) -> None:
        handler = self._handlers[number]
        try:
            if self._must_exit or not callable(handler):
                raise SystemExit(128 + number)  # the status that a shell reports for this signal
            handler(number, frame)
        except BaseException as ending:
            self._raised_at = time.monotonic()
            self._raised = ending
            raise


@contextmanager
def signals_held(patience: float) -> Generator[None]:
    """Deliver signals only at the end of the block.

    Args:
        patience: Seconds after a held signal from which another is passed on at once, as the block may hang.
    """
    trap = SignalTrap(patience)
    trap.holding = True
    try:
        trap.install()
        yield
    finally:
        try:
            trap.uninstall()
        finally:
            trap.release(None)
