"""A benchmarking group from its generators."""

from collections.abc import Iterable
from typing import Any

from ...core import InputError
from ..gates import count_qubits, identify_gate
from ._compiled import list_generators, read_generators
from ._listed import ListedGroup


def generate_group(generators: Iterable[Any], qubits: int | None = None) -> ListedGroup:
    """List the finite group that some gates generate, up to phase, and find its sectors.

    Args:
        generators: Unitary matrices, or names such as ``"H"``, ``"CNOT q2 q1"`` and ``"Paulis"``.
            A gate on fewer qubits than the group, unless they are named, is applied to each in turn.
        qubits: How many, called q1, q2, …. By default, those of the largest generator.

    Returns:
        A group with an ``order`` and ``sectors``, each with a ``dimension``, the trivial one first.

    Raises:
        InputError: The group is infinite or too large, or has equivalent or complex sectors.

    >>> group = generate_group(["sqrt-SWAP", "Paulis"])
    >>> group.order, [sector.dimension for sector in group.sectors]
    (256, [1, 1, 1, 1, 4, 4, 4])
    """
    written = list_generators(generators)
    if qubits is None:
        qubits = max(count_qubits(identify_gate(gate).matrix) for gate in written)
    if qubits not in (1, 2, 3):
        raise InputError(f"qubits is {qubits!r}. A group can be generated on 1, 2 or 3.")

    names = [f"q{position + 1}" for position in range(int(qubits))]
    group = ListedGroup(read_generators(written, names))
    # Finding the sectors refuses a group that cannot be benchmarked, which the caller should learn here.
    _ = group.sectors
    return group
