"""What adapters share whose instruments speak SCPI over VISA."""

import math
import threading
import time
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, TypeVar

from pyvisa.errors import InvalidSession

from ...core import InstrumentError
from ..roles import Adapter

V = TypeVar("V")

_POLL_INTERVAL = 1e-3  # seconds
_MAX_ERRORS = 100  # An error queue that never empties must not hold us for ever.


class ScpiAdapter(Adapter):
    """Gives a ``VisaInstrument`` bounded waits, confirmation, recovery and a safe state.

    A subclass talks to its instrument only inside ``with self.task(...)``.

    Attributes:
        model: How the model's name begins in the reply to ``*IDN?``.
    """

    model: ClassVar[str]

    def __init__(self, instrument: Any) -> None:
        super().__init__(instrument)
        # Whether every exchange on the link was completed, so that the next reply is to the next query.
        self._in_step = True

    @abstractmethod
    def off_steps(self) -> Iterable[Callable[[], object]]:
        """The calls that stop the instrument and turn its outputs off."""

    @abstractmethod
    def confirm_off(self) -> None:
        """Read back what ``off_steps`` set, and raise if it differs."""

    def identify(self) -> str:
        with self.task("identifying"):
            identity = self.ask("*IDN?")
        _maker, _, after_maker = identity.partition(",")
        if not after_maker.strip().startswith(self.model):
            raise InstrumentError(
                f"{self.instrument.name}: the instrument at this address is {identity!r}, "
                f"not the model {self.model}. Check the address in the Station file."
            )
        return identity

    def recover(self) -> None:
        self._reconnect()
        with self.task("clearing the error queue"):
            self.instrument.write("*CLS")
            self.check_errors()

    def make_safe(self) -> None:
        # After a broken exchange the link may hold an old reply, which would pose as a confirmation.
        was_in_step = self._in_step
        with suppress(InstrumentError):
            self._turn_off()
            if was_in_step:
                return
        try:
            self._reconnect()
            self._turn_off()
        except InstrumentError as error:
            raise InstrumentError(
                f"{self.instrument.name}: the safe state could not be confirmed. Stop the instrument and "
                f"turn its outputs off at the front panel. ({error})"
            ) from error

    @contextmanager
    def task(self, name: str, seconds: float = 0.0) -> Iterator[None]:
        """Bound the wait for each reply, and raise any fault as an ``InstrumentError``.

        The lab's own time-out is given back afterwards.

        Args:
            name: What is being done, to follow "while" in a message, such as ``"uploading"``.
            seconds: How long a reply may take beyond ``patience``.
        """
        with self._reporting(name):
            handle = self.instrument.visa_handle
            labs_timeout = self.instrument.timeout()
            handle.timeout = 1000 * (self.patience + seconds)
            try:
                yield
            finally:
                with suppress(InvalidSession):
                    self.instrument.timeout(labs_timeout)

    def ask(self, query: str) -> str:
        """Return a reply without its terminator and its quotes."""
        return self.instrument.ask(query).strip().strip('"')

    def confirm(self) -> None:
        """Wait until all commands are complete, and raise if one of them was refused."""
        self.expect("the reply to *OPC?", int(self.ask("*OPC?")), 1)
        self.check_errors()

    def check_errors(self) -> None:
        """Empty the error queue, and raise if it held anything."""
        errors: list[str] = []
        while len(errors) < _MAX_ERRORS:
            entry = self.instrument.ask("SYSTem:ERRor?").strip()
            code, _, _description = entry.partition(",")
            if int(code) == 0:
                break
            errors.append(entry)
        if errors:
            raise InstrumentError(
                f"{self.instrument.name}: the instrument reports an error: {'; '.join(errors)}. "
                "Look it up in the instrument's manual, and check its options and its front panel."
            )

    def expect(self, what: str, found: object, wanted: object, tolerance: float = 0.0) -> None:
        """Raise ``InstrumentError`` unless a value that was read back is the wanted one.

        Args:
            what: Names the setting in the message.
            found: What the instrument replied.
            wanted: What it was set to.
            tolerance: How far a float may be off, in its own unit.
        """
        if isinstance(found, float) and isinstance(wanted, float | int):
            matches = math.isclose(found, wanted, rel_tol=0, abs_tol=tolerance)
        else:
            matches = found == wanted
        if not matches:
            raise InstrumentError(
                f"{self.instrument.name}: {what} reads back as {found!r}, not {wanted!r}. "
                "Check that no one else is using the instrument, and that its settings allow this value."
            )

    def read_twice(self, read: Callable[[], Mapping[str, V]]) -> dict[str, V]:
        """Read settings that will be written back later, and raise unless two readings agree.

        Nothing else would show that a reply was garbled.

        Args:
            read: Asks the instrument, and gives the values by name.
        """
        first = read()
        second = read()
        for name, value in first.items():
            self.expect(name, second.get(name), value)
        return dict(first)

    def wait_until(self, what: str, condition: Callable[[], bool], seconds: float = 0.0) -> None:
        """Poll until a condition holds, and raise ``InstrumentError`` if that takes too long.

        Args:
            what: What is awaited, to follow "waiting for" in a message.
            condition: Asks the instrument.
            seconds: How long it may take beyond ``patience``.
        """
        allowed = self.patience + seconds
        start = time.monotonic()
        while not condition():
            waited = time.monotonic() - start
            if waited > allowed:
                self.check_errors()
                raise InstrumentError(
                    f"{self.instrument.name}: gave up waiting for {what} after {allowed:.3g} s. "
                    "Look for a message on the front panel."
                )
            time.sleep(max(_POLL_INTERVAL, waited / 10))

    def send_block(self, send: Callable[[], object]) -> None:
        """Make a call of the driver's that ends by writing a binary block, within the task's time-out."""
        if not self._on_socket:
            send()
            return
        # pyvisa-py puts no time-out on a write to a socket, so the wait for it is bounded from here.
        handle = self.instrument.visa_handle
        sent = Future[None]()

        def write() -> None:
            try:
                send()
                handle.write_raw(b"\n")  # The stock drivers leave out the terminator.
                sent.set_result(None)
            except Exception as error:
                sent.set_exception(error)

        seconds = handle.timeout / 1000
        threading.Thread(target=write, daemon=True).start()
        try:
            sent.result(seconds)
        finally:
            # Whatever followed on this link would be taken for the rest of the block, or never be read.
            if not sent.done():
                handle.close()

    @property
    def _on_socket(self) -> bool:
        """Whether the link is a raw socket, which has no end-of-message signal and no device clear."""
        return self.instrument.visa_handle.resource_class == "SOCKET"

    def _turn_off(self) -> None:
        """Try every step, even after one has failed. The reading back then decides."""
        for step in self.off_steps():
            with suppress(InstrumentError), self.task("turning off"):
                step()
        with self.task("turning off"):
            self.ask("*OPC?")
            self.confirm_off()

    def _reconnect(self) -> None:
        with self._reporting("reconnecting"):
            instrument = self.instrument
            handle = instrument.visa_handle
            # The old link may be dead or closed already.
            with suppress(Exception):
                instrument.timeout.get()
            with suppress(Exception):
                handle.close()
            handle.open(open_timeout=round(1000 * self.patience))
            # Both of these are kept by the VISA session, and a new one starts without them.
            labs_timeout = instrument.timeout.cache.get(get_if_invalid=False)
            instrument.timeout(labs_timeout)
            handle.read_termination = handle.read_termination
        with self.task("reconnecting"):
            if not self._on_socket:
                instrument.device_clear()
        self._in_step = True

    @contextmanager
    def _reporting(self, name: str) -> Iterator[None]:
        """Raise any fault as an ``InstrumentError``, and leave the link marked as out of step after one."""
        was_in_step = self._in_step
        self._in_step = False
        try:
            yield
        except InstrumentError:
            raise
        # VISA libraries, sockets and the drivers' parsers each raise their own, down to a bare Exception.
        except Exception as error:
            raise InstrumentError(
                f"{self.instrument.name}: no valid reply while {name}: {_describe(error)}. "
                "Check the instrument, its cable and the network."
            ) from error
        self._in_step = was_in_step


def _describe(error: Exception) -> str:
    # QCoDeS appends what it was doing to an error's arguments.
    details = ", ".join(str(part)[:200] for part in error.args)
    return f"{type(error).__name__}: {details}"
