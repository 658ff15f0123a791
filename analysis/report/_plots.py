"""Plots of a result. Each draws on the axes that it is given, and returns them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..results import Result
from ._series import Series, list_series
from ._style import GREY, axes_or_new, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOGARITHMIC_FROM = 20  # the ratio of the longest length to the shortest
_MOST_TICKS = 9
_POINTS_OF_A_FIT = 200
_GROUP_WIDTH = 0.8  # The series at one length share this much of the distance to the next.
_MARKER_TO_TEXT = 0.2  # in the legend, in units of the font's size


def plot_decays(result: Result, ax: Axes | None = None, *, stage: str | None = None) -> Axes:
    """Plot each sector's means with their standard errors, and the fits.

    Reference curves are filled and solid, interleaved ones open and dashed, and those with repeats half
    filled. A curve that starts negative, as from an odd state, is drawn with the other sign. A fit is
    drawn over the lengths that it used.

    Args:
        result: What ``analyze`` returned.
        ax: Where to draw. Without it, in a new figure.
        stage: A stage's name, such as ``"reference"``, to draw that one alone.
    """
    all_series = list_series(result, stage)
    ax = axes_or_new(ax)
    for series in all_series:
        curve = series.curve
        ax.errorbar(curve.lengths, series.sign * curve.means, curve.stderrs, **series.point_style)
        _draw_fit(ax, series)
    _length_axis(ax, all_series)
    ax.set_ylabel(_quantity(result))
    _legend(ax, stage)
    return ax


def plot_residuals(result: Result, ax: Axes | None = None, *, stage: str | None = None) -> Axes:
    """Plot each mean less its fit, at the lengths that the fit used.

    Args:
        result: What ``analyze`` returned.
        ax: Where to draw. Without it, in a new figure.
        stage: A stage's name, such as ``"reference"``, to draw that one alone.
    """
    all_series = list_series(result, stage)
    ax = axes_or_new(ax)
    ax.axhline(0, color=GREY, linewidth=0.6)
    for series in all_series:
        curve = series.curve
        if curve.model is None:
            continue
        fitted = curve.fitted
        lengths = curve.lengths[fitted]
        residuals = curve.means[fitted] - curve.model(lengths)
        ax.errorbar(lengths, series.sign * residuals, curve.stderrs[fitted], **series.point_style)
    _length_axis(ax, all_series)
    ax.set_ylabel("Mean − fit")
    return ax


def plot_spread(result: Result, ax: Axes | None = None, *, stage: str | None = None) -> Axes:
    """Plot the median, the middle half and the range of the sequences at each length.

    Coherent errors spread the sequences far more than their shots do.

    Args:
        result: What ``analyze`` returned.
        ax: Where to draw. Without it, in a new figure.
        stage: A stage's name, such as ``"reference"``, to draw that one alone.
    """
    all_series = list_series(result, stage)
    ax = axes_or_new(ax)
    lengths = _all_lengths(all_series)

    # The lengths stand at 0, 1, 2 and so on. At each, the series that have it stand side by side.
    has_length = np.array([np.isin(lengths, series.curve.lengths) for series in all_series])
    group_sizes = has_length.sum(axis=0)
    for index, series in enumerate(all_series):
        groups = np.searchsorted(lengths, series.curve.lengths)
        series_before = has_length[:index, groups].sum(axis=0)
        place_in_group = (series_before + 0.5) / group_sizes[groups] - 0.5
        _draw_quartiles(ax, series, groups + _GROUP_WIDTH * place_in_group)

    tick_spacing = max(math.ceil(len(lengths) / _MOST_TICKS), 1)
    ticks = range(0, len(lengths), tick_spacing)
    ax.set_xticks(ticks, [str(lengths[tick]) for tick in ticks])
    ax.set_xlabel("Length")
    ax.set_ylabel(f"{_quantity(result)}\nof each sequence")
    _legend(ax, stage)
    return ax


def _legend(ax: Axes, stage: str | None) -> None:
    """One stage is a panel beside others, and leaves room inside. All of them together leave none."""
    if stage is None:
        legend_above(ax, handletextpad=_MARKER_TO_TEXT)
    elif ax.containers:
        ax.legend(loc="best", frameon=False, handletextpad=_MARKER_TO_TEXT)


def _draw_fit(ax: Axes, series: Series) -> None:
    curve = series.curve
    if curve.model is None or not curve.fitted.any():
        return
    fitted = curve.lengths[curve.fitted]
    # The points are spaced for a logarithmic axis, with a shift by 1 since a length may be 0.
    points = np.geomspace(fitted.min() + 1, fitted.max() + 1, _POINTS_OF_A_FIT) - 1
    # Whole lengths only, since a negative decay has no value in between.
    lengths = np.unique(points.round())
    ax.plot(lengths, series.sign * curve.model(lengths), **series.line_style)


def _draw_quartiles(ax: Axes, series: Series, positions: np.ndarray) -> None:
    levels = [0, 0.25, 0.5, 0.75, 1]
    quartiles = [np.quantile(series.sign * means, levels) for means in series.curve.sequences]
    lowest, low, median, high, highest = np.transpose(quartiles)
    ax.vlines(positions, lowest, highest, color=series.colour, linewidth=0.5)
    ax.vlines(positions, low, high, color=series.colour, linewidth=1.8)
    ax.errorbar(positions, median, markersize=3, **series.point_style)


def _all_lengths(all_series: list[Series]) -> np.ndarray:
    return np.unique([length for series in all_series for length in series.curve.lengths])


def _quantity(result: Result) -> str:
    if result.protocol == "standard":
        return "Survival probability"
    return "Character-weighted mean"


def _length_axis(ax: Axes, all_series: list[Series]) -> None:
    lengths = _all_lengths(all_series)
    if _suits_logarithmic_axis(lengths[lengths > 0]):
        if lengths[0] == 0:
            # Length 0 stands one doubling to the left of length 1.
            ax.set_xscale("symlog", base=2, linthresh=1, linscale=0.5)
            ax.set_xlim(left=-0.3)
        else:
            ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:.0f}")
    else:
        ax.locator_params(axis="x", integer=True)
    ax.set_xlabel("Length")


def _suits_logarithmic_axis(lengths: np.ndarray) -> bool:
    """Whether sorted lengths span a wide range, and most would crowd the first quarter of a linear axis."""
    if len(lengths) == 0:
        return False
    shortest = lengths[0]
    longest = lengths[-1]
    is_wide = longest >= _LOGARITHMIC_FROM * shortest
    return bool(is_wide and np.median(lengths) < longest / 4)
