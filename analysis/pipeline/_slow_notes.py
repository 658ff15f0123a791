"""Saying what was found of slow noise."""

from collections.abc import Iterator

from ..fidelities import least_slow_share
from ..results import Result
from ..stages import Scores

# Steady noise seems to have a spread this many standard errors above 0 about once in 1,000 stages.
_CLEAR = 3.0


def explain_slow_noise(result: Result, scores: Scores) -> Iterator[str]:
    """Give a note on the stages whose noise is clearly slow, and one on noise that sequences share."""
    shares = []
    for name, stage in result.stages.items():
        spread = stage.slow_noise
        if spread is not None and spread.low > 0 and spread.value > _CLEAR * spread.stderr:
            shares.append(f"{100 * least_slow_share(spread.value):.0f} % or more in the {name} stage")
    if shares:
        yield f"Part of the error looks like slow noise, which the intervals allow for: {', '.join(shares)}."
    if scores.shares_noise:
        yield (
            "The noise differs between passes or uploads, and the intervals include that scatter. "
            "More shots, or a longer run, would narrow them."
        )
