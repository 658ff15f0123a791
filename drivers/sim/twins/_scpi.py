"""A twin that speaks SCPI: settings from a table, commands as methods, and an error queue."""

import inspect
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, TypeVar

from ._settings import Header, ScpiError, Setting
from ._twin import Bay, Twin

F = TypeVar("F", bound=Callable[..., str | None])

_QUEUE_LENGTH = 20


def command(pattern: str) -> Callable[[F], F]:
    """Mark the method that handles a header. It is given the suffixes, the arguments and any block."""

    def mark(method: F) -> F:
        method.__dict__["header"] = pattern
        return method

    return mark


class ScpiTwin(Twin):
    """``twin["SOUR2:VOLT"]`` reads or writes a setting by any spelling of its header, as a front panel would.

    Attributes:
        identity: The reply to ``*IDN?``.
        settings: By header.
        errors: The error queue, oldest first.
    """

    identity: ClassVar[str]
    settings: ClassVar[Mapping[str, Setting]]

    def __init__(self, name: str, bay: Bay) -> None:
        super().__init__(name, bay)
        self.errors: list[str] = []
        self._values: dict[tuple[str, tuple[int, ...]], Any] = {}
        self.reset()

    def __getitem__(self, header: str) -> Any:
        key = self._setting(header)
        return self._values.get(key, self.settings[key[0]].default)

    def __setitem__(self, header: str, value: object) -> None:
        key = self._setting(header)
        self._values[key] = self.settings[key[0]].parse(str(int(value) if isinstance(value, bool) else value))
        self.changed(*key)

    def changed(self, pattern: str, suffixes: tuple[int, ...]) -> None:
        """React to a setting's new value."""

    def execute(self, message: str, block: bytes | None = None) -> str | None:
        """Carry out a message, and return its reply. A command that fails has none, and queues an error."""
        self.log.append(message)
        try:
            return self._execute(message, block)
        except ScpiError as error:
            self.errors.append(str(error))
            if len(self.errors) > _QUEUE_LENGTH:
                self.errors[_QUEUE_LENGTH - 1 :] = ['-350,"Queue overflow"']
            return None

    @command("*RST")
    def reset(self) -> None:
        """Return to the factory settings."""
        self._values.clear()

    @command("*IDN?")
    def _identify(self) -> str:
        return self.identity

    @command("*OPC?")
    def _operation_complete(self) -> str | None:
        return "1"

    @command("*CLS")
    def _clear_status(self) -> None:
        self.errors.clear()

    @command("SYSTem:ERRor[:NEXT]?")
    def _next_error(self) -> str:
        return self.errors.pop(0) if self.errors else '0,"No error"'

    def _execute(self, message: str, block: bytes | None) -> str | None:
        header, _, rest = message.strip().partition(" ")
        arguments: list[Any] = [part.strip() for part in re.findall(r'(?:"[^"]*"|[^,])+', rest)]
        if block is not None:
            arguments.append(block)
        commands = _commands(type(self))
        if found := _find(header, tuple(commands)):
            method = getattr(self, commands[found[0]])
            try:
                inspect.signature(method).bind(*found[1], *arguments)
            except TypeError:
                raise ScpiError(-115, "Unexpected number of parameters") from None
            return method(*found[1], *arguments)
        setting = self.settings[self._setting(header.removesuffix("?"))[0]]
        if header.endswith("?"):
            return setting.show(setting.parse(arguments[0]) if arguments else self[header[:-1]])
        if not arguments or block is not None:
            raise ScpiError(-115, "Unexpected number of parameters")
        self[header] = ",".join(arguments)
        return None

    def _setting(self, header: str) -> tuple[str, tuple[int, ...]]:
        if found := _find(header, tuple(self.settings)):
            return found
        raise ScpiError(-113, "Undefined header")


@cache
def _commands(twin: type[ScpiTwin]) -> dict[str, str]:
    """The name of the method for each header, so that a subclass can override it without marking it."""
    return {
        method.header: name
        for base in reversed(twin.__mro__)
        for name, method in vars(base).items()
        if hasattr(method, "header")
    }


_header = cache(Header)


@cache
def _find(text: str, patterns: tuple[str, ...]) -> tuple[str, tuple[int, ...]] | None:
    for pattern in patterns:
        if (suffixes := _header(pattern).match(text)) is not None:
            return pattern, suffixes
    return None
