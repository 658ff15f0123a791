"""Which curves each stage has, and which of them are fitted together."""

from collections.abc import Sequence

from ...sequencer.protocols import Mixing
from ..fitting import FittedCurve, fit_signals
from ._fitted_stage import FittedStage, StageSector
from ._obstacles import Obstacle, changes, ended_early, find_obstacle, grows, stands_out, still_measured
from ._scores import LEAKAGE, Scores
from ._transients import expected_transients, transients


def fit_stages(scores: Scores, asymptote: float | None, *, slow_noise: bool) -> list[FittedStage]:
    """Fit all that can be fitted, in every stage of the protocol. The reference comes first.

    Args:
        scores: The counts.
        asymptote: B of standard benchmarking, or ``None`` to fit one for all stages.
        slow_noise: Whether to allow for decays that differ from shot to shot.
    """
    protocol = scores.rows.protocol
    labels = [sector.label for sector in protocol.sectors]
    if scores.rows.leaked is not None:
        labels.append(LEAKAGE)

    stages = []
    with_free_asymptote = []
    for kind in protocol.stages:
        signals = scores.signals(kind.repeats)
        stage = FittedStage.unfitted(protocol, kind, labels, signals, asymptote)
        stages.append(stage)
        mixing = protocol.mixing_in(kind)

        for position, label in enumerate(labels):
            sector = StageSector(stage, label)
            obstacle = find_obstacle(signals, label, sector.known_asymptote)
            if obstacle is not None:
                stage.obstacles[obstacle].append(label)
            elif sector.known_asymptote is None:
                with_free_asymptote.append(sector)
            else:
                _fit_alone(sector, position, mixing, slow_noise)

        for block in _mixed_blocks(mixing):
            _fit_shared_decay(stage, block, mixing, slow_noise)

    _fit_free_asymptote(with_free_asymptote, slow_noise)
    return stages


def _mixed_blocks(mixing: Mixing) -> list[tuple[int, ...]]:
    """Give each set of two or more sectors that share a decay, by their positions in the protocol."""
    return [block for block in mixing.shared if len(block) > 1]


def _fit_alone(sector: StageSector, position: int, mixing: Mixing, slow_noise: bool) -> None:
    """Fit a sector by itself. If it shares its decay with others, this fit is only a diagnostic.

    Args:
        sector: Its stage gets the fit, or the reason why there is none.
        position: Its position among the stage's labels.
        mixing: How the stage's gates mix the sectors.
        slow_noise: Whether to allow for it.
    """
    stage = sector.stage
    signal = sector.signal
    is_mixed = any(position in block for block in _mixed_blocks(mixing))
    mixing_rate = mixing.transient if is_mixed else 0
    known_strays = transients(stage.protocol, stage.kind, signal.lengths, mixing_rate)
    fit = fit_signals(
        [signal], slow_noise=slow_noise, asymptote=sector.known_asymptote, transients=[known_strays]
    )
    _record(stage, sector.label, fit.curves[0], is_final=not is_mixed)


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


def _fit_shared_decay(stage: FittedStage, block: tuple[int, ...], mixing: Mixing, slow_noise: bool) -> None:
    """Fit one decay to the sectors that the gate mixes. Any one of them is enough to give it.

    Args:
        stage: Has these sectors fitted by themselves. It gets the fit, or the reason why there is none.
        block: The positions of the sectors in the protocol.
        mixing: How the stage's gates mix the sectors.
        slow_noise: Whether to allow for it.
    """
    protocol = stage.protocol
    sectors = [protocol.sectors[position] for position in block]
    sectors.sort(key=lambda sector: sector.dimension, reverse=True)

    # The largest sector involves the most qubits. Without a signal there, one of them may be dead.
    if stage.has_obstacle(Obstacle.NO_SIGNAL, sectors[0].label):
        return

    labels = []
    for sector in sectors:
        # To fit only the others would drop the evidence of growth, and let it pass for a perfect gate.
        if stage.has_obstacle(Obstacle.GROWS, sector.label):
            return
        # Decays that ended too early to be fitted one by one may still show together.
        if sector.label in stage.own or stage.has_obstacle(Obstacle.ENDED, sector.label):
            labels.append(sector.label)
    if not labels:
        return

    signals = [stage.signals[label] for label in labels]
    known_strays = [transients(protocol, stage.kind, signal.lengths, mixing.transient) for signal in signals]
    expected = []
    if len(labels) == len(block):
        for signal in signals:
            expected.append(expected_transients(protocol, stage.kind, signal.lengths, mixing.transient))
    fit = fit_signals(
        signals, slow_noise=slow_noise, one_decay=True, transients=known_strays, expected_transients=expected
    )
    if grows(fit.curves[0]):
        stage.obstacles[Obstacle.GROWS] += labels
    elif ended_early(fit.curves) and not still_measured(fit.curves):
        of_other_blocks = [label for label in stage.obstacles[Obstacle.ENDED] if label not in labels]
        stage.obstacles[Obstacle.ENDED] = of_other_blocks + labels
    else:
        stage.joint[block] = fit
        stage.final.update(zip(labels, fit.curves, strict=True))


def _fit_free_asymptote(sectors: Sequence[StageSector], slow_noise: bool) -> None:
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

    fit = fit_signals([sector.signal for sector in usable], slow_noise=slow_noise, asymptote=None)
    for (stage, label), curve in zip(usable, fit.curves, strict=True):
        _record(stage, label, curve, is_final=True)
        stage.asymptote = fit.asymptote
