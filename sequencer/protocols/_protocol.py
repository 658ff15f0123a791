"""A protocol as data, for the one sampler and the one fitter."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core import InputError, suggest
from ..gates import pauli_index, pauli_labels, pauli_matrix, transfer_matrix
from ..groups import Gate, Group, ListedGroup, Sector
from ._mixing import Mixing, mixing_matrix
from ._probes import Probe
from ._stages import INTERLEAVED, StageKind, list_stages


class Score(NamedTuple):
    """What a row of the counts table says about each sector.

    Attributes:
        weights: Shape (sectors, outcomes). Weighted by these, the mean outcome is A f^m.
        measured: Shape (sectors,): whether the row measures the sector at all.
        stratum: The same number for variants that act alike on the start state.
    """

    weights: np.ndarray
    measured: np.ndarray
    stratum: int


@dataclass(frozen=True, eq=False)
class Protocol:
    """A benchmarking group, its sectors, a probe for each, and perhaps an interleaved gate.

    Attributes:
        name: As in the experiment file.
        description: One line from which ``read_protocol`` rebuilds it.
        readout: ``"parity"`` or ``"spins"``.
        group: Holds the layers, the gate and the recovery gates.
        generators: Generate the benchmarking group, which is ``group`` or a subgroup.
        is_whole: Whether it is all of ``group``.
        sectors: Those of the benchmarking group, without the trivial one.
        subgroup: The character group, or None for the Paulis.
        probes: Each sector belongs to one.
        has_characters: Whether each sequence has variants, weighted by a character. Standard
            benchmarking has none.
        gate: The interleaved gate.
        correlations: For a sector, those whose decays multiply to its own if nothing is correlated.
        notes: Sentences that belong with every result.
    """

    name: str
    description: str
    readout: str
    group: Group
    generators: tuple[Gate, ...]
    is_whole: bool
    sectors: tuple[Sector, ...]
    subgroup: ListedGroup | None
    probes: tuple[Probe, ...]
    has_characters: bool
    gate: Gate | None
    correlations: dict[str, tuple[str, ...]]
    notes: tuple[str, ...]

    @property
    def qubits(self) -> int:
        """How many."""
        return self.group.qubits

    @property
    def stages(self) -> tuple[StageKind, ...]:
        """The reference stage, and then those with the gate."""
        return list_stages(has_gate=self.gate is not None)

    @property
    def counts_survival(self) -> bool:
        """Whether a row of the table needs only the shots that ``survived``, and not every outcome."""
        return not self.has_characters

    @property
    def has_asymptote(self) -> bool:
        """Whether the signal is A f^m + B. A character cancels B."""
        return not self.has_characters

    offset = has_asymptote

    def mixing_in(self, stage: StageKind) -> Mixing:
        """How the gates of a stage mix the sectors."""
        if self.gate is None or self.is_whole or stage.repeats == 0:
            return Mixing(np.eye(len(self.sectors)))
        played = np.linalg.matrix_power(self.gate.unitary, stage.repeats)
        return Mixing(mixing_matrix(self.sectors, transfer_matrix(played)))

    @cached_property
    def mixing(self) -> np.ndarray:
        """The mixing matrix of the interleaved stage. Without a gate, the identity."""
        return self.mixing_in(INTERLEAVED).matrix

    @cached_property
    def shared(self) -> tuple[tuple[int, ...], ...]:
        """The sets of sectors that share a leading decay in the interleaved stage."""
        return Mixing(self.mixing).shared

    @cached_property
    def transient(self) -> float:
        """The factor by which the rest of an interleaved curve shrinks with each layer."""
        return Mixing(self.mixing).transient

    @property
    def asymptote(self) -> float:
        """The survival of a fully mixed state, under a perfect readout."""
        return 1 / len(self.outcomes)

    @property
    def columns(self) -> tuple[str, ...]:
        """The key columns after stage, length and sequence: the variant's, and then the probe's."""
        if not self.has_characters:
            return ()
        if self.subgroup:
            return ("element", "sector")
        if self.readout == "parity":
            return ("pauli", "parity")
        return ("pauli", "basis") if len(self.probes) > 1 else ("pauli",)

    @property
    def outcomes(self) -> tuple[str, ...]:
        """The columns of counts."""
        if self.readout == "parity":
            return ("n_even", "n_odd")
        return tuple(f"n{outcome:0{self.qubits}b}" for outcome in range(2**self.qubits))

    @cached_property
    def variants(self) -> dict[str, int]:
        """The position of each element of the character group, by its label."""
        labels = self.subgroup.labels if self.subgroup else pauli_labels(self.qubits)
        return {
            label: position
            for position, label in enumerate(labels[:1] if not self.has_characters else labels)
        }

    @property
    def strata(self) -> int:
        """The number of classes of variants that act differently on the start state."""
        return len(self.variants) if self.subgroup or not self.has_characters else 2**self.qubits

    @cached_property
    def entwined(self) -> frozenset[int]:
        """The sectors whose observable has a factor in another sector, as ZZ has ZI.

        A biased readout lets that factor's decay through, unless the Paulis cancel it.
        """
        if self.subgroup or not self.has_characters:
            return frozenset()
        return frozenset(
            signal.sector
            for probe in self.probes
            for signal in probe.signals
            for factors in product(*({"I", letter} for letter in signal.observable))
            if (index := pauli_index("".join(factors))) and self.sectors[signal.sector].support[index] < 0.5
        )

    @property
    def uncalibrated(self) -> dict[str, np.ndarray]:
        """The matrix of each native gate for which there is no pulse, by name."""
        gates = [*self.generators, *([self.gate] if self.gate else [])]
        return {name: matrix for gate in gates for name, matrix in gate.uncalibrated.items()}

    @cached_property
    def layers(self) -> np.ndarray | None:
        """The elements of the benchmarking group, or None if that is all of ``group``."""
        if self.is_whole:
            return None
        return self.group.span(np.array([self.group.find(gate.unitary) for gate in self.generators]))

    @cached_property
    def gate_element(self) -> np.ndarray | None:
        """The interleaved gate, as an element of ``group``."""
        return self.group.find(self.gate.unitary) if self.gate else None

    @cached_property
    def variant_elements(self) -> np.ndarray:
        """The character group, as elements of ``group``."""
        unitaries = self.subgroup.unitaries if self.subgroup else map(pauli_matrix, self.variants)
        return np.array([self.group.find(unitary) for unitary in unitaries])

    def fidelity(self, decays: ArrayLike, f_0: ArrayLike = 1.0) -> np.ndarray:
        """The average gate fidelity, from decays of shape (..., sectors) and the trivial sector's."""
        d, kept = 2**self.qubits, np.asarray(f_0)
        trace = np.asarray(decays) @ [sector.dimension for sector in self.sectors] + kept
        return (trace / d + kept) / (d + 1)

    def score(self, *keys: str) -> Score:
        """Weigh the outcomes of a row that has these texts in ``columns``."""
        weights = np.zeros((len(self.sectors), len(self.outcomes)))
        if not self.has_characters:
            weights[0, 0] = 1
            return Score(weights, np.ones(1, bool), 0)
        label = keys[0].strip().lower() if self.subgroup else keys[0].strip().upper()
        if label not in self.variants:
            examples = ", ".join(list(self.variants)[:4])
            raise InputError(f"unknown {self.columns[0]} {keys[0]!r}. Use labels such as {examples}.")
        probes = {probe.label: probe for probe in self.probes}
        probe = probes.get(keys[1].strip().upper()) if keys[1:] else self.probes[0]
        if probe is None:
            raise InputError(f"unknown {self.columns[1]} {keys[1]!r}. {suggest(keys[1], probes)}")

        measured = np.zeros(len(self.sectors), bool)
        for signal in probe.signals:
            read = 1 if self.readout == "parity" else _bits([p != "I" for p in signal.observable])
            signs = (-1.0) ** np.bitwise_count(np.arange(len(self.outcomes)) & read)
            weights[signal.sector] = signal.character[self.variants[label]] * signs
            measured[signal.sector] = True
        if self.subgroup:
            return Score(weights, measured, self.variants[label])
        return Score(
            weights, measured, _bits([p not in ("I", b) for p, b in zip(label, probe.basis, strict=True)])
        )


def _bits(flags: list[bool]) -> int:
    return sum(flag << place for place, flag in enumerate(reversed(flags)))
