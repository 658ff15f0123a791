"""Why a decay is missing from a result, and what to measure."""

from collections.abc import Iterator

from ...sequencer.protocols import Protocol
from ..results import CodedWarning, WarningCode
from ..stages import FittedStage, Obstacle
from ._words import place


def explain_obstacles(stage: FittedStage) -> Iterator[CodedWarning]:
    """Give a warning for each thing that kept some sectors of a stage from being fitted."""
    for obstacle, sectors in stage.obstacles.items():
        code, text = _explain(obstacle, stage, sectors)
        yield CodedWarning(code, text, stage.name)


def _explain(obstacle: Obstacle, stage: FittedStage, sectors: list[str]) -> tuple[WarningCode, str]:
    where = place(stage.name, sectors)
    match obstacle:
        case Obstacle.NO_SHOTS:
            return WarningCode.NO_SHOTS, (
                f"There are no shots in the {stage.name} stage, so it has no fidelity. Measure that stage."
            )
        case Obstacle.NOT_MEASURED:
            return WarningCode.NOT_MEASURED, _not_measured(stage.protocol, sectors, where)
        case Obstacle.NOT_ISOLATED:
            return WarningCode.NOT_ISOLATED, (
                f"The Paulis that were played cannot isolate {where}: all have the same character there. "
                "Play Paulis that flip the start state as well as those that do not, such as II, IX, XI "
                "and XX."
            )
        case Obstacle.NO_SIGNAL:
            return WarningCode.NO_SIGNAL, _no_signal(sectors, where)
        case Obstacle.FLAT:
            return WarningCode.NO_SIGNAL, (
                f"There is no signal in {where}: the survival does not change with the length, so neither a "
                "decay nor a free asymptote can be fitted. Check that the microwaves are on and that I and Q "
                "are not swapped. If the qubits are driven, the decay was over before the first length, or "
                "has barely begun: widen the range of lengths, or fix the asymptote."
            )
        case Obstacle.FEW_LENGTHS:
            return WarningCode.FEW_LENGTHS, (
                f"There are too few lengths in {where} to fit a decay. Measure five or more, from 1 to where "
                "the signal has fallen to a third."
            )
        case Obstacle.ENDED:
            return WarningCode.DECAY_ENDED, (
                f"The decay was over before the second length in {where}, so its rate is not resolved. "
                "Add shorter lengths."
            )
        case Obstacle.GROWS:
            suspects = "drift or coherent errors"
            if stage.protocol.has_asymptote:
                suspects += ", or a wrong asymptote"
            return WarningCode.CURVE_GROWS, (
                f"The curve moves away from its asymptote in {where}, so it is no decay and gives no "
                f"fidelity. Check that each row has its own length, and look for {suspects}."
            )


def _not_measured(protocol: Protocol, sectors: list[str], where: str) -> str:
    missing = []
    for probe in protocol.probes:
        shown = [protocol.sectors[signal.sector].label for signal in probe.signals]
        if set(shown) & set(sectors):
            missing.append(probe.label)

    # The table's last key column names the probe: a parity, a basis or a sector.
    column = protocol.columns[-1]
    remedy = "that parity mapped onto the readout" if column == "parity" else f"that {column}"
    return (
        f"A {column} was not measured ({', '.join(missing)}), so there is no decay in {where}, "
        f"nor any value that needs it. Play the same sequences with {remedy}."
    )


def _no_signal(sectors: list[str], where: str) -> str:
    text = (
        f"There is no signal in {where}, even at the shortest lengths, so there is no decay to fit. "
        "Check that the microwaves are on and in tune, that I and Q are not swapped, and that "
        "preparation and readout work. If they do, the decay was over before the first length: "
        "use shorter sequences."
    )
    if sorted(sectors) == ["01", "10"]:
        text += (
            " Only the single qubits' sectors are dead, as when the labels and the outcomes list the "
            "qubits in opposite orders. The first letter or bit is the first qubit's."
        )
    return text
