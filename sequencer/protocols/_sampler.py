"""The one sampler: seeded sequences, their variants and their recovery gates, for any protocol."""

import secrets
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core import InputError, naming, origin_of, require
from ..gates import Block, block_unitary
from ..groups import with_own_gates
from ._bases import measurement, preparation
from ._block_list import ABSENT, BlockList
from ._catalogue import find_protocol
from ._circuits import Circuits, Role
from ._experiment import Experiment
from ._protocol import Protocol
from ._rounds import RoundLayout
from ._variants import check_variants, choose_flips, choose_variants, count_variants

MAX_CIRCUITS = 5_000_000
MAX_LAYERS = 20_000_000


class _Parts(NamedTuple):
    """The distinct heads, bodies or tails of an experiment.

    Attributes:
        blocks: The blocks of them all, end to end.
        sizes: The number of blocks in each.
        of_circuit: For each circuit, the position of its own among them.
    """

    blocks: np.ndarray
    sizes: np.ndarray
    of_circuit: np.ndarray


def sample_circuits(experiment: Experiment) -> Circuits:
    """Draw an experiment's sequences, and find the variants and the recovery gate of each.

    Args:
        experiment: A missing seed is drawn, and a missing readout is parity.

    Returns:
        The circuits. Their ``experiment`` has the seed and the readout filled in.

    Raises:
        InputError: The experiment does not suit its protocol, or is too large.

    >>> circuits = sample_circuits(Experiment(lengths=[1, 4], sequences=5, seed=7))
    >>> len(circuits)  # 2 stages, 2 lengths, 5 sequences, 3 parities and 4 Paulis
    240
    """
    require(experiment, Experiment, "use Experiment.from_file(path)")
    seed = secrets.randbelow(2**32) if experiment.seed is None else experiment.seed
    readout = experiment.readout or "parity"
    experiment = experiment.model_copy(update={"seed": seed, "readout": readout})
    protocol = find_protocol(experiment)
    check_experiment(experiment, protocol)

    layout = RoundLayout(experiment)
    sequence_keys = layout.sequence_keys(rounds=experiment.sequences)
    sequence_count = len(sequence_keys)

    # The order of these draws decides which circuits a seed gives.
    rng = np.random.default_rng(seed)
    layers = _draw_layers(protocol, (layout.rows, experiment.sequences), rng)
    variants = choose_variants(experiment, protocol, sequence_count, rng)
    flips = choose_flips(experiment, protocol, variants.shape, rng)
    # Like the variants and the flips, this has an entry for each circuit: (sequences, probes, variants).
    probes = np.broadcast_to(np.arange(len(protocol.probes))[:, None], variants.shape)
    circuits_per_sequence = variants[0].size

    blocks = BlockList(protocol)
    first_layers, later_layers = _add_layers(protocol, layout, layers, variants, blocks)
    preparations = _add_preparations(protocol, probes, flips, blocks)
    gate = blocks.add(Role.GATE, protocol.gate.block) if protocol.gate else ABSENT
    inverses = _invert_sequences(protocol, layout, layers)
    recoveries, measurements = _add_endings(protocol, inverses, blocks)

    heads = _distinct_pairs(preparations, first_layers, circuits_each=1)
    bodies = _Parts(
        blocks=layout.bodies(later_layers, gate),
        sizes=np.tile(layout.body_sizes, experiment.sequences),
        of_circuit=np.arange(sequence_count).repeat(circuits_per_sequence),
    )
    tails = _distinct_pairs(recoveries, measurements, circuits_each=variants.shape[-1])

    # Parts are numbered in one list: the heads, then the bodies, then the tails.
    first_body = len(heads.sizes)
    first_tail = first_body + sequence_count
    part_sizes = np.concatenate([[0], heads.sizes, bodies.sizes, tails.sizes])
    return Circuits(
        experiment=experiment,
        head=heads.of_circuit,
        body=first_body + bodies.of_circuit,
        tail=first_tail + tails.of_circuit,
        variant=variants.ravel(),
        probe=probes.ravel(),
        sequence_starts=np.arange(sequence_count + 1) * circuits_per_sequence,
        sequence_keys=sequence_keys,
        part_starts=np.cumsum(part_sizes),
        part_blocks=np.concatenate([heads.blocks, bodies.blocks, tails.blocks]),
        roles=blocks.roles,
        variant_labels=tuple(protocol.variants),
        block=blocks.gates,
    )


def check_experiment(experiment: Experiment, protocol: Protocol) -> None:
    """Refuse an experiment that does not suit its protocol, or is too large to draw.

    Args:
        experiment: The experiment, whose file a refusal names.
        protocol: Its protocol, from ``find_protocol``.
    """
    with naming(origin_of(experiment)):
        check_variants(experiment, protocol)
        _check_size(experiment, protocol)


