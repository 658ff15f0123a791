"""From counts to a result."""

import json
from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any, Literal

import numpy as np

from ...core import InputError, require, suggest
from ...sequencer.protocols import Protocol
from ..checks import (
    check_asymptote,
    check_drift,
    check_fixed_asymptote,
    check_independence,
    check_leakage,
    check_mixing,
    check_order,
    check_paulis,
    check_stage,
)
from ..counts import Counts, Rows, change_protocol
from ..fitting import FittedCurve, Signal
from ..quantities import Sampling
from ..results import CodedWarning, Curve, Result, Stage, WarningCode
from ..stages import FittedStage, Scores, fit_stages, refit_plainly
from ._fidelity import as_fidelity, correlation, fidelity, judge_gate

_METHODS = ("robust", "paper")


def analyze(
    counts: Counts,
    *,
    protocol: str | None = None,
    qubits: int | None = None,
    gate: Any = None,
    asymptote: float | None = None,
    method: Literal["robust", "paper"] = "robust",
) -> Result:
    """Fit the decays in some counts, and give the fidelities with their confidence intervals.

    Poor data raise no error: what they cannot give is ``None``, and a warning says why.

    Args:
        counts: From :func:`read_counts`, a run or a simulation.
        protocol: For a table that does not say. By default it is told from the columns.
        qubits: For standard benchmarking, whose columns do not show it. By default 2.
        gate: The interleaved gate, as in an experiment file, for a table that does not say. By default CZ.
        asymptote: Fixes B in standard benchmarking's A f^m + B. By default it is fitted.
        method: ``"paper"`` is the unweighted fit of Helsen et al., for comparison with published
            values. Its intervals are too narrow.

    >>> table = {"stage": "reference", "length": [1, 30, 100], "sequence": 0, "shots": 1000}
    >>> counts = Counts.from_table(table | {"survived": [941, 745, 560]})
    >>> result = analyze(counts, qubits=1, asymptote=0.5)
    >>> round(result.reference.fidelity.value, 3)
    0.99
    """
    require(counts, Counts, "analyze needs Counts, from read_counts(path) or Counts.from_table(table)")
    if method not in _METHODS:
        raise InputError(f"Unknown method {method!r}. {suggest(method, _METHODS)}")
    rows = counts._rows
    chosen = change_protocol(
        rows.protocol, bool(rows.stage.any()), protocol=protocol, qubits=qubits, gate=gate
    )
    _check_asymptote(asymptote, chosen)
    overridden = () if rows.inferred else tuple(_overrides(rows.protocol, chosen))
    scores = Scores(rows := replace(rows, protocol=chosen))
    stages, sampling = fit_stages(scores, asymptote), scores.sampling
    warnings = (*overridden, *_warnings(scores, stages), *check_fixed_asymptote(asymptote, rows))
    if method == "paper":
        stages, sampling = refit_plainly(stages, Scores(rows, ground_state=True), asymptote), Sampling(None)

    reference, *interleaved = (_stage(stage, chosen, sampling) for stage in stages)
    correlations = {
        label: correlation(stages[0], label, parts) for label, parts in chosen.correlations.items()
    }
    return Result(
        protocol=chosen.name,
        qubits=chosen.qubits,
        method=method,
        reference=reference,
        interleaved=interleaved[0] if interleaved else None,
        correlations={label: value and sampling.estimate(value) for label, value in correlations.items()},
        gate=judge_gate(stages, chosen, sampling) if interleaved else None,
        warnings=(),
        notes=tuple(_notes(rows, qubits, asymptote, method)),
    ).extended(warnings)


def _check_asymptote(asymptote: float | None, protocol: Protocol) -> None:
    if asymptote is not None and not protocol.offset:
        raise InputError(
            f"An asymptote has no meaning for {protocol.name}, whose character-weighted means fall to 0. "
            "Leave it out."
        )
    if asymptote is not None and not (isinstance(asymptote, Real) and 0 <= asymptote < 1):
        raise InputError(
            f"The asymptote is {asymptote!r}. Give a survival probability below 1, such as 0.25."
        )


def _overrides(stated: Protocol, chosen: Protocol) -> Iterator[CodedWarning]:
    before, after = json.loads(stated.description), json.loads(chosen.description)
    if changes := [
        f"{key} {after.get(key)} in place of {before.get(key, 'none')}"
        for key in ("protocol", "qubits", "gate")
        if before.get(key) != after.get(key)
    ]:
        yield CodedWarning(
            WarningCode.OPTIONS_OVERRIDE,
            f"The options override what the counts say of themselves: {', '.join(changes)}. "
            "Leave them out, unless the counts are mislabelled.",
        )


def _warnings(scores: Scores, stages: list[FittedStage]) -> Iterator[CodedWarning]:
    protocol, sampling, shots = scores.rows.protocol, scores.sampling, scores.rows.shots
    for stage in stages:
        yield from stage.warnings(protocol)
    if unplayed := np.count_nonzero(shots == 0):
        yield CodedWarning(
            WarningCode.PARTIAL_COUNTS,
            f"The counts are partial: {unplayed:,} of {len(shots):,} rows have no shots. The result rests "
            "on the others. Play the rest for the full precision.",
        )
    for number, stage in enumerate(stages):
        yield from check_stage(stage, protocol, sampling)
        yield from check_paulis(stage, scores.lacks_a_variant(number))
        yield from check_leakage(stage, sampling)
    yield from check_asymptote(stages, protocol)
    yield from check_mixing(scores.rows)
    # Drift, too, makes the sequences that were played together look alike.
    yield from list(check_drift(scores, stages)) or check_independence(scores, stages)
    match [fidelity(stage, protocol) for stage in stages]:
        case [reference, interleaved] if reference and interleaved:
            yield from check_order(reference, interleaved, sampling)


def _notes(rows: Rows, qubits: int | None, asymptote: float | None, method: str) -> Iterator[str]:
    yield from rows.protocol.notes
    if rows.inferred and rows.protocol.offset and qubits is None:
        yield "The table does not say how many qubits there are: 2 were assumed. Else give --qubits 1."
    if rows.protocol.offset and rows.leaked is not None:
        yield "The survival is among the shots that did not leak. The fidelity counts the others as lost."
    if asymptote is not None:
        yield f"The asymptote was fixed at {asymptote:g}, and the intervals take that as exact."
    if method == "paper":
        yield "The plain fit is for comparison only: its intervals miss the truth too often."


def _stage(stage: FittedStage, protocol: Protocol, sampling: Sampling) -> Stage:
    value, own = fidelity(stage, protocol), stage.decays(protocol, final=False)
    return Stage(
        decays={
            label: sampling.estimate(own[label], -1, 1) if label in own else None for label in stage.labels
        },
        fidelity=value and as_fidelity(value, protocol, sampling),
        asymptote=stage.asymptote and sampling.estimate(stage.asymptote, 0, 1),
        curves={label: _curve(signal, stage.final.get(label)) for label, signal in stage.signals.items()},
    )


def _curve(signal: Signal, fitted: FittedCurve | None) -> Curve:
    return Curve(
        lengths=signal.lengths,
        means=signal.means,
        stderrs=np.where(signal.sizes > 1, np.sqrt(signal.scatter / signal.sizes), np.nan),
        sequences=tuple(np.split(signal.values, np.cumsum(signal.sizes)[:-1])),
        fitted=fitted.used if fitted else np.zeros(len(signal.lengths), bool),
        model=fitted.model if fitted else None,
    )
