"""What a rendered shot plays, and what that does to two spins, by a plain integration of the Hamiltonian."""

import numpy as np
from scipy.signal import lfilter

RATE = 1.2e9
ONE, X, Y, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])


def played(table, circuit):
    """Volts and markers of one shot, by channel, with every repeat written out."""
    program = table.program(circuit, circuit + 1)
    volts, markers = {}, {}
    for channel, column in zip(program.channels, program.steps.T, strict=True):
        steps = [(program.waveforms[w], n) for w, n in zip(column, program.repeats, strict=True)]
        volts[channel.number] = np.concatenate([np.tile(w.volts, n) for w, n in steps]).astype(float)
        markers[channel.number] = np.concatenate([np.tile(w.markers, n) for w, n in steps])
    return volts, markers


def on(qubit, matrix):
    return np.kron(matrix, ONE) if qubit == 0 else np.kron(ONE, matrix)


def populations_from_samples(volts, markers, start):
    gates = (markers[1] & 1) == 1
    i, q, barrier = (volts[channel][gates, None, None] for channel in (1, 2, 3))
    hamiltonian = (
        58.8e3 * np.exp(2 * 12.1 * barrier) * (sum(np.kron(p, p) for p in (X, Y, Z)) - np.eye(4)) / 4
    )
    for qubit, sideband in enumerate((63e6, -40e6)):
        rabi = 1 / (4 * 0.2 * 75e-9) / np.sinc(sideband / RATE)
        hamiltonian = (
            hamiltonian + (-sideband * on(qubit, Z) + rabi * (i * on(qubit, X) - q * on(qubit, Y))) / 2
        )
    energies, bases = np.linalg.eigh(hamiltonian)
    state = np.eye(4, dtype=complex)[start]
    for energy, basis in zip(energies, bases, strict=True):
        state = basis @ (np.exp(-2j * np.pi * energy / RATE) * (basis.conj().T @ state))
    return abs(state) ** 2


def through_line(sent, gate, rate=RATE):
    """The volts that reach a gate in the middle of each sample, through its bias tee and its tails."""

    def high_pass(volts, seconds):
        keep = np.exp(-1 / (seconds * rate))
        return lfilter([1, -1], [1, -keep], volts) * np.sqrt(keep)

    volts = np.asarray(sent, float) * 10 ** (-gate.attenuation / 20)
    if gate.bias_tee:
        volts = high_pass(volts, gate.bias_tee)
    return volts + sum(tail.amplitude * high_pass(volts, tail.time) for tail in gate.tails)
