"""A result in words and digits, for the terminal and for Jupyter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from ..quantities import Estimate, decimals
from ._bounds import Bounds
from ._parts import Gate, Stage

SummaryRow = tuple[str, str, str]
"""A number's name, its value and its interval."""

_MISSING = "not available"
_CELL_STYLE = "text-align: left; white-space: pre"


@dataclass(frozen=True)
class Summary:
    """A table of numbers, with what must be read beside it. All of it is plain text.

    Attributes:
        title: Stands above the table.
        heading: The name of each column.
        rows: One for each number.
        remarks: Sentences that stand below the table.
        warnings: The text only counts them, as a command prints them by themselves. The HTML has them whole.
    """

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
        lines = [self.title, ""]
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
        parts = [
            f"<table><caption>{escape(self.title)}</caption>",
            f"<thead>{head}</thead><tbody>{body}</tbody></table>",
        ]
        for remark in self.remarks:
            parts.append(f"<p>{escape(remark)}</p>")
        for warning in self.warnings:
            parts.append(f"<p><strong>Warning:</strong> {escape(warning)}</p>")
        return "".join(parts)


def gate_rows(gate: Gate, truth: float | None) -> list[SummaryRow]:
    """Give the gate's bounds, its estimate and, if a simulation knows it, its true fidelity."""
    digits = 5
    if gate.estimate is not None:
        digits = max(decimals(gate.estimate.stderr), 3)
    bounds = _span(gate.bounds, digits)
    with_statistics = _span(gate.bounds_with_statistics, digits)
    rows = [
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
