"""What an analysis found. Whatever the data cannot give is ``None``, and a warning says why."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from numpy.typing import ArrayLike

from ..quantities import CONFIDENCE, Bools, Estimate, Floats, Ints
from . import _summary
from ._bounds import Bounds
from ._warnings import CodedWarning, WarningCode

RESULT_FORMAT = 1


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
    """The reference or the interleaved stage.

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


@dataclass(frozen=True, repr=False)
class Result:
    """The fidelities in a counts table.

    Attributes:
        protocol: Its name, as in an experiment file.
        qubits: How many qubits were benchmarked.
        method: ``"robust"``, or ``"paper"`` for the plain fit.
        reference: The reference stage.
        interleaved: The interleaved stage, or ``None`` if no gate was interleaved.
        correlations: For single-qubit Cliffords on several qubits, the decay of each joint sector
            less the product of its qubits' own, in the reference stage. Independent errors give 0.
        gate: The interleaved gate, or ``None`` if there is none.
        warnings: What is wrong with the data, and what to do.
        notes: What to know about the protocol.
        sections: What a run or a simulation adds to :meth:`to_dict`.
        confidence: The probability with which each interval holds the truth.
    """

    protocol: str
    qubits: int
    method: str
    reference: Stage
    interleaved: Stage | None
    correlations: Mapping[str, Estimate | None]
    gate: Gate | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    sections: Mapping[str, Any] = field(default_factory=dict)
    confidence: float = CONFIDENCE
    # Keyed by the text, so that each code stays with its warning when a program replaces ``warnings``.
    _coded: Mapping[str, CodedWarning] = field(default_factory=dict, compare=False, kw_only=True)

    @property
    def coded_warnings(self) -> tuple[CodedWarning, ...]:
        """Each of ``warnings``, with its code and its stage."""
        return tuple(self._coded.get(text, CodedWarning(WarningCode.OTHER, text)) for text in self.warnings)

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The stable code of each of ``warnings``, such as ``"drift"``. :class:`WarningCode` lists them."""
        return tuple(warning.code.value for warning in self.coded_warnings)

    @property
    def stages(self) -> dict[str, Stage]:
        """The stages by name."""
        return {"reference": self.reference} | ({"interleaved": self.interleaved} if self.interleaved else {})

    @property
    def correlation(self) -> Estimate | None:
        """The correlation of all the qubits: f11 − f10 f01 for two."""
        return self.correlations.get("1" * self.qubits)

    def extended(self, warnings: Iterable[CodedWarning | str] = (), **sections: Any) -> Self:
        """Copy the result, with more warnings ahead of its own and more top-level keys in its JSON.

        Args:
            warnings: A warning that is plain text has the code ``"other"``.
            **sections: Plain Python values, each under its key in :meth:`to_dict`.
        """
        texts = []
        coded = dict(self._coded)
        for warning in warnings:
            if isinstance(warning, CodedWarning):
                texts.append(warning.text)
                coded[warning.text] = warning
            else:
                texts.append(warning)
        all_warnings = (*texts, *self.warnings)
        all_sections = {**self.sections, **sections}
        return replace(self, warnings=all_warnings, sections=all_sections, _coded=coded)

    def to_dict(self) -> dict[str, Any]:
        """Give the content of result.json, in plain Python types and without NaN."""
        return {
            "format": RESULT_FORMAT,
            "protocol": self.protocol,
            "qubits": self.qubits,
            "method": self.method,
            "confidence": self.confidence,
            "reference": _plain(self.reference),
            "interleaved": _plain(self.interleaved),
            "correlation": _plain(self.correlation),
            "correlations": _plain(self.correlations),
            "gate": _plain(self.gate),
            "warnings": list(self.warnings),
            "warning_codes": list(self.warning_codes),
            "notes": list(self.notes),
            **self.sections,
        }

    def rows(self) -> list[tuple[str, str, str]]:
        """Give each number's name, value and interval as text, with the bounds first."""
        return _summary.rows(self)

    def summary(self) -> str:
        """Give a short table as text. It counts the warnings, and does not repeat them."""
        return _summary.as_text(self)

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return _summary.as_html(self)


def _plain(value: Any) -> Any:
    match value:
        case Estimate():
            return asdict(value)
        case Bounds():
            return value._asdict()
        case Gate():
            return _plain(vars(value))
        case Stage():
            fitted = {} if value.asymptote is None else {"asymptote": value.asymptote}
            return _plain({"decays": value.decays, "fidelity": value.fidelity, **fitted})
        case Mapping():
            return {key: _plain(item) for key, item in value.items()}
        case _:
            return value
