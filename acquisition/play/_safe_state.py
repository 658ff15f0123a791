"""The safe state: microwaves off, pulses stopped and outputs off, on every way out that can be caught."""

import logging
import time
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Protocol, Self

from ...core import InputError, InstrumentError, SignalTrap
from ...drivers.controllers import CompiledPulses, OpenController
from ...drivers.roles import Adapter, make_safe
from ._console import outlasting_console
from ._session import Session

_log = logging.getLogger(__name__)


class StationOutputs(Protocol):
    """The instruments of a Station that drive the sample, each of which can be opened by itself."""

    @property
    def output_names(self) -> list[str]:
        """Their names, in the order in which they are turned off."""
        ...

    def open_output(self, name: str) -> AbstractContextManager[Adapter]:
        """Open one of them, whether or not the others can be reached."""
        ...


class SafeState:
    """Sees to it that the outputs are off at the end of its ``with`` block.

    Within the block, a signal such as SIGTERM becomes an exception, and none can cut the turning off
    short. ``driving`` turns an open controller off before and after it plays. If the block fails
    before it gets that far, a process that was killed may still have left outputs on. Then each is
    opened by itself and turned off, and a note on the exception says how things stand.

    Args:
        find_outputs: Gives the Station's outputs. It is called only when they are needed, and may
            raise an ``InputError``.
        turn_off_after: The exceptions after which outputs are turned off although nothing has been
            played. After any other, the instruments are left to whoever else may be using them.
        dry_run: Never touch the Station's own instruments.

    Attributes:
        unconfirmed: Names the instruments that did not confirm that they are off, if another exception
            was on its way and so kept this one from being raised.
    """

    def __init__(
        self,
        find_outputs: Callable[[], StationOutputs],
        *,
        turn_off_after: type[BaseException],
        dry_run: bool,
    ) -> None:
        self.unconfirmed: InstrumentError | None = None
        self._find_outputs = find_outputs
        self._turn_off_after = turn_off_after
        self._dry_run = dry_run
        self._has_driven = False
        self._signals = SignalTrap()
        self._console = ExitStack()

    def __enter__(self) -> Self:
        if self._signals.install():
            # A lab's own handler may let the run go on, for which a closed console leaves no time.
            self._console.enter_context(outlasting_console(self._signals.exit_main_thread))
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._signals.holding = True
        try:
            may_be_on = not self._has_driven and not self._dry_run
            if may_be_on and isinstance(error, self._turn_off_after):
                error.add_note(self.turn_off_each_output())
        finally:
            self._signals.uninstall()
            self._console.close()
            self._release_signals(error)

    @contextmanager
    def driving(
        self,
        controller: OpenController,
        compiled: CompiledPulses,
        clock: Callable[[], float] = time.monotonic,
    ) -> Generator[Session]:
        """Turn a controller's outputs off, configure it, and turn them off again at the end.

        Args:
            controller: Its instruments must stay open until the end of the block.
            compiled: The first pulses that are to be played. If the lab's own limits on its drivers
                bar them, nothing is sent.
            clock: Gives the seconds by which the session is timed.

        Raises:
            InstrumentError: An instrument did not confirm that it is off. While another exception is
                on its way this is only logged, since that one must still stop a sweep or the process.
        """
        controller.check(compiled)
        try:
            controller.make_safe()
            controller.configure(compiled.calibration)
            self._has_driven = True
            yield Session(controller, clock, self._signals.raise_if_lost)
            self._signals.holding = True
        except BaseException as error:
            self._signals.holding = True
            try:
                controller.make_safe()
            except InstrumentError as unconfirmed:
                self.unconfirmed = unconfirmed
                _log.critical("%s", unconfirmed)
            finally:
                self._release_signals(error)
            raise
        try:
            controller.make_safe()
        except BaseException as error:
            self._release_signals(error)
            raise
        self._release_signals(None)

    def turn_off_each_output(self) -> str:
        """Turn off each of the Station's outputs that can be reached, and say how things stand."""
        try:
            outputs = self._find_outputs()
            unreached = [name for name in outputs.output_names if not _try_to_turn_off(outputs, name)]
        except InputError:
            unreached = ["each source and the AWG"]
        if not unreached:
            return "The microwaves and the AWG's outputs are off."
        names = ", ".join(unreached)
        return f"If a run was killed, its outputs are still on. Check the front panel of {names}."

    def _release_signals(self, error: BaseException | None) -> None:
        """A signal's exception may take the place of an error that warns of an output, so it quotes that."""
        try:
            self._signals.release(error)
        except BaseException as ending:
            messages = [str(error)] if isinstance(error, Exception) else []
            notes = getattr(error, "__notes__", [])
            for line in messages + notes:
                ending.add_note(line)
            raise


def _try_to_turn_off(outputs: StationOutputs, name: str) -> bool:
    try:
        with outputs.open_output(name) as adapter:
            # Another instrument may have taken this address, and must not be sent our commands.
            adapter.identify()
            make_safe([adapter])
    except (InputError, InstrumentError):
        return False
    return True
