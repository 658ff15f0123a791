"""The files of a run, a simulation or an analysis."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core import InputError, StrPath, write_file
from ._budget import budget_lines, plot_budget
from ._histogram import Histogram
from ._plots import plot_decays, plot_residuals, plot_spread
from ._series import list_series
from ._style import LEGEND_COLUMNS, Picture, picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...sequencer.protocols import Circuits
    from ..counts import Counts
    from ..results import Result

_DATA = ("data.db", "data.db-wal", "counts.csv", "result.json", "report.html")
_PLOTS_OF_A_RESULT = ("budget", "decays", "spread")

# Heights of the figures, in inches.
_PLOT_HEIGHT = 3.0
_LEGEND_ROW_HEIGHT = 0.17
_HISTOGRAM_HEIGHT = 2.4
_BUDGET_AXIS_HEIGHT = 0.75
_BUDGET_LINE_HEIGHT = 0.21


def refuse_taken(folder: StrPath, besides: Path | None = None) -> None:
    """Raise ``InputError`` unless new data can go into the folder without replacing any.

    Args:
        folder: It need not exist.
        besides: The database that the new data come from, which may lie there.
    """
    path = Path(folder)
    for each in (path, *path.parents):
        if each.exists() and not each.is_dir():
            raise InputError(f"{each}: this is a file, not a folder. Choose another name.")

    taken = [name for name in _DATA if (path / name).exists()]
    if besides and besides.resolve() == (path / "data.db").resolve():
        taken = [name for name in taken if not name.startswith("data.db")]
    if not taken:
        return
    remedy = "Choose another."
    if "data.db" in taken:
        remedy = f'Choose another, or finish that run with: spinrb resume "{path}"'
    raise InputError(f"{path}: the folder already holds data ({taken[0]}). {remedy}")


def write_outputs(
    folder: StrPath,
    counts: Counts | None,
    result: Result,
    *,
    title: str,
    settings: Mapping[str, Any] | None = None,
    circuits: Circuits | None = None,
    histograms: Sequence[Histogram] = (),
) -> None:
    """Write counts.csv, result.json, the plots as PNG and SVG, and report.html. Each is replaced whole.

    Args:
        folder: It is made if need be.
        counts: None leaves counts.csv alone, as when it is what was analysed.
        result: What ``analyze`` returned.
        title: The name of the sample or of the file.
        settings: Under each heading, text or plain data that are needed to repeat the work.
        circuits: Adds the experiment, and the native gates of each Clifford, to the report.
        histograms: One for each read.
    """
    from ._page import render_page

    path = Path(folder)
    has_earlier_report = (path / "report.html").exists()
    if counts is not None:
        counts.to_csv(path / "counts.csv")
    result_text = json.dumps(result.to_dict(), indent=2, allow_nan=False)
    write_file(path / "result.json", result_text + "\n")

    pictures = _pictures(result, histograms)
    for name, (png, svg) in pictures.items():
        write_file(path / f"{name}.png", png)
        write_file(path / f"{name}.svg", svg)
    if has_earlier_report:
        _remove_outdated_plots(path, pictures)

    page = render_page(title, result, pictures, histograms, circuits, settings or {})
    write_file(path / "report.html", page)


def _remove_outdated_plots(folder: Path, pictures: Mapping[str, Picture]) -> None:
    """A plot of an earlier result must not pass for one of a new result, which has no such plot."""
    for name in _PLOTS_OF_A_RESULT:
        if name in pictures:
            continue
        for file in (folder / f"{name}.png", folder / f"{name}.svg"):
            try:
                file.unlink(missing_ok=True)
            except OSError as error:
                raise InputError(
                    f"{file}: this plot of an earlier result cannot be removed ({error.strerror}). "
                    "Close any program that has it open, or choose another folder."
                ) from error


def _pictures(result: Result, histograms: Sequence[Histogram]) -> dict[str, Picture]:
    """Draw each figure that has something to show, by the name of its files."""
    pictures = {}
    lines = len(budget_lines(result))
    if lines > 1:
        height = _BUDGET_AXIS_HEIGHT + _BUDGET_LINE_HEIGHT * lines
        pictures["budget"] = picture(partial(_draw_budget, result), height)
    curves = len(list_series(result, stage=None))
    if curves:
        legend_rows = math.ceil(curves / LEGEND_COLUMNS)
        height = _PLOT_HEIGHT + _LEGEND_ROW_HEIGHT * legend_rows
        pictures["decays"] = picture(partial(_draw_decays, result), height)
        pictures["spread"] = picture(partial(_draw_spread, result), height)
    for histogram in histograms:
        if histogram.counts.any():
            draw = partial(_draw_histogram, histogram)
            panels = 2 if histogram.clouds else 1
            pictures[f"readout_{histogram.read}"] = picture(draw, panels * _HISTOGRAM_HEIGHT)
    return pictures


def _draw_budget(result: Result, figure: Figure) -> None:
    plot_budget(result, figure.subplots())


def _draw_decays(result: Result, figure: Figure) -> None:
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    plot_decays(result, above)
    above.set_xlabel("")
    plot_residuals(result, below)
    figure.align_ylabels()


def _draw_spread(result: Result, figure: Figure) -> None:
    plot_spread(result, figure.subplots())


def _draw_histogram(histogram: Histogram, figure: Figure) -> None:
    if histogram.clouds is None:
        histogram.plot(figure.subplots())
        return
    above, below = figure.subplots(2)
    histogram.clouds.plot(above, histogram.threshold)
    histogram.plot(below)
