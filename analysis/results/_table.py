"""Several results side by side."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ...core import require
from ..quantities import Estimate
from ._bounds import Bounds
from ._parts import Gate
from ._result import Result

if TYPE_CHECKING:
    import pandas

_NO_BOUNDS = Bounds(math.nan, math.nan)


def results_table(results: Iterable[Result] | Mapping[Hashable, Result]) -> "pandas.DataFrame":
    """Make a pandas table with a row for each result.

    Each stage has its fidelity in a column of its name, with ``_stderr``, ``_low`` and ``_high`` beside
    it. So has the gate's estimate, as ``gate``. ``bound_low`` and ``bound_high`` are the gate's narrowest
    bounds with statistics. What a result lacks is NaN.

    Args:
        results: The keys of a mapping become the index.
    """
    import pandas  # It takes longer to import than most tables take to analyse.

    named = results if isinstance(results, Mapping) else dict(enumerate(results))
    rows = [_row(result) for result in named.values()]
    return pandas.DataFrame(rows, index=pandas.Index(list(named)))


def _row(result: Result) -> dict[str, Any]:
    require(result, Result, "results_table needs results, from analyze(counts) or run.result")
    row: dict[str, Any] = {"protocol": result.protocol, "qubits": result.qubits}
    for name, stage in result.stages.items():
        row |= _columns(name, stage.fidelity)
    if result.gate is not None:
        row |= _gate_columns(result.gate)
    row["errors_from"] = result.errors_from
    row["warning_codes"] = " ".join(dict.fromkeys(result.warning_codes))
    return row


def _gate_columns(gate: Gate) -> dict[str, float]:
    columns = _columns("gate", gate.estimate)
    columns["bound_low"], columns["bound_high"] = gate.narrowest or _NO_BOUNDS
    return columns


def _columns(name: str, estimate: Estimate | None) -> dict[str, float]:
    if estimate is None:
        estimate = Estimate(math.nan, math.nan, math.nan, math.nan)
    return {
        name: estimate.value,
        f"{name}_stderr": estimate.stderr,
        f"{name}_low": estimate.low,
        f"{name}_high": estimate.high,
    }
