"""Playbacks written sample by sample, and spins solved the slow and plain way, with no compiler."""

import numpy as np
from devices import changed
from scipy.linalg import expm

from spinrb.drivers.sim.cables import Output, Playback, Tone
from spinrb.drivers.sim.sample import SampleModel
from spinrb.drivers.sim.sample._blocks import solve_blocks
from spinrb.drivers.sim.sample._cutting import distinct_blocks
from spinrb.drivers.sim.sample._duos import duo_of
from spinrb.drivers.sim.sample._steps import PlayedSteps
from spinrb.drivers.sim.sample._wiring import SampleWiring

RATE = 1.2e9
CARRIER = 11.93e9
SIDEBANDS = (63e6, -40e6)
TONES = {"mw": Tone(CARRIER, 0.0, on=True, iq_modulated=True, pulse_modulated=True)}

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
ONE = np.eye(2)
SX = expm(-0.25j * np.pi * X)
CZ = np.diag([1, 1, 1, -1])


def model(changes=None):
    """Noiseless spins, prepared at -20 mV of detuning, whose parity is read at +20 mV."""
    values = {
        "trigger": {"channel": 3, "marker": 1},
        "sources": {"mw": {"power": 0, "i_channel": 1, "q_channel": 2, "marker_channel": 1, "marker": 1}},
        "gates": {"barrier": {"channel": 3}, "detuning": {"channel": 4}},
        "spins": {
            name: {"source": "mw", "frequency": CARRIER + sideband, "rabi": 20e6}
            for name, sideband in zip(("q1", "q2"), SIDEBANDS, strict=True)
        },
        "exchange": {"gate": "barrier", "residual": 58.8e3, "alpha": 12.1},
        "preparation": {"point": {"detuning": -0.02}, "radius": 0.004, "dwell": 1e-6},
        "reads": {"parity": {"point": {"detuning": 0.02}, "radius": 0.004, "dwell": 1e-7, "signal": 1}},
    }
    return SampleModel.model_validate(changed(values, changes or {}))


def step(samples, *, iq=0j, barrier=0.0, detuning=0.0, microwaves=1, trigger=0, repeats=1):
    volts = [
        np.broadcast_to(v, samples).astype(np.float32) for v in (np.real(iq), np.imag(iq), barrier, detuning)
    ]
    markers = [np.broadcast_to(m, samples).astype(np.uint8) for m in (microwaves, 0, trigger, 0)]
    return volts, markers, repeats


def playback(steps):
    """Steps that are the same object share their waveforms."""
    distinct = list({id(s): s for s in steps}.values())
    numbers = {id(s): number for number, s in enumerate(distinct)}
    order = np.array([numbers[id(s)] for s in steps])
    outputs = {
        c + 1: Output(tuple(s[0][c] for s in distinct), tuple(s[1][c] for s in distinct), order)
        for c in range(4)
    }
    return Playback(RATE, outputs, np.array([s[2] for s in steps]))


def solve_pass(sample, played):
    """The distinct blocks as the simulator solves them, and their order of play."""
    steps = PlayedSteps(played)
    wiring = SampleWiring(sample, steps, TONES)
    spans, order = distinct_blocks(sample, steps, wiring)
    return solve_blocks(sample, duo_of(sample, ["q1", "q2"]), TONES, wiring, spans, RATE), order


def flatten(played, channel, what="volts"):
    output = played.outputs[channel]
    waveforms = getattr(output, what)
    return np.concatenate(
        [np.tile(waveforms[w], n) for w, n in zip(output.steps, played.repeats, strict=True)]
    )


def tukey(samples, taper):
    edge = np.minimum(1, (0.5 - abs((np.arange(samples) + 0.5) / samples - 0.5)) / (taper / 2))
    return np.sin(np.pi / 2 * edge) ** 2


def pulse(sideband, turns=0.25, samples=120, start=0):
    """I + iQ for a rotation about X, in a frame that agreed with the carrier's ``start`` samples earlier."""
    envelope = tukey(samples, 0.5)
    amplitude = turns * RATE / (20e6 * envelope.sum() * np.sinc(sideband / RATE))
    return amplitude * envelope * np.exp(2j * np.pi * sideband * (start + np.arange(samples) + 0.5) / RATE)


def hamiltonian(detunings, drives, exchange):
    """In radians a second."""
    first, second = (-d * Z + w.real * X - w.imag * Y for d, w in zip(detunings, drives, strict=True))
    heisenberg = sum(np.kron(p, p) for p in (X, Y, Z)) - np.eye(4)
    return 2 * np.pi * ((np.kron(first, ONE) + np.kron(ONE, second)) / 2 + exchange * heisenberg / 4)


def evolve(iq, barrier, detunings=SIDEBANDS, scale=1.0):
    unitary = np.eye(4)
    for z, v in zip(iq, barrier, strict=True):
        h = hamiltonian(detunings, [20e6 * z] * 2, scale * 58.8e3 * np.exp(2 * 12.1 * v))
        unitary = expm(-1j * h / RATE) @ unitary
    return unitary


def rz(first, second):
    return np.kron(expm(-0.5j * first * Z), expm(-0.5j * second * Z))


def final_state(blocks):
    """What a circuit of Z rotations, π/2 pulses and CZs makes of 00."""
    state = np.eye(4)[0]
    for gate in (gate for block in blocks for gate in block):
        first = gate.qubits[0] == 0
        if gate.name == "rz":
            state = rz(gate.angle * first, gate.angle * (not first)) @ state
        else:
            state = (CZ if gate.name == "cz" else np.kron(SX, ONE) if first else np.kron(ONE, SX)) @ state
    return state


def infidelity(channel, unitary):
    return 0.8 * (1 - np.vdot(np.kron(unitary, unitary.conj()), channel).real / 16)
