"""What an experiment will take and give, and a better one."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any

from ..analysis.planning import Precision, count_circuits, count_shots, expected_precision, propose
from ..analysis.quantities import decimals
from ..analysis.simulation import Noise
from ..core import InputError
from ..sequencer.protocols import Experiment, check_experiment, find_protocol, sample_circuits
from .dataset import bytes_per_shot
from .setup import ResolvedStation

# Beyond this many circuits there are several uploads, all alike, and the rest is extrapolated.
_RENDERED_CIRCUITS = 10_000


@dataclass(frozen=True)
class Effort:
    """What an experiment takes. What only a station can tell is ``None`` without one.

    Attributes:
        duration: Seconds of playing and of transfers.
        data_bytes: The single shots in the database, without traces.
    """

    circuits: int
    shots: int
    uploads: int | None = None
    duration: float | None = None
    data_bytes: int | None = None


@dataclass(frozen=True)
class Forecast:
    """An experiment, with what it takes and gives."""

    experiment: Experiment
    effort: Effort
    precision: Precision

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON."""
        keys = self.experiment.model_dump(mode="json", exclude_none=True)
        return {"experiment": keys, **asdict(self.effort), **self.precision.to_dict()}

    def summary(self) -> str:
        """In a few lines."""
        experiment, effort, precision = self.experiment, self.effort, self.precision
        rows = {f"Lengths, {stage}": ", ".join(map(str, m)) for stage, m in experiment.stages.items()}
        rows["Sequences"] = f"{experiment.sequences:,} of each length, with shots: {experiment.shots:,}"
        rows["In all"] = f"{effort.circuits:,} circuits, {effort.shots:,} shots"
        if effort.uploads is not None and effort.data_bytes is not None:
            rows["In all"] += f", {effort.uploads:,} upload(s), {effort.data_bytes / 1e6:,.1f} MB of data"
        if effort.duration is not None:
            rows["Duration"] = f"{timedelta(seconds=round(effort.duration))} ({effort.duration:,.1f} s)"
        name = "Standard error, " + ("gate" if experiment.gate else "fidelity")
        rows[name] = "unknown: this design may give no fidelity"
        if precision.stderr:
            digits = decimals(precision.stderr.low)
            rows[name] = " to ".join(dict.fromkeys(f"{end:.{digits}f}" for end in precision.stderr))
            for name, bounds in (
                ("Bounds", precision.bounds),
                ("  with statistics", precision.bounds_with_statistics),
            ):
                if bounds:
                    rows[name] = f"{bounds.low:.{digits}f} to {bounds.high:.{digits}f}"
        return "\n".join(f"  {name:26}{value}" for name, value in rows.items())


@dataclass(frozen=True)
class Planner:
    """Forecasts and improves experiments, opening no instrument.

    Attributes:
        devices: The noise to expect: one device, or several that span a range.
        bench: Gives uploads, durations and sizes.
        shot_time: Seconds that a shot takes, on a control stack that has no adapter.
    """

    devices: Sequence[Noise]
    bench: ResolvedStation | None = None
    shot_time: float | None = None

    def forecast(self, experiment: Experiment) -> Forecast:
        """Tell what an experiment takes and gives. One that cannot be played is refused."""
        return Forecast(experiment, self.effort(experiment), expected_precision(experiment, self.devices))

    def improve(
        self, present: Forecast, *, seconds: float | None, shots: float | None, stderr: float | None
    ) -> Experiment:
        """Design for one goal. With none, keep the experiment's duration if known, and else its shots."""
        timed = self.bench is not None or self.shot_time is not None
        if seconds and not timed:
            raise InputError(
                "A time budget needs to know how long a shot takes. Add --station or --shot-time."
            )
        cost = (lambda design: self.effort(design).duration or 0) if timed and not shots else count_shots
        budget = None if stderr else seconds or shots or present.effort.duration or present.effort.shots
        return propose(present.experiment, self.devices, cost, budget=budget, stderr=stderr)

    def effort(self, experiment: Experiment) -> Effort:
        """Compile the experiment for the station, if there is one, and add up what it takes."""
        check_experiment(experiment, find_protocol(experiment))
        circuits, shots = count_circuits(experiment), count_shots(experiment)
        if self.bench is None:
            return Effort(circuits, shots, duration=self.shot_time and self.shot_time * shots)
        rounds = min(max(_RENDERED_CIRCUITS * experiment.sequences // circuits, 1), experiment.sequences)
        part = sample_circuits(
            experiment.model_copy(update={"sequences": rounds, "seed": experiment.seed or 0})
        )
        load, scale = self.bench.compile_circuits(part).workload(part.shots), experiment.sequences / rounds
        data_bytes = shots * bytes_per_shot(self.bench.calibration, trace_points=0)
        return Effort(circuits, shots, round(load.uploads * scale), load.duration * scale, data_bytes)
