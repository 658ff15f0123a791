"""From fitted stages to a result, in which every number has its interval."""

import numpy as np

from ...sequencer.protocols import INTERLEAVED, REFERENCE
from ..fidelities import correlation, estimate_fidelity, gate_fidelity, slow_noise, stage_fidelity
from ..fitting import FittedCurve, Signal
from ..quantities import Estimate, Sampling
from ..results import Curve, Result, Stage
from ..stages import FittedStage


def gather_result(
    stages: list[FittedStage], sampling: Sampling, method: str, notes: tuple[str, ...]
) -> Result:
    """Make a result that has no warnings yet.

    Args:
        stages: The fits of every stage of the protocol.
        sampling: Gives the fitted numbers their intervals.
        method: The name of the fit.
        notes: What to know about the protocol.
    """
    fitted = {stage.kind: stage for stage in stages}
    reference = fitted[REFERENCE]
    gate = None
    if INTERLEAVED in fitted:
        gate = gate_fidelity(reference, fitted[INTERLEAVED], sampling)

    by_name = {stage.name: _gather_stage(stage, sampling) for stage in stages}
    return Result(
        protocol=reference.protocol.name,
        qubits=reference.protocol.qubits,
        method=method,
        reference=by_name.pop(REFERENCE.name),
        interleaved=by_name.pop(INTERLEAVED.name, None),
        further_stages=by_name,
        correlations=_gather_correlations(reference, sampling),
        gate=gate,
        warnings=(),
        notes=notes,
    )


def _gather_stage(stage: FittedStage, sampling: Sampling) -> Stage:
    decays: dict[str, Estimate | None] = dict.fromkeys(stage.labels)
    for label, decay in stage.own_decays().items():
        decays[label] = sampling.estimate(decay, lowest=-1, highest=1)

    fidelity = None
    fitted_fidelity = stage_fidelity(stage)
    if fitted_fidelity is not None:
        fidelity = estimate_fidelity(fitted_fidelity, stage.protocol.qubits, sampling)

    asymptote = None
    if stage.asymptote is not None:
        asymptote = sampling.estimate(stage.asymptote, lowest=0, highest=1)

    curves = {}
    for label, signal in stage.signals.items():
        curves[label] = _gather_curve(signal, stage.final.get(label))
    return Stage(decays, fidelity, asymptote, curves, slow_noise=slow_noise(stage, sampling))


def _gather_curve(signal: Signal, fitted: FittedCurve | None) -> Curve:
    stderrs = np.sqrt(signal.scatter / signal.sizes)
    stderrs[signal.sizes == 1] = np.nan
    return Curve(
        lengths=signal.lengths,
        means=signal.means,
        stderrs=stderrs,
        sequences=tuple(signal.by_length(signal.values)),
        fitted=fitted.used if fitted else np.zeros(len(signal.lengths), bool),
        model=fitted.function if fitted else None,
    )


def _gather_correlations(reference: FittedStage, sampling: Sampling) -> dict[str, Estimate | None]:
    correlations = {}
    for sector, factors in reference.protocol.correlations.items():
        found = correlation(reference, sector, factors)
        correlations[sector] = None if found is None else sampling.estimate(found)
    return correlations
