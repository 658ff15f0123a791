"""The CNOT-dihedral group ⟨CNOT, T, X⟩, which is never listed."""

import math
from typing import Any

import numpy as np

from ..gates import Block, phase_circuit, same_gate
from ._group import Group


class CnotDihedral(Group):
    """An element takes |x⟩ to exp(iπ ``phase[x]`` / 4) |``image[x]``⟩, with ``phase[0]`` = 0.

    The image is an affine map of the bits. The phase is a polynomial in them mod 8, in which the
    coefficient of a product of k bits is a multiple of 2^(k − 1).
    """

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        d = 2**qubits
        self._dtype = np.dtype([("image", np.uint8, (d,)), ("phase", np.uint8, (d,))])
        # A monomial is a mask of bits. Its value at x is 1 if x has them all.
        masks = np.arange(d)
        self._degrees = np.bitwise_count(masks).astype(int)
        self._values = (masks[:, None] & masks == masks[:, None]).astype(np.uint8)
        self._multiples = np.where(masks == 0, 8, np.minimum(2**self._degrees // 2, 8))
        linear_maps = math.prod(d - 2**k for k in range(qubits))
        self.order = d * linear_maps * math.prod((8 // self._multiples).tolist())

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        count, d = math.prod(shape), 2**self.qubits
        # Each column of the linear map is drawn from outside the span of those before it.
        span = np.zeros((count, 1), np.uint8)
        for _ in range(self.qubits):
            column, redraw = np.zeros((count, 1), np.uint8), np.arange(count)
            while redraw.size:
                column[redraw, 0] = rng.integers(d, size=redraw.size)
                redraw = redraw[(span[redraw] == column[redraw]).any(axis=1)]
            span = np.concatenate([span, span ^ column], axis=1)
        image = span ^ rng.integers(d, size=(count, 1), dtype=np.uint8)
        coefficients = rng.integers(8, size=(count, d), dtype=np.uint8) * self._multiples.astype(np.uint8)
        return self._pack(image, coefficients @ self._values).reshape(shape)

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        later, earlier = np.broadcast_arrays(later, earlier)
        middle = earlier["image"]
        return self._pack(
            np.take_along_axis(later["image"], middle, -1),
            np.take_along_axis(later["phase"], middle, -1) + earlier["phase"],
        )

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        sources = np.argsort(elements["image"], axis=-1)
        return self._pack(sources, 8 - np.take_along_axis(elements["phase"], sources, -1))

    def distinct(self, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # Plain bytes sort many times faster than records.
        found, positions = np.unique(elements.view(f"V{self._dtype.itemsize}"), return_inverse=True)
        return found.view(self._dtype), positions.reshape(elements.shape)

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        states = np.arange(len(unitary))
        image = np.abs(unitary).argmax(axis=0)
        entries = unitary[image, states]
        phase = np.rint(np.angle(entries / entries[0]) * 4 / np.pi).astype(int) % 8
        linear = image ^ image[0]
        is_affine = np.array_equal(linear[states[:, None] ^ states], linear[:, None] ^ linear)
        if not is_affine or (self._coefficients(phase) % self._multiples).any():
            return None
        element = self._pack(image, phase)
        return element if same_gate(self.unitary(element), unitary) else None

    def compile(self, element: Any) -> Block:
        return phase_circuit(self._coefficients(element["phase"]).tolist(), element["image"].tolist())

    def unitary(self, element: Any) -> np.ndarray:
        """The matrix of one element."""
        return np.eye(2**self.qubits)[:, element["image"]] * np.exp(0.25j * np.pi * element["phase"])

    def _coefficients(self, phase: np.ndarray) -> np.ndarray:
        """The polynomial with these values, by Möbius inversion."""
        signs = (-1) ** self._degrees
        return (phase * signs) @ self._values * signs % 8

    def _pack(self, image: np.ndarray, phase: np.ndarray) -> np.ndarray:
        elements = np.empty(image.shape[:-1], self._dtype)
        elements["image"], elements["phase"] = image, (phase - phase[..., :1]) % 8
        return elements
