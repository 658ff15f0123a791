"""The parts of a result: its curves, its stages and its gate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..quantities import Bools, Estimate, Floats, Ints
from ._bounds import Bounds


@dataclass(frozen=True, eq=False)
class Curve:
    """The data of one sector in one stage, and their fit.

    Values are character-weighted means, which are negative for an odd start state, or survival
    probabilities in standard benchmarking.

    Attributes:
        lengths: Shape (lengths,), ascending.
        means: The mean over the sequences at each length.
        stderrs: Its standard error, or NaN where there is one sequence.
        sequences: For each length, an array with the mean of each sequence.
        fitted: Which lengths the fit used.
        model: The fitted curve as a function of lengths, or ``None`` if there is no fit.
    """

    lengths: Ints
    means: Floats
    stderrs: Floats
    sequences: tuple[Floats, ...]
    fitted: Bools
    model: Callable[[ArrayLike], Floats] | None


@dataclass(frozen=True)
class Stage:
    """What one stage gave, such as the reference or the interleaved stage.

    Attributes:
        decays: The decay of each sector, fitted by itself. ``"0"`` is the population that has not leaked.
        fidelity: The average fidelity of a layer, with the gate if it is interleaved.
        asymptote: B of standard benchmarking, if it was fitted.
        curves: The data of each sector that was measured.
        slow_noise: The variance of the error between shots, over its squared mean: 0 for steady noise,
            and 2 if one slow Gaussian angle makes all of it. ``None`` if it was not fitted.
    """

    decays: Mapping[str, Estimate | None]
    fidelity: Estimate | None
    asymptote: Estimate | None
    curves: Mapping[str, Curve] = field(compare=False, repr=False)
    slow_noise: Estimate | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class RepeatedGate:
    """What the stages that repeat the gate say of it. If a condition fails, there is only the ``reason``.

    Attributes:
        bounds: The range of the gate's average fidelity, if the fitted fidelities are exact.
        bounds_with_statistics: The same, allowing for their uncertainty.
        coherent_error: The part of the gate's 1 − F that grows as the square of the repeats. It is what
            commutes with the gate of its coherent error, slow noise included.
        repeats: How often the gate is repeated in the long stage that was used.
        assumptions: What the bounds rest on and the data cannot prove, in whole sentences.
        reason: Why there are no bounds, and what to do.
    """

    bounds: Bounds | None = None
    bounds_with_statistics: Bounds | None = None
    coherent_error: Estimate | None = None
    repeats: int | None = None
    assumptions: tuple[str, ...] = ()
    reason: str | None = None


@dataclass(frozen=True)
class Gate:
    """The average fidelity of the interleaved gate.

    Attributes:
        estimate: The usual estimate, from the ratio of the decays. It is exact for depolarizing
            layers, and otherwise a convention.
        bounds: The range that is left however the gate's errors add to or cancel the layers', if the
            two fitted fidelities are exact and nothing leaks.
        bounds_with_statistics: The same, allowing for their uncertainty.
        repeated: The narrower bounds, or ``None`` if no stage repeats the gate.
        name: Such as ``"CZ"``, or ``None`` if the counts do not tell it.
        qubits: The names of the qubits over whose states the fidelity is the average.
    """

    estimate: Estimate | None = None
    bounds: Bounds | None = None
    bounds_with_statistics: Bounds | None = None
    repeated: RepeatedGate | None = None
    name: str | None = field(default=None, compare=False)
    qubits: tuple[str, ...] = field(default=(), compare=False)

    @property
    def narrowest(self) -> Bounds | None:
        """The range to publish: the bounds with statistics, from the repeats if they give any."""
        from_repeats = self.repeated.bounds_with_statistics if self.repeated else None
        return from_repeats or self.bounds_with_statistics
