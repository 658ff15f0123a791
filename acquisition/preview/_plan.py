"""Planning: a forecast for an experiment as it is, and a better experiment."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from ...analysis.planning import count_shots, expected_precision, propose, propose_repeats, rough_devices
from ...analysis.simulation import Noise
from ...core import InputError, StoredFormat, StrPath, require, write_file
from ...drivers.link import Timing
from ...sequencer.protocols import Experiment
from ..setup import ResolvedStation, StationLike, resolve_station
from ._arguments import as_experiment
from ._forecast import Forecast, estimate_effort

_FORMAT = StoredFormat()
_ASSUMED_REFERENCE = 0.998
_ASSUMED_GATE = 0.995


@dataclass(frozen=True)
class Plan:
    """What ``plan`` returns.

    Attributes:
        present: The experiment as it was given.
        proposal: A better one. None if no goal was given and there is none at the same cost.
        warnings: What was assumed, and what the analysis is likely to warn of.
        repeats: Those that give the narrowest bounds, or None if no repeats would bound the gate. The
            proposal has them if the experiment had any.
    """

    present: Forecast
    proposal: Forecast | None
    warnings: tuple[str, ...]
    _why_no_proposal: tuple[str, ...] = field(default=(), repr=False)
    repeats: tuple[int, ...] | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """Give what ``spinrb plan --json`` prints."""
        return {
            "format": _FORMAT.current,
            **self.present.to_dict(),
            "proposal": self.proposal.to_dict() if self.proposal else None,
            "repeats": list(self.repeats) if self.repeats else None,
            "warnings": list(self.warnings),
        }

    def summary(self) -> str:
        """Give both forecasts in a few lines."""
        text = f"As it is:\n{self.present.summary()}"
        if self.proposal:
            text += f"\n\nProposed:\n{self.proposal.summary()}"
        if self.repeats and not self.present.experiment.repeats:
            line = f"repeats: {list(self.repeats)}"
            text += f"\n\nFor narrower bounds, add this line to the experiment and plan again:\n  {line}"
        return text

    def write(self, path: StrPath) -> None:
        """Write the proposal as an experiment file.

        Args:
            path: A new file.

        Raises:
            InputError: There is no proposal, or the file exists.
        """
        if self.proposal is None:
            raise InputError(*self._why_no_proposal)
        if Path(path).exists():
            raise InputError(f"{path} exists already. Choose another name.")
        write_file(path, self.proposal.experiment.to_yaml())


def plan(
    experiment: Experiment | StrPath | None = None,
    station: StationLike = None,
    *,
    noise: Noise | StrPath | None = None,
    gate_fidelity: float | None = None,
    reference_fidelity: float | None = None,
    readout_error: float | None = None,
    shot_time: float | None = None,
    time: float | None = None,
    shots: float | None = None,
    precision: float | None = None,
    progress: bool = True,
    timing: Timing | None = None,
) -> Plan:
    """Tell what an experiment will take and give, and propose better lengths, sequences and shots.

    No instrument is opened. The goal is at most one of ``time``, ``shots`` and ``precision``. With none,
    the proposal keeps the experiment's duration if that is known, and else its number of shots.

    Args:
        experiment: An experiment, or its file. The default is 2-for-1 benchmarking of a CZ.
        station: A live Station or Station files. With one, the plan has uploads, durations and sizes.
        noise: The device's noise, or its file. It gives one standard error.
        gate_fidelity: In place of ``noise``, the gate's rough fidelity. That gives a range.
        reference_fidelity: Likewise, that of a layer.
        readout_error: Likewise, the probability of a wrong bit.
        shot_time: In place of ``station``, the seconds that a shot takes.
        time: Design for this many seconds in all.
        shots: Design for this many shots in all.
        precision: Design for this standard error, at the least cost.
        progress: Say on standard error what is being simulated.
        timing: The ``timing`` of an earlier run on this station. Uploads and passes are then taken to be
            as quick as they were in it.

    Raises:
        InputError: A setting is wrong, the station cannot play the experiment, or the goal is out of reach.
    """
    _require_positive(shot_time=shot_time, time=time, shots=shots, precision=precision)
    goals = _given(time, shots, precision)
    if len(goals) > 1:
        raise InputError("Give only one of --time, --shots and --precision.")
    if noise is not None and _given(gate_fidelity, reference_fidelity, readout_error):
        raise InputError("Give either --noise or rough fidelities, not both.")
    if station and shot_time:
        raise InputError("Give either --station or --shot-time, not both.")
    if time and not (station or shot_time):
        raise InputError("A time budget needs to know how long a shot takes. Add --station or --shot-time.")
    if timing is not None:
        _check_timing(timing, station)

    experiment = as_experiment(experiment)
    resolved = resolve_station(station) if station else None
    if resolved:
        experiment = resolved.complete(experiment)
    if noise is None:
        devices, warnings = _from_fidelities(experiment, reference_fidelity, gate_fidelity, readout_error)
    else:
        devices, warnings = [_as_noise(noise)], []
    planner = _Planner(devices, resolved, shot_time, timing)

    _tell("Simulating the experiment as it is…", progress)
    present = planner.forecast(experiment)
    warnings += _expected_warnings(present, "experiment as it is")

    repeats = propose_repeats(experiment, devices)

    _tell("Simulating other designs. With very good gates or many qubits, this takes minutes…", progress)
    try:
        proposal = planner.improve(present, time=time, shots=shots, precision=precision)
    except InputError as error:
        if goals:
            raise
        warnings.append(f"No better design was found at the same cost. {error}")
        return Plan(present, None, tuple(warnings), error.args, repeats=repeats)
    warnings += _expected_warnings(proposal, "proposal")
    return Plan(present, proposal, tuple(warnings), repeats=repeats)


@dataclass(frozen=True)
class _Planner:
    """What all the designs of one plan share.

    Attributes:
        devices: The noise to expect: that of one device, or of several that span a range.
        station: Gives uploads, durations and sizes.
        shot_time: Without a station, the seconds that a shot takes, if known.
        timing: With a station, what an earlier run took on it, if known.
    """

    devices: Sequence[Noise]
    station: ResolvedStation | None
    shot_time: float | None
    timing: Timing | None

    def forecast(self, experiment: Experiment) -> Forecast:
        effort = estimate_effort(experiment, self.station, self.shot_time, self.timing)
        return Forecast(experiment, effort, expected_precision(experiment, self.devices))

    def improve(
        self, present: Forecast, *, time: float | None, shots: float | None, precision: float | None
    ) -> Forecast:
        """Design for one goal, or with none for the cost of the present experiment."""
        duration = present.effort.duration
        if shots or duration is None:
            cost = count_shots
            budget = shots or present.effort.shots
        else:
            cost = self._seconds
            budget = time or duration
        if precision:
            budget = None
        design = propose(present.experiment, self.devices, cost, budget=budget, stderr=precision)
        return self.forecast(design)

    def _seconds(self, experiment: Experiment) -> float:
        return estimate_effort(experiment, self.station, self.shot_time, self.timing).duration or 0


def _given(*values: float | None) -> list[float]:
    return [value for value in values if value is not None]


def _require_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is None:
            continue
        if not isinstance(value, Real) or not 0 < value < math.inf:
            raise InputError(f"{name} is {value!r}. Give a plain number above 0. Times are in seconds.")


def _check_timing(timing: Timing, station: StationLike) -> None:
    require(timing, Timing, "give the timing of a run, such as load_run(folder).timing")
    if not station:
        raise InputError("A run's timing says how quick a station is. Add --station.")
    if not (timing.shots and timing.upload_bytes):
        raise InputError("That run has no timed batch. Name one that has stored shots with this version.")


def _as_noise(noise: Noise | StrPath) -> Noise:
    if isinstance(noise, str | PathLike):
        return Noise.from_file(noise)
    require(noise, Noise, "give a Noise, or the name of its file")
    return noise


def _from_fidelities(
    experiment: Experiment, reference: float | None, gate: float | None, readout_error: float | None
) -> tuple[Sequence[Noise], list[str]]:
    """Give devices that have these fidelities, and a warning if one that matters had to be assumed."""
    is_assumed = reference is None or (gate is None and bool(experiment.gate))
    if reference is None:
        reference = _ASSUMED_REFERENCE
    if gate is None:
        gate = _ASSUMED_GATE
    warnings = []
    if is_assumed:
        warnings.append(
            f"The plan assumes a fidelity of {reference} for a layer and {gate} for the gate. "
            "Give your own with --reference-fidelity and --gate-fidelity, or with --noise."
        )
    return rough_devices(experiment, reference, gate, readout_error), warnings


def _expected_warnings(forecast: Forecast, name: str) -> list[str]:
    return [f"Expect this of the {name}: {warning}" for warning in forecast.precision.warnings]


def _tell(message: str, progress: bool) -> None:
    if progress:
        print(message, file=sys.stderr)  # noqa: T201
