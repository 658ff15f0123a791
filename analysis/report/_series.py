"""The curves of a result that a plot shows, each with its label and its look."""

from dataclasses import dataclass
from typing import Any

from ...core import InputError, require, suggest
from ...sequencer.protocols import REFERENCE
from ..results import Curve, Result
from ._style import COLOURS, MARKERS


@dataclass(frozen=True)
class Series:
    """One sector of one stage.

    Attributes:
        curve: Its means and its fit.
        label: For the legend.
        look: Chooses the colour and the marker.
        is_reference: The reference stage is drawn filled and solid, and any other open and dashed.
    """

    curve: Curve
    label: str
    look: int
    is_reference: bool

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
        return {"color": self.colour, "linestyle": "-" if self.is_reference else "--"}

    @property
    def point_style(self) -> dict[str, Any]:
        """Matplotlib's options for points with error bars."""
        return {
            "label": self.label,
            "marker": MARKERS[self.look % len(MARKERS)],
            "color": self.colour,
            "markerfacecolor": self.colour if self.is_reference else "white",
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
            series.append(Series(curve, label, look, is_reference=name == REFERENCE.name))
    return series


def _sectors(result: Result) -> list[str]:
    """The sectors of all stages, in the order in which they first come."""
    sectors = []
    for stage in result.stages.values():
        sectors += [sector for sector in stage.curves if sector not in sectors]
    return sectors
