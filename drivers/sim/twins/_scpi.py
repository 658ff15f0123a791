"""A twin that speaks SCPI: settings from a table, commands as methods, and an error queue."""

import inspect
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple, TypeVar

from ._settings import ScpiError, ScpiHeader, Setting
from ._twin import Bay, Twin

_Method = TypeVar("_Method", bound=Callable[..., str | None])

_QUEUE_LENGTH = 20
# An argument runs up to the next comma that is not within quotes.
_ARGUMENT = re.compile(r'(?:"[^"]*"|[^,])+')


class _KnownHeader(NamedTuple):
    """A header as the twin's tables write it, and the suffixes that it was sent with."""

    pattern: str
    suffixes: tuple[int, ...]


def command(pattern: str) -> Callable[[_Method], _Method]:
    """Mark the method that handles a header. It is given the suffixes, the arguments and any block."""

    def mark(method: _Method) -> _Method:
        method.__dict__["header"] = pattern
        return method

    return mark


class ScpiTwin(Twin):
    """An instrument that is driven by SCPI messages.

    ``twin["SOUR2:VOLT"]`` reads or writes a setting by any spelling of its header, as a front panel would.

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
        self._values: dict[_KnownHeader, Any] = {}
        self.reset()

    def __getitem__(self, header: str) -> Any:
        known = self._find_setting(header)
        setting = self.settings[known.pattern]
        return self._values.get(known, setting.default)

    def __setitem__(self, header: str, value: object) -> None:
        known = self._find_setting(header)
        setting = self.settings[known.pattern]
        if isinstance(value, bool):
            value = int(value)
        self._values[known] = setting.parse(str(value))
        self.changed(known.pattern, known.suffixes)

    def changed(self, pattern: str, suffixes: tuple[int, ...]) -> None:
        """React to the new value of the setting that has the key ``pattern`` in ``settings``."""

    def execute(self, message: str, block: bytes | None = None) -> str | None:
        """Carry out a message, and return its reply. A command that fails has none, and queues an error.

        Args:
            message: One command or query, without its terminator.
            block: The binary block that followed it, if there was one.
        """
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
        arguments: list[Any] = [part.strip() for part in _ARGUMENT.findall(rest)]
        if block is not None:
            arguments.append(block)

        method_names = _method_names(type(self))
        known = _recognize(header, tuple(method_names))
        if known is not None:
            method = getattr(self, method_names[known.pattern])
            return _call(method, [*known.suffixes, *arguments])

        # What is not a command is a setting, which is either asked for or set.
        name = header.removesuffix("?")
        setting = self.settings[self._find_setting(name).pattern]
        if header.endswith("?"):
            # A query with an argument, such as MAX, asks for the value that the argument stands for.
            value = setting.parse(arguments[0]) if arguments else self[name]
            return setting.show(value)
        if not arguments or block is not None:
            raise ScpiError(-115, "Unexpected number of parameters")
        self[name] = ",".join(arguments)
        return None

    def _find_setting(self, header: str) -> _KnownHeader:
        known = _recognize(header, tuple(self.settings))
        if known is None:
            raise ScpiError(-113, "Undefined header")
        return known


def _call(method: Callable[..., str | None], arguments: list[Any]) -> str | None:
    try:
        inspect.signature(method).bind(*arguments)
    except TypeError:
        raise ScpiError(-115, "Unexpected number of parameters") from None
    return method(*arguments)


@cache
def _method_names(twin: type[ScpiTwin]) -> dict[str, str]:
    """Give the name of the method for each header, so that a subclass can override it without marking it."""
    names = {}
    for base in reversed(twin.__mro__):
        for name, method in vars(base).items():
            if hasattr(method, "header"):
                names[method.header] = name
    return names


_compiled_header = cache(ScpiHeader)


@cache
def _recognize(text: str, patterns: tuple[str, ...]) -> _KnownHeader | None:
    """Find the first of the patterns that the text is a spelling of."""
    for pattern in patterns:
        suffixes = _compiled_header(pattern).match(text)
        if suffixes is not None:
            return _KnownHeader(pattern, suffixes)
    return None
