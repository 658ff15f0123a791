"""The spins' Hamiltonian, from the potentials and the microwaves that arrive.

In the frame of each spin's carrier, with Δ its frequency less the carrier's,

    H/h = Σ [−Δ Z + Ω (I X − Q Y)] / 2 + J (XX + YY + ZZ − 1) / 4.

A spin outside the duo takes the place of its Z by the number that it was prepared with.
States are in the order 00, 01, 10, 11, and the first spin is the first bit.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..cables import Tone
from ._arrays import Complexes, Floats
from ._duos import Duo
from ._model import SampleModel
from ._spin_models import ExchangeModel, SpinModel
from ._wiring import gate_vector


@dataclass(frozen=True)
class Hamiltonian:
    """The Hamiltonian's terms in Hz. Each array has shape (samples, blocks).

    Attributes:
        detunings: Δ of each spin.
        drives: Ω (I + iQ) of each spin.
        exchange: J.
        carrier_gap: The first spin's carrier less the second's, or None if they share a source.
    """

    detunings: list[Floats]
    drives: list[Complexes]
    exchange: Floats
    carrier_gap: float | None


def find_hamiltonian(
    model: SampleModel,
    duo: Duo,
    tones: Mapping[str, Tone],
    potentials: Floats,
    drives: Mapping[str, Complexes],
    period: float,
) -> Hamiltonian:
    """Give the Hamiltonian during each sample of some blocks.

    The crosstalk looks back one sample, so ``potentials`` and ``drives`` begin one sample before a block.

    Args:
        model: The whole sample.
        duo: The two spins.
        tones: What each source puts out, by its name.
        potentials: Volts, shape (gates, 1 + samples, blocks).
        drives: I + iQ of each source, in volts, shape (1 + samples, blocks).
        period: Seconds for each sample.
    """
    first, second = duo.spins
    potentials = potentials[:, 1:]

    detunings, spin_drives = [], []
    for own, partner in ((0, 1), (1, 0)):
        spin, other = duo.spins[own], duo.spins[partner]
        stark_shift = np.tensordot(gate_vector(model, spin.stark), potentials, 1)
        detuning = sideband(spin, tones) + stark_shift
        for pair, neighbours_z in duo.outside[own]:
            detuning -= neighbours_z / 2 * exchange_at(model, pair, potentials)
        crosstalk = spin.crosstalk_from(duo.names[partner])
        if crosstalk and other.rabi:
            foreign = _pulses_on_other(spin, other, tones, drives[other.source], period)
            detuning += crosstalk * np.abs(foreign) ** 2
        detunings.append(detuning)
        spin_drives.append(_rabi(spin, tones) * drives[spin.source][1:])

    carrier_gap = None
    if first.source != second.source:
        carrier_gap = _carrier(first, tones) - _carrier(second, tones)
    exchange = exchange_at(model, duo.exchange, potentials)
    return Hamiltonian(detunings, spin_drives, exchange, carrier_gap)


def _carrier(spin: SpinModel, tones: Mapping[str, Tone]) -> float:
    """Give the frequency of a spin's frame. Without a source, that is the laboratory's frame."""
    tone = tones.get(spin.source)
    return 0.0 if tone is None else tone.frequency


def sideband(spin: SpinModel, tones: Mapping[str, Tone]) -> float:
    """Give Δ at the operating point, in a sample that is fully warm."""
    return spin.warm_frequency - _carrier(spin, tones)


def _rabi(spin: SpinModel, tones: Mapping[str, Tone]) -> float:
    """Give Ω, which is zero for a spin beyond the band of its source's I and Q inputs."""
    tone = tones.get(spin.source)
    in_band = tone is not None and abs(sideband(spin, tones)) <= tone.max_sideband
    return spin.rabi if in_band else 0.0


def _pulses_on_other(
    spin: SpinModel, other: SpinModel, tones: Mapping[str, Tone], drive: Complexes, period: float
) -> Complexes:
    """Pick the pulses that are meant for the other spin out of the ``drive`` of its source."""
    now, before = drive[1:], drive[:-1]
    if spin.source != other.source:
        return now

    # A pulse's I + iQ turns by a fixed angle from one sample to the next. This notch filter cancels
    # what turns at this spin's sideband, and has a gain of one at the other's.
    sidebands = np.array([sideband(spin, tones), sideband(other, tones)])
    own_turn, other_turn = np.exp(2j * np.pi * period * sidebands)
    return (now - own_turn * before) / (other_turn - own_turn)


def exchange_at(model: SampleModel, law: ExchangeModel | None, potentials: Floats) -> Floats:
    """Give J, which grows exponentially with the barrier's potential until it saturates."""
    if law is None:
        return np.zeros(potentials.shape[1:])
    barrier = list(model.gates).index(law.gate)
    exponent = 2 * law.alpha * potentials[barrier]
    largest_exponent = np.log(law.maximum / law.residual)
    return law.residual * np.exp(np.minimum(exponent, largest_exponent))
