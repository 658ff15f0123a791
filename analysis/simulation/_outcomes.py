"""The exact probability of each outcome of each circuit.

A state is the vector of its 4^q Pauli expectations. An outcome is an *effect*: the weight that each of
those has in its probability. States are carried forward through the heads, and effects backward through
the tails and bodies, so that the long part of a sequence is played once for all its variants.
"""

from functools import reduce

import numpy as np

from ...core import InputError, origin_of
from ...sequencer.protocols import Circuits
from ._gates import MAX_TABULATED_QUBITS, NoisyGates, noisy_gates
from ._noise import Noise

SMALLEST_LEAK = 1e-9
"""A smaller loss of probability is taken for rounding."""

_NUMBERS_AT_ONCE = 2**21
# The columns are the effects of reading 0 and 1 on one qubit, (I ± Z) / 2.
_BIT_EFFECTS = np.array([[1, 1], [0, 0], [0, 0], [1, -1]]) / 2


def outcome_probabilities(circuits: Circuits, noise: Noise) -> np.ndarray:
    """Play circuits through noise channels.

    Args:
        circuits: What to play.
        noise: The errors of the device.

    Returns:
        Shape (circuits, outcomes + 1), in the order of the counts table. The last is a detected leak.
    """
    gates = noisy_gates(circuits.experiment, noise)
    player = _PartPlayer(circuits, gates)
    start = start_state(gates)
    effects = readout_effects(gates)

    probabilities = np.zeros((len(circuits), effects.shape[1] + 1))
    circuits_at_once = max(_NUMBERS_AT_ONCE // effects.size, 1)
    for first in range(0, len(circuits), circuits_at_once):
        rows = slice(first, first + circuits_at_once)
        observables = player.effects_before_body(effects, rows)
        states = player.states_after_head(start, rows)
        # The indices are the circuit, the Pauli and the outcome.
        probabilities[rows, :-1] = np.einsum("cpo,cp->co", observables, states)
    return _with_leaks(probabilities, noise)


class _PartPlayer:
    """Plays many heads, bodies or tails at once, a block of each at a time.

    On few qubits, each block is one matrix, and all parts take a step in one product. On more, such a
    matrix would be too large, and each block is played gate by gate.

    Args:
        circuits: The parts and their blocks.
        gates: What each block does on the noisy device.
    """

    def __init__(self, circuits: Circuits, gates: NoisyGates) -> None:
        self._circuits = circuits
        self._gates = gates
        self._matrices = None
        if gates.protocol.qubits <= MAX_TABULATED_QUBITS:
            self._matrices = block_matrices(circuits, gates)

    def states_after_head(self, start: np.ndarray, rows: slice) -> np.ndarray:
        """Carry the start state forward through the heads of some circuits.

        Args:
            start: Shape (4^q,).
            rows: Which circuits.

        Returns:
            Shape (circuits, 4^q).
        """
        heads, head_of_circuit = np.unique(self._circuits.head[rows], return_inverse=True)
        states = np.tile(start[:, None], (len(heads), 1, 1))
        states = self._play(heads, states, backwards=False)
        return states[head_of_circuit, :, 0]

    def effects_before_body(self, effects: np.ndarray, rows: slice) -> np.ndarray:
        """Carry the readout's effects back through the tails and bodies of some circuits.

        Args:
            effects: Shape (4^q, outcomes).
            rows: Which circuits.

        Returns:
            Shape (circuits, 4^q, outcomes).
        """
        # One number stands for each pair of a body and a tail.
        circuits = self._circuits
        part_count = len(circuits.part_starts)
        pairs = circuits.body[rows] * part_count + circuits.tail[rows]
        distinct, pair_of_circuit = np.unique(pairs, return_inverse=True)
        bodies, tails = np.divmod(distinct, part_count)

        observables = np.tile(effects, (len(distinct), 1, 1))
        observables = self._play(tails, observables, backwards=True)
        observables = self._play(bodies, observables, backwards=True)
        return observables[pair_of_circuit]

    def _play(self, parts: np.ndarray, states: np.ndarray, *, backwards: bool) -> np.ndarray:
        """Play each part on its own states, and give the new ones.

        Args:
            parts: The numbers of the parts.
            states: Shape (parts, 4^q, columns).
            backwards: The columns are effects, and each part is played from its last block to its first.
        """
        starts = self._circuits.part_starts[parts]
        sizes = self._circuits.part_starts[parts + 1] - starts
        # With the longest parts first, those that are still playing are always the first few.
        order = np.argsort(-sizes)
        starts = starts[order]
        sizes = sizes[order]
        moving = states[order]
        if backwards:
            begins = starts + sizes - 1
            direction = -1
        else:
            begins = starts
            direction = 1

        # For each time, the number of parts that are longer than that.
        still_playing = np.searchsorted(-sizes, -np.arange(sizes[0]))
        for time, count in enumerate(still_playing.tolist()):
            places = begins[:count] + direction * time
            blocks = self._circuits.part_blocks[places]
            moving[:count] = self._apply(blocks, moving[:count], backwards=backwards)
        return moving[np.argsort(order)]

    def _apply(self, blocks: np.ndarray, states: np.ndarray, *, backwards: bool) -> np.ndarray:
        """Play each block on its own states."""
        if self._matrices is not None:
            matrices = self._matrices[blocks]
            if backwards:
                matrices = matrices.mT
            return matrices @ states

        changed = np.empty_like(states)
        for row, number in enumerate(blocks.tolist()):
            role = int(self._circuits.roles[number])
            block = self._circuits.block(number)
            changed[row] = self._gates.apply(role, block, states[row], backwards=backwards)
        return changed


def _with_leaks(probabilities: np.ndarray, noise: Noise) -> np.ndarray:
    """Give what each row lacks of 1 to the outcome that a leaked shot has."""
    # Rounding leaves probabilities of ±1e-16, and Kraus matrices typed with few digits a little more.
    probabilities = probabilities.clip(0)
    lost = 1 - probabilities.sum(axis=1)
    if lost.max() > SMALLEST_LEAK:
        # The last column is a detected leak, and the one before it is all ones, or odd.
        column = -1 if noise.leaked == "detected" else -2
        probabilities[:, column] += lost.clip(0)
    return probabilities / probabilities.sum(axis=1, keepdims=True)


def block_matrices(circuits: Circuits, gates: NoisyGates) -> np.ndarray:
    """The transfer matrix of each block with its steady noise, shape (blocks, 4^q, 4^q)."""
    matrices = []
    for number, role in enumerate(circuits.roles.tolist()):
        block = circuits.block(number)
        matrices.append(gates.matrix(role, block))
    return np.array(matrices)


def start_state(gates: NoisyGates) -> np.ndarray:
    """The state that preparation leaves, shape (4^q,)."""
    qubit_states = []
    for wrong in gates.per_qubit(gates.noise.preparation, "preparation"):
        polarisation = 1 - 2 * wrong
        qubit_states.append(np.array([1, 0, 0, polarisation]))
    return reduce(np.kron, qubit_states)


def readout_effects(gates: NoisyGates) -> np.ndarray:
    """The effect of each outcome, with the readout's errors. Shape (4^q, outcomes).

    When the spins are read, each qubit's bit can be wrong. A parity is one bit, which is wrong as a whole.

    Raises:
        InputError: A parity readout is given errors that differ between the qubits.
    """
    qubits = gates.protocol.qubits
    errors = gates.noise.readout
    zero_as_one = gates.per_qubit(errors.zero_as_one, "readout")
    one_as_zero = gates.per_qubit(errors.one_as_zero, "readout")
    confusions = list(map(_confusion, zero_as_one, one_as_zero))
    ideal = reduce(np.kron, [_BIT_EFFECTS] * qubits)
    if gates.protocol.readout == "spins":
        return ideal @ reduce(np.kron, confusions)

    if len(set(zero_as_one)) > 1 or len(set(one_as_zero)) > 1:
        raise InputError(
            f"{origin_of(gates.noise)}: readout differs between qubits, but a parity is one bit. Give one "
            "number for each direction, or set readout: spins in the experiment."
        )
    parities = np.bitwise_count(np.arange(2**qubits) & gates.protocol.parity_mask) % 2
    bits_to_parity = np.eye(2)[parities]
    return ideal @ bits_to_parity @ confusions[0]


def _confusion(zero_as_one: float, one_as_zero: float) -> np.ndarray:
    """Entry (true, read): the probability that a bit is read so."""
    from_zero = [1 - zero_as_one, zero_as_one]
    from_one = [one_as_zero, 1 - one_as_zero]
    return np.array([from_zero, from_one])
