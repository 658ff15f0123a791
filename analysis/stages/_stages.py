"""Which curves each stage has, and which of them are fitted together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ...sequencer.protocols import STAGES, Protocol
from ..fitting import Fit, FittedCurve, Signal, fit_plainly, fit_signals
from ..quantities import Quantity, propagate
from ..results import CodedWarning
from ._scores import LEAKAGE, Scores
from ._signal import changes, ended_early, grows, stands_out, still_measured
from ._transients import transients
from ._unusable import Fault, explain


@dataclass
class FittedStage:
    """The fits of one stage. Each mapping leaves out the sectors that the data cannot give.

    Attributes:
        name: ``"reference"`` or ``"interleaved"``.
        labels: Every sector that the result lists.
        signals: The data of each sector.
        own: Each sector fitted by itself.
        joint: The fit of each set of sectors that share a decay, by their positions in the protocol.
        final: The curve of each sector that the fidelity rests on: the joint one, if there is one.
        asymptote: B, if it was fitted.
        faults: What is wrong, and with which sectors.
    """

    name: str
    labels: list[str]
    signals: dict[str, Signal] = field(default_factory=dict)
    own: dict[str, FittedCurve] = field(default_factory=dict)
    joint: dict[tuple[int, ...], Fit] = field(default_factory=dict)
    final: dict[str, FittedCurve] = field(default_factory=dict)
    asymptote: Quantity | None = None
    faults: dict[Fault, list[str]] = field(default_factory=lambda: defaultdict(list))

    def decays(self, protocol: Protocol, *, final: bool) -> dict[str, Quantity]:
        """Give the decays of the ``final`` curves, or else of each sector's own.

        Where leakage is detected, standard benchmarking fits the shots that stayed, which gives f / f_0.
        """
        found = {label: curve.decay for label, curve in (self.final if final else self.own).items()}
        if not protocol.offset or LEAKAGE not in self.labels:
            return found
        if (kept := found.pop(LEAKAGE, None)) is None:
            return {}
        return {
            label: propagate(ratio.value * kept.value, [(kept.value, ratio), (ratio.value, kept)])
            for label, ratio in found.items()
        } | {LEAKAGE: kept}

    def warnings(self, protocol: Protocol) -> Iterator[CodedWarning]:
        """Say why some decays are missing, and what to measure."""
        return (explain(fault, self.name, sectors, protocol) for fault, sectors in self.faults.items())


def fit_stages(scores: Scores, asymptote: float | None) -> list[FittedStage]:
    """Fit all that can be fitted. ``asymptote`` is that of standard benchmarking, or ``None`` to fit it."""
    protocol = scores.rows.protocol
    labels = [sector.label for sector in protocol.sectors] + [LEAKAGE] * (scores.rows.leaked is not None)
    stages = [FittedStage(name, labels) for name in STAGES[: 2 if protocol.gate else 1]]
    floating: list[FittedStage] = []
    for number, stage in enumerate(stages):
        blocks = [block for block in protocol.shared if number and len(block) > 1]
        mixed = {labels[k] for block in blocks for k in block}
        found, usable = scores.signals(number), []
        for label in labels:
            level = _level(protocol, label, asymptote)
            if signal := found.get(label):
                stage.signals[label] = signal
            if fault := _screen(found, label, level):
                stage.faults[fault].append(label)
            elif level is None:
                floating.append(stage)
            else:
                signal = stage.signals[label]
                off = [transients(protocol, signal.lengths, mixed=label in mixed)] if number else []
                fit = fit_signals([signal], asymptote=level, transients=off)
                _accept(stage, label, fit.curves[0], final=label not in mixed)
                if not grows(fit.curves[0]):
                    usable.append(label)
        for block in blocks:
            _fit_jointly(stage, block, usable, protocol)
    _fit_with_asymptote(floating, labels[0])
    return stages


def refit_plainly(stages: list[FittedStage], scores: Scores, asymptote: float | None) -> list[FittedStage]:
    """Fit the same sectors as the paper does: each by itself, at every length."""
    protocol = scores.rows.protocol
    plain = [FittedStage(stage.name, stage.labels) for stage in stages]
    groups: dict[object, list[tuple[FittedStage, str]]] = defaultdict(list)
    for number, stage in enumerate(plain):
        stage.signals = {label: signal for label, signal in scores.signals(number).items() if signal}
        for label in stages[number].own:
            groups[None if _level(protocol, label, asymptote) is None else (number, label)].append(
                (stage, label)
            )
    jobs = [
        ([stage.signals[label] for stage, label in group], _level(protocol, group[0][1], asymptote))
        for group in groups.values()
    ]
    for group, fit in zip(groups.values(), fit_plainly(jobs), strict=True):
        for (stage, label), curve in zip(group, fit.curves, strict=True):
            stage.own[label] = stage.final[label] = curve
            stage.asymptote = stage.asymptote or fit.asymptote
    return plain


def _level(protocol: Protocol, label: str, asymptote: float | None) -> float | None:
    return asymptote if protocol.offset and label != LEAKAGE else 0.0


def _screen(found: Mapping[str, Signal | None], label: str, level: float | None) -> Fault | None:
    if label not in found:
        return Fault.NOT_MEASURED if found else Fault.NO_SHOTS
    signal = found[label]
    if signal is None:
        return Fault.NOT_ISOLATED
    if level is not None and not stands_out(signal, level):
        return Fault.NO_SIGNAL
    return Fault.FEW_LENGTHS if len(signal.lengths) < 2 + (level is None) else None


def _accept(stage: FittedStage, label: str, curve: FittedCurve, *, final: bool) -> None:
    if grows(curve):
        stage.faults[Fault.GROWS].append(label)
        return
    if ended_early([curve]):
        stage.faults[Fault.ENDED].append(label)
        if not still_measured([curve]):
            return
    stage.own[label] = curve
    if final:
        stage.final[label] = curve


def _fit_jointly(stage: FittedStage, block: tuple[int, ...], usable: list[str], protocol: Protocol) -> None:
    """Any one sector gives the shared decay, unless the one that involves most qubits is dead."""
    sectors = sorted((protocol.sectors[k] for k in block), key=lambda sector: -sector.dimension)
    labels = [sector.label for sector in sectors if sector.label in usable]
    if not labels or sectors[0].label in stage.faults.get(Fault.NO_SIGNAL, ()):
        return
    signals = [stage.signals[label] for label in labels]
    off = [transients(protocol, signal.lengths, mixed=True) for signal in signals]
    fit = fit_signals(signals, one_decay=True, transients=off)
    if grows(fit.curves[0]):
        stage.faults[Fault.GROWS] += labels
        return
    if ended_early(fit.curves) and not still_measured(fit.curves):
        stage.faults[Fault.ENDED] = labels
        return
    stage.joint[block] = fit
    stage.final |= dict(zip(labels, fit.curves, strict=True))


def _fit_with_asymptote(stages: list[FittedStage], label: str) -> None:
    """Fit the stages with one B, which depends on the readout and not on the gates."""
    ends = [stage.signals[label].means[-1] for stage in stages if changes(stage.signals[label])]
    usable = []
    for stage in stages:
        signal = stage.signals[label]
        # A flat curve that lies above the end of the other stage's has only barely begun to fall.
        if changes(signal) or any(signal.means.min() > end and stands_out(signal, end) for end in ends):
            usable.append(stage)
        else:
            stage.faults[Fault.FLAT].append(label)
    if usable:
        fit = fit_signals([stage.signals[label] for stage in usable], asymptote=None)
        for stage, curve in zip(usable, fit.curves, strict=True):
            _accept(stage, label, curve, final=True)
            stage.asymptote = fit.asymptote
