"""The rule by which a run stops once its estimate is precise enough."""

from numbers import Real

import numpy as np
from numpy.typing import NDArray

from ...analysis import Estimate, Result
from ...core import InputError
from ...sequencer.protocols import Circuits
from ..dataset import Header

# The standard error comes from the scatter between sequences. That of fewer is too often small by chance,
# and a run that stops at the first small error would pick out just those cases.
_FEWEST_SEQUENCES = 10

# With less than this share of their shots, too few periods are filled to show noise that passes share.
_LEAST_SHARE_OF_SHOTS = 0.25


def check_goal(until_stderr: float | None) -> float | None:
    """Refuse what cannot be the standard error of a fidelity, and give it as a plain number."""
    if until_stderr is None:
        return None
    if not isinstance(until_stderr, Real) or not 0 < until_stderr < 1:
        raise InputError(
            f"--until-stderr (in Python, until_stderr) is {until_stderr!r}. Give the standard error of the "
            "fidelity as a number between 0 and 1, such as 0.0005 for 0.05 %."
        )
    return float(until_stderr)


def main_estimate(result: Result) -> Estimate | None:
    """Give the gate's fidelity, or that of the reference stage if no gate is interleaved."""
    if result.gate is None and result.interleaved is None:
        return result.reference.fidelity
    return result.gate.estimate if result.gate else None


def has_reached(goal: float, result: Result) -> bool:
    """Tell whether there is an estimate, and its standard error is at most ``goal``."""
    estimate = main_estimate(result)
    return estimate is not None and estimate.stderr <= goal


def is_precise_enough(goal: float, result: Result, circuits: Circuits, played: NDArray[np.int64]) -> bool:
    """Tell whether a run has reached its goal, with enough data for the standard error to be trusted.

    Args:
        goal: The standard error that is wanted.
        result: That of the shots so far.
        circuits: All that the run is to play.
        played: The shots that each has so far, shape (circuits,).
    """
    if circuits.experiment.sequences < _FEWEST_SEQUENCES:
        return False
    # Circuits come in rounds, each with one sequence of every length and stage.
    circuits_per_round = len(circuits) // circuits.experiment.sequences
    first_rounds = played[: _FEWEST_SEQUENCES * circuits_per_round]
    if first_rounds.min() < _LEAST_SHARE_OF_SHOTS * circuits.shots:
        return False
    return has_reached(goal, result)


def explain_ending(header: Header, played: int, result: Result) -> str | None:
    """Say that a finished run stopped early, or that it missed its goal. Otherwise give None."""
    goal = header.options.until_stderr
    stopped = f"This run stopped early, after {played:,} of its {header.planned_shots:,} shots"
    if header.stopped_by == "until_stderr":
        return f"{stopped}, as the standard error had reached {goal:g}."
    if header.stopped_by == "on_batch":
        return f"{stopped}, as on_batch asked. The intervals do not hold if it went by the fidelity's value."
    if goal is not None and not has_reached(goal, result):
        return f"Every shot was played, and the standard error did not reach {goal:g}. Plan more sequences."
    if goal is not None and header.circuits.experiment.sequences < _FEWEST_SEQUENCES:
        return f"Every shot was played, as a run needs {_FEWEST_SEQUENCES} sequences to stop early."
    return None
