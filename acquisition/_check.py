"""All that can be checked before a run, with no output on."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from ..core import StrPath, noting, refuse
from ..sequencer.protocols import Experiment, sample_circuits
from ..sequencer.render import PulseTable, gate_peaks
from .setup._bench import Bench, StationLike
from .setup._rack import connect
from .setup._workload import Workload, workload


@dataclass(frozen=True)
class Checked:
    """An experiment that a station can run, and the identity of each of its instruments."""

    table: PulseTable
    workload: Workload
    identities: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON."""
        return {"identities": self.identities, **self.workload.to_dict()}

    def summary(self) -> str:
        """A few lines for people."""
        lines, work = self.table.lines, self.workload
        rows = dict(self.identities)
        peaks = gate_peaks(self.table.segments, lines)
        for gate in lines.gates:
            channel = gate.settings.channel
            rows[f"Gate {gate.name}"] = (
                f"up to {peaks[gate.name]:.4g} V of {gate.settings.limit:g} V allowed "
                f"({work.peaks[channel]:.4g} V on channel {channel})"
            )
        for name, source in lines.calibration.sources.items():
            peak = max(work.peaks[source.i_channel], work.peaks[source.q_channel])
            rows[f"Source {name}"] = (
                f"{source.frequency / 1e9:.6g} GHz, {source.power:g} dBm of {source.power_limit:g} dBm "
                f"allowed, up to {peak:.4g} V on I or Q"
            )
        rows["Work"] = f"{work.circuits:,} circuits, {work.shots:,} shots"
        rows["Uploads"] = f"{work.uploads}, of {work.upload_bytes / 1e6:,.1f} MB in all"
        rows["Memory"] = (
            f"up to {work.steps:,} of {lines.limits.max_steps:,} steps, "
            f"and {work.samples:,} of {lines.limits.max_samples:,} samples"
        )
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
        bench = Bench.describe(station)
    if experiment:
        with noting(problems):
            circuits = sample_circuits(bench.complete(experiment) if bench else experiment)
    if bench:
        if circuits is None:
            # The default experiment still shows the station's problems.
            circuits = sample_circuits(bench.complete(Experiment(qubits=list(bench.calibration.qubits))))
        with noting(problems):
            prepared = bench.prepare(circuits)
    refuse(problems)
    assert bench is not None
    assert prepared is not None
    with connect(bench, dry_run=dry_run) as rack:
        identities = rack.identify()
        rack.check(prepared.table)
    return Checked(prepared.table, workload(bench, prepared), identities)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
