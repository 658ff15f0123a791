"""``spinrb plan``."""

import math
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from ._output import JsonOption, StationOption, show

_ASSUMED_REFERENCE, _ASSUMED_GATE = 0.998, 0.995
_SECONDS = {"": 1, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a plain number. Write it like 0.995 or 1e-4.") from None


def _positive(text: str) -> float:
    if not 0 < (value := _float(text)) < math.inf:
        raise typer.BadParameter(f"{text} is not a number above 0.")
    return value


def _duration(text: str) -> float:
    match = re.fullmatch(r"([\d.]+(?:e[+-]?\d+)?)\s*(\D*)", text.strip().lower())
    if not match or match[2] not in _SECONDS:
        raise typer.BadParameter(f"{text!r} is not a time. Write it like 200us, 2ms, 90s, 20min or 8h.")
    return _positive(match[1]) * _SECONDS[match[2]]


def _number(metavar: str, text: str, parser: Any = _positive) -> Any:
    return typer.Option(metavar=metavar, help=text, parser=parser)


def plan(
    experiment: Annotated[
        Path | None, typer.Argument(metavar="EXPERIMENT", help="An experiment file. By default 2-for-1.")
    ] = None,
    station: StationOption = None,
    noise: Annotated[Path | None, typer.Option(metavar="FILE", help="A noise file of the device.")] = None,
    gate_fidelity: Annotated[
        float | None, _number("F", "Without --noise: the gate's rough fidelity.")
    ] = None,
    reference_fidelity: Annotated[float | None, _number("F", "And that of a layer.")] = None,
    readout_error: Annotated[float | None, _number("P", "And the chance of a wrong bit.", _float)] = None,
    shot_time: Annotated[float | None, _number("T", "Without --station: a shot's time.", _duration)] = None,
    time: Annotated[float | None, _number("T", "Design for this duration, such as 20min.", _duration)] = None,
    shots: Annotated[float | None, _number("N", "Or for this many shots in all.")] = None,
    precision: Annotated[float | None, _number("E", "Or for this standard error, such as 1e-4.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the proposed experiment.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Tell the shots, the duration and the precision to expect, and propose better settings."""
    if sum(goal is not None for goal in (time, shots, precision)) > 1:
        raise typer.BadParameter("give only one of --time, --shots and --precision.")
    if noise and (gate_fidelity or reference_fidelity or readout_error is not None):
        raise typer.BadParameter("give either --noise or rough fidelities, not both.")
    if station and shot_time:
        raise typer.BadParameter("give either --station or --shot-time, not both.")
    if out and out.exists():
        raise typer.BadParameter(f"{out} exists already. Choose another name.", param_hint="--out")

    from ...acquisition._plan import Planner
    from ...acquisition.setup import resolve_station
    from ...analysis import Noise
    from ...analysis.planning import rough_devices
    from ...core import InputError, write_file
    from ...sequencer import Experiment

    settings = Experiment.from_file(experiment) if experiment else Experiment()
    bench = resolve_station(station) if station else None
    settings = bench.complete(settings) if bench else settings
    warnings = []
    if noise:
        devices = [Noise.from_file(noise)]
    else:
        rough = (reference_fidelity or _ASSUMED_REFERENCE, gate_fidelity or _ASSUMED_GATE)
        devices = rough_devices(settings, *rough, readout_error)
        if not reference_fidelity or (settings.gate and not gate_fidelity):
            warnings.append(
                f"The plan assumes a fidelity of {rough[0]} for a layer and {rough[1]} for the gate. "
                "Give your own with --reference-fidelity and --gate-fidelity, or with --noise."
            )
    planner = Planner(devices, bench, shot_time)
    typer.echo("Simulating the experiment as it is…", err=True)
    present, proposal = planner.forecast(settings), None
    warnings += [
        f"Expect this of the experiment as it is: {warning}" for warning in present.precision.warnings
    ]
    typer.echo("Simulating other designs. With very good gates or many qubits, this takes minutes…", err=True)
    try:
        proposal = planner.forecast(planner.improve(present, seconds=time, shots=shots, stderr=precision))
    except InputError as error:
        if time or shots or precision or out:
            raise
        warnings.append(f"No better design was found at the same cost. {error}")
    else:
        warnings += [f"Expect this of the proposal: {warning}" for warning in proposal.precision.warnings]

    summary = f"As it is:\n{present.summary()}" + (f"\n\nProposed:\n{proposal.summary()}" if proposal else "")
    if proposal and out:
        write_file(out, proposal.experiment.to_yaml())
        summary += f"\n\nWritten to {out}"
    data = {
        "format": 1,
        **present.to_dict(),
        "proposal": proposal and proposal.to_dict(),
        "warnings": warnings,
    }
    show(summary, data, as_json=as_json, warnings=warnings)
