"""``spinrb analyze``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ._output import JsonOption, show_result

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
    file = _data_in(file)
    if _is_run(file):
        result = _analyze_run(file, run_id, _parse_thresholds(threshold or []), options, out)
    elif file.exists() and (run_id is not None or threshold):
        raise typer.BadParameter(f"--run-id and --threshold are for stored runs, and {file} is not one.")
    else:
        result = _analyze_table(file, options, out)
    show_result(result.summary(), result, out, as_json=as_json)


def _data_in(path: Path) -> Path:
    """The folder of a simulation or an export has no database, and stands for its table."""
    table = path / "counts.csv"
    if table.exists() and not (path / "data.db").exists():
        return table
    return path


def _is_run(file: Path) -> bool:
    """Tell a run from a table without importing QCoDeS, which takes longer than a table's analysis."""
    try:
        with file.open("rb") as stream:
            beginning = stream.read(16)
    except OSError:  # the reader of tables says what is wrong with anything else
        return file.is_dir()
    return beginning.startswith(_RUN_MARKS)


def _parse_thresholds(options: list[str]) -> dict[str, str]:
    """Split each READ=VOLTS. ``load_run`` checks the reads and the values."""
    thresholds = {}
    for option in options:
        read, equals_sign, value = option.partition("=")
        if not equals_sign:
            raise typer.BadParameter(
                "write READ=VOLTS, such as parity=0.025 or q1=fit.", param_hint="--threshold"
            )
        thresholds[read.strip()] = value
    return thresholds


def _analyze_table(file: Path, options: dict[str, Any], out: Path | None) -> "Result":
    from ... import analysis

    counts = analysis.read_counts(file)
    result = analysis.analyze(counts, **options)
    if out is None:
        return result

    from ...analysis.report import refuse_taken, write_outputs

    if _holds(out, counts):
        counts = None  # the user's own table is left as it was typed
    else:
        refuse_taken(out)
    given = {name: value for name, value in options.items() if value is not None}
    settings = {"Analysis": {"file": file.name, **given}}
    write_outputs(out, counts, result, title=file.name, settings=settings)
    return result


def _analyze_run(
    file: Path, run_id: int | None, thresholds: dict[str, str], options: dict[str, Any], out: Path | None
) -> "Result":
    from ...acquisition import load_run
    from ...analysis.report import refuse_taken

    run = load_run(file, run_id, thresholds=thresholds)
    result = run.analyze(**options)
    if out is None:
        return result

    # In a run's own folder other counts may be replaced, since the database can give them again.
    is_own_folder = run.folder is not None and run.folder.resolve() == out.resolve()
    if not is_own_folder and not _holds(out, run.counts):
        refuse_taken(out)
    run.write(out, result)
    return result


def _holds(folder: Path, counts: "Counts") -> bool:
    """Whether a folder has these very counts, so that another analysis of them may be written there."""
    from ...analysis import read_counts
    from ...core import InputError

    try:
        return read_counts(folder / "counts.csv") == counts
    except InputError:
        return False
