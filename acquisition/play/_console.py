"""Time to turn the outputs off when a Windows console is closed.

Windows tells a process of that in a new thread, and ends the process once the thread's handler returns, or
after about five seconds. Python's own handler returns at once, so the main thread would get no turn.
"""

import ctypes
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import contextmanager

# CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT. Ctrl-C and Ctrl-Break come as signals.
_ENDING_EVENTS = (2, 5, 6)


@contextmanager
def outlasting_console(on_close: Callable[[], object]) -> Generator[None]:
    """Keep a process whose console is closed alive until the end of the block, if Windows waits that long.

    Elsewhere a terminal that closes sends SIGHUP, and this does nothing.

    Args:
        on_close: Is called in another thread, and should make the block end.
    """
    if sys.platform != "win32":
        yield
        return
    has_ended = threading.Event()

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
    def handler(event: int) -> bool:
        if event in _ENDING_EVENTS:
            on_close()
            has_ended.wait()
        return False  # Other handlers get their turn too.

    set_handler = ctypes.WinDLL("kernel32").SetConsoleCtrlHandler
    set_handler(handler, True)
    try:
        yield
    finally:
        # Taking a handler away waits for it to return, so it is let go first.
        has_ended.set()
        set_handler(handler, False)
