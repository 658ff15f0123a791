"""The one sampler: seeded sequences, their variants and their recovery gates, for any protocol."""

import secrets
from functools import lru_cache
from typing import Any

import numpy as np

from .._errors import InputError
from ..groups._blocks import block_unitary
from ..groups._group import Group
from ._bases import measurement, preparation
from ._catalogue import find_protocol
from ._circuits import Circuits, Role
from ._experiment import Experiment
from ._native import Block
from ._protocol import Protocol
from ._variants import choose_flips, choose_variants, count_variants

MAX_CIRCUITS = 5_000_000
MAX_LAYERS = 20_000_000
_ABSENT = -1


def sample_circuits(experiment: Experiment) -> Circuits:
    """Draw an experiment's sequences, and find the variants and the recovery gate of each.

    A missing seed is drawn and a missing readout is parity; ``circuits.experiment`` has both.

    >>> circuits = sample_circuits(Experiment(lengths=[1, 4], sequences=5, seed=7))
    >>> len(circuits)  # 2 stages, 2 lengths, 5 sequences, 3 parities and 4 Paulis
    240
    """
    seed = secrets.randbelow(2**32) if experiment.seed is None else experiment.seed
    experiment = experiment.model_copy(update={"seed": seed, "readout": experiment.readout or "parity"})
    protocol = find_protocol(experiment)
    _check_size(experiment, protocol)
    rng = np.random.default_rng(seed)
    points = [(stage, m) for stage, lengths in enumerate(experiment.stages.values()) for m in lengths]
    # Neighbours in a round are the two stages at one length, whose ratio matters most.
    points.sort(key=lambda point: point[::-1])
    rounds, group = experiment.sequences, protocol.group
    firsts, others, inverses = _draw(protocol, points, rounds, rng)

    variants = choose_variants(experiment, protocol, len(firsts), rng)
    flips = choose_flips(experiment, protocol, variants.shape, rng)
    probes = np.broadcast_to(np.arange(len(protocol.probes))[:, None], variants.shape)
    blocks = _Blocks(group)
    merged = group.multiply(firsts[:, None, None], protocol.variant_elements[variants])
    layers = blocks.add_elements(Role.LAYER, np.concatenate([merged.ravel(), others.ravel()]))
    starts, which = np.unique(probes << protocol.qubits | flips, return_inverse=True)
    prepared = [
        blocks.add(Role.PREPARATION, preparation(protocol.probes[probe].basis, bits))
        for probe, bits in (divmod(start, 2**protocol.qubits) for start in starts.tolist())
    ]
    head, heads = _pairs(np.array(prepared)[which.ravel()], layers[: merged.size])
    gate = blocks.add(Role.GATE, protocol.gate.block) if protocol.gate else _ABSENT
    bodies = _bodies(layers[merged.size :].reshape(others.shape), points, gate)
    tail, tails = _pairs(*_recover(protocol, inverses, blocks))

    sizes = [(heads != _ABSENT).sum(axis=1), np.tile([m - 1 + stage * m for stage, m in points], rounds)]
    sizes.append((tails != _ABSENT).sum(axis=1))
    sequences, each = np.arange(len(firsts)), variants[0].size
    return Circuits(
        experiment=experiment,
        head=head,
        body=len(heads) + np.repeat(sequences, each),
        tail=len(heads) + len(sequences) + np.repeat(tail, variants.shape[-1]),
        variant=variants.ravel(),
        probe=probes.ravel(),
        sequence_starts=np.arange(len(sequences) + 1) * each,
        sequence_keys=np.column_stack([np.tile(points, (rounds, 1)), sequences // len(points)]),
        part_starts=np.cumsum(np.concatenate([[0], *sizes])),
        part_blocks=np.concatenate([heads[heads != _ABSENT], bodies.ravel(), tails[tails != _ABSENT]]),
        roles=np.concatenate(blocks.roles),
        variant_labels=tuple(protocol.variants),
        block=blocks,
    )


class _Blocks:
    """Numbers the distinct blocks of an experiment, and gives the native gates of each."""

    def __init__(self, group: Group) -> None:
        self.roles: list[np.ndarray] = []
        self._group = group
        self._entries: list[Any] = []

    def __call__(self, block: int) -> Block:
        if not isinstance(entry := self._entries[block], tuple):
            entry = self._entries[block] = self._group.compile(entry)
        return entry

    def add(self, role: Role, block: Block) -> int:
        if not block and role != Role.GATE:
            return _ABSENT
        self.roles.append(np.array([role]))
        self._entries.append(block)
        return len(self._entries) - 1

    def add_elements(self, role: Role, elements: np.ndarray) -> np.ndarray:
        distinct, which = np.unique(elements, return_inverse=True)
        self.roles.append(np.full(len(distinct), role))
        self._entries.extend(distinct)
        return which.reshape(elements.shape) + (len(self._entries) - len(distinct))


def _check_size(experiment: Experiment, protocol: Protocol) -> None:
    lengths = [length for stage in experiment.stages.values() for length in stage]
    variants = len(protocol.probes) * count_variants(experiment, protocol)
    # Beyond three qubits, each qubit doubles the memory that an element takes.
    shrink = 2 ** max(protocol.qubits - 3, 0)
    for what, count, limit in (
        ("circuits", experiment.sequences * len(lengths) * variants, MAX_CIRCUITS // shrink),
        ("random layers", experiment.sequences * sum(lengths), MAX_LAYERS // shrink),
    ):
        if count > limit:
            raise InputError(
                f"The experiment is too large: it has {count:,} {what}, and the limit is {limit:,}. "
                "Use fewer sequences, lengths or Paulis, or split it into several runs."
            )


def _draw(
    protocol: Protocol, points: list[tuple[int, int]], rounds: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sequence's first layer, each round's other layers, and each sequence's inverse."""
    group, members = protocol.group, protocol.layers
    gate = group.find(protocol.gate.unitary) if protocol.gate else None
    firsts, others, products = [], [], []
    for stage, length in points:
        shape = (rounds, length)
        layers = group.sample(rng, shape) if members is None else rng.choice(members, shape)
        firsts.append(layers[:, 0])
        others.append(layers[:, 1:])
        products.append(group.compose(group.multiply(gate, layers) if stage and gate is not None else layers))
    return np.stack(firsts, 1).ravel(), np.hstack(others), group.inverse(np.stack(products, 1).ravel())


def _bodies(layers: np.ndarray, points: list[tuple[int, int]], gate: int) -> np.ndarray:
    """Put the gate before, between and after the layers of each interleaved body, for every round."""
    is_layer = np.concatenate([np.arange(2 * m - 1) % 2 if stage else np.ones(m - 1) for stage, m in points])
    bodies = np.full((len(layers), len(is_layer)), gate)
    bodies[:, is_layer == 1] = layers
    return bodies


def _recover(protocol: Protocol, inverses: np.ndarray, blocks: _Blocks) -> tuple[np.ndarray, np.ndarray]:
    """The recovery and the measurement block for each sequence and probe."""
    merged, separate = zip(*_measurements(protocol), strict=True)
    recoveries = protocol.group.multiply(np.array(merged), inverses[:, None])
    after = [blocks.add(Role.MEASUREMENT, block) for block in separate]
    return blocks.add_elements(Role.RECOVERY, recoveries).ravel(), np.tile(after, len(inverses))


@lru_cache(maxsize=32)
def _measurements(protocol: Protocol) -> list[tuple[np.ndarray, Block]]:
    """Each probe's last gate: an element to merge into the recovery if the group has it, else a block."""
    found = []
    for probe in protocol.probes:
        block = measurement(probe, protocol.readout)
        element = protocol.group.find(block_unitary(block, protocol.qubits))
        found.append((protocol.variant_elements[0], block) if element is None else (element, ()))
    return found


def _pairs(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct pairs of blocks, and list them."""
    base = second.max() + 2
    codes, which = np.unique((first + 1) * base + second + 1, return_inverse=True)
    return which, np.column_stack(np.divmod(codes, base)) - 1
