"""The cheapest way to play each element of a group. A *word* is a list of generators in order of time."""

from collections.abc import Sequence

import numpy as np

from ..gates import Block, count_gates

# Each cost outweighs any number of the next that a word can hold.
LAST_RESORT_COST = 2**40
_ENTANGLING_COST = 2**24
_PULSE_COST = 2**12
_GENERATOR_COST = 1

_UNREACHED = np.iinfo(np.int64).max // 2


def block_cost(block: Block) -> int:
    """A positive number that ranks blocks by their entangling gates, and then by their pulses."""
    entangling, pulses = count_gates(block)
    return entangling * _ENTANGLING_COST + pulses * _PULSE_COST + _GENERATOR_COST


def cheapest_words(steps: np.ndarray, costs: Sequence[int]) -> np.ndarray:
    """Write each element of a listed group as the cheapest product of generators.

    This is the Bellman–Ford search for shortest paths. SciPy's would break ties between equally cheap
    words in its own way, and those ties decide which pulses a seed gives.

    Args:
        steps: Shape (generators, order): the element that each generator makes of each element.
            Element 0 is the identity.
        costs: A positive cost for each generator.

    Returns:
        Shape (order, longest word). Shorter words are padded at the front with the number of generators.
    """
    padding, order = steps.shape
    # The cheapest word so far for each element: its cost, its last generator, and the element before that.
    best_cost = np.full(order, _UNREACHED)
    best_cost[0] = 0
    last = np.full(order, padding, np.uint8)
    parent = np.zeros(order, np.intp)

    changed = np.zeros(1, np.intp)
    while changed.size:
        is_improved = np.zeros(order, bool)
        for generator, cost in enumerate(costs):
            step = steps[generator]
            is_cheaper = best_cost[changed] + cost < best_cost[step[changed]]
            sources = changed[is_cheaper]
            targets = step[sources]
            best_cost[targets] = best_cost[sources] + cost
            last[targets] = generator
            parent[targets] = sources
            is_improved[targets] = True
        changed = np.flatnonzero(is_improved)
    return _spell_out(last, parent)


def _spell_out(last: np.ndarray, parent: np.ndarray) -> np.ndarray:
    """Follow every element back to the identity, and list the generators on the way in order of time."""
    backwards = [last]
    elements = parent
    while elements.any():
        backwards.append(last[elements])
        elements = parent[elements]
    return np.stack(backwards[::-1], axis=1)
