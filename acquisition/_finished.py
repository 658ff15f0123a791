"""A stored run, with its counts and its result."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from pathlib import Path
from typing import Any

from qcodes.dataset import DataSetProtocol, load_from_netcdf
from qcodes.dataset.data_set import DataSet
from qcodes.dataset.sqlite.database import get_DB_location

from ..analysis import Result, analyze
from ..analysis.counts import from_periods
from ..analysis.report import write_outputs
from ..core import StrPath
from ..sequencer.protocols import Circuits
from .dataset._changes import calibration_changes
from .dataset._database import Location, locate, open_database
from .dataset._reader import open_run
from .readout._tally import tally


class Run:
    """What ``run``, ``resume`` and ``load_run`` return. All of it is worked out from the stored data.

    Attributes:
        path: The database, or the netCDF export.
        run_id: The run's id in the database. None for an export.
        folder: The folder that was made for the run, while its database is still there. Else None.
        circuits: What was to be played. Its ``experiment`` has the seed.
        counts: One row for each circuit, in the order of the dataset's ``circuit`` axis.
        complete: Whether every shot has been played.
    """

    def __init__(self, location: Location, thresholds: Mapping[str, float | str] | None = None) -> None:
        with open_run(location) as stored:
            self._header, self._sample, self._guid = stored.header, stored.sample, stored.guid
            self._tally = tally(stored, thresholds or {})
        self._location = location
        self.path, self.run_id = location.path, location.run_id
        self.folder = location.folder if self._header.options.own_folder else None
        self.circuits: Circuits = self._header.circuits
        self.counts = from_periods(self.circuits, self._tally.outcomes, self._tally.first_batch)
        self._planned = len(self.circuits) * self.circuits.shots
        self.complete = self._tally.played == self._planned

    def __repr__(self) -> str:
        return f"<Run {self.run_id} in {self.path}: {self._tally.played:,} of {self._planned:,} shots>"

    @cached_property
    def dataset(self) -> DataSetProtocol:
        """The QCoDeS dataset. It is opened on first use, so that until then the file can be moved."""
        if self.run_id is None:
            return load_from_netcdf(self.path)
        return DataSet(conn=open_database(self.path), run_id=self.run_id)

    @cached_property
    def result(self) -> Result:
        """The fidelities and bounds."""
        return self.analyze()

    def analyze(self, **options: Any) -> Result:
        """Analyse the counts with the options of ``spinrb.analysis.analyze``, and add what the run knows."""
        sections: dict[str, Any] = {
            "run": {
                "seed": self.circuits.experiment.seed,
                "shots": self._tally.played,
                "planned_shots": self._planned,
                "partial": not self.complete,
            },
            "readout": self._tally.readout(),
        }
        if (start := self._header.starts[-1]).simulated:
            sections["simulation"] = {"gate_fidelity": start.gate_fidelity}
        result, warnings = analyze(self.counts, **options), tuple(self._warnings())
        if not self.counts.shots.any():
            # The run knows why nothing was counted. The analysis could only ask for more shots.
            result = replace(result, warnings=())
        return result.extended(warnings=warnings, **sections)

    def summary(self) -> str:
        """The result, the readout and the seed, in a few lines."""
        lines = [self.result.summary(), ""]
        for histogram in self._tally.histograms:
            lines.append(f"Readout of {histogram.read}: {histogram.describe()}")
        if self._tally.kept_fraction is not None:
            lines.append(f"Post-selection kept {self._tally.kept_fraction:.1%} of the shots")
        lines.append(f"{self._tally.played:,} shots, seed {self.circuits.experiment.seed}")
        return "\n".join(lines)

    def write(self, folder: StrPath, result: Result | None = None) -> None:
        """Write counts.csv, result.json, report.html and the plots, for the run's result or another."""
        start = self._header.starts[-1]
        about = {
            "sample": self._sample,
            "guid": self._guid,
            "started": [each.time for each in self._header.starts],
            "dry run": start.options.dry_run,
            "instruments": start.identities,
            "versions": start.versions,
        }
        write_outputs(
            folder,
            self.counts,
            result or self.result,
            title=self._sample,
            settings={"Run": about, "Calibration": start.calibration.model_dump(mode="json")},
            circuits=self.circuits,
            histograms=self._tally.histograms,
        )

    def _warnings(self) -> Iterator[str]:
        if not self.complete:
            how = "" if self.run_id is None else f" Finish it with: {self._location.resume_command}"
            yield f"This run is partial: it has {self._tally.played:,} of its {self._planned:,} shots.{how}"
        # Of several starts at one batch, only the last has stored anything.
        starts = {start.first_batch: start for start in self._header.starts}
        for before, after in pairwise(starts.values()):
            if changes := calibration_changes(before.calibration, after.calibration):
                yield (
                    f"The calibration was changed during the run, at batch {after.first_batch}: "
                    f"{'; '.join(changes)}. The result is an average over both. To publish, run again."
                )
        yield from self._tally.warnings


def load_run(
    source: StrPath | int, run_id: int | None = None, *, thresholds: Mapping[str, float | str] | None = None
) -> Run:
    """Load a run, finished or partial, without touching an instrument or changing its data.

    Args:
        source: A run's folder, a QCoDeS database or its netCDF export; or the id of a run in the
            database that QCoDeS is set to.
        run_id: Which run, in a database with several of ours.
        thresholds: By read (``"parity"`` or a qubit's name), volts to use in place of the stored
            threshold, or ``"fit"`` to fit one to all the shots of each calibration.
    """
    return Run(find_run(source, run_id), thresholds)


def find_run(source: StrPath | int, run_id: int | None) -> Location:
    """Take a bare number as an id in the database that QCoDeS is set to."""
    if isinstance(source, Integral):
        return locate(Path(get_DB_location()), int(source))
    return locate(Path(source), run_id)  # pyright: ignore[reportArgumentType]
