"""The one sampler: seeded sequences, their variants and their recovery gates, for any protocol."""

import secrets
from functools import lru_cache

import numpy as np

from ...core import InputError, naming, origin_of, require
from ..gates import Block, block_unitary
from ._bases import measurement, preparation
from ._block_list import ABSENT, BlockList
from ._catalogue import find_protocol
from ._circuits import Circuits, Role
from ._experiment import Experiment
from ._protocol import Protocol
from ._variants import check_variants, choose_flips, choose_variants, count_variants

MAX_CIRCUITS = 5_000_000
MAX_LAYERS = 20_000_000


def sample_circuits(experiment: Experiment) -> Circuits:
    """Draw an experiment's sequences, and find the variants and the recovery gate of each.

    A missing seed is drawn and a missing readout is parity; ``circuits.experiment`` has both.

    >>> circuits = sample_circuits(Experiment(lengths=[1, 4], sequences=5, seed=7))
    >>> len(circuits)  # 2 stages, 2 lengths, 5 sequences, 3 parities and 4 Paulis
    240
    """
    require(experiment, Experiment, "use Experiment.from_file(path)")
    seed = secrets.randbelow(2**32) if experiment.seed is None else experiment.seed
    experiment = experiment.model_copy(update={"seed": seed, "readout": experiment.readout or "parity"})
    protocol = find_protocol(experiment)
    check_experiment(experiment, protocol)
    rng = np.random.default_rng(seed)
    points = [(stage, m) for stage, listed in enumerate(experiment.stages.values()) for m in listed]
    # Neighbours in a round are the two stages at one length, whose ratio matters most.
    points.sort(key=lambda point: point[::-1])
    rounds, group = experiment.sequences, protocol.group
    stages, lengths = np.array(points).T
    drawn, inverses = _draw(protocol, stages, lengths, rounds, rng)
    first_rows = np.cumsum(lengths) - lengths
    firsts, others = drawn[first_rows].T.ravel(), np.delete(drawn, first_rows, axis=0)

    variants = choose_variants(experiment, protocol, len(firsts), rng)
    flips = choose_flips(experiment, protocol, variants.shape, rng)
    probes = np.broadcast_to(np.arange(len(protocol.probes))[:, None], variants.shape)
    blocks = BlockList(group)
    merged = group.multiply(firsts[:, None, None], protocol.variant_elements[variants])
    layers = blocks.add_elements(Role.LAYER, np.concatenate([merged.ravel(), others.ravel()]))
    starts, which = np.unique(probes << protocol.qubits | flips, return_inverse=True)
    prepared = [
        blocks.add(Role.PREPARATION, preparation(protocol.probes[probe].basis, bits))
        for probe, bits in (divmod(start, 2**protocol.qubits) for start in starts.tolist())
    ]
    head, heads = _pairs(np.array(prepared)[which.ravel()], layers[: merged.size])
    gate = blocks.add(Role.GATE, protocol.gate.block) if protocol.gate else ABSENT
    bodies = _bodies(layers[merged.size :].reshape(others.shape), gate, stages, lengths)
    tail, tails = _pairs(*_recover(protocol, inverses, blocks))

    sizes = [(heads != ABSENT).sum(axis=1), np.tile((1 + stages) * lengths - 1, rounds)]
    sizes.append((tails != ABSENT).sum(axis=1))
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
        part_blocks=np.concatenate([heads[heads != ABSENT], bodies, tails[tails != ABSENT]]),
        roles=np.concatenate(blocks.roles),
        variant_labels=tuple(protocol.variants),
        block=blocks,
    )


def check_experiment(experiment: Experiment, protocol: Protocol) -> None:
    """Refuse an experiment that does not suit its protocol, or is too large to draw."""
    with naming(origin_of(experiment)):
        check_variants(experiment, protocol)
        _check_size(experiment, protocol)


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
                f"the experiment is too large: it has {count:,} {what}, and the limit is {limit:,}. "
                "Use fewer sequences, lengths or Paulis, or split it into several runs."
            )


def _draw(
    protocol: Protocol, stages: np.ndarray, lengths: np.ndarray, rounds: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The layers, shape (sum of lengths, rounds), and the inverse of each sequence in the order of play."""
    group, members, shape = protocol.group, protocol.layers, (int(lengths.sum()), rounds)
    layers = group.sample(rng, shape) if members is None else rng.choice(members, shape)
    steps, is_interleaved = layers.copy(), stages.repeat(lengths) == 1
    if protocol.gate_element is not None:
        steps[is_interleaved] = group.multiply(protocol.gate_element, layers[is_interleaved])
    return layers, group.inverse(group.compose(steps, lengths).T.ravel())


def _bodies(layers: np.ndarray, gate: int, stages: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Each round's bodies, end to end: the layers but the first, and the gate after every interleaved one."""
    is_first = np.zeros(lengths.sum(), bool)
    is_first[np.cumsum(lengths) - lengths] = True
    rows = np.column_stack([np.cumsum(~is_first) - 1, np.full(len(is_first), len(layers))])
    is_played = np.column_stack([~is_first, stages.repeat(lengths) == 1])
    return np.vstack([layers, np.full(layers.shape[1], gate)])[rows[is_played]].T.ravel()


def _recover(protocol: Protocol, inverses: np.ndarray, blocks: BlockList) -> tuple[np.ndarray, np.ndarray]:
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
