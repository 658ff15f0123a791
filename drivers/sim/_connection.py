"""One connection to a twin: it cuts a stream of bytes into messages, and suffers a link's faults."""

import re

from .twins import ScpiTwin

# A command up to the start of a binary block. ``NAME "file",#3120`` announces three digits, which say
# that 120 bytes follow. A # within quotes starts no block.
_BLOCK_START = re.compile(rb'(?P<command>(?:[^\n"#]|"[^"\n]*")*),\s*#(?P<digits>[1-9])')
_LONGEST_COMMAND_BEFORE_BLOCK = 1024


class TwinConnection:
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
        while True:
            message = self._next_message(end)
            if message is None:
                return replies
            text, block = message
            with self._twin.bay.lock:
                replies += self._exchange(text, block)

    def _next_message(self, end: bool) -> tuple[str, bytes | None] | None:
        """Take a whole message from what was received: its text, and its binary block if it has one."""
        received = self._received
        command, block_start, block_stop = _find_block(received)

        # A line feed within a block is data.
        terminator = received.find(b"\n", block_stop)
        if terminator < 0:
            if not end or not received:
                return None
            terminator = len(received)

        block_ends_message = block_stop <= terminator and not received[block_stop:terminator].strip()
        if command is None:
            text, block = received[:terminator].decode("latin-1").strip(), None
        elif block_ends_message:
            text, block = command, bytes(memoryview(received)[block_start:block_stop])
        else:
            # A block that is cut short, or runs into the next command, makes an unknown command.
            text, block = received[:block_start].decode("latin-1").strip(), None
        del received[: terminator + 1]
        return text, block

    def _exchange(self, text: str, block: bytes | None) -> bytes:
        """Hand one message to the twin, and give its reply as it arrives, which may be not at all."""
        if not text:
            return b""
        twin = self._twin
        clock = twin.bay.clock
        faults = twin.bay.faults

        if faults.strike("dropped link", twin.name, text):
            self._dropped = True
            raise ConnectionResetError("the simulated link has dropped")
        clock.carry(messages=1, size=len(text), upload=len(block or b""))

        with clock.simulating():
            reply = twin.execute(text, block)

        if reply is None or faults.strike("timeout", twin.name, text):
            return b""
        if faults.strike("cut reply", twin.name, text):
            reply = reply[: len(reply) // 2]
        clock.carry(size=len(reply))
        return reply.encode("latin-1") + b"\n"


def _find_block(received: bytearray) -> tuple[str | None, int, int]:
    """Look for a binary block in the first message, which need not have arrived whole.

    Returns:
        The command before the block, and where the block's data start and stop. Without a block,
        those are None, 0 and 0.
    """
    found = _BLOCK_START.match(bytes(received[:_LONGEST_COMMAND_BEFORE_BLOCK]))
    if found is None:
        return None, 0, 0

    start = found.end() + int(found["digits"])
    digits = received[found.end() : start]
    size = int(digits) if digits.isdigit() else 0
    return found["command"].decode("latin-1"), start, start + size
