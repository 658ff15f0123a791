"""``spinrb analyze``."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ._data import DataOptions, NamedCounts
from ._output import JsonOption, show_result

if TYPE_CHECKING:
    from ...acquisition import Run
    from ...analysis import CodedWarning, Counts, Result


def analyze(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="A table of counts or probabilities (CSV or .xlsx), a QCoDeS database, a netCDF file, "
            "or the folder of a run, a simulation or an export. Several are pooled.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write result.json, the plots and report.html here.")
    ] = None,
    run_id: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Which run of a database. Several are pooled.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADING", help="Say which column is which: length=depth."),
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="HEADING=VALUE", help="Use only some rows: qubit=q1.")
    ] = None,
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
        str, typer.Option(metavar="NAME", help="robust; exponential, which assumes no slow noise; or paper.")
    ] = "robust",
    threshold: Annotated[
        list[str] | None,
        typer.Option(metavar="READ=VOLTS", help="Threshold a run's readings again: parity=0.025, or q1=fit."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Fit counts or a stored run, and print the fidelities and the bounds. Writes files only with --out."""
    options = {"protocol": protocol, "qubits": qubits, "gate": gate, "asymptote": asymptote, "method": method}
    reading = DataOptions(
        run_ids=run_id or [],
        thresholds=dict(_split(threshold, "--threshold", "READ=VOLTS, such as parity=0.025 or q1=fit")),
        columns=_parse_columns(column),
        where=_parse_conditions(where),
    )
    parts = reading.read(files)
    run = parts[0].run
    if len(parts) == 1 and run is not None and parts[0].counts is run.counts:
        result = _analyze_run(run, options, out)
    else:
        result = _analyze_counts(parts, reading, options, out)
    show_result(result.summary(), result, out, as_json=as_json)


def _split(given: list[str] | None, option: str, form: str) -> Iterator[tuple[str, str]]:
    """Split each use of an option at its first equals sign. Its reader checks both sides."""
    for text in given or []:
        key, equals_sign, value = text.partition("=")
        if not equals_sign:
            raise typer.BadParameter(f"write {form}.", param_hint=option)
        yield key.strip(), value


def _parse_columns(given: list[str] | None) -> dict[str, str]:
    columns = {}
    for name, heading in _split(given, "--column", "NAME=HEADING, such as length=depth"):
        if name in columns:
            raise typer.BadParameter(f"{name} is named twice. Keep one.", param_hint="--column")
        columns[name] = heading
    return columns


def _parse_conditions(given: list[str] | None) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    for heading, value in _split(given, "--where", "HEADING=VALUE, such as qubit=q1"):
        conditions.setdefault(heading, []).append(value)
    return conditions


def _analyze_counts(
    parts: list[NamedCounts], reading: DataOptions, options: dict[str, Any], out: Path | None
) -> "Result":
    from ... import analysis

    by_name = {part.name: part.counts for part in parts}
    if len(by_name) < len(parts):
        raise typer.BadParameter("a file or a run is given twice. Give each once.")
    counts = analysis.Counts.pool(by_name)
    result = analysis.analyze(counts, **options).extended(_warnings_of_runs(parts))
    if out is None:
        return result

    from ...analysis.report import refuse_taken, write_outputs

    if _holds(out, counts):
        counts = None  # the user's own table is left as it was typed
    else:
        refuse_taken(out)
    title = " + ".join(Path(name).name for name in by_name)
    given = {name: value for name, value in (options | vars(reading)).items() if value not in (None, [], {})}
    settings = {"Analysis": {"file": title, **given}}
    write_outputs(out, counts, result, title=title, settings=settings)
    return result


def _warnings_of_runs(parts: list[NamedCounts]) -> Iterator["CodedWarning"]:
    """A run knows of faults that its counts do not show, and pooling must not hide them."""
    from ... import analysis

    for part in parts:
        if part.run is None:
            continue
        of_counts = analysis.analyze(part.run.counts).warnings
        for warning in part.run.result.coded_warnings:
            if warning.text not in of_counts:
                yield replace(warning, text=f"{part.name}: {warning.text}")


def _analyze_run(run: "Run", options: dict[str, Any], out: Path | None) -> "Result":
    from ...analysis.report import refuse_taken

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
    from ...analysis import Counts, read_counts
    from ...core import InputError

    try:
        # A file that states no protocol does not keep what the headings told of it.
        held = read_counts(folder / "counts.csv")
        return held == counts or held == Counts.from_table(counts.columns)
    except InputError:
        return False
