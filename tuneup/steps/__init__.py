"""The steps of a tune-up, one in each file. They know circuits and fitted phases, and no instrument."""

from ._amplitude import AmplitudeStep
from ._crosstalk import CrosstalkStep
from ._cz_phase import CzPhaseStep
from ._exchange import ConditionalPhaseStep
from ._frequency import FrequencyStep
from ._step import Finding, TuneStep

STEPS: dict[str, type[TuneStep]] = {
    step.name: step
    for step in (FrequencyStep, AmplitudeStep, CrosstalkStep, ConditionalPhaseStep, CzPhaseStep)
}
"""Every step by its name, in the order in which they are taken."""

__all__ = ["STEPS", "Finding", "TuneStep"]
