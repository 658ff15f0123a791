"""From counts to a result."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any, Literal

from ...core import InputError, require, suggest
from ...sequencer.protocols import Protocol
from ..checks import find_warnings
from ..counts import Counts, Rows, change_protocol, rows_of
from ..quantities import Sampling
from ..results import Result
from ..stages import Scores, fit_stages, refit_plainly
from ._conclude import conclude
from ._errors_from import explain_error_source, find_error_source
from ._gather import gather_result
from ._slow_notes import explain_slow_noise

_METHODS = ("robust", "exponential", "paper")


def analyze(
    counts: Counts,
    *,
    protocol: str | None = None,
    qubits: int | None = None,
    gate: Any = None,
    asymptote: float | None = None,
    method: Literal["robust", "exponential", "paper"] = "robust",
) -> Result:
    """Fit the decays in some counts, and give the fidelities with their confidence intervals.

    Poor data raise no error: what they cannot give is ``None``, and a warning says why.

    Args:
        counts: From ``read_counts``, a run or a simulation.
        protocol: For a table that does not say. By default it is told from the columns.
        qubits: For standard benchmarking, whose columns do not show it. By default 2.
        gate: The interleaved gate, as in an experiment file, for a table that does not say. By default CZ.
        asymptote: Fixes B in standard benchmarking's A f^m + B. By default it is fitted.
        method: ``"robust"`` allows for slow noise. ``"exponential"`` assumes that there is none, and gives
            too little error if there is. ``"paper"`` is the unweighted fit of Helsen et al., for
            comparison with published values. Its intervals are too narrow.

    >>> table = {"stage": "reference", "length": [1, 30, 100], "sequence": 0, "shots": 1000}
    >>> counts = Counts.from_table(table | {"survived": [941, 745, 560]})
    >>> result = analyze(counts, qubits=1, asymptote=0.5)
    >>> round(result.reference.fidelity.value, 3)
    0.99
    """
    require(counts, Counts, "analyze needs Counts, from read_counts(path) or Counts.from_table(table)")
    if method not in _METHODS:
        raise InputError(f"Unknown method {method!r}. {suggest(method, _METHODS)}")

    rows = rows_of(counts)
    stated = None if rows.inferred else rows.protocol
    has_gate = bool(rows.stage.any())
    chosen = change_protocol(rows.protocol, has_gate, protocol=protocol, qubits=qubits, gate=gate)
    _check_asymptote(asymptote, chosen)
    rows = replace(rows, protocol=chosen)

    allows_for_slow_noise = method == "robust"
    scores = Scores(rows, shared_noise=allows_for_slow_noise)
    stages = fit_stages(scores, asymptote, slow_noise=allows_for_slow_noise)
    sampling = scores.sampling
    # The plain fit's errors are too small to test anything with, so the warnings never come from it.
    warnings = list(find_warnings(scores, stages, stated, asymptote))
    if method == "paper":
        stages = refit_plainly(stages, Scores(rows, ground_state=True))
        sampling = Sampling(starts=None)

    errors_from = find_error_source(stages, rows, method)
    # Only counts that state this very protocol were played as spinrb compiles it.
    compiled = stated is not None and stated.description == chosen.description
    notes = chosen.notes if compiled else ()
    notes += (*_notes(rows, qubits, asymptote, method), *rows.notes)
    if method != "paper":
        notes += tuple(explain_error_source(errors_from, rows))
    result = gather_result(stages, sampling, method, notes)
    result = conclude(result, stages, sampling, compiled)
    notes = (*result.notes, *explain_slow_noise(result, scores))
    return replace(result, errors_from=errors_from, notes=notes).extended(warnings)


def _check_asymptote(asymptote: float | None, protocol: Protocol) -> None:
    if asymptote is None:
        return
    if not protocol.has_asymptote:
        raise InputError(
            f"An asymptote has no meaning for {protocol.name}, whose character-weighted means fall to 0. "
            "Leave it out."
        )
    is_probability = isinstance(asymptote, Real) and 0 <= asymptote < 1
    if not is_probability:
        raise InputError(
            f"The asymptote is {asymptote!r}. Give a survival probability below 1, such as 0.25."
        )


def _notes(rows: Rows, qubits: int | None, asymptote: float | None, method: str) -> Iterator[str]:
    """Say what the analysis and its options have assumed."""
    protocol = rows.protocol
    if protocol.counts_survival and rows.inferred and qubits is None and protocol.qubits == 2:
        yield "The table does not say how many qubits there are: 2 were assumed. Else give --qubits 1."
    if protocol.counts_survival and rows.leaked is not None:
        yield "The survival is among the shots that did not leak. The fidelity counts the others as lost."
    if asymptote is not None:
        yield f"The asymptote was fixed at {asymptote:g}, and the intervals take that as exact."
    if method == "paper":
        yield "The plain fit is for comparison only: its intervals miss the truth too often."
