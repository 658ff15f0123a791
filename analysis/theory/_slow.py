"""The truth under slow noise: the mean, over its Gaussian numbers, of what each shot would show."""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np

from ...sequencer.groups import Sector
from ..simulation import Noise, slow_matrices
from ._between import NoiseBetween
from ._leading import leading_term
from ._prediction import PredictedCurve

_MOST_DRAWS = 4096
_MOST_DRAWS_OF_ONE_NUMBER = 64


class SlowSteps:
    """What happens between two ideal layers, for each point of a Gauss-Hermite quadrature.

    Args:
        noise: Lists the slow rotations.
        between: The steady noise between the layers.
        qubits: How many there are.
    """

    def __init__(self, noise: Noise, between: NoiseBetween, qubits: int) -> None:
        draws, self._weights = _quadrature(len(noise.slow))
        self._left = between.left
        self._after_layer = slow_matrices(noise, "layer", qubits, draws) @ between.right
        self._after_gate = slow_matrices(noise, "gate", qubits, draws)

    def mean_gate(self, gate: np.ndarray) -> np.ndarray:
        """The mean transfer matrix of the gate alone, from the one that it has without slow noise."""
        return self._mean(self._after_gate) @ gate

    def mean_step(self, gate: np.ndarray, repeats: int) -> np.ndarray:
        """The mean of all that happens between two ideal layers, if the gate is played so often."""
        return self._mean(self._steps(gate, repeats))

    def curves(
        self,
        sectors: Sequence[Sector],
        ideal: np.ndarray,
        gate: np.ndarray,
        repeats: int,
        lengths: Sequence[int],
    ) -> list[PredictedCurve]:
        """The mean curves of some sectors that share a decay, or of a single one.

        Args:
            sectors: Those that the ideal step connects.
            ideal: The transfer matrix of the perfect gate.
            gate: That of the gate with its steady noise.
            repeats: How often it is played after each layer.
            lengths: The stage's lengths.
        """
        mixings = self._mixing_matrices(sectors, ideal, gate, repeats)
        eigenvalues = np.linalg.eigvals(mixings)
        leading = eigenvalues.real.max(axis=1)
        decay = float(self._mean(leading))
        _, amplitudes = leading_term(self._mean(mixings))

        by_length = []
        for length in lengths:
            powers = np.linalg.matrix_power(mixings, length)
            signals = powers.sum(axis=2)
            by_length.append(self._mean(signals))

        curves = []
        for values, amplitude in zip(np.transpose(by_length), amplitudes, strict=True):
            exponential = amplitude * decay ** np.array(lengths)
            stray = np.abs(values - exponential)
            curves.append(PredictedCurve(decay, values, stray))
        return curves

    def _mixing_matrices(
        self, sectors: Sequence[Sector], ideal: np.ndarray, gate: np.ndarray, repeats: int
    ) -> np.ndarray:
        """The noisy mixing matrix for each draw, shape (draws, sectors, sectors).

        An entry is the overlap of a step with the ideal one, between two sectors.
        """
        ideal_step = np.linalg.matrix_power(ideal, repeats)
        projectors = np.array([sector.basis @ sector.basis.T for sector in sectors])
        dimensions = np.array([sector.dimension for sector in sectors])
        # The indices are the sector before the step, the one after it, and two Paulis.
        between_sectors = projectors @ ideal_step @ projectors[:, None]
        steps = self._steps(gate, repeats)
        overlaps = np.einsum("dij,baij->dba", steps, between_sectors, optimize=True)
        return overlaps / dimensions[:, None]

    def _steps(self, gate: np.ndarray, repeats: int) -> np.ndarray:
        """All that happens between two ideal layers, shape (draws, 4^q, 4^q)."""
        one_gate = self._after_gate @ gate
        gates = np.linalg.matrix_power(one_gate, repeats)
        return self._left @ gates @ self._after_layer

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return np.tensordot(self._weights, values, axes=1)


def _quadrature(numbers: int) -> tuple[np.ndarray, np.ndarray]:
    """Give points in the shape (draws, numbers), and their weights, for independent Gaussian numbers."""
    affordable = round(_MOST_DRAWS ** (1 / numbers))
    each = min(affordable, _MOST_DRAWS_OF_ONE_NUMBER)
    points, weights = np.polynomial.hermite_e.hermegauss(each)
    draws = np.array(list(product(points, repeat=numbers)))
    all_weights = reduce(np.kron, [weights] * numbers)
    return draws, all_weights / all_weights.sum()
