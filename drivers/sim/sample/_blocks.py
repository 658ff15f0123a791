"""A pass cut into short blocks, each integrated once however often it is played."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..cables import Tone
from ._hamiltonian import find_terms, integrate, power
from ._lines import Complexes, Lines, gate_vector
from ._model import SampleModel
from ._tracks import Floats, Indices, Steps, label, ranges

# Noise acts between blocks, so they are shorter than a gate.
BLOCK_SECONDS = 40e-9
# A hold is one block, or on a line with a bias tee enough of them to follow the droop.
_DROOP_IN_BLOCK = 0.02
_MOST_BLOCKS_IN_HOLD = 100
# Steps share blocks if the charges of the bias tees differ by less than changes J by this fraction.
_EXCHANGE_RESOLUTION = 1e-3
# A speed is taken over several samples, so that a slow ramp is not mistaken for its DAC's steps.
_SPEED_SAMPLES = 8
# Few enough for the integrator's arrays to stay in the processor's cache.
_BLOCKS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class Blocks:
    """Distinct blocks, along the first axis of each attribute.

    Attributes:
        seconds: The duration.
        unitaries: The propagator without noise.
        exchange_periods: The integral of J.
        zones: Whether the mean potentials lie in each of the model's zones.
        speeds: The fastest change of the potentials, in volts a second.
    """

    seconds: Floats
    unitaries: Complexes
    exchange_periods: Floats
    zones: NDArray[np.bool_]
    speeds: Floats


def cut_pass(model: SampleModel, steps: Steps, tones: Mapping[str, Tone]) -> tuple[Blocks, Indices]:
    """Give the distinct blocks of a pass, and the order in which they are played."""
    lines = Lines(model, steps, tones)
    starts, lengths, holds, pieces = _distinct_pieces(model, steps, lines)
    sizes = np.where(holds, _hold_block(model, steps, lengths), _block(steps))
    counts, block_starts, block_lengths = _divide(starts, lengths, sizes)
    blocks = _evaluate(model, steps, tones, lines, block_starts, block_lengths, np.repeat(holds, counts))
    return blocks, ranges((np.cumsum(counts) - counts)[pieces], counts[pieces])


def cut_span(model: SampleModel, steps: Steps, tones: Mapping[str, Tone], start: int, stop: int) -> Blocks:
    """Give, in order, the blocks that arrive from sample ``start`` to sample ``stop``."""
    _, starts, lengths = _divide(np.array([start]), np.array([stop - start]), np.array([_block(steps)]))
    lines = Lines(model, steps, tones)
    return _evaluate(model, steps, tones, lines, starts, lengths, np.zeros(len(starts), bool))


def _distinct_pieces(
    model: SampleModel, steps: Steps, lines: Lines
) -> tuple[Indices, Indices, NDArray[np.bool_], Indices]:
    """Split each step into a core, and two edges that its neighbours bear on.

    Returns:
        The start and the length of each distinct piece, whether it is a hold, and the order of play.
    """
    # A block's speed and the crosstalk's notch look back one sample further than the lines do.
    memory = lines.memory + 1
    front = np.minimum(memory, steps.lengths)
    back = np.minimum(lines.foresight, steps.lengths - front)
    lengths = np.column_stack([front, steps.lengths - front - back, back]).ravel()
    before = _neighbours(steps.kinds, steps.lengths, memory)
    after = _neighbours(steps.kinds[::-1], steps.lengths[::-1], lines.foresight)[::-1]
    both, _ = label(before, np.where(back < lines.foresight, after, -1))
    contexts = np.column_stack([both, np.zeros_like(both), after]).ravel()

    radius = min(zone.radius for zone in model.zones)
    resolution = _EXCHANGE_RESOLUTION / max(2 * abs(model.exchange.alpha), 0.1 / radius)
    states, _ = label(steps.kinds, *np.round(lines.charges / resolution))
    step, part = np.divmod(np.flatnonzero(lengths), 3)
    starts = (np.cumsum(lengths) - lengths)[lengths > 0]
    pieces, first = label(states[step], part, contexts[lengths > 0])
    return starts[first], lengths[lengths > 0][first], (steps.holds[step] & (part == 1))[first], pieces


def _neighbours(kinds: Indices, lengths: Indices, reach: int) -> Indices:
    """Label each step by the steps that fill the ``reach`` samples before it."""
    labels = np.zeros_like(kinds)
    covered = np.zeros_like(lengths)
    while (short := covered < reach).any():
        kinds, lengths = np.append(-1, kinds[:-1]), np.append(reach, lengths[:-1])
        labels, _ = label(labels, np.where(short, kinds, -1))
        covered += lengths
    return labels


def _block(steps: Steps) -> int:
    return max(1, steps.samples(BLOCK_SECONDS))


def _hold_block(model: SampleModel, steps: Steps, lengths: Indices) -> Indices:
    constants = [gate.bias_tee for gate in model.gates.values() if gate.bias_tee]
    if not constants:
        return lengths
    return np.maximum(steps.samples(_DROOP_IN_BLOCK * min(constants)), lengths // _MOST_BLOCKS_IN_HOLD + 1)


def _divide(starts: Indices, lengths: Indices, sizes: Indices) -> tuple[Indices, Indices, Indices]:
    """Give the number of blocks in each piece, and the start and the length of each block."""
    counts = -(-lengths // sizes)
    size = np.repeat(sizes, counts)
    offsets = ranges(np.zeros_like(counts), counts) * size
    return counts, np.repeat(starts, counts) + offsets, np.minimum(size, np.repeat(lengths, counts) - offsets)


def _evaluate(
    model: SampleModel,
    steps: Steps,
    tones: Mapping[str, Tone],
    lines: Lines,
    starts: Indices,
    lengths: Indices,
    holds: NDArray[np.bool_],
) -> Blocks:
    count, period = len(starts), 1 / steps.playback.sample_rate
    unitaries = np.empty((count, 4, 4), complex)
    exchange_periods, speeds = np.empty(count), np.empty(count)
    zones = np.empty((count, len(model.zones)), bool)
    radii = np.array([zone.radius for zone in model.zones])
    points = np.array([gate_vector(model, zone.point) for zone in model.zones])
    distant = np.linalg.norm(points, axis=1) > radii
    # One sample from the middle of a hold stands for all of it.
    starts = np.where(holds, starts + lengths // 2, starts)
    samples, repeats = np.where(holds, 1, lengths), np.where(holds, lengths, 1)
    order = np.argsort(samples, kind="stable")
    for chosen in np.split(order, range(_BLOCKS_AT_ONCE, count, _BLOCKS_AT_ONCE)):
        offsets = np.arange(-1, samples[chosen].max())[:, None]
        played = offsets[1:] < samples[chosen]
        potentials, drives = lines.at(starts[chosen] + np.minimum(offsets, samples[chosen] - 1))
        means = (potentials[:, 1:] * played).sum(axis=1) / samples[chosen]
        distances = np.linalg.norm(means.T[:, None] - points, axis=2)
        zones[chosen] = distances <= radii
        earlier = potentials[:, np.maximum(offsets[:, 0] + 1 - _SPEED_SAMPLES, 0)]
        speeds[chosen] = np.linalg.norm(potentials - earlier, axis=0).max(axis=0) / (_SPEED_SAMPLES * period)

        terms = find_terms(model, tones, potentials, drives, period)
        # Where spins are prepared or read, a state's name is that of the state it turns into on the way out.
        terms.exchange[:, (zones[chosen] & distant).any(axis=1)] = 0
        periods = played * period
        unitaries[chosen] = power(integrate(terms, periods), repeats[chosen])
        exchange_periods[chosen] = (terms.exchange * periods).sum(axis=0) * repeats[chosen]
    return Blocks(lengths * period, unitaries, exchange_periods, zones, speeds)
