"""What an analysis found. Whatever the data cannot give is ``None``, and a warning says why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, is_dataclass, replace
from enum import Enum
from typing import Any, Self

from ...core import StoredFormat
from ...sequencer.protocols import INTERLEAVED, REFERENCE
from ..quantities import CONFIDENCE, Estimate
from ._bounds import Bounds
from ._budget import Budget
from ._parts import Gate, Stage
from ._summary import (
    Summary,
    SummaryRow,
    budget_rows,
    estimate_row,
    gate_remarks,
    gate_rows,
    gate_title,
    stage_rows,
)
from ._warnings import CodedWarning, WarningCode

_FORMAT: StoredFormat[dict[str, Any]] = StoredFormat()


@dataclass(frozen=True, repr=False)
class Result:
    """The fidelities in a counts table.

    Attributes:
        protocol: Its name, as in an experiment file.
        qubits: How many qubits were benchmarked.
        method: ``"robust"``, ``"exponential"`` if slow noise was assumed away, or ``"paper"``.
        reference: The reference stage.
        interleaved: The interleaved stage, or ``None`` if no gate was interleaved.
        correlations: For single-qubit Cliffords on several qubits, the decay of each joint sector
            less the product of its qubits' own, in the reference stage. Independent errors give 0.
        gate: The interleaved gate, or ``None`` if there is none.
        warnings: What is wrong with the data, and what to do.
        notes: What to know about the protocol.
        sections: What a run or a simulation adds to ``to_dict``.
        confidence: The probability with which each interval holds the truth.
        further_stages: Any stages of the protocol beyond those two, by name.
        budget: Where the error is, and what may be miscalibrated.
        errors_from: ``"sequences"`` for their scatter, ``"stderr"`` for the table's column of that name,
            or ``"residuals"`` for the distance of the data from the fitted curves.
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
    further_stages: Mapping[str, Stage] = field(default_factory=dict, kw_only=True)
    budget: Budget = field(default_factory=Budget, kw_only=True)
    errors_from: str = field(default="sequences", kw_only=True)
    # Keyed by the text, so that each code stays with its warning when a program replaces ``warnings``.
    _coded: Mapping[str, CodedWarning] = field(default_factory=dict, compare=False, kw_only=True)

    @property
    def coded_warnings(self) -> tuple[CodedWarning, ...]:
        """Each of ``warnings``, with its code and its stage."""
        return tuple(self._coded.get(text, CodedWarning(WarningCode.OTHER, text)) for text in self.warnings)

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The stable code of each of ``warnings``, such as ``"drift"``. ``WarningCode`` lists them."""
        return tuple(warning.code.value for warning in self.coded_warnings)

    @property
    def stages(self) -> dict[str, Stage]:
        """All stages by name, the reference first."""
        stages = {REFERENCE.name: self.reference}
        if self.interleaved is not None:
            stages[INTERLEAVED.name] = self.interleaved
        stages.update(self.further_stages)
        return stages

    @property
    def correlation(self) -> Estimate | None:
        """The correlation of all the qubits: f11 − f10 f01 for two."""
        sector_of_all_qubits = "1" * self.qubits
        return self.correlations.get(sector_of_all_qubits)

    def extended(self, warnings: Iterable[CodedWarning | str] = (), **sections: Any) -> Self:
        """Copy the result, with more warnings ahead of its own and more top-level keys in its JSON.

        Args:
            warnings: A warning that is plain text has the code ``"other"``.
            **sections: Plain Python values, each under its key in ``to_dict``.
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
            "format": _FORMAT.current,
            "protocol": self.protocol,
            "qubits": self.qubits,
            "method": self.method,
            "confidence": self.confidence,
            "errors_from": self.errors_from,
            "reference": _plain(self.reference),
            "interleaved": _plain(self.interleaved),
            **_plain(self.further_stages),
            "correlation": _plain(self.correlation),
            "correlations": _plain(self.correlations),
            "gate": _plain(self.gate),
            "budget": _plain(self.budget),
            "warnings": list(self.warnings),
            "warning_codes": list(self.warning_codes),
            "notes": list(self.notes),
            **self.sections,
        }

    def rows(self) -> list[tuple[str, str, str]]:
        """Give each number's name, value and interval as text, with the narrowest bounds first."""
        rows: list[SummaryRow] = []
        if self.gate is not None:
            rows += gate_rows(self.gate, truth=true_gate_fidelity(self))
        for name, stage in self.stages.items():
            rows += stage_rows(name, stage)
        if self.reference.asymptote is not None:
            rows.append(estimate_row("Asymptote", self.reference.asymptote))
        for sector, correlation in self.correlations.items():
            rows.append(estimate_row(f"Correlation {sector}", correlation))
        return rows

    def budget_rows(self) -> list[tuple[str, str, str]]:
        """Give the error budget in the same form as ``rows``."""
        return budget_rows(self.budget)

    def summary(self) -> str:
        """Give a short table as text. It counts the warnings, and does not repeat them."""
        return self._summary().as_text()

    def __repr__(self) -> str:
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([self.summary(), *warnings])

    def _repr_html_(self) -> str:
        return self._summary().as_html()

    def _summary(self) -> Summary:
        qubits = "1 qubit" if self.qubits == 1 else f"{self.qubits} qubits"
        title = f"Benchmarking of {qubits}: {self.protocol}"
        if self.method == "exponential":
            title += ", assuming no slow noise"
        if self.method == "paper":
            title += ", with the paper's plain fit"

        confidence = f"{100 * self.confidence:g} % confidence"
        rows = self.rows()
        headline = None
        remarks = []
        if self.gate is not None and self.gate.narrowest is not None:
            _, _, interval = rows[0]
            headline = f"Fidelity of {gate_title(self.gate)}: {interval}, with {confidence}"
            remarks += gate_remarks(self.gate)
        remarks += self.notes
        remarks += [f"Likely miscalibration: {suspect.text}" for suspect in self.budget.suspects]

        heading = ("", "Value", confidence)
        return Summary(headline, title, heading, rows + self.budget_rows(), remarks, self.warnings)


def true_gate_fidelity(result: Result) -> float | None:
    """The gate's true fidelity, which only a simulation or a dry run knows."""
    simulation = result.sections.get("simulation") or {}
    return simulation.get("gate_fidelity")


def _plain(value: Any) -> Any:
    """Turn a part of a result into what JSON can hold."""
    match value:
        case Bounds():
            return value._asdict()
        case Stage():
            numbers = {"decays": value.decays, "fidelity": value.fidelity, "slow_noise": value.slow_noise}
            if value.asymptote is not None:
                numbers["asymptote"] = value.asymptote
            return _plain(numbers)
        case Mapping():
            return {key: _plain(item) for key, item in value.items()}
        case tuple():
            return [_plain(item) for item in value]
        case Enum():
            return value.value
        case _ if is_dataclass(value):
            return _plain(vars(value))
        case _:
            return value
