"""``spinrb export``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ._output import StationOption


class Format(StrEnum):
    """What an export holds."""

    QASM3 = "qasm3"
    PULSES = "pulses"
    AWG = "awg"


def export(
    experiment: Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="The experiment file.")],
    kind: Annotated[
        Format,
        typer.Option(
            "--format", case_sensitive=False, help="OpenQASM 3, timed pulses as JSON, or AWG files."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A folder that holds no other export.")],
    station: StationOption = None,
) -> None:
    """Write circuits or pulses for another control stack, and the counts table to fill in."""
    from ...analysis import export_qasm
    from ...sequencer import Experiment, sample_circuits

    settings = Experiment.from_file(experiment)
    if kind is Format.QASM3 and not station:
        circuits = sample_circuits(settings)
        export_qasm(circuits, out)
    else:
        from ...acquisition._export import EXPORTS

        circuits = EXPORTS[kind](settings, station, out)
        if not station:
            typer.echo("Warning: without --station, these are the pulses of the simulated device.", err=True)
    typer.echo(
        f"Wrote {len(circuits):,} circuits to {out}, with seed {circuits.experiment.seed}.\n"
        f"Take {circuits.shots} shots of each, fill in {out / 'counts.csv'}, and give it to `spinrb analyze`."
    )
