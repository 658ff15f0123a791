"""The outcome of each shot, where slow noise makes every shot a little different."""

import numpy as np

from ...core import InputError, origin_of
from ...sequencer.protocols import Circuits, Role
from ._gates import noisy_gates
from ._noise import Noise
from ._outcomes import SMALLEST_LEAK, readout_effects, start_state
from ._slow import draw_slow_noise, entry_basis, entry_phases

MAX_SLOW_SHOTS = 20_000_000
"""Each shot is played by itself, so more would take many minutes."""

# The states of this many shots fit in a processor's cache.
_SHOTS_AT_ONCE = 4096
_PLACE_OF_ROLE = {Role.LAYER: "layer", Role.RECOVERY: "layer", Role.GATE: "gate"}


def draw_shots(circuits: Circuits, noise: Noise, rng: np.random.Generator) -> np.ndarray:
    """Play every shot under its own slow noise.

    Returns:
        Shape (circuits, shots). The position of each shot's outcome in the counts table, or the number
        of outcomes for a detected leak.

    Raises:
        InputError: There are too many shots.
    """
    total = len(circuits) * circuits.shots
    if total > MAX_SLOW_SHOTS:
        raise InputError(
            f"{origin_of(noise)}: slow noise is simulated shot by shot, for at most {MAX_SLOW_SHOTS:,} "
            f"shots, and the experiment has {total:,}. Use fewer shots or sequences."
        )
    player = _ShotPlayer(circuits, noise)
    draws = draw_slow_noise(noise, len(circuits), circuits.shots, rng)
    chances = rng.random(draws.shape[:2], np.float32)

    outcomes = np.empty(draws.shape[:2], np.int8)
    for rows in _alike_sequences(circuits):
        probabilities = player.play(rows, draws[rows])
        is_passed = probabilities.cumsum(axis=-1) <= chances[rows][..., None]
        outcomes[rows] = np.minimum(is_passed.sum(axis=-1), player.last_outcome)
    return outcomes


def _alike_sequences(circuits: Circuits) -> list[np.ndarray]:
    """Group the circuits by stage and length, a few sequences at a time: shape (sequences, variants)."""
    every_row = np.arange(len(circuits)).reshape(len(circuits.sequence_keys), -1)
    at_once = max(_SHOTS_AT_ONCE // (every_row.shape[1] * circuits.shots), 1)
    _, point = np.unique(circuits.sequence_keys[:, :2], axis=0, return_inverse=True)
    groups = []
    for number in range(point.max() + 1):
        rows = every_row[point == number]
        groups += np.split(rows, range(at_once, len(rows), at_once))
    return groups


class _ShotPlayer:
    """Carries the state of each shot forward, in entry coordinates and single precision.

    Args:
        circuits: The parts and their blocks.
        noise: The errors of the device.

    Attributes:
        last_outcome: What a shot gives if it gives no earlier outcome. That is where leaked shots go.
    """

    def __init__(self, circuits: Circuits, noise: Noise) -> None:
        gates = noisy_gates(circuits.experiment, noise)
        qubits = gates.protocol.qubits
        basis = entry_basis(qubits)
        roles = circuits.roles.tolist()
        matrices = np.array([gates.matrix(role, circuits.block(block)) for block, role in enumerate(roles)])
        effects = readout_effects(gates)

        self._circuits = circuits
        self._phases = {place: entry_phases(noise, place, qubits) for place in ("layer", "gate")}
        # States are rows here, so each matrix is transposed.
        self._matrices = (basis @ matrices.mT @ basis.T).astype(np.float32)
        self._start = (basis @ start_state(gates)).astype(np.float32)
        self._effects = (basis @ effects).astype(np.float32)

        # The first row of a map that loses nothing is that of the identity.
        most_lost = np.abs(matrices[:, 0] - np.eye(1, len(basis))).max()
        shows_leaks = most_lost > SMALLEST_LEAK and noise.leaked == "detected"
        self.last_outcome = effects.shape[1] if shows_leaks else effects.shape[1] - 1

    def play(self, rows: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Give the probabilities of each shot's outcomes, shape (sequences, variants, shots, outcomes).

        Args:
            rows: Shape (sequences, variants). The circuits of sequences of one stage and length.
            draws: Shape (sequences, variants, shots, rotations). The Gaussian numbers.
        """
        circuits = self._circuits
        factors = {}
        for place, phases in self._phases.items():
            angles = draws @ phases.astype(np.float32)
            factors[place] = np.cos(angles) + 1j * np.sin(angles)

        states = np.tile(self._start, (*draws.shape[:3], 1))
        # The variants of a sequence share their body, which is played on all their shots in one product.
        for parts in (circuits.head[rows], circuits.body[rows[:, 0]], circuits.tail[rows]):
            shape = (parts.size, -1, len(self._start))
            states = self._play_parts(parts.ravel(), states.reshape(shape), factors)
        return states.reshape(*draws.shape[:3], -1) @ self._effects

    def _play_parts(
        self, parts: np.ndarray, states: np.ndarray, factors: dict[str, np.ndarray]
    ) -> np.ndarray:
        """Play each part on its own states, which have the shape (parts, shots, 4^q)."""
        circuits = self._circuits
        starts = circuits.part_starts[parts]
        sizes = circuits.part_starts[parts + 1] - starts
        pair_shape = states.view(np.complex64).shape

        # The parts of one stage and length differ only by a change of basis, and so by their size.
        for size in np.unique(sizes):
            own = np.flatnonzero(sizes == size)
            blocks = circuits.part_blocks[starts[own] + np.arange(size)[:, None]]
            own_factors = {place: each.reshape(pair_shape)[own] for place, each in factors.items()}
            moving = states[own]
            for step, role in zip(blocks, circuits.roles[blocks[:, 0]].tolist(), strict=True):
                moving = moving @ self._matrices[step]
                if role in _PLACE_OF_ROLE:
                    pairs = moving.view(np.complex64)
                    pairs *= own_factors[_PLACE_OF_ROLE[role]]
            states[own] = moving
        return states
