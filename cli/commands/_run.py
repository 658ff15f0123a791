"""``spinrb run``."""

from pathlib import Path
from typing import Annotated

import typer

from ._output import DryRunOption, JsonOption, StationOption, UntilStderrOption, new_folder, show_result


def run(
    experiment: Annotated[
        Path | None,
        typer.Argument(
            metavar="EXPERIMENT", help="The experiment file. Without it, 2-for-1 benchmarking of a CZ."
        ),
    ] = None,
    station: StationOption = None,
    dry_run: DryRunOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run's folder. Without it, a new one under runs/.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="In place of the experiment's seed.")] = None,
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sample's name in the dataset.")
    ] = None,
    traces: Annotated[
        bool, typer.Option("--traces", help="Also store the digitizer's whole traces.")
    ] = False,
    until_stderr: UntilStderrOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compile, play, store, analyse and report. Without --station, on the shipped simulated rack."""
    from ... import acquisition
    from ...sequencer import Experiment

    settings = Experiment.from_file(experiment) if experiment else Experiment()
    if seed is not None:
        settings = settings.replace(seed=seed)
    folder = out or new_folder()
    finished = acquisition.run(
        settings, station, dry_run, folder, sample=sample, traces=traces, until_stderr=until_stderr
    )
    show_result(finished.summary(), finished.result, folder, as_json=as_json)
