"""The commands, and the exit status for each kind of failure."""

import logging
import pkgutil
import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from io import TextIOWrapper
from typing import Any

import typer

from . import commands


def main() -> None:
    """Run the command line. A mistake of the user's exits with 2, a fault of an instrument with 1."""
    _route_output()
    app = typer.Typer(
        help="Character randomized benchmarking for spin qubits.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        app.command()(
            _reporting(getattr(import_module(f"{commands.__name__}.{module.name}"), module.name[1:]))
        )
    app(prog_name="spinrb")


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def reporting(**arguments: Any) -> None:
        try:
            command(**arguments)
        except BaseException as error:
            if (failure := _describe(error)) is None:
                raise
            message, status = failure
            typer.echo("\n".join([message, *getattr(error, "__notes__", [])]), err=True)
            raise typer.Exit(status) from None

    return reporting


def _describe(error: BaseException) -> tuple[str, int] | None:
    """The message and the exit status of a failure that needs no traceback."""
    from ..sequencer._errors import InputError

    if isinstance(error, KeyboardInterrupt):
        return "Interrupted.", 130
    if isinstance(error, SystemExit) and isinstance(error.code, int):
        return "Terminated.", error.code
    if isinstance(error, InputError):
        return f"Error: {error}", 2

    from ..drivers._errors import InstrumentError  # last, because it brings in QCoDeS

    return (f"Error: {error}", 1) if isinstance(error, InstrumentError) else None


def _route_output() -> None:
    # Without a handler, logging would print the traceback of every fault that a driver logs and raises.
    for library in ("qcodes", "pyvisa"):
        logging.getLogger(library).addHandler(logging.NullHandler())
    warnings = logging.StreamHandler()
    warnings.setFormatter(logging.Formatter("Warning: %(message)s"))
    logging.getLogger("spinrb").addHandler(warnings)
    # A Windows pipe has a code page without every sign that a summary uses.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
