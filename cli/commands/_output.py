"""What commands print, and the options that they share."""

import json
import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ...analysis import Result

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
StationOption = Annotated[
    list[Path] | None,
    typer.Option("--station", metavar="FILE", help="A QCoDeS Station file. Repeat it to merge several."),
]
DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Replace every instrument by its simulated twin. Opens no address.")
]
UntilStderrOption = Annotated[
    float | None,
    typer.Option(metavar="E", help="Stop early once the estimate has this standard error, such as 0.0005."),
]


def show(summary: str, data: Mapping[str, Any], *, as_json: bool, warnings: Iterable[str] = ()) -> None:
    """Print what a command has found.

    Args:
        summary: For people, on standard output.
        data: For programs, in place of the summary.
        as_json: Which of the two to print.
        warnings: They go to standard error in either case.
    """
    if as_json:
        typer.echo(json.dumps(data, indent=2, allow_nan=False))
    else:
        typer.echo(summary)
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


def show_result(summary: str, result: "Result", folder: Path | None, *, as_json: bool) -> None:
    """Print the result of an analysis, and where its report is if one was written to ``folder``."""
    if folder:
        summary += f"\nReport: {folder / 'report.html'}"
    show(summary, result.to_dict(), as_json=as_json, warnings=result.warnings)


def new_folder() -> Path:
    """Name a folder by the time. The random ending keeps two runs of the same second apart."""
    ending = secrets.token_hex(2)
    return Path("runs") / f"{datetime.now():%Y-%m-%d_%H%M%S}_{ending}"
