"""``spinrb export``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ._output import StationOption


class ExportFormat(StrEnum):
    """What an export holds."""

    QASM3 = "qasm3"
    PULSES = "pulses"
    AWG = "awg"
    Q1ASM = "q1asm"


def export(
    experiment: Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="The experiment file.")],
    kind: Annotated[
        ExportFormat,
        typer.Option(
            "--format", case_sensitive=False, help="OpenQASM 3, pulses as JSON, AWG files, or Q1ASM."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A folder that holds no other export.")],
    station: StationOption = None,
) -> None:
    """Write circuits or pulses for another control stack, and the counts table to fill in."""
    if kind is ExportFormat.QASM3 and not station:
        # Circuits for no station need no QCoDeS, which takes seconds to import.
        from ...analysis import export_qasm
        from ...sequencer import Experiment, sample_circuits

        circuits = sample_circuits(Experiment.from_file(experiment))
        export_qasm(circuits, out, progress=True)
    else:
        from ... import acquisition

        circuits = acquisition.export(experiment, kind.value, out, station)
    typer.echo(
        f"Wrote {len(circuits):,} circuits to {out}, with seed {circuits.experiment.seed}.\n"
        f"Take {circuits.shots} shots of each, fill in {out / 'counts.csv'}, and give it to `spinrb analyze`."
    )
