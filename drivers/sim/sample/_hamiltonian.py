"""The spins' Hamiltonian, and its propagators without noise.

In the frame of each spin's carrier, with Δ its frequency less the carrier's,

    H/h = Σ [−Δ Z + Ω (I X − Q Y)] / 2 + J (XX + YY + ZZ − 1) / 4.

States are in the order 00, 01, 10, 11, and the first spin is the first bit.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..cables import Tone
from ._lines import Complexes, gate_vector
from ._model import SampleModel
from ._tracks import Floats, Indices


@dataclass(frozen=True)
class Terms:
    """The Hamiltonian's terms in Hz, each of shape (samples, blocks).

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


def find_terms(
    model: SampleModel,
    tones: Mapping[str, Tone],
    potentials: Floats,
    drives: Mapping[str, Complexes],
    period: float,
) -> Terms:
    """Give the terms for all but the first of the samples in ``potentials`` and ``drives``."""
    spins = list(model.spins.values())
    shared = spins[0].source == spins[1].source
    carriers = [tones[spin.source].frequency if spin.source in tones else 0.0 for spin in spins]
    sidebands = [spin.frequency - carrier for spin, carrier in zip(spins, carriers, strict=True)]
    detunings = []
    for own, other in ((0, 1), (1, 0)):
        spin = spins[own]
        detuning = sidebands[own] + np.tensordot(gate_vector(model, spin.stark), potentials[:, 1:], 1)
        if spin.crosstalk:
            drive = drives[spins[other].source]
            turns = np.exp(2j * np.pi * period * np.array(sidebands))
            # On a shared line, a notch at this spin's own sideband leaves the other's pulses.
            foreign = (
                (drive[1:] - turns[own] * drive[:-1]) / (turns[other] - turns[own]) if shared else drive[1:]
            )
            detuning += spin.crosstalk * np.abs(foreign) ** 2
        detunings.append(detuning)
    law = model.exchange
    exponent = 2 * law.alpha * potentials[list(model.gates).index(law.gate), 1:]
    return Terms(
        detunings,
        [spin.rabi * drives[spin.source][1:] for spin in spins],
        law.residual * np.exp(np.minimum(exponent, np.log(law.maximum / law.residual))),
        None if shared else carriers[0] - carriers[1],
    )


def propagate(
    model: SampleModel,
    tones: Mapping[str, Tone],
    potentials: Floats,
    drives: Mapping[str, Complexes],
    period: float,
) -> Complexes:
    """Give the propagator of one pulse as it arrives, which begins and ends at the operating point.

    Args:
        potentials: Volts, shape (gates, samples).
        drives: I + iQ of each source, in volts at the power that the model states, shape (samples,).
        period: Seconds for each sample.
    """
    columns = {name: np.append(0j, drive)[:, None] for name, drive in drives.items()}
    terms = find_terms(model, tones, np.pad(potentials, ((0, 0), (1, 0)))[..., None], columns, period)
    return integrate(terms, np.full(terms.exchange.shape, period))[0]


def integrate(terms: Terms, periods: Floats) -> Complexes:
    """Give each block's propagator, shape (blocks, 4, 4), if each sample is held for its period in seconds.

    Each sample is split into half a period of each spin alone, the exchange, and the other half.
    The split is exact wherever either the drive or the exchange is zero.
    """
    samples, blocks = periods.shape
    turns = [
        _join_halves(*_rotation(detuning, drive, periods / 2))
        for detuning, drive in zip(terms.detunings, terms.drives, strict=True)
    ]
    exchange = _exchange(terms, periods)
    # The axes are the first spin, the second spin, the initial state and the block.
    u = np.repeat(np.eye(4, dtype=complex).reshape(2, 2, 4, 1), blocks, axis=3)
    for sample in range(samples + 1):
        _mix(u[0], u[1], *(entry[sample] for entry in turns[0]))
        _mix(u[:, 0], u[:, 1], *(entry[sample] for entry in turns[1]))
        if sample < samples:
            _mix(u[0, 1], u[1, 0], *(entry[sample] for entry in exchange))
    return np.ascontiguousarray(u.reshape(4, 4, blocks).transpose(2, 0, 1))


def power(unitaries: Complexes, exponents: Indices) -> Complexes:
    """Raise each unitary to its own power."""
    result = np.tile(np.eye(4, dtype=complex), (len(unitaries), 1, 1))
    for bit in range(int(exponents.max()).bit_length()):
        chosen = (exponents >> bit) & 1 == 1
        result[chosen] = unitaries[chosen] @ result[chosen]
        unitaries = unitaries @ unitaries
    return result


def _rotation(detuning: Floats, drive: Complexes, time: Floats) -> tuple[Complexes, Complexes]:
    """Give the first row of exp(−iπ t (−Δ Z + Re(drive) X − Im(drive) Y))."""
    rate = np.sqrt(detuning**2 + drive.real**2 + drive.imag**2) + np.finfo(float).tiny
    angle = np.pi * time * rate
    sine = np.sin(angle) / rate
    return np.cos(angle) + 1j * (detuning * sine), -1j * (drive * sine)


def _join_halves(a: Complexes, b: Complexes) -> tuple[Complexes, ...]:
    """Multiply each sample's second half by the next one's first, and give the four entries."""
    a, b = (
        np.concatenate([a[:1], a[1:] * a[:-1] - b[1:] * b[:-1].conj(), a[-1:]]),
        np.concatenate([b[:1], a[1:] * b[:-1] + b[1:] * a[:-1].conj(), b[-1:]]),
    )
    return a, b, -b.conj(), a.conj()


def _exchange(terms: Terms, periods: Floats) -> tuple[Complexes, ...]:
    """Give the four entries of what exchange adds to the free evolution of 01 and 10."""
    gap = terms.detunings[0] - terms.detunings[1]
    if terms.carrier_gap is None:
        a, b = _rotation(gap, terms.exchange.astype(complex), periods)
        a *= np.exp(-1j * np.pi * (periods * gap))
    else:
        # Between two carriers' frames the flip-flop term spins fast, and only repels the two levels.
        gap = gap + terms.carrier_gap
        a = np.exp(1j * np.pi * (periods * (np.copysign(np.hypot(gap, terms.exchange), gap) - gap)))
        b = np.zeros_like(a)
    phase = np.exp(1j * np.pi * (periods * terms.exchange))
    return phase * a, phase * b, phase * b, phase * a.conj()


def _mix(upper: Complexes, lower: Complexes, *matrix: Complexes) -> None:
    """Apply a 2 × 2 matrix in place."""
    a, b, c, d = matrix
    from_upper = c * upper
    upper *= a
    upper += b * lower
    lower *= d
    lower += from_upper
