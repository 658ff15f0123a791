"""The gates that take |0…0⟩ to a probe's start state, and its observable to the readout."""

from functools import lru_cache

import numpy as np

from ..gates import Block, cnot, compile_rotation, merge_rotations
from ..groups import NAMED
from ._probes import Probe

_FROM_Z = {"Z": np.eye(2), "X": NAMED["H"], "Y": NAMED["S"] @ NAMED["H"]}


@lru_cache(maxsize=1024)
def preparation(basis: str, flips: int) -> Block:
    """Prepare each qubit in an eigenstate of its letter: −1 where ``flips`` has its bit, else +1."""
    bits = f"{flips:0{len(basis)}b}"
    return tuple(
        gate
        for qubit, (letter, bit) in enumerate(zip(basis, bits, strict=True))
        for gate in compile_rotation(_FROM_Z[letter] @ NAMED["IX"[int(bit)]], qubit)
    )


def measurement(probe: Probe, readout: str) -> Block:
    """Turn the probe's basis to Z and, for a parity readout, its observable to Z…Z.

    The mapping is one fixed gate, whatever the sequence. A cheaper one for each sequence would not
    leave a true inverse, and its noise would depend on where the sequence took the observable.
    """
    gates = [
        gate
        for qubit, letter in enumerate(probe.basis)
        for gate in compile_rotation(_FROM_Z[letter].conj().T, qubit)
    ]
    if readout == "parity":
        observable = probe.signals[0].observable
        target = len(observable) - len(observable.lstrip("I"))
        gates += [
            gate for qubit, letter in enumerate(observable) if letter == "I" for gate in cnot(qubit, target)
        ]
    return merge_rotations(gates)
