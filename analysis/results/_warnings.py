"""The stable code of each warning. Programs go by the code, as the wording may change."""

from dataclasses import dataclass
from enum import StrEnum


class WarningCode(StrEnum):
    """Every kind of warning that a result can have. A code is never renamed, nor given another meaning."""

    # A decay cannot be fitted.
    NO_SHOTS = "no-shots"
    NOT_MEASURED = "not-measured"
    NOT_ISOLATED = "not-isolated"
    NO_SIGNAL = "no-signal"
    DECAY_ENDED = "decay-ended"
    CURVE_GROWS = "curve-grows"

    # The design of the experiment is weak.
    FEW_LENGTHS = "few-lengths"
    FEW_SEQUENCES = "few-sequences"
    DECAY_BARELY_BEGUN = "decay-barely-begun"
    PAULI_MISSING = "pauli-missing"
    PARTIAL_COUNTS = "partial-counts"
    STAGES_IN_TURN = "stages-in-turn"
    LENGTHS_IN_TURN = "lengths-in-turn"
    MIXED_ROWS = "mixed-rows"
    LOOSE_ASYMPTOTE = "loose-asymptote"

    # The data do not follow the model.
    NOT_EXPONENTIAL = "not-exponential"
    SECTORS_DISAGREE = "sectors-disagree"
    DRIFT = "drift"
    CORRELATED_SEQUENCES = "correlated-sequences"
    INTERLEAVED_BETTER = "interleaved-better"
    LEAKAGE = "leakage"
    SECTOR_SIGNS = "sector-signs"
    NO_REPEATED_BOUND = "no-repeated-bound"

    # The options do not suit the counts.
    WRONG_ASYMPTOTE = "wrong-asymptote"
    OPTIONS_OVERRIDE = "options-override"

    # What a run knows beyond its counts.
    PARTIAL_RUN = "partial-run"
    CALIBRATION_CHANGED = "calibration-changed"
    NO_READOUT_SIGNAL = "no-readout-signal"
    THRESHOLD_MISPLACED = "threshold-misplaced"
    READOUT_SIDES_UNCLEAR = "readout-sides-unclear"
    FEW_SHOTS_KEPT = "few-shots-kept"

    # A program added the warning as plain text.
    OTHER = "other"


@dataclass(frozen=True)
class CodedWarning:
    """A warning with its code.

    Attributes:
        code: What kind of warning it is.
        text: What is wrong and what to do, in whole sentences.
        stage: The name of the stage that it is about, or ``None`` if it is not about a single one.
    """

    code: WarningCode
    text: str
    stage: str | None = None
