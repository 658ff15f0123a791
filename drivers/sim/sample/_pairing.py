"""Chooses, from what an upload plays, which spins of an array are solved together.

Leaving a coupling out of a duo is exact while either of its spins stays as it was prepared. So the
couplings are ranked by their exchange, times how strongly each of their two spins is driven.
"""

from collections.abc import Mapping

import numpy as np

from ..cables import Tone
from ._arrays import Complexes
from ._cutting import SampleSpans
from ._duos import Duo, duo_of
from ._hamiltonian import exchange_at, sideband
from ._model import SampleModel
from ._wiring import SampleWiring

_BLOCKS_SURVEYED = 4096
# With this added to each spin's drive, the exchange alone ranks the pairs that nothing drives.
_LEAST_DRIVE = 1e-12


def choose_duos(
    model: SampleModel, tones: Mapping[str, Tone], wiring: SampleWiring, spans: SampleSpans, period: float
) -> list[Duo]:
    """Divide all spins into duos, of which the first is the one that the upload works on most.

    Args:
        model: The spins.
        tones: What each source puts out, by its name.
        wiring: What arrives at the sample.
        spans: The distinct blocks of the pass.
        period: Seconds for each sample.
    """
    left_over = list(model.spins)
    chosen = []
    if len(left_over) > 2:
        for first, second in _ranked_pairs(model, tones, wiring, spans, period):
            if first in left_over and second in left_over:
                chosen.append([first, second])
                left_over.remove(first)
                left_over.remove(second)
    # Two spins that are not coupled cost no more together than one does alone.
    for start in range(0, len(left_over), 2):
        chosen.append(left_over[start : start + 2])
    return [duo_of(model, names) for names in chosen]


def _ranked_pairs(
    model: SampleModel, tones: Mapping[str, Tone], wiring: SampleWiring, spans: SampleSpans, period: float
) -> list[tuple[str, str]]:
    """Give the spins of each coupling, the most important first, as blocks from all over the pass show."""
    # A hold has no pulse in it. Every step begins with a block of the other kind, so there are some.
    changing = np.flatnonzero(~spans.holds)
    stride = len(changing) // _BLOCKS_SURVEYED + 1
    surveyed = changing[::stride]
    offsets = np.arange(spans.lengths[surveyed].max())
    times = spans.starts[surveyed] + offsets[:, None]
    potentials, drives = wiring.at(times)

    driven = {}
    for name, spin in model.spins.items():
        turns_per_sample = sideband(spin, tones) * period
        power = _power_at(drives[spin.source], turns_per_sample)
        driven[name] = power + _LEAST_DRIVE

    importance = {}
    for pair in model.couplings.values():
        first, second = pair.spins
        exchange = exchange_at(model, pair, potentials).mean()
        importance[pair.spins] = exchange * driven[first] * driven[second]
    return sorted(importance, key=lambda spins: -importance[spins])


def _power_at(drive: Complexes, turns_per_sample: float) -> float:
    """Give the mean square volts that some blocks have at one frequency.

    Args:
        drive: I + iQ, shape (samples, blocks).
        turns_per_sample: The frequency, counted from the carrier.
    """
    count = len(drive)
    middles = np.arange(count) + 0.5

    # A smooth window keeps the pulses on a neighbour from counting for this spin.
    window = np.sin(np.pi * middles / count) ** 2
    turns = turns_per_sample * middles
    reference = window * np.exp(-2j * np.pi * turns)

    amplitudes = reference @ drive / window.sum()
    return float(np.mean(np.abs(amplitudes) ** 2))
