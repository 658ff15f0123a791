"""The exact probability of each outcome of each circuit."""

from functools import reduce

import numpy as np

from ...core import InputError, origin_of
from ...sequencer.protocols import Circuits
from ._gates import NoisyGates, noisy_gates
from ._noise import Noise

_NUMBERS_AT_ONCE = 2**21


def outcome_probabilities(circuits: Circuits, noise: Noise) -> np.ndarray:
    """Shape (circuits, outcomes + 1), in the order of the counts table. The last is a detected leak."""
    gates = noisy_gates(circuits.experiment, noise)
    player = _Player(circuits, gates)
    start, effects = _start_state(gates), _effects(gates)
    found = np.zeros((len(circuits), effects.shape[1] + 1))
    step = max(_NUMBERS_AT_ONCE // effects.size, 1)
    for first in range(0, len(circuits), step):
        rows = slice(first, first + step)
        # The readout is carried back through tail and body once, for all the variants that share them.
        ends, end = np.unique(circuits.body[rows] << 32 | circuits.tail[rows], return_inverse=True)
        observables = np.repeat(effects[None], len(ends), axis=0)
        for parts in (ends & (2**32 - 1), ends >> 32):
            player.play(parts, observables, backwards=True)
        heads, head = np.unique(circuits.head[rows], return_inverse=True)
        states = np.repeat(start[None, :, None], len(heads), axis=0)
        player.play(heads, states, backwards=False)
        found[rows, :-1] = np.einsum("cpo,cp->co", observables[end], states[head, :, 0])

    # Rounding leaves probabilities of ±1e-16, and Kraus matrices typed with few digits a little more.
    found = found.clip(0)
    lost = 1 - found.sum(axis=1)
    if lost.max() > 1e-9:
        found[:, -1 if noise.leaked == "detected" else -2] += lost.clip(0)
    return found / found.sum(axis=1, keepdims=True)


class _Player:
    """Plays many parts at once, a block of each at a time."""

    def __init__(self, circuits: Circuits, gates: NoisyGates) -> None:
        self._circuits, self._gates = circuits, gates
        self._table = None
        if gates.protocol.qubits <= 2:
            roles = circuits.roles.tolist()
            self._table = np.array([gates.matrix(role, circuits.block(b)) for b, role in enumerate(roles)])

    def play(self, parts: np.ndarray, states: np.ndarray, *, backwards: bool) -> None:
        """Change ``states``, shape (parts, 4^q, columns), in place."""
        circuits = self._circuits
        starts, stops = circuits.part_starts[parts], circuits.part_starts[parts + 1]
        order = np.argsort(starts - stops)
        starts, stops, moving = starts[order], stops[order], states[order]
        sizes = stops - starts
        for time, active in enumerate(np.searchsorted(-sizes, -np.arange(sizes[0])).tolist()):
            blocks = circuits.part_blocks[stops[:active] - 1 - time if backwards else starts[:active] + time]
            if self._table is not None:
                matrices = self._table[blocks]
                moving[:active] = (matrices.mT if backwards else matrices) @ moving[:active]
                continue
            for row, block in enumerate(blocks.tolist()):
                role, natives = int(circuits.roles[block]), circuits.block(block)
                moving[row] = self._gates.apply(role, natives, moving[row], backwards=backwards)
        states[order] = moving


def _start_state(gates: NoisyGates) -> np.ndarray:
    """The expectation of each Pauli."""
    flips = gates.per_qubit(gates.noise.preparation, "preparation")
    return reduce(np.kron, [np.array([1, 0, 0, 1 - 2 * flip]) for flip in flips])


def _effects(gates: NoisyGates) -> np.ndarray:
    """Shape (4^q, outcomes): the weight of each Pauli's expectation in each outcome's probability."""
    errors, qubits = gates.noise.readout, gates.protocol.qubits
    wrong = [gates.per_qubit(p, "readout") for p in (errors.zero_as_one, errors.one_as_zero)]
    confusions = [np.array([[1 - up, up], [down, 1 - down]]) for up, down in zip(*wrong, strict=True)]
    bits = reduce(np.kron, [np.array([[1, 1], [0, 0], [0, 0], [1, -1]]) / 2] * qubits)
    if gates.protocol.readout == "spins":
        return bits @ reduce(np.kron, confusions)
    if any(len(set(probabilities)) > 1 for probabilities in wrong):
        raise InputError(
            f"{origin_of(gates.noise)}: readout differs between qubits, but a parity is one bit. Give one "
            "number for each direction, or set readout: spins in the experiment."
        )
    return bits @ np.eye(2)[np.bitwise_count(np.arange(2**qubits)) % 2] @ confusions[0]
