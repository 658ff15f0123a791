"""What each block of a pass does to the spins, and where it takes the potentials."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from ..cables import Tone
from ._arrays import Complexes, Flags, Floats, Indices
from ._cutting import SampleSpans
from ._duos import Duo
from ._hamiltonian import find_hamiltonian
from ._model import SampleModel
from ._propagators import integrate, matrix_powers
from ._wiring import SampleWiring, gate_vector

# A speed is taken over several samples, so that a slow ramp is not mistaken for its DAC's steps.
_SPEED_SAMPLES = 8
# Few enough for the integrator's arrays to stay in the processor's cache.
_BLOCKS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class SolvedBlocks:
    """Blocks of a pass, along the first axis of each attribute.

    Attributes:
        seconds: The duration.
        unitaries: The propagator without noise, shape (blocks, 4, 4).
        exchange_periods: The integral of J over time.
        energies: The integral of I² + Q² over time, for all sources together, if it heats.
        at_rest: Whether the mean potentials are about those of the operating point.
        in_zones: Whether the mean potentials lie in each of the model's zones, shape (blocks, zones).
        speeds: The fastest change of the potentials, in volts a second.
    """

    seconds: Floats
    unitaries: Complexes
    exchange_periods: Floats
    energies: Floats
    at_rest: Flags
    in_zones: Flags
    speeds: Floats

    def take(self, indices: Indices) -> "SolvedBlocks":
        """Give the blocks that have these indices."""
        arrays = [getattr(self, field.name) for field in fields(self)]
        return SolvedBlocks(*(array[indices] for array in arrays))


def solve_blocks(
    model: SampleModel,
    duo: Duo,
    tones: Mapping[str, Tone],
    wiring: SampleWiring,
    spans: SampleSpans,
    sample_rate: float,
) -> SolvedBlocks:
    """Follow each block from the AWG through the wiring to two spins, a group of blocks at a time."""
    count = len(spans.starts)
    period = 1 / sample_rate
    blocks = SolvedBlocks(
        seconds=spans.lengths * period,
        unitaries=np.empty((count, 4, 4), complex),
        exchange_periods=np.empty(count),
        energies=np.zeros(count),
        at_rest=np.empty(count, bool),
        in_zones=np.empty((count, len(model.zones)), bool),
        speeds=np.empty(count),
    )
    zones = _Zones(model)

    # One sample from the middle of a hold stands for all of it.
    starts = np.where(spans.holds, spans.starts + spans.lengths // 2, spans.starts)
    lengths = np.where(spans.holds, 1, spans.lengths)
    repeats = np.where(spans.holds, spans.lengths, 1)

    for group in _groups_of_like_length(lengths):
        times, played = _sample_times(starts[group], lengths[group])
        potentials, drives = wiring.at(times)

        mean_potentials = (potentials[:, 1:] * played).sum(axis=1) / lengths[group]
        in_zones = zones.contain(mean_potentials)
        blocks.in_zones[group] = in_zones
        blocks.at_rest[group] = zones.are_at_rest(mean_potentials)
        blocks.speeds[group] = _fastest_change(potentials, period)

        hamiltonian = find_hamiltonian(model, duo, tones, potentials, drives, period)
        # Far from the operating point, a state is named after the one that it turns into on the way
        # back. Exchange must not mix those names while the spins are prepared or read.
        far_away = (in_zones & zones.distant).any(axis=1)
        hamiltonian.exchange[:, far_away] = 0

        durations = played * period
        unitaries = integrate(hamiltonian, durations)
        exchange_periods = (hamiltonian.exchange * durations).sum(axis=0)
        blocks.unitaries[group] = matrix_powers(unitaries, repeats[group])
        blocks.exchange_periods[group] = exchange_periods * repeats[group]
        if model.heating:
            blocks.energies[group] = _energies(drives, durations) * repeats[group]
    return blocks


class _Zones:
    """The zones in which the spins are prepared and read, as balls in the space of the potentials.

    Attributes:
        distant: Whether the operating point lies outside each zone.
    """

    def __init__(self, model: SampleModel) -> None:
        self._centres = np.array([gate_vector(model, zone.point) for zone in model.zones])
        self._radii = np.array([zone.radius for zone in model.zones])
        self.distant = np.linalg.norm(self._centres, axis=1) > self._radii

    def contain(self, potentials: Floats) -> Flags:
        """Say which zones hold the potentials of shape (gates, blocks). The result is (blocks, zones)."""
        offsets = potentials.T[:, None] - self._centres
        return np.linalg.norm(offsets, axis=2) <= self._radii

    def are_at_rest(self, potentials: Floats) -> Flags:
        """Say whether potentials of shape (gates, blocks) are nearer to zero than the least radius."""
        return np.linalg.norm(potentials, axis=0) <= self._radii.min()


def _energies(drives: Mapping[str, Complexes], durations: Floats) -> Floats:
    """Give each block's square volts times seconds. The drives begin one sample before it."""
    power = sum(np.abs(drive[1:]) ** 2 for drive in drives.values())
    return (power * durations).sum(axis=0)


def _groups_of_like_length(lengths: Indices) -> list[Indices]:
    """Group the blocks for the integrator, which takes as long for each as for the longest in its group."""
    by_length = np.argsort(lengths, kind="stable")
    cuts = range(_BLOCKS_AT_ONCE, len(lengths), _BLOCKS_AT_ONCE)
    return np.split(by_length, cuts)


def _sample_times(starts: Indices, lengths: Indices) -> tuple[Indices, Flags]:
    """Lay blocks side by side, and fill up the shorter ones with their last sample.

    Returns:
        The times from one sample before each block on, shape (1 + samples, blocks), and whether each
        sample is really played, shape (samples, blocks).
    """
    offsets = np.arange(-1, lengths.max())[:, None]
    times = starts + np.minimum(offsets, lengths - 1)
    return times, offsets[1:] < lengths


def _fastest_change(potentials: Floats, period: float) -> Floats:
    """Give each block's highest speed in volts a second, for potentials of shape (gates, samples, blocks)."""
    now = np.arange(potentials.shape[1])
    earlier = np.maximum(now - _SPEED_SAMPLES, 0)
    distances = np.linalg.norm(potentials - potentials[:, earlier], axis=0)
    return distances.max(axis=0) / (_SPEED_SAMPLES * period)
