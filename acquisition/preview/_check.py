"""All that can be checked before a run, with no output on."""

import sys
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from ...analysis.planning import count_circuits
from ...core import StoredFormat, StrPath, noting, refuse
from ...drivers.controllers import CompiledPulses, Workload
from ...sequencer.protocols import Experiment, sample_circuits
from ..setup import ResolvedStation, StationLike, resolve_station
from ._arguments import as_experiment
from ._scope import plot_views, save_views

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMAT = StoredFormat()

# Beyond either of these a check takes more than a few seconds.
_MANY_CIRCUITS = 20_000
_MANY_LAYERS = 1_000_000
_SECONDS_BEFORE_BAR = 2


@dataclass(frozen=True)
class CheckResult:
    """What ``check`` returns for an experiment that a station can run.

    Attributes:
        identities: What each instrument says that it is, by its name in the Station.
        workload: The shots, uploads and time that a run will take.
    """

    identities: dict[str, str]
    workload: Workload
    _pulses: CompiledPulses = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Give what ``spinrb check --json`` prints."""
        return {**self.verdict([]), "identities": self.identities, **self.workload.to_dict()}

    @staticmethod
    def verdict(problems: list[str]) -> dict[str, Any]:
        """Give the keys that ``spinrb check --json`` prints whether or not the check passes.

        Args:
            problems: The ``args`` of the error that ``check`` raised, if any.
        """
        return {"format": _FORMAT.current, "ok": not problems, "problems": problems}

    def summary(self) -> str:
        """Say in a few lines how near each output comes to its limit, and what the run will take."""
        work = self.workload
        duration = timedelta(seconds=round(work.duration))
        playing = timedelta(seconds=round(work.playing))
        rows = {
            **self.identities,
            **self._pulses.describe_outputs(work),
            "Work": f"{work.circuits:,} circuits, {work.shots:,} shots",
            "Uploads": f"{work.uploads}, of {work.upload_bytes / 1e6:,.1f} MB in all",
            "Memory": self._pulses.describe_memory(work),
            "Duration": f"{duration}, of which {playing} playing. Transfers are estimated.",
        }
        width = max(map(len, rows))
        lines = [f"  {label:<{width}}  {text}" for label, text in rows.items()]
        return "\n".join(["No problem found.", *lines])

    def plot(self) -> "Figure":
        """Draw one shot on every output in use, as an oscilloscope there would show it."""
        return plot_views(self._pulses.scope_views())

    def save_plot(self, path: StrPath) -> None:
        """Write that drawing to a file.

        Args:
            path: Its name ends in .png, .svg or .pdf.
        """
        save_views(self._pulses.scope_views(), path)


def check(
    experiment: Experiment | StrPath | None = None,
    station: StationLike = None,
    dry_run: bool = False,
    *,
    progress: bool = True,
) -> CheckResult:
    """Hold an experiment against a station's wiring, limits and memory, and ask each instrument who it is.

    No output is turned on or off. The instruments are opened only if the settings have no problem.

    Args:
        experiment: An experiment, or its file. The default is 2-for-1 benchmarking of a CZ.
        station: As for ``run``: a live Station, Station files, or none for the shipped simulated one.
        dry_run: Ask each instrument's simulated twin, and open no address.
        progress: If the check is a long one, give its size and a progress bar on standard error.

    Raises:
        InputError: Its ``args`` are all the problems of the experiment and the station.
        InstrumentError: An instrument does not answer, or is not the model that it should be.
    """
    resolved, pulses, shots = _compile(experiment, station, progress)
    with resolved.open(dry_run=dry_run) as opened:
        identities = opened.identities
        opened.controller.check(pulses)
        opened.controller.inspect(pulses.calibration)
    uploads = len(pulses.uploads)
    with tqdm(
        total=uploads, unit="upload", delay=_SECONDS_BEFORE_BAR, mininterval=1, disable=not progress
    ) as bar:
        workload = pulses.workload(shots, bar.update)
    return CheckResult(identities, workload, pulses)


def _announce_if_long(experiment: Experiment) -> None:
    circuits = count_circuits(experiment)
    lengths = [length for stage in experiment.stages.values() for length in stage]
    layers = circuits * sum(lengths) // len(lengths)
    if circuits > _MANY_CIRCUITS or layers > _MANY_LAYERS:
        size = f"{circuits:,} circuits, with {layers:,} layers in all"
        print(f"Checking every sample of {size}…", file=sys.stderr)  # noqa: T201


def _compile(
    given: Experiment | StrPath | None, station: StationLike, progress: bool
) -> tuple[ResolvedStation, CompiledPulses, int]:
    """Go as far as each step allows, so that one error lists every problem.

    Returns:
        The station, the pulses, and the shots of each circuit.
    """
    problems: list[str] = []
    experiment = resolved = circuits = pulses = None
    with noting(problems):
        experiment = as_experiment(given)
    with noting(problems):
        resolved = resolve_station(station)
    if experiment:
        with noting(problems):
            circuits = sample_circuits(resolved.complete(experiment) if resolved else experiment)
    if resolved:
        with noting(problems):
            if circuits is None:
                # The default experiment still shows the station's problems.
                circuits = sample_circuits(resolved.complete(Experiment()))
            if progress:
                _announce_if_long(circuits.experiment)
            pulses = resolved.compile_circuits(circuits)
    refuse(dict.fromkeys(problems))
    assert resolved is not None
    assert circuits is not None
    assert pulses is not None
    return resolved, pulses, circuits.shots
