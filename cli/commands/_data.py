"""What ``spinrb analyze`` is given: tables, runs of ours, and a lab's own datasets."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

if TYPE_CHECKING:
    from ...acquisition import Run
    from ...analysis import Counts

_SQLITE_MARK = b"SQLite format 3\0"
_NETCDF_MARKS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


class NamedCounts(NamedTuple):
    """The counts of one file or one dataset, and the run if they are all of one of ours."""

    name: str
    counts: "Counts"
    run: "Run | None" = None


@dataclass(frozen=True)
class DataOptions:
    """The options that say what to read, as ``load_run`` and ``read_counts`` take them."""

    run_ids: list[int]
    thresholds: dict[str, str]
    columns: dict[str, str]
    where: dict[str, list[str]]

    def read(self, paths: list[Path]) -> list[NamedCounts]:
        """Read every file, and of a database every run that is asked for."""
        files = [_data_in(path) for path in paths]
        are_tables = all(file.exists() and not _holds_datasets(file) for file in files)
        if are_tables and (self.run_ids or self.thresholds):
            raise typer.BadParameter(
                f"--run-id and --threshold are for stored runs, and {files[0]} is not one."
            )

        parts = []
        for file in files:
            if _is_database(file):
                parts += [self._read_database(file, run_id) for run_id in self.run_ids or [None]]
            elif _holds_datasets(file):
                parts.append(self._read_export(file))
            else:
                parts.append(self._read_table(file))
        return parts

    def _read_table(self, file: Path) -> NamedCounts:
        from ...analysis import read_counts

        return NamedCounts(str(file), read_counts(file, columns=self.columns, where=self.where))

    def _read_export(self, file: Path) -> NamedCounts:
        from ...acquisition.dataset import is_foreign_export

        if not is_foreign_export(file):
            return self._read_run(file, None)
        self._refuse_thresholds(str(file))
        return self._read_table(file)

    def _read_database(self, file: Path, run_id: int | None) -> NamedCounts:
        from ...acquisition.dataset import DATABASE, find_foreign_run, open_foreign_run
        from ...analysis.counts import counts_of_table

        database = file / DATABASE if file.is_dir() else file
        foreign_id = find_foreign_run(database, run_id) if database.exists() else None
        if foreign_id is None:
            return self._read_run(file, run_id)

        name = f"{database}, run {foreign_id}"
        self._refuse_thresholds(name)
        with open_foreign_run(database, foreign_id) as dataset:
            return NamedCounts(name, counts_of_table(dataset, name, self.columns, self.where))

    def _read_run(self, file: Path, run_id: int | None) -> NamedCounts:
        from ...acquisition import load_run
        from ...analysis.counts import counts_of_table

        run = load_run(file, run_id, thresholds=self.thresholds)
        name = str(file) if run_id is None else f"{file}, run {run_id}"
        if not self.columns and not self.where:
            return NamedCounts(name, run.counts, run)
        return NamedCounts(name, counts_of_table(run.counts.columns, name, self.columns, self.where), run)

    def _refuse_thresholds(self, name: str) -> None:
        if self.thresholds:
            raise typer.BadParameter(f"--threshold is for runs of spinrb, and {name} is not one.")


def _data_in(path: Path) -> Path:
    """The folder of a simulation or an export has no database, and stands for its table."""
    table = path / "counts.csv"
    if table.exists() and not (path / "data.db").exists():
        return table
    return path


def _is_database(file: Path) -> bool:
    return file.is_dir() or _beginning(file).startswith(_SQLITE_MARK)


def _holds_datasets(file: Path) -> bool:
    """Tell without importing QCoDeS, which takes longer than a table's analysis."""
    return _is_database(file) or _beginning(file).startswith(_NETCDF_MARKS)


def _beginning(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(len(_SQLITE_MARK))
    except OSError:  # The reader of tables says what is wrong.
        return b""
