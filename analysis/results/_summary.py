"""A result in words and digits, for the terminal and for Jupyter."""

import math
from html import escape
from typing import TYPE_CHECKING

from ..quantities import Estimate, decimals
from ._bounds import Bounds

if TYPE_CHECKING:
    from ._result import Result

_MISSING = "not available"


def rows(result: "Result") -> list[tuple[str, str, str]]:
    """Give each number's name, value and interval."""
    table = []
    if gate := result.gate:
        digits = max(decimals(gate.estimate.stderr), 3) if gate.estimate else 5
        table += [
            ("Gate fidelity, bounds", _span(gate.bounds, digits), _span(gate.bounds_with_statistics, digits)),
            _row("Gate fidelity, estimate", gate.estimate),
        ]
        if (truth := (result.sections.get("simulation") or {}).get("gate_fidelity")) is not None:
            table.append(("Gate fidelity, simulated truth", f"{truth:.{digits}f}", ""))
    for name, stage in result.stages.items():
        table.append(_row(f"{name.capitalize()} fidelity", stage.fidelity))
        table += [_row(f"  decay {sector}", decay) for sector, decay in stage.decays.items()]
    if result.reference.asymptote:
        table.append(_row("Asymptote", result.reference.asymptote))
    table += [_row(f"Correlation {sector}", value) for sector, value in result.correlations.items()]
    return table


def as_text(result: "Result") -> str:
    """Lay the rows out in columns."""
    table = [_heading(result), *rows(result)]
    first, second = (max(len(row[column]) for row in table) for column in (0, 1))
    lines = [f"{name:{first}}   {value:{second}}   {interval}".rstrip() for name, value, interval in table]
    remarks = _remarks(result)
    if count := len(result.warnings):
        remarks.append(f"Read the {count} warnings." if count > 1 else "Read the warning.")
    return "\n".join([_title(result), "", *lines, *([""] if remarks else []), *remarks])


def as_html(result: "Result") -> str:
    """Make a table, with the warnings below it."""

    def line(tag: str, cells: tuple[str, ...]) -> str:
        style = 'style="text-align: left; white-space: pre"'
        return "<tr>" + "".join(f"<{tag} {style}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return "".join(
        [
            f"<table><caption>{escape(_title(result))}</caption>",
            f"<thead>{line('th', _heading(result))}</thead><tbody>",
            *(line("td", row) for row in rows(result)),
            "</tbody></table>",
            *(f"<p>{escape(remark)}</p>" for remark in _remarks(result)),
            *(f"<p><strong>Warning:</strong> {escape(warning)}</p>" for warning in result.warnings),
        ]
    )


def _title(result: "Result") -> str:
    qubits = f"{result.qubits} qubit{'s' * (result.qubits > 1)}"
    plain = ", with the paper's plain fit" * (result.method == "paper")
    return f"Benchmarking of {qubits}: {result.protocol}{plain}"


def _heading(result: "Result") -> tuple[str, str, str]:
    return "", "Value", f"{100 * result.confidence:g} % confidence"


def _remarks(result: "Result") -> list[str]:
    bounded = result.gate is not None and result.gate.bounds is not None
    return ["The bounds hold for any kind of error. The estimate is a convention."] * bounded + list(
        result.notes
    )


def _row(name: str, estimate: Estimate | None) -> tuple[str, str, str]:
    if estimate is None:
        return name, _MISSING, ""
    return name, str(estimate), _span(Bounds(estimate.low, estimate.high), decimals(estimate.stderr))


def _span(bounds: Bounds | None, digits: int) -> str:
    """Round outwards, so that the printed range holds the exact one."""
    if bounds is None:
        return _MISSING
    scale = 10**digits
    low, high = math.floor(bounds.low * scale) / scale, math.ceil(bounds.high * scale) / scale
    return f"{low:.{digits}f} to {high:.{digits}f}"
