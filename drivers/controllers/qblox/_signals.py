"""Ctrl-C and its like, held back while Qblox's driver is in the middle of an exchange.

The driver can neither clear its link nor reopen it. If a reply were left unread, each later question would
get the answer to the one before it, and no sequencer could be disconnected from its gate.
"""

import signal
import threading
import time
from collections.abc import Callable, Generator
from contextlib import ExitStack, contextmanager
from types import FrameType

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]

_Handler = Callable[[int, FrameType | None], object]


@contextmanager
def signals_held(patience: float) -> Generator[None]:
    """Pass a signal on to its handler only at the end of the block.

    Args:
        patience: Seconds after a held signal from which another is passed on at once, as the link may hang.
    """
    # Python runs handlers in the main thread alone, so no other thread is interrupted.
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers: dict[int, _Handler] = {}
    arrivals: dict[int, float] = {}

    def hold(number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        arrivals.setdefault(number, now)
        if now - min(arrivals.values()) > patience:
            del arrivals[number]
            handlers[number](number, frame)

    try:
        with ExitStack() as restoring:
            for number in _SIGNALS:
                handler = signal.getsignal(number)
                if callable(handler):
                    handlers[number] = handler
                    restoring.callback(signal.signal, number, handler)
                    signal.signal(number, hold)
            yield
    finally:
        for number in arrivals:
            handlers[number](number, None)
