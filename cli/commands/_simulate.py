"""``spinrb simulate``."""

from pathlib import Path
from typing import Annotated

import typer

from .._output import JsonOption, show


def simulate(
    experiment: Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="The experiment file.")],
    noise: Annotated[Path, typer.Option(metavar="FILE", help="The noise file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A folder for the counts and the report.")],
    seed: Annotated[int | None, typer.Option(metavar="N", help="In place of the experiment's seed.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Draw counts from noise channels, without pulses, and analyse them beside the true fidelities."""
    from ... import analysis
    from ...analysis.report import refuse_taken, write_outputs
    from ...sequencer import Experiment, sample_circuits

    settings, errors = Experiment.from_file(experiment), analysis.Noise.from_file(noise)
    refuse_taken(out)
    circuits = sample_circuits(settings if seed is None else settings.replace(seed=seed))
    counts, truth = analysis.simulate(circuits, errors), analysis.predict(settings, errors)
    drawn = circuits.experiment.seed
    result = analysis.analyze(counts).extended(simulation=truth.to_dict() | {"seed": drawn})
    write_outputs(
        out,
        counts,
        result,
        title=f"Simulation of {experiment.name}",
        settings={"Noise": errors.model_dump(mode="json", exclude_defaults=True)},
        circuits=circuits,
    )
    summary = f"{result.summary()}\n{truth.summary()}\nSeed: {drawn}\nReport: {out / 'report.html'}"
    show(summary, result.to_dict(), as_json=as_json, warnings=result.warnings)