def _check_size(experiment: Experiment, protocol: Protocol) -> None:
    lengths = [length for stage in experiment.stages.values() for length in stage]
    circuits_per_sequence = len(protocol.probes) * count_variants(experiment, protocol)
    circuits = experiment.sequences * len(lengths) * circuits_per_sequence
    # A layer takes more memory for each repeat of the gate after it.
    layers_per_round = 0
    for stage in experiment.stage_kinds:
        layers_per_round += sum(experiment.stages[stage.name]) * max(stage.repeats, 1)
    layers = experiment.sequences * layers_per_round

    # Beyond three qubits, each qubit doubles the memory that an element takes.
    element_size = 2 ** max(protocol.qubits - 3, 0)
    _check_count(circuits, "circuits", MAX_CIRCUITS // element_size)
    _check_count(layers, "random layers", MAX_LAYERS // element_size)


def _check_count(count: int, what: str, limit: int) -> None:
    if count > limit:
        raise InputError(
            f"the experiment is too large: it has {count:,} {what}, and the limit is {limit:,}. "
            "Use fewer sequences, lengths or Paulis, or split it into several runs."
        )


def _draw_layers(protocol: Protocol, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Random elements of the benchmarking group, in the shape (rows of a round, rounds)."""
    if protocol.layers is None:
        return protocol.group.sample(rng, shape)
    return rng.choice(protocol.layers, shape)


def _invert_sequences(protocol: Protocol, layout: RoundLayout, layers: np.ndarray) -> np.ndarray:
    """The element that undoes each sequence, with its interleaved gates, in the order of play."""
    group = protocol.group
    # A step is a layer together with the gates that follow it.
    steps = layers.copy()
    if protocol.gate_element is not None:
        repeated_gate = protocol.gate_element
        for repeats in range(1, layout.repeats.max() + 1):
            if repeats > 1:
                repeated_gate = group.multiply(protocol.gate_element, repeated_gate)
            is_in_stage = layout.repeats_by_row == repeats
            steps[is_in_stage] = group.multiply(repeated_gate, layers[is_in_stage])

    # A sequence of length 0 has the identity as its product.
    identity = protocol.variant_elements[0]
    products = np.full((len(layout.lengths), layers.shape[1]), identity, steps.dtype)
    products[layout.has_layers] = group.compose(steps, layout.lengths[layout.has_layers])
    return group.inverse(products.T.ravel())


def _add_layers(
    protocol: Protocol, layout: RoundLayout, layers: np.ndarray, variants: np.ndarray, blocks: BlockList
) -> tuple[np.ndarray, np.ndarray]:
    """Number the random layers.

    Returns:
        The block of each circuit's first layer, with its variant merged in. Then the blocks of the later
        layers, which the variants share, in the shape (rows that are not first, rounds). A sequence
        of length 0 plays its variant alone, as a part of the preparation.
    """
    has_layers = np.tile(layout.has_layers, layers.shape[1])
    firsts = layers[layout.first_rows].T.reshape(-1, 1, 1)
    merged = protocol.group.multiply(firsts, protocol.variant_elements[variants[has_layers]])
    later = np.delete(layers, layout.first_rows, axis=0)

    numbers = blocks.add_elements(Role.LAYER, np.concatenate([merged.ravel(), later.ravel()]))
    merged_blocks, later_blocks = np.split(numbers, [merged.size])

    first_blocks = np.empty(variants.shape, np.intp)
    first_blocks[has_layers] = merged_blocks.reshape(merged.shape)
    if not has_layers.all():
        alone = protocol.variant_elements[variants[~has_layers]]
        alone_blocks = blocks.add_elements(Role.PREPARATION, alone.ravel())
        first_blocks[~has_layers] = alone_blocks.reshape(alone.shape)
    return first_blocks.ravel(), later_blocks.reshape(later.shape)


def _add_preparations(
    protocol: Protocol, probes: np.ndarray, flips: np.ndarray, blocks: BlockList
) -> np.ndarray:
    """Number the distinct preparations, and give that of each circuit."""
    state_count = 2**protocol.qubits
    starts, start_of_circuit = np.unique(probes * state_count + flips, return_inverse=True)
    numbers = []
    for start in starts.tolist():
        probe, bits = divmod(start, state_count)
        block = preparation(protocol.probes[probe].basis, bits)
        numbers.append(blocks.add(Role.PREPARATION, block))
    return np.array(numbers)[start_of_circuit.ravel()]


def _add_endings(
    protocol: Protocol, inverses: np.ndarray, blocks: BlockList
) -> tuple[np.ndarray, np.ndarray]:
    """Number the recovery gate and the measurement block of each sequence and probe."""
    to_merge, to_follow = _split_measurements(protocol)
    measurements = [blocks.add(Role.MEASUREMENT, block) for block in to_follow]
    elements = protocol.group.multiply(to_merge, inverses[:, None])
    recoveries = blocks.add_elements(Role.RECOVERY, elements)
    return recoveries.ravel(), np.tile(measurements, len(inverses))


@lru_cache(maxsize=32)
def _split_measurements(protocol: Protocol) -> tuple[np.ndarray, list[Block]]:
    """For each probe, an element to merge into the recovery gate, and a block to play after it.

    A probe's measurement is merged if the group has it. Otherwise it is played by itself.
    """
    identity = protocol.variant_elements[0]
    to_merge = []
    to_follow: list[Block] = []
    for probe in protocol.probes:
        block = measurement(probe, protocol.readout, protocol.qubits_read)
        element = protocol.group.find(block_unitary(block, protocol.qubits))
        if element is None:
            to_merge.append(identity)
            to_follow.append(with_own_gates(block, protocol.own_gates))
        else:
            to_merge.append(element)
            to_follow.append(())
    return np.array(to_merge), to_follow


def _distinct_pairs(first: np.ndarray, second: np.ndarray, circuits_each: int) -> _Parts:
    """Make a part of each distinct pair of blocks.

    Args:
        first: The earlier block of each pair, or ``ABSENT``.
        second: The later block, or ``ABSENT``.
        circuits_each: How many circuits in a row play each given pair.
    """
    # Sorting one number for each pair is much faster than sorting rows.
    base = second.max() - ABSENT + 1
    codes = (first - ABSENT) * base + (second - ABSENT)
    distinct, positions = np.unique(codes, return_inverse=True)
    pairs = np.column_stack(np.divmod(distinct, base)) + ABSENT

    is_played = pairs != ABSENT
    return _Parts(
        blocks=pairs[is_played],
        sizes=is_played.sum(axis=1),
        of_circuit=positions.repeat(circuits_each),
    )
