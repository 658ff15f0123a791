"""All that can be checked before a run, with no output on."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from ..core import StrPath, noting, refuse
from ..drivers.controllers import CompiledPulses, Workload
from ..sequencer.protocols import Experiment, sample_circuits
from .setup import StationLike, resolve_station


@dataclass(frozen=True)
class Checked:
    """An experiment that a station can run, and the identity of each of its instruments."""

    compiled: CompiledPulses
    workload: Workload
    identities: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON."""
        return {"identities": self.identities, **self.workload.to_dict()}

    def summary(self) -> str:
        """A few lines for people."""
        work = self.workload
        rows = self.identities | self.compiled.describe_outputs(work)
        rows["Work"] = f"{work.circuits:,} circuits, {work.shots:,} shots"
        rows["Uploads"] = f"{work.uploads}, of {work.upload_bytes / 1e6:,.1f} MB in all"
        rows["Memory"] = self.compiled.describe_memory(work)
        rows["Duration"] = f"{_clock(work.duration)}, of which {_clock(work.playing)} playing"
        width = max(map(len, rows))
        return "\n".join(
            ["No problem found.", *(f"  {key:<{width}}  {value}" for key, value in rows.items())]
        )


def check_files(experiment_file: StrPath | None, station: StationLike, *, dry_run: bool) -> Checked:
    """List every problem of the files at once. Only if there is none, ask each instrument who it is."""
    problems: list[str] = []
    experiment = bench = circuits = prepared = None
    with noting(problems):
        experiment = Experiment.from_file(experiment_file) if experiment_file else Experiment()
    with noting(problems):
        bench = resolve_station(station)
    if experiment:
        with noting(problems):
            circuits = sample_circuits(bench.complete(experiment) if bench else experiment)
    if bench:
        if circuits is None:
            # The default experiment still shows the station's problems.
            circuits = sample_circuits(bench.complete(Experiment(qubits=list(bench.calibration.qubits))))
        with noting(problems):
            prepared = bench.compile_circuits(circuits)
    refuse(problems)
    assert bench is not None
    assert prepared is not None
    assert circuits is not None
    with bench.open(dry_run=dry_run) as opened:
        opened.controller.check(prepared)
    return Checked(prepared, prepared.workload(circuits.shots), opened.identities)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
