"""The outcome of each shot, where slow noise makes every shot a little different."""

import numpy as np

from ...core import InputError, origin_of
from ...sequencer.protocols import Circuits, Role
from ._gates import noisy_gates
from ._noise import Noise
from ._outcomes import SMALLEST_LEAK, block_matrices, readout_effects, start_state
from ._slow import draw_slow_noise, entry_basis, entry_phases

# Each shot is played by itself, so more would take many minutes.
_MAX_SHOTS = 20_000_000
# The states of this many shots fit in a processor's cache.
_SHOTS_AT_ONCE = 4096
_PLACE_OF_ROLE = {Role.LAYER: "layer", Role.RECOVERY: "layer", Role.GATE: "gate"}


def draw_shots(circuits: Circuits, noise: Noise, rng: np.random.Generator) -> tuple[np.ndarray, bool]:
    """Play every shot under its own slow noise.

    Args:
        circuits: What to play.
        noise: The errors of the device, with at least one slow rotation.
        rng: Draws the slow noise, and then the outcomes.

    Returns:
        The outcomes, shape (circuits, shots), and whether a shot can be seen to leak. An outcome is given
        by its position in the counts table, and a detected leak by the position after the last.

    Raises:
        InputError: There are too many shots.
    """
    total = len(circuits) * circuits.shots
    if total > _MAX_SHOTS:
        raise InputError(
            f"{origin_of(noise)}: slow noise is simulated shot by shot, for at most {_MAX_SHOTS:,} "
            f"shots, and the experiment has {total:,}. Use fewer shots or sequences."
        )
    player = _ShotPlayer(circuits, noise)
    shape = (len(circuits), circuits.shots)
    draws = draw_slow_noise(noise, *shape, rng)
    chances = rng.random((*shape, 1), np.float32)

    outcomes = np.empty(shape, np.int8)
    for rows in _alike_sequences(circuits):
        probabilities = player.play(rows, draws[rows])
        # A shot has the first outcome at which the running sum exceeds its uniform random number.
        running_sums = probabilities.cumsum(axis=-1)
        is_passed = running_sums <= chances[rows]
        passed = is_passed.sum(axis=-1)
        outcomes[rows] = np.minimum(passed, player.last_outcome)
    return outcomes, player.detects_leaks


