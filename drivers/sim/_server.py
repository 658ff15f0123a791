"""A rack's twins on loopback TCP, where a real VISA library can reach them."""

import socket
import socketserver
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ._link import Link
from ._rack import Rack
from .twins import ScpiTwin

_LOOPBACK = "127.0.0.1"
_QUICKACK: int | None = getattr(socket, "TCP_QUICKACK", None)


@contextmanager
def serve(rack: Rack) -> Iterator[dict[str, str]]:
    """Serve each SCPI twin on a free port, and give its raw-socket address by its name.

    Open a driver there with ``visalib="@py", terminator="\\n"``. The twins keep their state from
    one connection to the next, and so outlive a client that is killed.
    """
    with ExitStack() as stack:
        addresses = {}
        for name, twin in rack.twins.items():
            if isinstance(twin, ScpiTwin):
                server = stack.enter_context(_Server(twin))
                threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
                stack.callback(server.stop)
                addresses[name] = f"TCPIP0::{_LOOPBACK}::{server.server_address[1]}::SOCKET"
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
                _converse(request, Link(self._twin))
        finally:
            self._connections.discard(request)

    def stop(self) -> None:
        """Take no more connections, and end those that are open."""
        self.shutdown()
        for connection in list(self._connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


def _converse(connection: socket.socket, link: Link) -> None:
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while data := connection.recv(1 << 20):
        # A client holds back its next message until this one is acknowledged, by default 40 ms later.
        if _QUICKACK is not None:
            connection.setsockopt(socket.IPPROTO_TCP, _QUICKACK, 1)
        connection.sendall(link.send(data, end=False))
