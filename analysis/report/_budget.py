"""The gate's bounds, its estimate and the error budget, on one axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ...core import require
from ..quantities import Estimate
from ..results import Bounds, Gate, GateBudget, Result, gate_title, true_gate_fidelity
from ._style import COLOURS, GREY, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BOUNDS_COLOUR, _COHERENT_COLOUR, _QUBIT_COLOUR = COLOURS[:3]
_PER_CENT = 100


class BudgetLine(NamedTuple):
    """One line of the picture. Its numbers are errors, 1 − F.

    Attributes:
        label: Stands beside it.
        colour: That of its kind.
        interval: The ends of the thin line.
        thick: The ends of the thick line, for bounds.
        value: Where the marker is, for an estimate.
    """

    label: str
    colour: str
    interval: tuple[float, float]
    thick: tuple[float, float] | None = None
    value: float | None = None


def plot_budget(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the gate's bounds, its estimate, its coherent errors and each qubit's error, as 1 − F in per cent.

    Thin lines are confidence intervals, and thick ones the bounds without statistics.

    Args:
        result: What ``analyze`` returned.
        ax: Where to draw. Without it, in a new figure.
    """
    require(result, Result, "a plot needs a Result, from analyze(counts)")
    ax = axes_or_new(ax)
    lines = budget_lines(result)
    for row, line in enumerate(lines):
        _draw_line(ax, row, line)
    ax.axvline(0, color=GREY, linewidth=0.6)

    truth = true_gate_fidelity(result)
    gate_lines = len(lines) - len(result.budget.qubits)
    if truth is not None and gate_lines:
        error = _PER_CENT * (1 - truth)
        ax.plot([error, error], [-0.5, gate_lines - 0.5], ":", color="black", label="simulated truth")
        ax.legend(loc="lower right", frameon=False, handlelength=1.2, borderaxespad=0)

    # The names are users' text, in which a dollar sign begins no formula.
    ax.set_yticks(range(len(lines)), [line.label for line in lines], parse_math=False)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set_ylim(max(len(lines), 1) - 0.5, -0.5)
    ax.set_xlabel("Error, 1 − F (%)")
    if result.gate is not None:
        ax.set_title(gate_title(result.gate), loc="left", fontsize="medium", parse_math=False)
    return ax


def budget_lines(result: Result) -> list[BudgetLine]:
    """List what the picture shows, from the top."""
    lines = []
    if result.gate is not None:
        lines += _bound_lines(result.gate)
    if result.budget.gate is not None:
        lines += _gate_lines(result.budget.gate)
    for name, qubit in result.budget.qubits.items():
        fidelity = qubit.fidelity
        interval = _as_errors(Bounds(fidelity.low, fidelity.high))
        lines.append(BudgetLine(f"Clifford on {name}", _QUBIT_COLOUR, interval, value=1 - fidelity.value))
    return lines


def _bound_lines(gate: Gate) -> list[BudgetLine]:
    lines = []
    for label, found in (("Bounds from repeats", gate.repeated), ("Bounds", gate)):
        if found is not None and found.bounds and found.bounds_with_statistics:
            interval = _as_errors(found.bounds_with_statistics)
            lines.append(BudgetLine(label, _BOUNDS_COLOUR, interval, thick=_as_errors(found.bounds)))
    return lines


def _gate_lines(budget: GateBudget) -> list[BudgetLine]:
    lines = [_estimate_line("Estimate", _BOUNDS_COLOUR, budget.error)]
    if budget.coherent is not None:
        lines.append(_estimate_line("Coherent, in all", _COHERENT_COLOUR, budget.coherent))
    for qubits, part in budget.coherent_by_qubits.items():
        lines.append(_estimate_line(f"Coherent, on {qubits}", _COHERENT_COLOUR, part))
    return lines


def _estimate_line(label: str, colour: str, error: Estimate) -> BudgetLine:
    return BudgetLine(label, colour, (error.low, error.high), value=error.value)


def _as_errors(fidelities: Bounds) -> tuple[float, float]:
    return 1 - fidelities.high, 1 - fidelities.low


def _draw_line(ax: Axes, row: int, line: BudgetLine) -> None:
    least, most = line.interval
    ax.plot([_PER_CENT * least, _PER_CENT * most], [row, row], "|-", color=line.colour, linewidth=0.8)
    if line.thick is not None:
        least, most = line.thick
        ax.hlines(row, _PER_CENT * least, _PER_CENT * most, color=line.colour, linewidth=5)
    if line.value is not None:
        ax.plot(_PER_CENT * line.value, row, "o", color=line.colour)
