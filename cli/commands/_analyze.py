"""``spinrb analyze``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._output import JsonOption, show

if TYPE_CHECKING:
    from ...analysis import Counts, Result

# How SQLite, netCDF-4 and classic netCDF files begin.
_RUN_MARKS = (b"SQLite format 3\0", b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def analyze(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A counts table, a QCoDeS database, its netCDF export, "
            "or the folder of a run, a simulation or an export.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write result.json, the plots and report.html here.")
    ] = None,
    run_id: Annotated[int | None, typer.Option(metavar="N", help="Which run of a database.")] = None,
    protocol: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For a table that does not say. Else told from its columns."),
    ] = None,
    qubits: Annotated[
        int | None, typer.Option(metavar="N", help="For a table of standard benchmarking. Else 2.")
    ] = None,
    gate: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The interleaved gate, for a table that does not say. Else CZ."),
    ] = None,
    asymptote: Annotated[
        float | None, typer.Option(metavar="B", help="Fix B in standard benchmarking's A f^m + B.")
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="robust, or paper for the paper's plain fit.")
    ] = "robust",
    threshold: Annotated[
        list[str] | None,
        typer.Option(metavar="READ=VOLTS", help="Threshold a run's readings again: parity=0.025, or q1=fit."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Fit counts or a stored run, and print the fidelities and the bounds. Writes files only with --out."""
    options = {"protocol": protocol, "qubits": qubits, "gate": gate, "asymptote": asymptote, "method": method}
    if not (file / "data.db").exists() and (file / "counts.csv").exists():
        file /= "counts.csv"  # the folder of a simulation or an export
    if _is_run(file):
        result = _analyze_run(file, run_id, threshold or [], options, out)
    elif file.exists() and (run_id is not None or threshold):
        raise typer.BadParameter(f"--run-id and --threshold are for stored runs, and {file} is not one.")
    else:
        result = _analyze_table(file, options, out)
    summary = result.summary() + (f"\nReport: {out / 'report.html'}" if out else "")
    show(summary, result.to_dict(), as_json=as_json, warnings=result.warnings)


def _is_run(file: Path) -> bool:
    try:
        with file.open("rb") as stream:
            return stream.read(16).startswith(_RUN_MARKS)
    except OSError:  # the reader of tables says what is wrong with anything else
        return file.is_dir()


def _analyze_table(file: Path, options: dict[str, Any], out: Path | None) -> "Result":
    from ... import analysis

    counts = analysis.read_counts(file)
    result = analysis.analyze(counts, **options)
    if out:
        from ...analysis.report import write_outputs

        is_there = _claim(out, counts)
        given = {"file": file.name} | {name: value for name, value in options.items() if value is not None}
        write_outputs(
            out, None if is_there else counts, result, title=file.name, settings={"Analysis": given}
        )
    return result


def _analyze_run(
    file: Path, run_id: int | None, thresholds: list[str], options: dict[str, Any], out: Path | None
) -> "Result":
    if any("=" not in text for text in thresholds):
        raise typer.BadParameter(
            "write READ=VOLTS, such as parity=0.025 or q1=fit.", param_hint="--threshold"
        )
    from ...acquisition import load_run

    run = load_run(
        file, run_id, thresholds={k.strip(): v for k, _, v in (t.partition("=") for t in thresholds)}
    )
    result = run.analyze(**options)
    if out:
        # In a run's own folder, the counts can always be made again from the database.
        if run.folder is None or run.folder.resolve() != out.resolve():
            _claim(out, run.counts)
        run.write(out, result)
    return result


def _claim(folder: Path, counts: "Counts") -> bool:
    """Refuse a folder that has other data. Tell whether it has these very counts already."""
    from ...analysis import read_counts
    from ...analysis.report import refuse_taken
    from ...core import InputError

    try:
        if read_counts(folder / "counts.csv") == counts:
            return True
    except InputError:
        pass
    refuse_taken(folder)
    return False
