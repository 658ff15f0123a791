"""A run as it is stored, whole or partial, with its counts and its result."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from qcodes.dataset import DataSetProtocol, load_from_netcdf

from ..analysis import CodedWarning, Result, WarningCode, analyze
from ..analysis.report import refuse_taken, write_outputs
from ..core import StrPath
from ..sequencer.protocols import Circuits
from .dataset import (
    Location,
    RunSource,
    ShotDataSet,
    calibration_changes,
    find_decays,
    locate_run,
    open_database,
    open_run,
)
from .live import explain_ending
from .readout import count_outcomes

_DRIVEN_IN_TURN = (
    "With drive: in-turn the qubits' pulses never overlap, so the correlation says nothing of the crosstalk "
    "between pulses that are played together."
)
_DERIVED_MODEL = (
    "The simulated spins were made to fit the calibration, with nominal noise. These figures test the "
    "sequences and the settings, and say nothing of your sample or of how well it is calibrated."
)


class Run:
    """What ``run``, ``resume`` and ``load_run`` return. All of it is worked out from the stored data.

    Args:
        location: Where the run is stored.
        thresholds: As for ``load_run``.

    Attributes:
        path: The database, or the netCDF export.
        run_id: The run's id in the database. None for an export.
        folder: The folder that was made for the run, while its database is still there. Else None.
        circuits: What was to be played. Its ``experiment`` has the seed.
        counts: One row for each circuit, in the order of the dataset's ``circuit`` axis.
        complete: Whether it is finished: it has every shot, or it stopped early.
        stopped_early: Whether ``until_stderr`` or ``on_batch`` ended it before it had every shot.
        timing: How long its uploads and passes took. In a dry run, that is by the simulated rack's clock.
    """

    def __init__(self, location: Location, thresholds: Mapping[str, float | str] | None = None) -> None:
        with open_run(location) as stored:
            counted = count_outcomes(stored, thresholds or {})
        header = stored.header
        self._location = location
        self._header = header
        self._sample = stored.sample
        self._guid = stored.guid
        self._counted = counted

        self.path = location.path
        self.run_id = location.run_id
        self.folder = location.folder if header.options.own_folder else None
        self.circuits: Circuits = header.circuits
        self.counts = counted.counts
        self.timing = header.timing
        self.stopped_early = header.stopped_by is not None
        self.complete = self.stopped_early or counted.played == header.planned_shots

    def __repr__(self) -> str:
        played = self._counted.played
        return f"<Run {self.run_id} in {self.path}: {played:,} of {self._header.planned_shots:,} shots>"

    @cached_property
    def dataset(self) -> DataSetProtocol:
        """The QCoDeS dataset. It is opened on first use, so that until then the file can be moved."""
        if self.run_id is None:
            return load_from_netcdf(self.path)
        return ShotDataSet(conn=open_database(self.path), run_id=self.run_id)

    @cached_property
    def decay_datasets(self) -> list[DataSetProtocol]:
        """The linked QCoDeS datasets with the decay curves: one, or one for each stage with its own lengths.

        There are none in an export, nor for a run in the lab's database that showed no progress.
        """
        dataset = self.dataset
        return list(find_decays(dataset)) if isinstance(dataset, ShotDataSet) else []

    @cached_property
    def result(self) -> Result:
        """The fidelities and bounds."""
        return self.analyze()

    def analyze(self, **options: Any) -> Result:
        """Analyse the counts, and add what the run knows: its seed, its readout and its warnings.

        Args:
            **options: Those of ``spinrb.analysis.analyze``, such as ``method``.
        """
        result = analyze(self.counts, **options)
        if not self.counts.shots.any():
            # The run knows why nothing was counted. The analysis could only ask for more shots.
            result = replace(result, warnings=())
        if self.complete:
            result = self._with_ending(result)
        sections: dict[str, Any] = {"run": self._describe(), "readout": self._counted.describe_readout()}
        last_start = self._header.starts[-1]
        if last_start.simulated:
            sections["simulation"] = {"gate_fidelity": last_start.gate_fidelity}
        if result.correlations and last_start.calibration.drive == "in-turn":
            result = replace(result, notes=(*result.notes, _DRIVEN_IN_TURN))
        if last_start.derived_model:
            sections["simulation"]["derived_model"] = True
            result = replace(result, notes=(*result.notes, _DERIVED_MODEL))
        return result.extended(warnings=tuple(self._warnings()), **sections)

    def summary(self) -> str:
        """The result, the readout and the seed, in a few lines."""
        counted = self._counted
        lines = [self.result.summary(), ""]
        for histogram in counted.histograms:
            lines.append(f"Readout of {histogram.read}: {histogram.describe()}")
        if counted.kept_fraction is not None:
            lines.append(f"Post-selection kept {counted.kept_fraction:.1%} of the shots")
        lines.append(f"{counted.played:,} shots, seed {self.circuits.experiment.seed}")
        if self.timing.shots:
            whose = " by the simulated rack's clock" if self._header.starts[-1].simulated else ""
            lines.append(f"Time{whose}: {self.timing.summary()}")
        return "\n".join(lines)

    def write(self, folder: StrPath, result: Result | None = None) -> None:
        """Write counts.csv, result.json, report.html and the plots.

        Args:
            folder: It is made if need be. What this run wrote there before is replaced.
            result: One from ``analyze``, to write in place of the run's own.

        Raises:
            InputError: The folder holds other data.
        """
        if not self._owns(Path(folder)):
            refuse_taken(folder, besides=self.path)
        starts = self._header.starts
        last_start = starts[-1]
        about = {
            "sample": self._sample,
            "guid": self._guid,
            "started": [start.time for start in starts],
            "dry run": last_start.options.dry_run,
            "instruments": last_start.identities,
            "versions": last_start.versions,
        }
        calibration = last_start.calibration.model_dump(mode="json")
        write_outputs(
            folder,
            self.counts,
            result or self.result,
            title=self._sample,
            settings={"Run": about, "Calibration": calibration},
            circuits=self.circuits,
            histograms=self._counted.histograms,
        )

    def _describe(self) -> dict[str, Any]:
        """Give the section ``run`` of result.json."""
        header = self._header
        section: dict[str, Any] = {
            "seed": self.circuits.experiment.seed,
            "shots": self._counted.played,
            "planned_shots": header.planned_shots,
            "partial": not self.complete,
        }
        if header.options.until_stderr is not None:
            section["until_stderr"] = header.options.until_stderr
        if self.stopped_early:
            section |= {"stopped_early": True, "stopped_by": header.stopped_by}
        return section

    def _with_ending(self, result: Result) -> Result:
        """Say how a finished run ended, in place of the analysis's advice to play the rest."""
        ending = explain_ending(self._header, self._counted.played, result)
        if ending is None:
            return result
        kept = [warning for warning in result.coded_warnings if warning.code != WarningCode.PARTIAL_COUNTS]
        warnings = tuple(warning.text for warning in kept) if self.stopped_early else result.warnings
        return replace(result, warnings=warnings, notes=(ending, *result.notes))

    def _owns(self, folder: Path) -> bool:
        """Whether a folder was made for this run, or holds its report."""
        if self.folder and self.folder.resolve() == folder.resolve():
            return True
        report = folder / "report.html"
        return report.is_file() and self._guid.encode() in report.read_bytes()

    def _warnings(self) -> Iterator[CodedWarning]:
        if not self.complete:
            played = self._counted.played
            text = f"This run is partial: it has {played:,} of its {self._header.planned_shots:,} shots."
            if self.run_id is not None:
                text += f" Finish it with: {self._location.resume_command}"
            yield CodedWarning(WarningCode.PARTIAL_RUN, text)
        # Of several starts at one batch, only the last has stored anything.
        header = self._header
        first_batches = sorted({start.first_batch for start in header.starts})
        for before, after in pairwise(first_batches):
            changes = calibration_changes(header.calibration_of(before), header.calibration_of(after))
            if changes:
                yield CodedWarning(
                    WarningCode.CALIBRATION_CHANGED,
                    f"The calibration was changed during the run, at batch {after}: "
                    f"{'; '.join(changes)}. The result is an average over both. To publish, run again.",
                )
        yield from self._counted.warnings


def load_run(
    source: RunSource, run_id: int | None = None, *, thresholds: Mapping[str, float | str] | None = None
) -> Run:
    """Load a run, finished or partial, without touching an instrument or changing its data.

    Args:
        source: A run's folder, a QCoDeS database or its netCDF export; the run's dataset; or its
            id or GUID in the database that QCoDeS is set to.
        run_id: Which run, in a database with several of ours.
        thresholds: By read (``"parity"`` or a qubit's name), volts to use in place of the stored
            threshold, or ``"fit"`` to fit one to all the shots of each calibration.
    """
    return Run(locate_run(source, run_id), thresholds)
