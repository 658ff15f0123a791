"""The lengths, sequences and shots that give the most precision for a cost."""

import math
from collections.abc import Sequence

from ...core import InputError
from ...sequencer.protocols import Experiment
from ..simulation import Noise
from ._candidates import Candidate, list_candidates
from ._precision import PILOT_SEQUENCES, expected_precision
from ._repeats import propose_repeats, with_repeats
from ._size import FEWEST_SEQUENCES, Cost, most_sequences, with_design

# Fresh sequences always beat repeated shots. Among designs this close to the best, the one with
# the fewest circuits is the easier to play.
_NEARLY_BEST = 1.2
_ENOUGH_SHOTS = 1000  # A signal that this many do not show is not there.


def propose(
    experiment: Experiment,
    devices: Sequence[Noise],
    cost: Cost,
    *,
    budget: float | None = None,
    stderr: float | None = None,
) -> Experiment:
    """Change the lengths, sequences, Paulis and shots of an experiment, to meet one of two goals.

    Args:
        experiment: Gives the protocol, the readout and the seed. If it has repeats, they are chosen anew.
        devices: Those that it may meet. The design suits them all.
        cost: What an experiment takes, in shots or in seconds. It should be linear in the sequences,
            the mean lengths and the shots, or nearly so.
        budget: Get the least standard error within this cost.
        stderr: Or get this standard error, on the hardest device, at the least cost.

    Raises:
        InputError: If no design can meet the goal.
    """
    experiment = experiment.replace(paulis=None)
    if experiment.repeats:
        repeats = propose_repeats(experiment, devices) or experiment.repeats
        experiment = with_repeats(experiment, repeats)
    candidates = list_candidates(experiment, devices, cost, budget, stderr)
    # The models only rank the designs. The number of sequences comes from the real cost or analysis.
    if budget is not None:
        return _best_within_budget(experiment, candidates, cost, budget)
    assert stderr is not None
    if not candidates:
        raise _out_of_reach(stderr)
    return _size_for_precision(experiment, _choose(candidates), devices, stderr)


def _choose(candidates: Sequence[Candidate]) -> Candidate:
    """Among those that are nearly the best, take the best of those with the most shots."""
    least_loss = min(candidate.loss for candidate in candidates)
    good = [candidate for candidate in candidates if candidate.loss <= least_loss * _NEARLY_BEST]
    return min(good, key=lambda candidate: (-candidate.shots, candidate.loss))


def _best_within_budget(
    experiment: Experiment, candidates: Sequence[Candidate], cost: Cost, budget: float
) -> Experiment:
    """Size the best design. Should it really cost too much, go on to those that are cheaper."""
    while candidates:
        chosen = _choose(candidates)
        design = _size_for_budget(experiment, chosen, cost, budget)
        if design is not None:
            return design
        candidates = [candidate for candidate in candidates if _may_cost_less(candidate, chosen)]
    raise InputError(
        f"The budget is too small for {FEWEST_SEQUENCES} sequences of each length, with one shot each. "
        "Allow more."
    )


def _may_cost_less(candidate: Candidate, other: Candidate) -> bool:
    """Tell whether a design has fewer shots than another, or by the model leaves room for more sequences."""
    return candidate.shots < other.shots or candidate.sequences > other.sequences


def _size_for_budget(
    experiment: Experiment, chosen: Candidate, cost: Cost, budget: float
) -> Experiment | None:
    """Scale the sequences to the budget, and then take some away until the real cost is within it.

    Returns:
        ``None`` if too few would be left.
    """
    design = with_design(experiment, chosen.lengths, chosen.shots, chosen.sequences)
    in_proportion = math.floor(design.sequences * budget / cost(design))
    sequences = min(in_proportion, most_sequences(experiment, chosen.lengths))
    while sequences >= FEWEST_SEQUENCES:
        design = design.replace(sequences=sequences)
        spent = cost(design)
        if spent <= budget:
            return design
        in_proportion = math.floor(sequences * budget / spent)
        sequences = min(in_proportion, sequences - 1)
    return None


def _size_for_precision(
    experiment: Experiment, chosen: Candidate, devices: Sequence[Noise], stderr: float
) -> Experiment:
    """Choose the sequences so that the hardest device gives this standard error.

    They are scaled as if the error fell as 1/√n. That of a small design does not, so the new design is
    simulated in its turn.
    """
    design = with_design(experiment, chosen.lengths, chosen.shots, chosen.sequences)
    most = most_sequences(experiment, chosen.lengths)
    was_resized = False
    while True:
        expected = expected_precision(design, devices).stderr
        if expected is None:  # There are too few shots to show a signal at all.
            if design.shots >= _ENOUGH_SHOTS:
                raise _out_of_reach(stderr)
            design = design.replace(shots=3 * design.shots)
            continue

        tried = design.sequences
        needed = math.ceil(tried * (expected.high / stderr) ** 2)
        if was_resized and needed <= tried:
            return design
        if needed > most:
            raise _out_of_reach(stderr)

        design = design.replace(sequences=max(needed, FEWEST_SEQUENCES))
        was_resized = True
        # From this size on, another simulation would only repeat the same pilot.
        if min(tried, needed) >= PILOT_SEQUENCES:
            return design


def _out_of_reach(stderr: float) -> InputError:
    return InputError(
        f"A standard error of {stderr:g} is out of reach of one experiment. Ask for less, and repeat it."
    )
