"""The files of a run, a simulation or an analysis."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core import InputError, StrPath, write_file
from ._histogram import Histogram
from ._plots import plot_decays, plot_residuals, plot_spread
from ._style import Picture, picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...sequencer.protocols import Circuits
    from ..counts import Counts
    from ..results import Result

_DATA = ("data.db", "data.db-wal", "counts.csv", "result.json", "report.html")


def refuse_taken(folder: StrPath) -> None:
    """Raise ``InputError`` unless new data can go into the folder without replacing any."""
    path = Path(folder)
    if files := [each for each in (path, *path.parents) if each.exists() and not each.is_dir()]:
        raise InputError(f"{files[0]}: this is a file, not a folder. Choose another name.")
    if taken := [name for name in _DATA if (path / name).exists()]:
        finish = f', or finish that run with: spinrb resume "{path}"' if "data.db" in taken else "."
        raise InputError(f"{path}: the folder already holds data ({taken[0]}). Choose another{finish}")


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
    if counts is not None:
        counts.to_csv(path / "counts.csv")
    write_file(path / "result.json", json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n")
    pictures = _pictures(result, histograms)
    for name, (png, svg) in pictures.items():
        write_file(path / f"{name}.png", png)
        write_file(path / f"{name}.svg", svg)
    page = render_page(title, result, pictures, histograms, circuits, settings or {})
    write_file(path / "report.html", page)


def _pictures(result: Result, histograms: Sequence[Histogram]) -> dict[str, Picture]:
    def decays(figure: Figure) -> None:
        above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        plot_decays(result, above).set_xlabel("")
        plot_residuals(result, below)
        figure.align_ylabels()

    pictures = {}
    if curves := sum(len(curve.lengths) > 0 for s in result.stages.values() for curve in s.curves.values()):
        legend = 0.17 * -(-curves // 2)
        pictures["decays"] = picture(decays, 3.0 + legend)
        pictures["spread"] = picture(lambda figure: plot_spread(result, figure.subplots()), 3.0 + legend)
    for histogram in histograms:
        if histogram.counts.any():
            pictures[f"readout_{histogram.read}"] = picture(lambda f, h=histogram: h.plot(f.subplots()), 2.4)
    return pictures
