"""``spinrb resume``."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ._output import JsonOption, StationOption, UntilStderrOption, show_result


def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The run's folder, or its database.")],
    station: StationOption = None,
    run_id: Annotated[
        int | None, typer.Option(metavar="N", help="Which run, in a database with several.")
    ] = None,
    calibration: Annotated[
        Literal["new", "stored"] | None, typer.Option(help="Which to play, if the calibration has changed.")
    ] = None,
    until_stderr: UntilStderrOption = None,
    as_json: JsonOption = False,
) -> None:
    """Finish an interrupted run. Without --station, on the instruments that it stored."""
    from ... import acquisition

    finished = acquisition.resume(
        folder, station, run_id=run_id, calibration=calibration, until_stderr=until_stderr
    )
    show_result(finished.summary(), finished.result, finished.folder, as_json=as_json)
