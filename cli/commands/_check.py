"""``spinrb check``."""

from pathlib import Path
from typing import Annotated

import typer

from ._output import DryRunOption, JsonOption, StationOption, show


def check(
    experiment: Annotated[
        Path | None, typer.Argument(metavar="EXPERIMENT", help="An experiment file. By default 2-for-1.")
    ] = None,
    station: StationOption = None,
    dry_run: DryRunOption = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw one shot on all channels, as PNG, SVG or PDF.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check identities, wiring, limits and memory. Turns no output on."""
    from ... import acquisition
    from ...core import InputError, InstrumentError

    try:
        checked = acquisition.check(experiment, station, dry_run)
        if plot:
            checked.save_plot(plot)
    except (InputError, InstrumentError) as error:
        if as_json:
            show("", acquisition.CheckResult.verdict(list(error.args)), as_json=True)
        raise
    show(checked.summary(), checked.to_dict(), as_json=as_json)
