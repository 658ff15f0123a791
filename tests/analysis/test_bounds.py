import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from spinrb.analysis import gate_bounds


@pytest.mark.parametrize(
    ("reference", "interleaved", "bounds"),
    [
        (0.98, 0.87, (0.764347, 0.948653)),
        (0.86, 0.78, (0.445543, 0.988457)),
        (0.999, 0.99, (0.982744, 0.995306)),
        (0.9999, 0.999, (0.998268, 0.999532)),
        (1, 0.9, (0.9, 0.9)),
        (0.3, 0.3, (0.2, 1)),
    ],
)
def test_known_values(reference, interleaved, bounds):
    assert gate_bounds(reference, interleaved, qubits=2) == pytest.approx(bounds, abs=6e-7)


def fidelity(unitary):
    d = len(unitary)
    return min((abs(np.trace(unitary)) ** 2 + d) / (d * (d + 1)), 1)


@given(st.integers(0, 2**32), st.integers(1, 3))
def test_unitary_errors_lie_within_the_bounds(seed, qubits):
    rng = np.random.default_rng(seed)
    matrices = rng.normal(size=(2, 2**qubits, 2**qubits, 2)) @ [1, 1j] * rng.uniform(0, 0.2, (2, 1, 1))
    layer, gate = (expm(m - m.conj().T) for m in matrices)
    low, high = gate_bounds(fidelity(layer), fidelity(gate @ layer), qubits)
    assert low - 1e-9 <= fidelity(gate) <= high + 1e-9


@pytest.mark.parametrize(("angle", "end"), [(0.2, "low"), (-0.2, "high")])
def test_aligned_errors_reach_each_end(angle, end):
    """With the first, the bound of Magesan et al. excludes the truth."""
    layer, gate = (expm(1j * a * np.diag([1, -1, -1, 1])) for a in (-0.1, angle))
    bounds = gate_bounds(fidelity(layer), fidelity(gate @ layer))
    assert getattr(bounds, end) == pytest.approx(fidelity(gate))


@pytest.mark.parametrize(
    "arguments",
    [(98, 87), (0.98, float("nan")), (0.1, 0.9), *((0.9, 0.9, qubits) for qubits in (0, 1.5, "two", None))],
)
def test_impossible_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match="Give a"):
        gate_bounds(*arguments)
