"""Why a decay is missing from a result, and what to measure."""

from enum import Enum, auto

from ...sequencer.protocols import Protocol
from ..results import CodedWarning, WarningCode
from ._words import place


class Fault(Enum):
    """What keeps a sector from being fitted."""

    NO_SHOTS = auto()
    NOT_MEASURED = auto()
    NOT_ISOLATED = auto()
    NO_SIGNAL = auto()
    FLAT = auto()
    FEW_LENGTHS = auto()
    ENDED = auto()
    GROWS = auto()


def explain(fault: Fault, stage: str, sectors: list[str], protocol: Protocol) -> CodedWarning:
    """Give the warning for a fault in some sectors of a stage."""
    where = place(stage, sectors)
    match fault:
        case Fault.NO_SHOTS:
            return CodedWarning(
                WarningCode.NO_SHOTS,
                f"There are no shots in the {stage} stage, so it has no fidelity. Measure that stage.",
                stage,
            )
        case Fault.NOT_MEASURED:
            column = protocol.columns[-1]
            probes = [
                probe.label
                for probe in protocol.probes
                if any(protocol.sectors[signal.sector].label in sectors for signal in probe.signals)
            ]
            remedy = (
                "with that parity mapped onto the readout" if column == "parity" else f"with that {column}"
            )
            return CodedWarning(
                WarningCode.NOT_MEASURED,
                f"A {column} was not measured ({', '.join(probes)}), so there is no decay in {where}, "
                f"nor any value that needs it. Play the same sequences {remedy}.",
                stage,
            )
        case Fault.NOT_ISOLATED:
            return CodedWarning(
                WarningCode.NOT_ISOLATED,
                f"The Paulis that were played cannot isolate {where}: all have the same character there. "
                "Play Paulis that flip the start state as well as those that do not, such as II, IX, XI "
                "and XX.",
                stage,
            )
        case Fault.NO_SIGNAL:
            return CodedWarning(
                WarningCode.NO_SIGNAL,
                f"There is no signal in {where}, even at the shortest lengths, so there is no decay to fit. "
                "Check that the microwaves are on and in tune, that I and Q are not swapped, and that "
                "preparation and readout work. If they do, the decay was over before the first length: "
                "use shorter sequences."
                + " Only the single qubits' sectors are dead, as when the labels and the outcomes list the "
                "qubits in opposite orders. The first letter or bit is the first qubit's."
                * (sorted(sectors) == ["01", "10"]),
                stage,
            )
        case Fault.FLAT:
            return CodedWarning(
                WarningCode.NO_SIGNAL,
                f"There is no signal in {where}: the survival does not change with the length, so neither a "
                "decay nor a free asymptote can be fitted. Check that the microwaves are on and that I and Q "
                "are not swapped. If the qubits are driven, the decay was over before the first length, or "
                "has barely begun: widen the range of lengths, or fix the asymptote.",
                stage,
            )
        case Fault.FEW_LENGTHS:
            return CodedWarning(
                WarningCode.FEW_LENGTHS,
                f"There are too few lengths in {where} to fit a decay. Measure five or more, from 1 to where "
                "the signal has fallen to a third.",
                stage,
            )
        case Fault.ENDED:
            return CodedWarning(
                WarningCode.DECAY_ENDED,
                f"The decay was over before the second length in {where}, so its rate is not resolved. "
                "Add shorter lengths.",
                stage,
            )
        case Fault.GROWS:
            return CodedWarning(
                WarningCode.CURVE_GROWS,
                f"The curve moves away from its asymptote in {where}, so it is no decay and gives no "
                "fidelity. Check that each row has its own length, and look for drift or coherent errors"
                + (", or a wrong asymptote." if protocol.offset else "."),
                stage,
            )
