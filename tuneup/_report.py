"""report.html: every fit of a tune-up and its table of values, in one file that needs no network."""

from base64 import b64encode
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from itertools import cycle, groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from ..analysis.report import COLOURS, MARKERS, legend_above, picture, stylesheet
from ..core import write_file
from ._result import SIMULATED, StepRecord, TuneResult
from .fringes import TuneError
from .steps import STEPS

REPORT = "report.html"
_PLOT_INCHES = 2.4


def write_report(
    folder: Path,
    title: str,
    records: Sequence[StepRecord],
    *,
    simulated: bool,
    ending: TuneResult | TuneError,
) -> None:
    """Write the report. Every value is escaped, so that users' text stays text.

    Args:
        folder: Where it goes.
        title: The device's name.
        records: Each step that was played.
        simulated: Whether the spins were.
        ending: The result, or why there is none.
    """
    rounds = {}
    fitted = [record for record in records if record.fits]
    for number, own in groupby(fitted, key=lambda record: record.round):
        rounds[number] = [(record, _image(record)) for record in own]

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(Path(__file__).with_name(REPORT).read_text("utf-8"))
    page = template.render(
        css=stylesheet(),
        title=title,
        simulated=SIMULATED if simulated else None,
        result=ending if isinstance(ending, TuneResult) else None,
        ending=ending,
        rounds=rounds,
        version=version("spinrb"),
    )
    write_file(folder / REPORT, page)


def _image(record: StepRecord) -> str:
    svg = picture(partial(_draw, record), _PLOT_INCHES).svg
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"


def _draw(record: StepRecord, figure: Any) -> None:
    """Draw each scan's phases and their line, from the line's intercept. A tuned device is flat."""
    ax = figure.subplots()
    for fit, colour, marker in zip(record.fits, cycle(COLOURS), cycle(MARKERS)):
        phases = fit.phases - fit.intercept
        ax.errorbar(fit.counts, phases, fit.phase_errors, fmt=marker, color=colour, label=fit.label)
        ax.plot(fit.counts, fit.line - fit.intercept, color=colour)
    ax.set(xlabel=STEPS[record.step].repeated, ylabel="Phase error (rad)")
    ax.locator_params(axis="x", integer=True)
    legend_above(ax)
