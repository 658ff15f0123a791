"""A benchmarking group from its generators."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...core import InputError
from ._gates import Gate, gate_size, read_gates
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
    written = _expand(generators)
    count = max(map(gate_size, written)) if qubits is None else qubits
    if count not in (1, 2, 3):
        raise InputError(f"qubits is {count!r}. A group can be generated on 1, 2 or 3.")
    group = ListedGroup(read_generators(written, [f"q{k + 1}" for k in range(count)]))
    _ = group.sectors
    return group


def read_generators(written: Iterable[Any], qubits: Sequence[str]) -> list[Gate]:
    """Read names and matrices, each in all the places that it stands for."""
    return [gate for item in _expand(written) for gate in read_gates(item, qubits)]


def _expand(written: Iterable[Any]) -> list[Any]:
    items = []
    for item in [written] if isinstance(written, str) else written:
        is_paulis = isinstance(item, str) and item.strip().casefold() in ("pauli", "paulis")
        items += ["X", "Z"] if is_paulis else [item]
    if not items:
        raise InputError("there are no generators. Give at least one, such as H.")
    return items
