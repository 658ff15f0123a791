"""What commands print, and the options that they share."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
StationOption = Annotated[
    list[Path] | None,
    typer.Option("--station", metavar="FILE", help="A QCoDeS Station file. Repeat it to merge several."),
]
DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Replace every instrument by its simulated twin. Opens no address.")
]


def show(summary: str, data: Mapping[str, Any], *, as_json: bool, warnings: Iterable[str] = ()) -> None:
    """Print the summary or the JSON on standard output, and warnings on standard error."""
    typer.echo(json.dumps(data, indent=2, allow_nan=False) if as_json else summary)
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)
