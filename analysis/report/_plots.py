"""Plots of a result. Each draws on the axes that it is given, and returns them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core import InputError, require, suggest
from ..results import Curve, Result
from ._style import COLOURS, GREY, MARKERS, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_LOGARITHMIC_FROM = 20
_MOST_TICKS = 9


class _Series(NamedTuple):
    """One curve, with the sign that makes it start positive, and its look."""

    curve: Curve
    sign: int
    label: str
    line: dict[str, Any]
    marker: dict[str, Any]


def plot_decays(result: Result, ax: Axes | None = None, *, stage: str | None = None) -> Axes:
    """Plot each sector's means with their standard errors, and the fits.

    Reference curves are filled and solid, interleaved ones open and dashed. A curve that starts
    negative, as from an odd state, is drawn with the other sign. A fit is drawn over the lengths
    that it used.

    Args:
        result: What ``analyze`` returned.
        ax: Where to draw. Without it, in a new figure.
        stage: ``"reference"`` or ``"interleaved"``, to draw that one alone.
    """
    ax = axes_or_new(ax)
    for curve, sign, label, line, marker in _series(result, stage):
        ax.errorbar(curve.lengths, sign * curve.means, curve.stderrs, label=label, **marker)
        if curve.model is not None and curve.fitted.any():
            # Whole lengths only, since a negative decay has no value in between.
            fitted = curve.lengths[curve.fitted]
            lengths = np.unique((np.geomspace(fitted.min() + 1, fitted.max() + 1, 200) - 1).round())
            ax.plot(lengths, sign * curve.model(lengths), **line)
    _length_axis(ax, result, stage)
    ax.set_ylabel(_quantity(result))
    _legend(ax)
    return ax


def plot_residuals(result: Result, ax: Axes | None = None, *, stage: str | None = None) -> Axes:
    """Plot each mean less its fit, at the lengths that the fit used. Arguments as for ``plot_decays``."""
    ax = axes_or_new(ax)
    ax.axhline(0, color=GREY, linewidth=0.6)
    for curve, sign, label, _, marker in _series(result, stage):
        if curve.model is not None:
            lengths, means, stderrs = (v[curve.fitted] for v in (curve.lengths, curve.means, curve.stderrs))
            ax.errorbar(lengths, sign * (means - curve.model(lengths)), stderrs, label=label, **marker)
    _length_axis(ax, result, stage)
    ax.set_ylabel("Mean − fit")
    return ax


def plot_spread(result: Result, ax: Axes | None = None, *, stage: str | None = None) -> Axes:
    """Plot the median, the middle half and the range of the sequences at each length.

    Coherent errors spread the sequences far more than their shots do. Arguments as for ``plot_decays``.
    """
    ax = axes_or_new(ax)
    series, lengths = list(_series(result, stage)), _lengths(result, stage)
    for index, (curve, sign, label, line, marker) in enumerate(series):
        at = np.searchsorted(lengths, curve.lengths) + 0.8 * ((index + 0.5) / len(series) - 0.5)
        quartiles = [np.quantile(sign * means, [0, 0.25, 0.5, 0.75, 1]) for means in curve.sequences]
        lowest, low, median, high, highest = np.transpose(quartiles)
        ax.vlines(at, lowest, highest, color=line["color"], linewidth=0.5)
        ax.vlines(at, low, high, color=line["color"], linewidth=1.8)
        ax.errorbar(at, median, label=label, markersize=3, **marker)
    every = -(-len(lengths) // _MOST_TICKS) or 1
    ax.set_xticks(range(0, len(lengths), every), [str(length) for length in lengths[::every]])
    ax.set_xlabel("Length")
    ax.set_ylabel(f"{_quantity(result)}\nof each sequence")
    _legend(ax)
    return ax


def _series(result: Result, stage: str | None) -> Iterator[_Series]:
    require(result, Result, "a plot needs a Result, from analyze(counts)")
    if stage is not None and stage not in result.stages:
        raise InputError(f"stage: the result has no stage {stage!r}. {suggest(stage, result.stages)}")
    sectors = list(dict.fromkeys(sector for each in result.stages.values() for sector in each.curves))
    for number, (name, each) in enumerate(result.stages.items()):
        for sector, curve in each.curves.items():
            if stage not in (None, name) or not len(curve.lengths):
                continue
            look = sectors.index(sector) if len(sectors) > 1 else number
            colour, reference = COLOURS[look % len(COLOURS)], name == "reference"
            marker = {"marker": MARKERS[look % len(MARKERS)], "color": colour, "linestyle": "none"}
            yield _Series(
                curve,
                -1 if curve.means[0] < 0 else 1,
                f"{name if result.interleaved else 'sector'} {sector}" if len(sectors) > 1 else name,
                {"color": colour, "linestyle": "-" if reference else "--"},
                marker | {"markerfacecolor": colour if reference else "white", "elinewidth": 0.8},
            )


def _lengths(result: Result, stage: str | None) -> np.ndarray:
    return np.unique([length for series in _series(result, stage) for length in series.curve.lengths])


def _quantity(result: Result) -> str:
    return "Survival probability" if result.protocol == "standard" else "Character-weighted mean"


def _length_axis(ax: Axes, result: Result, stage: str | None) -> None:
    lengths = _lengths(result, stage)
    if len(lengths) and 0 < _LOGARITHMIC_FROM * lengths[0] <= lengths[-1] > 4 * np.median(lengths):
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:.0f}")
    else:
        ax.locator_params(axis="x", integer=True)
    ax.set_xlabel("Length")


def _legend(ax: Axes) -> None:
    # Above the axes, where it can hide no data. With two stages, each gets a column.
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, handletextpad=0.2)
