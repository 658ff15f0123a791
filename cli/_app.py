"""The commands, and the exit status for each kind of failure."""

import pkgutil
import sys
from importlib import import_module

import typer

from . import commands


def main() -> None:
    """Run the command line. A mistake of the user's exits with 2, a fault of an instrument with 1."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(lambda: None)
    for module in pkgutil.iter_modules(commands.__path__):
        app.command()(getattr(import_module(f"{commands.__name__}.{module.name}"), module.name[1:]))
    try:
        app(prog_name="spinrb")
    except Exception as error:
        from ..sequencer._errors import InputError

        if isinstance(error, InputError):
            status = 2
        else:
            from ..drivers._errors import InstrumentError

            if not isinstance(error, InstrumentError):
                raise
            status = 1
        typer.echo(f"Error: {error}", err=True)
        sys.exit(status)
