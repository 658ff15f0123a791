"""The gates that take |0…0⟩ to a probe's start state, and its observable to the readout."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..gates import NAMED, Block, NativeGate, cnot, compile_rotation, merge_rotations
from ._probes import Probe

# The rotation that takes the eigenstates of Z to those of each Pauli.
_FROM_Z = {"Z": np.eye(2), "X": NAMED["H"], "Y": NAMED["S"] @ NAMED["H"]}


@lru_cache(maxsize=1024)
def preparation(basis: str, flips: int) -> Block:
    """The gates that prepare a start state from |0…0⟩.

    Args:
        basis: For each qubit, the Pauli in whose eigenstate it is to start.
        flips: The qubits that are to start in the eigenstate −1, as bits with the first qubit highest.
    """
    bits = f"{flips:0{len(basis)}b}"
    gates: list[NativeGate] = []
    for qubit, letter in enumerate(basis):
        flip = NAMED["X"] if bits[qubit] == "1" else NAMED["I"]
        gates += compile_rotation(_FROM_Z[letter] @ flip, qubit)
    return tuple(gates)


def measurement(probe: Probe, readout: str, qubits_read: Sequence[int]) -> Block:
    """The gates that bring a probe's observables to where the readout sees them.

    They are the same whatever the sequence. Cheaper ones for each sequence would not leave a true
    inverse, and their noise would depend on where the sequence took the observable.

    Args:
        probe: Its basis is turned to Z.
        readout: For ``"parity"``, the probe's one observable is then mapped onto Z…Z.
        qubits_read: The positions of the qubits in that Z…Z.
    """
    gates: list[NativeGate] = []
    for qubit, letter in enumerate(probe.basis):
        to_z = _FROM_Z[letter].conj().T
        gates += compile_rotation(to_z, qubit)
    if readout == "parity":
        gates += _onto_parity(probe.signals[0].observable, set(qubits_read))
    return merge_rotations(gates)


def _onto_parity(observable: str, read: set[int]) -> list[NativeGate]:
    """CNOTs after which the parity of the qubits that are read is that of the observable's before them.

    One qubit, the target, is both in the observable and read. A qubit that is only in the observable is
    added to it, and so counts once. So is one that is only read, which then counts twice and cancels.
    """
    wanted = {qubit for qubit, letter in enumerate(observable) if letter != "I"}
    last: Block = ()
    if wanted.isdisjoint(read):
        # A last CNOT onto a qubit that is read brings one of the observable's into the parity.
        last = cnot(min(wanted), min(read))
        read = read | {min(wanted)}

    target = min(wanted & read)
    gates: list[NativeGate] = []
    for qubit in sorted(wanted ^ read):
        gates += cnot(qubit, target)
    return [*gates, *last]
