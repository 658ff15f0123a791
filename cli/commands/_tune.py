"""``spinrb tune``."""

from pathlib import Path
from typing import Annotated

import typer

from ._output import DryRunOption, JsonOption, StationOption, new_folder, show


def tune(
    station: StationOption = None,
    qubits: Annotated[
        str | None, typer.Option(metavar="q1,q2", help="One qubit or two. Without it, the first pair.")
    ] = None,
    dry_run: DryRunOption = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the shots and the report. Without it, a new one under runs/."),
    ] = None,
    write: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A new Station file, to use in place of the one with the device."),
    ] = None,
    steps: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Only some of frequency, amplitude, crosstalk, exchange, cz-phase."),
    ] = None,
    shots: Annotated[int, typer.Option(metavar="N", help="Of each circuit, in each round.")] = 200,
    rounds: Annotated[int, typer.Option(metavar="N", help="The most rounds to play.")] = 4,
    as_json: JsonOption = False,
) -> None:
    """Measure frequencies, amplitudes and phases finely, from a rough calibration."""
    from ... import tuneup

    folder = out or new_folder()
    result = tuneup.tune(
        station, qubits, dry_run, folder, write=write, steps=steps, shots=shots, rounds=rounds
    )
    written = f"Station file: {write}" if write else "No Station file was written. --write FILE gives one."
    summary = f"{result.summary()}\nReport: {folder / 'report.html'}\n{written}"
    show(summary, result.to_dict(), as_json=as_json, warnings=result.warnings)
