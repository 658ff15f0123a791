"""Which curves each stage has, and which of them are fitted together."""

from collections.abc import Sequence
from typing import NamedTuple

from ...sequencer.protocols import Protocol
from ..fitting import DecayModel, FittedCurve, Signal, fit_plainly, fit_signals
from ._fitted_stage import FittedStage
from ._obstacles import Obstacle, changes, ended_early, find_obstacle, grows, stands_out, still_measured
from ._scores import LEAKAGE, Scores
from ._transients import transients


class _StageSector(NamedTuple):
    """One sector in one stage."""

    stage: FittedStage
    label: str

    @property
    def signal(self) -> Signal:
        return self.stage.signals[self.label]


def fit_stages(scores: Scores, model: DecayModel, asymptote: float | None) -> list[FittedStage]:
    """Fit all that can be fitted, in every stage of the protocol. The reference comes first.

    Args:
        scores: The counts.
        model: The shape of the decays.
        asymptote: B of standard benchmarking, or ``None`` to fit one for all stages.
    """
    protocol = scores.rows.protocol
    labels = [sector.label for sector in protocol.sectors]
    if scores.rows.leaked is not None:
        labels.append(LEAKAGE)

    stages = []
    with_free_asymptote = []
    for kind in protocol.stages:
        stage = FittedStage(protocol, kind, labels)
        stages.append(stage)
        signals = scores.signals(kind.repeats)
        stage.signals = _isolated(signals)

        mixing = protocol.mixing_in(kind)
        blocks = [block for block in mixing.shared if len(block) > 1]
        mixed = {labels[position] for block in blocks for position in block}

        fitted = []
        for label in labels:
            known_asymptote = _known_asymptote(protocol, label, asymptote)
            obstacle = find_obstacle(signals, label, model, known_asymptote)
            if obstacle:
                stage.obstacles[obstacle].append(label)
            elif known_asymptote is None:
                with_free_asymptote.append(_StageSector(stage, label))
            else:
                is_mixed = label in mixed
                signal = stage.signals[label]
                known_strays = transients(protocol, kind, signal.lengths, mixing.transient if is_mixed else 0)
                fit = fit_signals([signal], model, asymptote=known_asymptote, transients=[known_strays])
                _record(stage, label, fit.curves[0], is_final=not is_mixed)
                fitted.append(label)

        for block in blocks:
            _fit_shared_decay(stage, block, fitted, model, mixing.transient)

    _fit_free_asymptote(with_free_asymptote, model)
    return stages


def refit_plainly(stages: list[FittedStage], scores: Scores, asymptote: float | None) -> list[FittedStage]:
    """Fit the same sectors again as the paper does: each by itself, at every length.

    Args:
        stages: From :func:`fit_stages`. What has no decay there gets none here.
        scores: The counts, scored as the paper does.
        asymptote: B of standard benchmarking, or ``None`` to fit one for all stages.
    """
    plain_stages = []
    groups: list[tuple[list[_StageSector], float | None]] = []
    with_free_asymptote = []
    for stage in stages:
        signals = _isolated(scores.signals(stage.kind.repeats))
        plain = FittedStage(stage.protocol, stage.kind, stage.labels, signals)
        plain_stages.append(plain)
        for label in stage.own:
            known_asymptote = _known_asymptote(stage.protocol, label, asymptote)
            if known_asymptote is None:
                with_free_asymptote.append(_StageSector(plain, label))
            else:
                groups.append(([_StageSector(plain, label)], known_asymptote))
    if with_free_asymptote:
        groups.append((with_free_asymptote, None))

    fits = fit_plainly([([sector.signal for sector in sectors], level) for sectors, level in groups])
    for (sectors, _), fit in zip(groups, fits, strict=True):
        for (plain, label), curve in zip(sectors, fit.curves, strict=True):
            plain.own[label] = curve
            plain.final[label] = curve
            if fit.asymptote:
                plain.asymptote = fit.asymptote
    return plain_stages


def _isolated(signals: dict[str, Signal | None]) -> dict[str, Signal]:
    return {label: signal for label, signal in signals.items() if signal is not None}


def _known_asymptote(protocol: Protocol, label: str, asymptote: float | None) -> float | None:
    """Give the value that a sector's signal falls to, or ``None`` if that is to be fitted."""
    if protocol.has_asymptote and label != LEAKAGE:
        return asymptote
    return 0.0


def _record(stage: FittedStage, label: str, curve: FittedCurve, *, is_final: bool) -> None:
    """Keep a sector's own curve in the stage, or the reason why it gives no decay."""
    if grows(curve):
        stage.obstacles[Obstacle.GROWS].append(label)
        return
    if ended_early([curve]):
        stage.obstacles[Obstacle.ENDED].append(label)
        if not still_measured([curve]):
            return
    stage.own[label] = curve
    if is_final:
        stage.final[label] = curve


def _fit_shared_decay(
    stage: FittedStage, block: tuple[int, ...], fitted: list[str], model: DecayModel, mixing_rate: float
) -> None:
    """Fit one decay to the sectors that the gate mixes. Any one of them is enough to give it.

    Args:
        stage: Gets the fit, or the reason why there is none.
        block: The positions of those sectors in the protocol.
        fitted: The sectors of the stage that had enough data to be fitted by themselves.
        model: The shape of the decay.
        mixing_rate: The factor by which the difference between the sectors shrinks with each layer.
    """
    protocol = stage.protocol
    sectors = [protocol.sectors[position] for position in block]
    sectors.sort(key=lambda sector: sector.dimension, reverse=True)
    labels = [sector.label for sector in sectors if sector.label in fitted]
    labels = [label for label in labels if not stage.has_obstacle(Obstacle.GROWS, label)]

    # The largest sector involves the most qubits. Without a signal there, one of them may be dead.
    if not labels or stage.has_obstacle(Obstacle.NO_SIGNAL, sectors[0].label):
        return

    signals = [stage.signals[label] for label in labels]
    known_strays = [transients(protocol, stage.kind, signal.lengths, mixing_rate) for signal in signals]
    fit = fit_signals(signals, model, one_decay=True, transients=known_strays)
    if grows(fit.curves[0]):
        stage.obstacles[Obstacle.GROWS] += labels
    elif ended_early(fit.curves) and not still_measured(fit.curves):
        stage.obstacles[Obstacle.ENDED] = labels
    else:
        stage.joint[block] = fit
        stage.final.update(zip(labels, fit.curves, strict=True))


def _fit_free_asymptote(sectors: Sequence[_StageSector], model: DecayModel) -> None:
    """Fit the survival in all stages with one B, which depends on the readout and not on the gates."""
    ends = [sector.signal.means[-1] for sector in sectors if changes(sector.signal)]
    usable = []
    for sector in sectors:
        signal = sector.signal
        # A flat curve that lies above the end of another stage's curve has only barely begun to fall.
        lies_above = any(signal.means.min() > end and stands_out(signal, end) for end in ends)
        if lies_above or changes(signal):
            usable.append(sector)
        else:
            sector.stage.obstacles[Obstacle.FLAT].append(sector.label)
    if not usable:
        return

    fit = fit_signals([sector.signal for sector in usable], model, asymptote=None)
    for (stage, label), curve in zip(usable, fit.curves, strict=True):
        _record(stage, label, curve, is_final=True)
        stage.asymptote = fit.asymptote
