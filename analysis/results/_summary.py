"""A result in words and digits, for the terminal and for Jupyter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from ..quantities import Estimate, decimals
from ._bounds import Bounds
from ._budget import Budget
from ._parts import Gate, Stage

SummaryRow = tuple[str, str, str]
"""A number's name, its value and its interval."""

_MISSING = "not available"
_CELL_STYLE = "text-align: left; white-space: pre"


@dataclass(frozen=True)
class Summary:
    """A table of numbers, with what must be read beside it. All of it is plain text.

    Attributes:
        headline: The one finding to read first, if there is one.
        title: Stands above the table.
        heading: The name of each column.
        rows: One for each number.
        remarks: Sentences that stand below the table.
        warnings: The text only counts them, as a command prints them by themselves. The HTML has them whole.
    """

    headline: str | None
    title: str
    heading: SummaryRow
    rows: Sequence[SummaryRow]
    remarks: Sequence[str]
    warnings: Sequence[str]

    def as_text(self) -> str:
        """Lay the rows out in columns."""
        table = [self.heading, *self.rows]
        name_width = max(len(name) for name, _, _ in table)
        value_width = max(len(value) for _, value, _ in table)
        lines = [self.headline] if self.headline else []
        lines += [self.title, ""]
        for name, value, interval in table:
            line = f"{name:{name_width}}   {value:{value_width}}   {interval}"
            lines.append(line.rstrip())

        below = list(self.remarks)
        if len(self.warnings) == 1:
            below.append("Read the warning.")
        elif self.warnings:
            below.append(f"Read the {len(self.warnings)} warnings.")
        if below:
            lines += ["", *below]
        return "\n".join(lines)

    def as_html(self) -> str:
        """Make a table, with the remarks and the warnings below it."""
        head = _html_row("th", self.heading)
        body = "".join(_html_row("td", row) for row in self.rows)
        parts = [f"<p><strong>{escape(self.headline)}</strong></p>"] if self.headline else []
        parts += [
            f"<table><caption>{escape(self.title)}</caption>",
            f"<thead>{head}</thead><tbody>{body}</tbody></table>",
        ]
        for remark in self.remarks:
            parts.append(f"<p>{escape(remark)}</p>")
        for warning in self.warnings:
            parts.append(f"<p><strong>Warning:</strong> {escape(warning)}</p>")
        return "".join(parts)


def gate_title(gate: Gate) -> str:
    """Name a gate and its qubits, as far as they are known.

    >>> gate_title(Gate(name="CZ", qubits=("q1", "q2"))), gate_title(Gate(name="X b", qubits=("a", "b")))
    ('CZ on q1 and q2', 'X b among a and b')
    """
    name = gate.name or "the interleaved gate"
    if not gate.qubits:
        return name
    *others, last = gate.qubits
    qubits = f"{', '.join(others)} and {last}" if others else last
    names_its_own = not set(name.split()).isdisjoint(gate.qubits)
    return f"{name} among {qubits}" if names_its_own else f"{name} on {qubits}"


def gate_remarks(gate: Gate) -> list[str]:
    """Say what the bounds rest on."""
    remarks = [
        "The bounds hold whether the gate's errors add to or cancel the layers', if nothing leaks and the "
        "errors do not depend on what was played before. The estimate is a convention.",
    ]
    if gate.repeated is not None and gate.repeated.assumptions:
        remarks.append(f"Those from the repeats assume: {' '.join(gate.repeated.assumptions)}")
    return remarks


def gate_rows(gate: Gate, truth: float | None) -> list[SummaryRow]:
    """Give the gate's bounds, its estimate and, if a simulation knows it, its true fidelity."""
    digits = 5
    if gate.estimate is not None:
        digits = max(decimals(gate.estimate.stderr), 3)
    bounds = _span(gate.bounds, digits)
    with_statistics = _span(gate.bounds_with_statistics, digits)
    rows = []
    repeated = gate.repeated
    if repeated is not None and repeated.bounds is not None:
        narrow = _span(repeated.bounds, digits)
        narrow_with_statistics = _span(repeated.bounds_with_statistics, digits)
        rows.append(("Gate fidelity, bounds from repeats", narrow, narrow_with_statistics))
    rows += [
        ("Gate fidelity, bounds", bounds, with_statistics),
        estimate_row("Gate fidelity, estimate", gate.estimate),
    ]
    if truth is not None:
        rows.append(("Gate fidelity, simulated truth", f"{truth:.{digits}f}", ""))
    return rows


def stage_rows(name: str, stage: Stage) -> list[SummaryRow]:
    """Give a stage's fidelity, with its decays indented below it."""
    rows = [estimate_row(f"{name.capitalize()} fidelity", stage.fidelity)]
    for sector, decay in stage.decays.items():
        rows.append(estimate_row(f"  decay {sector}", decay))
    return rows


def budget_rows(budget: Budget) -> list[SummaryRow]:
    """Give the gate's error with its coherent parts, and each qubit's fidelity."""
    rows = []
    gate = budget.gate
    if gate is not None and gate.coherent is not None:
        rows.append(estimate_row("Gate error, estimate", gate.error))
        rows.append(estimate_row("  coherent", gate.coherent))
        for qubits, part in gate.coherent_by_qubits.items():
            rows.append(estimate_row(f"    on {qubits}", part))

    for name, qubit in budget.qubits.items():
        # Of a single qubit with unknown pulses, the reference fidelity has said all.
        if len(budget.qubits) == 1 and qubit.error_per_pulse is None:
            continue
        rows.append(estimate_row(f"Fidelity of {name}", qubit.fidelity))
        if qubit.error_per_pulse is not None:
            rows.append(estimate_row("  error for each π/2 pulse", qubit.error_per_pulse))
            rows.append(("  π/2 pulses in a Clifford", f"{qubit.pulses_per_clifford:.2f}", ""))
    return rows


def estimate_row(name: str, estimate: Estimate | None) -> SummaryRow:
    """Give one number with its error and its interval."""
    if estimate is None:
        return name, _MISSING, ""
    interval = Bounds(estimate.low, estimate.high)
    return name, str(estimate), _span(interval, decimals(estimate.stderr))


def _span(bounds: Bounds | None, digits: int) -> str:
    """Round outwards, so that the printed range holds the exact one."""
    if bounds is None:
        return _MISSING
    scale = 10**digits
    low = math.floor(bounds.low * scale) / scale
    high = math.ceil(bounds.high * scale) / scale
    return f"{low:.{digits}f} to {high:.{digits}f}"


def _html_row(tag: str, row: SummaryRow) -> str:
    cells = [f'<{tag} style="{_CELL_STYLE}">{escape(text)}</{tag}>' for text in row]
    return f"<tr>{''.join(cells)}</tr>"
