"""``spinrb simulate``."""

from pathlib import Path
from typing import Annotated

import typer

from ._output import JsonOption, show_result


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

    settings = Experiment.from_file(experiment)
    errors = analysis.Noise.from_file(noise)
    refuse_taken(out)
    circuits = sample_circuits(settings if seed is None else settings.replace(seed=seed))
    seed = circuits.experiment.seed  # one is drawn if none was given
    counts = analysis.simulate(circuits, errors)
    truth = analysis.predict(settings, errors)
    result = analysis.analyze(counts).extended(simulation=truth.to_dict() | {"seed": seed})
    write_outputs(
        out,
        counts,
        result,
        title=f"Simulation of {experiment.name}",
        settings={"Noise": errors.model_dump(mode="json", exclude_defaults=True)},
        circuits=circuits,
    )
    summary = f"{result.summary()}\n{truth.summary()}\nSeed: {seed}"
    show_result(summary, result, out, as_json=as_json)
