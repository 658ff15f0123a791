"""The curves of a result that a plot shows, each with its label and its look."""

from dataclasses import dataclass
from typing import Any

from ...core import InputError, require, suggest
from ..results import Curve, Result
from ._style import COLOURS, MARKERS

# The reference is filled and solid, the interleaved stage open and dashed, and further ones half filled.
_LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (1, 3)))
_FILLS = ("full", "full", "left", "bottom", "right", "top")


@dataclass(frozen=True)
class Series:
    """One sector of one stage.

    Attributes:
        curve: Its means and its fit.
        label: For the legend.
        look: Chooses the colour and the marker.
        stage: The position of its stage, which chooses the line and how the marker is filled.
    """

    curve: Curve
    label: str
    look: int
    stage: int

    @property
    def sign(self) -> int:
        """The factor that makes the curve start positive."""
        return -1 if self.curve.means[0] < 0 else 1

    @property
    def colour(self) -> str:
        return COLOURS[self.look % len(COLOURS)]

    @property
    def line_style(self) -> dict[str, Any]:
        """Matplotlib's options for the fit."""
        return {"color": self.colour, "linestyle": _LINES[self.stage % len(_LINES)]}

    @property
    def point_style(self) -> dict[str, Any]:
        """Matplotlib's options for points with error bars."""
        return {
            "label": self.label,
            "marker": MARKERS[self.look % len(MARKERS)],
            "color": self.colour,
            "markerfacecolor": "white" if self.stage == 1 else self.colour,
            "markerfacecoloralt": "white",
            "fillstyle": _FILLS[self.stage % len(_FILLS)],
            "linestyle": "none",
            "elinewidth": 0.8,
        }


def list_series(result: Result, stage: str | None) -> list[Series]:
    """List the curves that have data, of one stage or with None of all.

    A sector looks the same in every stage. If there is only one sector, each stage has its own look.
    """
    require(result, Result, "a plot needs a Result, from analyze(counts)")
    stages = result.stages
    if stage is not None and stage not in stages:
        raise InputError(f"stage: the result has no stage {stage!r}. {suggest(stage, stages)}")

    sectors = _sectors(result)
    series = []
    for number, name in enumerate(stages):
        if stage not in (None, name):
            continue
        for sector, curve in stages[name].curves.items():
            if len(curve.lengths) == 0:
                continue
            if len(sectors) == 1:
                label = name
                look = number
            else:
                label = f"{name} {sector}" if len(stages) > 1 else f"sector {sector}"
                look = sectors.index(sector)
            series.append(Series(curve, label, look, stage=number))
    return series


def _sectors(result: Result) -> list[str]:
    """The sectors of all stages, in the order in which they first come."""
    sectors = []
    for stage in result.stages.values():
        sectors += [sector for sector in stage.curves if sector not in sectors]
    return sectors
