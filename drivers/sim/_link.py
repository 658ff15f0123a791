"""One connection to a twin: it cuts a stream of bytes into messages, and suffers a link's faults."""

import re

from .twins import ScpiTwin

_BLOCK_START = re.compile(rb'((?:[^\n"#]|"[^"\n]*")*),\s*#([1-9])')


class Link:
    """Takes what a client sends, and gives what the twin answers."""

    def __init__(self, twin: ScpiTwin) -> None:
        self._twin = twin
        self._received = bytearray()
        self._dropped = False

    def send(self, data: bytes, *, end: bool) -> bytes:
        """Return the replies to the messages that ``data`` completes, each with its line feed.

        Args:
            data: The next bytes from the client.
            end: Whether the bus marks the last byte as a message's end. A raw socket cannot.

        Raises:
            ConnectionResetError: The link has dropped.
        """
        if self._dropped:
            raise ConnectionResetError("the simulated link has dropped")
        self._received += data
        replies = b""
        while message := self._next_message(end):
            with self._twin.bay.lock:
                replies += self._exchange(*message)
        return replies

    def _next_message(self, end: bool) -> tuple[str, bytes | None] | None:
        """Take a whole message from what was received: its text, and its binary block if it has one."""
        received = self._received
        start = stop = 0
        if header := _BLOCK_START.match(bytes(received[:1024])):
            start = header.end() + int(header[2])
            size = received[header.end() : start]
            stop = start + (int(size) if size.isdigit() else 0)
        terminator = received.find(b"\n", stop)
        if terminator < 0:
            if not (end and received):
                return None
            terminator = len(received)
        if header and stop <= terminator and not received[stop:terminator].strip():
            message = header[1].decode("latin-1"), bytes(memoryview(received)[start:stop])
        else:
            # A block that is cut short, or runs into the next command, makes an unknown command.
            message = received[: start or terminator].decode("latin-1").strip(), None
        del received[: terminator + 1]
        return message

    def _exchange(self, text: str, block: bytes | None) -> bytes:
        if not text:
            return b""
        twin, clock, faults = self._twin, self._twin.bay.clock, self._twin.bay.faults
        if faults.strike("dropped link", twin.name, text):
            self._dropped = True
            raise ConnectionResetError("the simulated link has dropped")
        clock.carry(messages=1, size=len(text) + len(block or b""))
        with clock.simulating():
            reply = twin.execute(text, block)
        if reply is None or faults.strike("timeout", twin.name, text):
            return b""
        if faults.strike("cut reply", twin.name, text):
            reply = reply[: len(reply) // 2]
        clock.carry(size=len(reply))
        return reply.encode("latin-1") + b"\n"
