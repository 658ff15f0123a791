"""``spinrb plan``."""

import math
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from ._output import JsonOption, StationOption, show

_NUMBER_AND_UNIT = re.compile(r"(?P<number>[\d.]+(?:e[+-]?\d+)?)\s*(?P<unit>\D*)")
# The micro sign and the Greek mu look alike, and keyboards give either.
_SECONDS = {"": 1, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a plain number. Write it like 0.995 or 1e-4.") from None


def _positive(text: str) -> float:
    value = _float(text)
    if not 0 < value < math.inf:
        raise typer.BadParameter(f"{text} is not a number above 0.")
    return value


def _duration(text: str) -> float:
    """Read a time such as ``20min`` as seconds."""
    match = _NUMBER_AND_UNIT.fullmatch(text.strip().lower())
    if not match or match["unit"] not in _SECONDS:
        raise typer.BadParameter(f"{text!r} is not a time. Write it like 200us, 2ms, 90s, 20min or 8h.")
    return _positive(match["number"]) * _SECONDS[match["unit"]]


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
    timing: Annotated[
        Path | None, typer.Option(metavar="RUN", help="With --station: a run that shows how quick it is.")
    ] = None,
    run_id: Annotated[int | None, typer.Option(help="Which run of --timing's database.")] = None,
    time: Annotated[float | None, _number("T", "Design for this duration, such as 20min.", _duration)] = None,
    shots: Annotated[float | None, _number("N", "Or for this many shots in all.")] = None,
    precision: Annotated[float | None, _number("E", "Or for this standard error, such as 1e-4.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the proposed experiment.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Tell the shots, the duration and the precision to expect, and propose better settings."""
    # Planning can take minutes, so a name that is taken is refused first.
    if out and out.exists():
        raise typer.BadParameter(f"{out} exists already. Choose another name.", param_hint="--out")
    if run_id is not None and not timing:
        raise typer.BadParameter("It chooses a run of --timing. Give that too.", param_hint="--run-id")

    from ... import acquisition

    planned = acquisition.plan(
        experiment,
        station,
        noise=noise,
        gate_fidelity=gate_fidelity,
        reference_fidelity=reference_fidelity,
        readout_error=readout_error,
        shot_time=shot_time,
        time=time,
        shots=shots,
        precision=precision,
        timing=acquisition.load_run(timing, run_id).timing if timing else None,
    )
    summary = planned.summary()
    if out:
        planned.write(out)
        summary += f"\n\nWritten to {out}"
    show(summary, planned.to_dict(), as_json=as_json, warnings=planned.warnings)
