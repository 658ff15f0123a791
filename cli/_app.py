"""The commands, and the exit status for each kind of failure."""

import inspect
import logging
import sys
from collections.abc import Callable
from functools import wraps
from io import TextIOWrapper
from typing import Annotated, Any

import typer

from .commands import COMMANDS

_INSTRUMENT_FAULT = 1
_USERS_MISTAKE = 2
_INTERRUPTED = 130


def main() -> None:
    """Run the command line. A mistake of the user's exits with 2, a fault of an instrument with 1."""
    _route_output()
    app = typer.Typer(
        help="Character randomized benchmarking for spin qubits.",
        callback=_options,
        context_settings={"help_option_names": ["-h", "--help"]},
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for command in COMMANDS:
        # Left to itself, the list of commands cuts each description to one line.
        register = app.command(short_help=inspect.getdoc(command))
        register(_reporting(command))
    app(prog_name="spinrb")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"spinrb {version('spinrb')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """The options that come before a command."""


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command end an expected failure with its message and an exit status, and no traceback."""

    @wraps(command)
    def reporting(**arguments: Any) -> None:
        try:
            command(**arguments)
        except BaseException as error:
            failure = _describe(error)
            if failure is None:
                raise
            message, status = failure
            notes = getattr(error, "__notes__", [])
            typer.echo("\n".join([message, *notes]), err=True)
            raise typer.Exit(status) from None

    return reporting


def _describe(error: BaseException) -> tuple[str, int] | None:
    """The message and the exit status of a failure that needs no traceback."""
    from ..core import InputError, InstrumentError

    if isinstance(error, KeyboardInterrupt):
        return "Interrupted.", _INTERRUPTED
    if isinstance(error, SystemExit) and isinstance(error.code, int):
        return "Terminated.", error.code
    if isinstance(error, InputError):
        return f"Error: {error}", _USERS_MISTAKE
    if isinstance(error, InstrumentError):
        return f"Error: {error}", _INSTRUMENT_FAULT
    return None


def _route_output() -> None:
    """Show what spinrb logs as warnings on standard error, and nothing that other libraries log."""
    # Without a handler, logging would print the traceback of every fault that a driver logs and raises.
    for library in ("qcodes", "pyvisa"):
        logging.getLogger(library).addHandler(logging.NullHandler())
    warnings = logging.StreamHandler()
    warnings.setFormatter(logging.Formatter("Warning: %(message)s"))
    logging.getLogger("spinrb").addHandler(warnings)
    # A Windows pipe has a code page without every sign that a summary uses.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
