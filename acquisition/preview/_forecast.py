"""What one experiment will take, and what precision it will give."""

from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any

from ...analysis.planning import Precision, count_circuits, count_shots
from ...analysis.quantities import decimals
from ...drivers.link import Timing
from ...sequencer.protocols import Experiment, check_experiment, find_protocol, sample_circuits
from ..dataset import bytes_per_shot
from ..setup import ResolvedStation

# Beyond this many circuits there are several uploads, all alike, and the rest is extrapolated.
_COMPILED_CIRCUITS = 10_000


@dataclass(frozen=True)
class Effort:
    """What an experiment takes. What only a station can tell is ``None`` without one.

    Attributes:
        circuits: How many there are.
        shots: Of all circuits together.
        uploads: How many there are.
        duration: Seconds of playing and of transfers.
        data_bytes: The size of the single shots in the database, without traces.
        playing: The seconds of ``duration`` for which pulses are played.
    """

    circuits: int
    shots: int
    uploads: int | None = None
    duration: float | None = None
    data_bytes: int | None = None
    playing: float | None = None


def estimate_effort(
    experiment: Experiment, station: ResolvedStation | None, shot_time: float | None, timing: Timing | None
) -> Effort:
    """Add up what an experiment takes. One that cannot be played is refused.

    Args:
        experiment: What is to be played.
        station: If there is one, the experiment is compiled for it.
        shot_time: Otherwise, the seconds that a shot takes, if known.
        timing: What an earlier run took on the station. Without it, the link is as the adapters model it.
    """
    check_experiment(experiment, find_protocol(experiment))
    circuits = count_circuits(experiment)
    shots = count_shots(experiment)
    if station is None:
        duration = shot_time * shots if shot_time else None
        return Effort(circuits, shots, duration=duration)

    sequences = experiment.sequences
    affordable = _COMPILED_CIRCUITS * sequences // circuits
    compiled_sequences = min(max(affordable, 1), sequences)
    # With a fixed seed, the same design always has the same cost.
    smaller = experiment.model_copy(update={"sequences": compiled_sequences, "seed": experiment.seed or 0})
    part = sample_circuits(smaller)
    compiled = station.compile_circuits(part)
    workload = compiled.workload(part.shots)
    overhead = timing.overhead(workload.upload_bytes, workload.shots) if timing else workload.transfer
    scale = sequences / compiled_sequences
    return Effort(
        circuits,
        shots,
        uploads=round(workload.uploads * scale),
        duration=(workload.playing + overhead) * scale,
        data_bytes=shots * bytes_per_shot(compiled.calibration, trace_points=0),
        playing=workload.playing * scale,
    )


@dataclass(frozen=True)
class Forecast:
    """An experiment, with what it takes and gives.

    Attributes:
        experiment: Ready to be given to ``run``.
        effort: Its shots, uploads, time and disk space.
        precision: The standard error and the bounds to expect.
    """

    experiment: Experiment
    effort: Effort
    precision: Precision

    def to_dict(self) -> dict[str, Any]:
        """Give it as plain JSON."""
        settings = self.experiment.model_dump(mode="json", exclude_none=True)
        return {"experiment": settings, **asdict(self.effort), **self.precision.to_dict()}

    def summary(self) -> str:
        """Give it in a few lines."""
        rows = {
            **_design_rows(self.experiment),
            **_effort_rows(self.effort),
            **_precision_rows(self.precision, of_gate=bool(self.experiment.gate)),
        }
        return "\n".join(f"  {label:26}{text}" for label, text in rows.items())


def _design_rows(experiment: Experiment) -> dict[str, str]:
    rows = {}
    for stage, lengths in experiment.stages.items():
        rows[f"Lengths, {stage}"] = ", ".join(map(str, lengths))
    rows["Sequences"] = f"{experiment.sequences:,} of each length, with shots: {experiment.shots:,}"
    return rows


def _effort_rows(effort: Effort) -> dict[str, str]:
    in_all = f"{effort.circuits:,} circuits, {effort.shots:,} shots"
    if effort.data_bytes is not None:
        megabytes = effort.data_bytes / 1e6
        in_all += f", {effort.uploads:,} upload(s), {megabytes:,.1f} MB of data"
    rows = {"In all": in_all}
    seconds = effort.duration
    if seconds is not None:
        clock = timedelta(seconds=round(seconds))
        rows["Duration"] = f"{clock} ({seconds:,.1f} s)"
        if effort.playing is not None:
            rows["Duration"] += f", of which {effort.playing / seconds:.0%} playing"
    return rows


def _precision_rows(precision: Precision, *, of_gate: bool) -> dict[str, str]:
    label = "Standard error, gate" if of_gate else "Standard error, fidelity"
    if precision.stderr is None:
        return {label: "unknown: this design may give no fidelity"}

    digits = decimals(precision.stderr.low)
    low, high = (f"{end:.{digits}f}" for end in precision.stderr)
    rows = {label: low if low == high else f"{low} to {high}"}
    all_bounds = {
        "Bounds": precision.bounds,
        "  with statistics": precision.bounds_with_statistics,
        "Bounds from repeats": precision.repeated_bounds,
        "  these with statistics": precision.repeated_bounds_with_statistics,
    }
    for label, bounds in all_bounds.items():
        if bounds:
            rows[label] = f"{bounds.low:.{digits}f} to {bounds.high:.{digits}f}"
    return rows
