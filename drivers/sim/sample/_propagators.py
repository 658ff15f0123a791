"""The spins' propagators without noise, for many blocks side by side.

Each sample is split into half a period of each spin alone, the exchange, and the other half period.
Every factor is then a 2 × 2 matrix with a closed form. The split is exact wherever either the drive or
the exchange is zero.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..cables import Tone
from ._arrays import Complexes, Floats, Indices
from ._duos import duo_of
from ._hamiltonian import Hamiltonian, find_hamiltonian
from ._model import SampleModel

# Keeps a rotation at a rate of zero from dividing by zero.
_TINY = np.finfo(float).tiny


class _TwoByTwo(NamedTuple):
    """The matrices [[a, b], [c, d]], with each entry of shape (samples, blocks)."""

    a: Complexes
    b: Complexes
    c: Complexes
    d: Complexes

    def apply(self, sample: int, upper: Complexes, lower: Complexes) -> None:
        """Multiply the column (upper, lower) by one sample's matrix, in place."""
        from_upper = self.c[sample] * upper
        upper *= self.a[sample]
        upper += self.b[sample] * lower
        lower *= self.d[sample]
        lower += from_upper


def propagate(
    model: SampleModel,
    spins: Sequence[str],
    tones: Mapping[str, Tone],
    potentials: Floats,
    drives: Mapping[str, Complexes],
    period: float,
) -> Complexes:
    """Give the propagator of one pulse as it arrives, which begins and ends at the operating point.

    Args:
        model: The sample, which is fully warm. Its noise and its lines play no part.
        spins: The names of two of its spins.
        tones: What each source puts out, by its name. Only the frequencies matter.
        potentials: Volts, shape (gates, samples).
        drives: I + iQ of each source, in volts at the power that the model states, shape (samples,).
        period: Seconds for each sample.

    Returns:
        The unitary in the carriers' frames, shape (4, 4), on the states 00, 01, 10 and 11.
    """
    # The pulse becomes a single block, with one silent sample before it.
    block_potentials = np.insert(potentials, 0, 0, axis=1)[..., None]
    block_drives = {name: np.append(0j, drive)[:, None] for name, drive in drives.items()}
    duo = duo_of(model, spins)
    hamiltonian = find_hamiltonian(model, duo, tones, block_potentials, block_drives, period)

    durations = np.full(hamiltonian.exchange.shape, period)
    (unitary,) = integrate(hamiltonian, durations)
    return unitary


def integrate(hamiltonian: Hamiltonian, durations: Floats) -> Complexes:
    """Give each block's propagator, shape (blocks, 4, 4).

    Args:
        hamiltonian: The terms during each sample of each block.
        durations: The seconds for which each sample is held, shape (samples, blocks). A block that is
            shorter than the others ends in samples that take no time.
    """
    samples, blocks = durations.shape
    first_spin, second_spin = (
        _spin_alone(detuning, drive, durations)
        for detuning, drive in zip(hamiltonian.detunings, hamiltonian.drives, strict=True)
    )
    exchange = _exchange(hamiltonian, durations)

    # The axes are the first spin, the second spin, the initial state and the block.
    identity = np.eye(4, dtype=complex).reshape(2, 2, 4, 1)
    amplitudes = np.repeat(identity, blocks, axis=3)
    for sample in range(samples + 1):
        first_spin.apply(sample, amplitudes[0], amplitudes[1])
        second_spin.apply(sample, amplitudes[:, 0], amplitudes[:, 1])
        if sample < samples:
            exchange.apply(sample, amplitudes[0, 1], amplitudes[1, 0])

    unitaries = amplitudes.reshape(4, 4, blocks).transpose(2, 0, 1)
    return np.ascontiguousarray(unitaries)


def matrix_powers(unitaries: Complexes, exponents: Indices) -> Complexes:
    """Raise each unitary to its own power, by repeated squaring."""
    identity = np.eye(4, dtype=complex)
    powers = np.tile(identity, (len(unitaries), 1, 1))
    bits = int(exponents.max()).bit_length()
    for bit in range(bits):
        has_bit = (exponents >> bit) % 2 == 1
        powers[has_bit] = unitaries[has_bit] @ powers[has_bit]
        unitaries = unitaries @ unitaries
    return powers


def _rotation(detuning: Floats, drive: Complexes, seconds: Floats) -> tuple[Complexes, Complexes]:
    """Give a and b of Rabi's solution, exp(−iπ t (−Δ Z + Re(drive) X − Im(drive) Y)).

    That matrix, like any product of such matrices, is [[a, b], [−b*, a*]].

    Args:
        detuning: Δ, in Hz.
        drive: The Rabi frequency in Hz, with the drive's phase.
        seconds: The time t.
    """
    rate = np.sqrt(detuning**2 + drive.real**2 + drive.imag**2) + _TINY
    half_angle = np.pi * seconds * rate
    sine_per_rate = np.sin(half_angle) / rate
    a = np.cos(half_angle) + 1j * (detuning * sine_per_rate)
    b = -1j * (drive * sine_per_rate)
    return a, b


def _spin_alone(detuning: Floats, drive: Complexes, durations: Floats) -> _TwoByTwo:
    """Give one spin's rotations before, between and after the exchanges: one more than there are samples.

    Nothing comes between the second half of a sample and the first half of the next, so they are joined.
    """
    half_a, half_b = _rotation(detuning, drive, durations / 2)
    earlier_a, later_a = half_a[:-1], half_a[1:]
    earlier_b, later_b = half_b[:-1], half_b[1:]
    joined_a = later_a * earlier_a - later_b * earlier_b.conj()
    joined_b = later_a * earlier_b + later_b * earlier_a.conj()

    a = np.concatenate([half_a[:1], joined_a, half_a[-1:]])
    b = np.concatenate([half_b[:1], joined_b, half_b[-1:]])
    return _TwoByTwo(a, b, -b.conj(), a.conj())


def _exchange(hamiltonian: Hamiltonian, durations: Floats) -> _TwoByTwo:
    """Give what exchange adds to the free evolution of 01 and 10. It leaves 00 and 11 alone."""
    exchange = hamiltonian.exchange
    first_detuning, second_detuning = hamiltonian.detunings
    gap = first_detuning - second_detuning

    if hamiltonian.carrier_gap is None:
        # 01 and 10 are two levels that J drives. Their free evolution is counted with the spins alone,
        # and so is taken out here.
        stay, swap = _rotation(gap, exchange.astype(complex), durations)
        stay *= np.exp(-1j * np.pi * (durations * gap))
    else:
        # Between two carriers' frames the flip-flop term spins fast, and only repels the two levels.
        gap = gap + hamiltonian.carrier_gap
        repulsion = np.copysign(np.hypot(gap, exchange), gap) - gap
        stay = np.exp(1j * np.pi * (durations * repulsion))
        swap = np.zeros_like(stay)

    # The term J (ZZ − 1) / 4 lowers both levels by J / 2.
    phase = np.exp(1j * np.pi * (durations * exchange))
    off_diagonal = phase * swap
    return _TwoByTwo(phase * stay, off_diagonal, off_diagonal, phase * stay.conj())
