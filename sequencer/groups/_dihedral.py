"""The CNOT-dihedral group ⟨CNOT, T, X⟩, which is too large to list.

An element is a record of two arrays, each with an entry for every basis state x. It takes |x⟩ to
exp(iπ ``phase[x]`` / 4) |``image[x]``⟩, with ``phase[0]`` = 0.

The image is an affine map of the bits of x. The phase is a polynomial in them modulo 8, in which the
coefficient of a product of k bits is a multiple of 2^(k − 1). Such a product, a *monomial*, is numbered
like the state that has just those bits.
"""

import math
from typing import Any

import numpy as np

from ..gates import Block, phase_circuit, same_gate
from ._group import Group

_FULL_TURN = 8  # Phases are in eighths of a turn.


class CnotDihedral(Group):
    """The gates that CNOT, T and X generate.

    Args:
        qubits: How many, from 1 to 6.

    >>> CnotDihedral(1).order, CnotDihedral(2).order
    (16, 6144)
    """

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self._states = 2**qubits
        by_state = (np.uint8, (self._states,))
        self._dtype = np.dtype([("image", *by_state), ("phase", *by_state)])

        states = np.arange(self._states)
        monomials = states[:, None]
        # Entry (monomial, x) is 1 if the state x has all the monomial's bits.
        self._monomial_values = ((monomials & states) == monomials).astype(np.uint8)
        self._degrees = np.bitwise_count(states).astype(int)
        # Each coefficient is a multiple of its step. The constant term is a global phase, and so is 0.
        self._coefficient_steps = np.minimum(2**self._degrees // 2, _FULL_TURN)
        self._coefficient_steps[0] = _FULL_TURN

        # An element is a choice of bits to flip, of an invertible linear map, and of a polynomial.
        linear_maps = math.prod(self._states - 2**column for column in range(qubits))
        coefficient_choices = _FULL_TURN // self._coefficient_steps
        polynomials = math.prod(coefficient_choices.tolist())
        self.order = self._states * linear_maps * polynomials

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        """Draw a linear map, the bits to flip after it, and each coefficient, all independently."""
        count = math.prod(shape)
        linear = self._sample_linear_maps(rng, count)
        flips = rng.integers(self._states, size=(count, 1), dtype=np.uint8)
        multiples = rng.integers(_FULL_TURN, size=linear.shape, dtype=np.uint8)
        coefficients = multiples * self._coefficient_steps.astype(np.uint8)
        # Bytes overflow at 256, which is a whole number of turns.
        phase = coefficients @ self._monomial_values
        return self._pack(linear ^ flips, phase).reshape(shape)

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        """Each state goes where ``earlier`` takes it and on from there, and collects both phases."""
        later, earlier = np.broadcast_arrays(later, earlier)
        halfway = earlier["image"]
        image = _at_states(later["image"], halfway)
        phase = _at_states(later["phase"], halfway) + earlier["phase"]
        return self._pack(image, phase)

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        """Each state goes back to where it came from, and loses the phase that it got on the way."""
        sources = np.argsort(elements["image"])
        phase = _FULL_TURN - _at_states(elements["phase"], sources)
        return self._pack(sources, phase)

    def distinct(self, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # Plain bytes sort many times faster than records.
        as_bytes = elements.view(f"V{self._dtype.itemsize}")
        found, positions = np.unique(as_bytes, return_inverse=True)
        return found.view(self._dtype), positions.reshape(elements.shape)

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        # Read off the only element that it can be, and then check that it is one, and is this gate.
        image = np.abs(unitary).argmax(axis=0)
        entries = unitary[image, np.arange(len(unitary))]
        eighths = np.angle(entries / entries[0]) * 4 / np.pi
        phase = np.rint(eighths).astype(int) % _FULL_TURN

        remainders = self._coefficients(phase) % self._coefficient_steps
        if remainders.any() or not _is_affine(image):
            return None
        element = self._pack(image, phase)
        return element if same_gate(self.unitary(element), unitary) else None

    def compile(self, element: Any) -> Block:
        coefficients = self._coefficients(element["phase"])
        return phase_circuit(coefficients.tolist(), element["image"].tolist())

    def unitary(self, element: Any) -> np.ndarray:
        """The matrix of one element, shape (2^q, 2^q), with the first qubit as the highest bit."""
        permutation = np.eye(self._states)[:, element["image"]]
        return permutation * np.exp(0.25j * np.pi * element["phase"])

    def _sample_linear_maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draw invertible linear maps of the bits, as the image of each state: shape (count, 2^q).

        Each column of a map is drawn again until it lies outside the span of those before it.
        """
        span = np.zeros((count, 1), np.uint8)
        for _ in range(self.qubits):
            column = np.zeros((count, 1), np.uint8)
            to_draw = np.arange(count)
            while to_draw.size:
                column[to_draw, 0] = rng.integers(self._states, size=to_draw.size)
                is_in_span = (span[to_draw] == column[to_draw]).any(axis=1)
                to_draw = to_draw[is_in_span]
            span = np.hstack([span, span ^ column])
        return span

    def _coefficients(self, phase: np.ndarray) -> np.ndarray:
        """The coefficient of each monomial in the polynomial with these values, by Möbius inversion."""
        signs = (-1) ** self._degrees
        sums = (phase * signs) @ self._monomial_values
        return sums * signs % _FULL_TURN

    def _pack(self, image: np.ndarray, phase: np.ndarray) -> np.ndarray:
        """Make elements, without their global phase, from two arrays whose last axis is the state."""
        elements = np.empty(image.shape[:-1], self._dtype)
        elements["image"] = image
        elements["phase"] = (phase - phase[..., :1]) % _FULL_TURN
        return elements


def _at_states(values: np.ndarray, states: np.ndarray) -> np.ndarray:
    """Each element's values at its own list of states. The last axis of both is the state."""
    return np.take_along_axis(values, states, axis=-1)


def _is_affine(image: np.ndarray) -> bool:
    """Whether a map of states is, apart from fixed flips, linear: f(x ⊕ y) = f(x) ⊕ f(y)."""
    linear = image ^ image[0]
    states = np.arange(len(image))
    of_sums = linear[states[:, None] ^ states]
    sums_of = linear[:, None] ^ linear
    return np.array_equal(of_sums, sums_of)
