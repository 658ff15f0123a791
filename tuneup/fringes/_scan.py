"""The circuits that amplify one error, and their bits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...sequencer.gates import NativeGate

QUADRATURES = 4
"""A fringe is sampled at each quarter turn: both quadratures, each with both signs."""


@dataclass(frozen=True)
class Scan:
    """A fringe, whose phase grows by the same angle with each repetition of something.

    Attributes:
        label: Tells it from the step's other scans.
        qubit: The name of the qubit whose read shows the fringe.
        counts: The numbers of repetitions, rising from 0 and 1. Each is at most four times the one before.
        circuit: Gives the gates for a count and a number of quarter turns, which add to the fringe's phase.
        expected: The radians of one repetition on a tuned device. The true angle must be within π of it.
        changes: The settings that it is played with in place of the present ones, by their paths.
        copies: How often each circuit is played in a pass.
    """

    label: str
    qubit: str
    counts: tuple[int, ...]
    circuit: Callable[[int, int], list[NativeGate]]
    expected: float = 0.0
    changes: Mapping[str, float] = field(default_factory=dict)
    copies: int = 1

    def circuits(self) -> list[list[NativeGate]]:
        """Give the circuit of each quarter turn, for one count after another, and again for each copy."""
        circuits = []
        for count in self.counts:
            for quarters in range(QUADRATURES):
                circuits.append(self.circuit(count, quarters))
        return circuits * self.copies


@dataclass(frozen=True)
class ScanBits:
    """The shots of a scan. Each array has the shape (shots, counts, quadratures), in order of time.

    Attributes:
        bits: What the read of the scan's qubit gave, 0 or 1.
        kept: Whether the shot counts. Post-selection drops some.
    """

    bits: NDArray[np.uint8]
    kept: NDArray[np.bool_]

    @property
    def kept_shots(self) -> NDArray[np.int64]:
        """How many shots of each circuit count, or 1 if none does, so that it can be divided by."""
        return np.maximum(self.kept.sum(axis=0), 1)

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """The share of 1s for each circuit, shape (counts, quadratures)."""
        ones = np.sum(self.bits, axis=0, where=self.kept)
        return ones / self.kept_shots
