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
    """

    decays: Mapping[str, Estimate | None]
    fidelity: Estimate | None
    asymptote: Estimate | None
    curves: Mapping[str, Curve] = field(compare=False, repr=False)


@dataclass(frozen=True)
class Gate:
    """The average fidelity of the interleaved gate.

    Attributes:
        estimate: The usual estimate, from the ratio of the decays. It is exact for depolarizing
            layers, and otherwise a convention.
        bounds: The range that any kind of error allows, if the two fitted fidelities are exact.
        bounds_with_statistics: The same, allowing for their uncertainty: the range to publish.
    """

    estimate: Estimate | None = None
    bounds: Bounds | None = None
    bounds_with_statistics: Bounds | None = None
