"""A rack's twins on loopback TCP, where a real VISA library can reach them."""

import socket
import socketserver
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ._connection import TwinConnection
from ._rack import Rack
from .twins import ScpiTwin

_LOOPBACK = "127.0.0.1"
_POLL_SECONDS = 0.01
_BYTES_AT_ONCE = 2**20
# Only Linux has this option.
_QUICKACK: int | None = getattr(socket, "TCP_QUICKACK", None)


@contextmanager
def serve(rack: Rack) -> Iterator[dict[str, str]]:
    """Serve each twin that speaks SCPI on a free port of 127.0.0.1.

    Open a driver there with ``visalib="@py", terminator="\\n"``. The twins keep their state from
    one connection to the next, and so outlive a client that is killed.

    Args:
        rack: The twins to serve.

    Yields:
        Each twin's raw-socket VISA address, by its name.
    """
    with ExitStack() as stack:
        addresses = {}
        for name, twin in rack.twins.items():
            if isinstance(twin, ScpiTwin):
                server = stack.enter_context(_Server(twin))
                server.start()
                stack.callback(server.stop)
                port = server.server_address[1]
                addresses[name] = f"TCPIP0::{_LOOPBACK}::{port}::SOCKET"
        yield addresses


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, twin: ScpiTwin) -> None:
        super().__init__((_LOOPBACK, 0), socketserver.BaseRequestHandler)
        self._twin = twin
        self._connections: set[socket.socket] = set()

    def finish_request(self, request: Any, client_address: Any) -> None:
        self._connections.add(request)
        try:
            with suppress(OSError):
                _converse(request, TwinConnection(self._twin))
        finally:
            self._connections.discard(request)

    def start(self) -> None:
        """Take connections in the background, each in a thread of its own."""
        thread = threading.Thread(target=self.serve_forever, args=(_POLL_SECONDS,), daemon=True)
        thread.start()

    def stop(self) -> None:
        """Take no more connections, and end those that are open."""
        self.shutdown()
        for connection in list(self._connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


def _converse(client: socket.socket, twin: TwinConnection) -> None:
    """Carry bytes both ways until the client hangs up."""
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while True:
        data = client.recv(_BYTES_AT_ONCE)
        if not data:
            return
        # A client holds back its next message until this one is acknowledged, by default 40 ms later.
        if _QUICKACK is not None:
            client.setsockopt(socket.IPPROTO_TCP, _QUICKACK, 1)
        client.sendall(twin.send(data, end=False))