def _alike_sequences(circuits: Circuits) -> list[np.ndarray]:
    """Group the circuits by stage and length, a few sequences at a time.

    Returns:
        The numbers of each group's circuits, in the shape (sequences, variants).
    """
    sequences = len(circuits.sequence_keys)
    variants = len(circuits) // sequences
    every_row = np.arange(len(circuits)).reshape(sequences, variants)
    shots_of_sequence = variants * circuits.shots
    at_once = max(_SHOTS_AT_ONCE // shots_of_sequence, 1)

    stage_and_length = circuits.sequence_keys[:, :2]
    points, point = np.unique(stage_and_length, axis=0, return_inverse=True)
    groups = []
    for number in range(len(points)):
        rows = every_row[point == number]
        cuts = range(at_once, len(rows), at_once)
        groups += np.split(rows, cuts)
    return groups


def _can_leak(matrices: np.ndarray) -> bool:
    """Tell whether any of some transfer matrices loses population."""
    # The first row of a map that loses nothing is that of the identity.
    lossless = np.eye(1, matrices.shape[1])
    lost = np.abs(matrices[:, 0] - lossless)
    return bool(lost.max() > SMALLEST_LEAK)


def _single(array: np.ndarray) -> np.ndarray:
    """Round to single precision, which halves the time, and errs by about 1e-7 for each block."""
    return array.astype(np.float32)


class _ShotPlayer:
    """Carries the state of each shot forward, in entry coordinates and single precision.

    Args:
        circuits: The parts and their blocks.
        noise: The errors of the device.

    Attributes:
        detects_leaks: Whether shots can leak, and are then counted apart.
        last_outcome: What a shot gives if it gives no earlier outcome. That is where leaked shots go.
    """

    def __init__(self, circuits: Circuits, noise: Noise) -> None:
        gates = noisy_gates(circuits.experiment, noise)
        qubits = gates.protocol.qubits
        basis = entry_basis(qubits)
        matrices = block_matrices(circuits, gates)
        effects = readout_effects(gates)

        self._circuits = circuits
        self._phases = {}
        for place in ("layer", "gate"):
            phases = entry_phases(noise, place, qubits)
            self._phases[place] = _single(phases)

        # States are rows here, so each matrix is transposed.
        self._matrices = _single(basis @ matrices.mT @ basis.T)
        self._start = _single(basis @ start_state(gates))
        self._effects = _single(basis @ effects)

        self.detects_leaks = noise.leaked == "detected" and _can_leak(matrices)
        self.last_outcome = effects.shape[1] - 1
        if self.detects_leaks:
            self.last_outcome += 1

    def play(self, rows: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Give the probabilities of each shot's outcomes, shape (sequences, variants, shots, outcomes).

        Args:
            rows: Shape (sequences, variants). The circuits of sequences of one stage and length.
            draws: Shape (sequences, variants, shots, rotations). The Gaussian numbers.
        """
        circuits = self._circuits
        factors = {}
        for place, phases in self._phases.items():
            angles = draws @ phases
            factors[place] = np.cos(angles) + 1j * np.sin(angles)

        heads = circuits.head[rows]
        tails = circuits.tail[rows]
        # The variants of a sequence share their body, which is played on all their shots in one product.
        bodies = circuits.body[rows[:, 0]]

        every_shot = draws.shape[:3]
        coordinates = len(self._start)
        states = np.tile(self._start, (*every_shot, 1))
        for parts in (heads, bodies, tails):
            by_part = states.reshape(parts.size, -1, coordinates)
            states = self._play_parts(parts.ravel(), by_part, factors)
        by_shot = states.reshape(*every_shot, coordinates)
        return by_shot @ self._effects

    def _play_parts(
        self, parts: np.ndarray, states: np.ndarray, factors: dict[str, np.ndarray]
    ) -> np.ndarray:
        """Play each part on its own states.

        Args:
            parts: The numbers of the parts.
            states: Shape (parts, shots, 4^q). They are changed in place, and returned.
            factors: For ``"layer"`` and ``"gate"``, the phase factor of each pair of those coordinates.
        """
        circuits = self._circuits
        starts = circuits.part_starts[parts]
        ends = circuits.part_starts[parts + 1]
        sizes = ends - starts
        pair_shape = states.view(np.complex64).shape

        # The parts of one stage and length differ only by a change of basis, and so by their size.
        for size in np.unique(sizes):
            own = np.flatnonzero(sizes == size)
            times = np.arange(size)[:, None]
            blocks = circuits.part_blocks[starts[own] + times]
            own_factors = {}
            for place, each in factors.items():
                own_factors[place] = each.reshape(pair_shape)[own]
            states[own] = self._play_blocks(blocks, states[own], own_factors)
        return states

    def _play_blocks(
        self, blocks: np.ndarray, states: np.ndarray, factors: dict[str, np.ndarray]
    ) -> np.ndarray:
        """Play parts whose blocks have the same role at each time.

        Args:
            blocks: Shape (times, parts). Their numbers.
            states: Shape (parts, shots, 4^q).
            factors: Those of the slow noise, each in the shape (parts, shots, 4^q / 2).
        """
        roles = self._circuits.roles[blocks[:, 0]]
        for step, role in zip(blocks, roles.tolist(), strict=True):
            states = states @ self._matrices[step]
            place = _PLACE_OF_ROLE.get(role)
            if place is not None:
                pairs = states.view(np.complex64)
                pairs *= factors[place]
        return states
