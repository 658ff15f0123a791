"""A protocol as data, for the one sampler and the one fitter."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core import InputError, suggest
from ..gates import Block, letters_commute, pauli_index, pauli_labels, pauli_matrix, transfer_matrix
from ..groups import CompiledGate, Group, ListedGroup, OwnGates, Sector, with_own_gates
from ._mixing import Mixing, mixing_matrix
from ._probes import Probe, SectorSignal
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

    A sequence is played in several *variants*, each with another element of the *character group* merged
    into its first layer. Weighting the variants by a character leaves the decay of one sector.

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
        has_characters: Whether sequences have variants at all. In standard benchmarking they have none.
        gate: The interleaved gate.
        correlations: For a sector, those whose decays multiply to its own if nothing is correlated.
        notes: Sentences that belong with every result.
        repeats: For each stage after the interleaved one, how often the gate follows each layer.
        own_gates: The two-qubit gate of each pair. A pair that is not listed plays a plain CZ.
        unread: The positions of the qubits that a parity readout does not see.
    """

    name: str
    description: str
    readout: str
    group: Group
    generators: tuple[CompiledGate, ...]
    is_whole: bool
    sectors: tuple[Sector, ...]
    subgroup: ListedGroup | None
    probes: tuple[Probe, ...]
    has_characters: bool
    gate: CompiledGate | None
    correlations: dict[str, tuple[str, ...]]
    notes: tuple[str, ...]
    repeats: tuple[int, ...] = field(default=(), kw_only=True)
    own_gates: OwnGates = field(default=(), kw_only=True)
    unread: tuple[int, ...] = field(default=(), kw_only=True)

    # What is played.

    @property
    def qubits(self) -> int:
        """The number of qubits."""
        return self.group.qubits

    @property
    def stages(self) -> tuple[StageKind, ...]:
        """The reference stage, and then those with the gate."""
        return list_stages(has_gate=self.gate is not None, repeats=self.repeats)

    @property
    def qubits_read(self) -> tuple[int, ...]:
        """The positions of the qubits that the readout sees."""
        return tuple(qubit for qubit in range(self.qubits) if qubit not in self.unread)

    @property
    def parity_mask(self) -> int:
        """The qubits that the readout sees, as bits with the first qubit highest."""
        return _as_bits(qubit not in self.unread for qubit in range(self.qubits))

    def compile(self, element: Any) -> Block:
        """One element of ``group`` as the device's native gates, in order of time."""
        return with_own_gates(self.group.compile(element), self.own_gates)

    @cached_property
    def layers(self) -> np.ndarray | None:
        """The elements of the benchmarking group, or None if that is all of ``group``."""
        return None if self.is_whole else self.list_layers()

    def list_layers(self) -> np.ndarray:
        """List the benchmarking group, as elements of ``group``. Look at its order first: it can be vast."""
        generators = [self.group.find(gate.unitary) for gate in self.generators]
        return self.group.span(np.array(generators))

    @cached_property
    def gate_element(self) -> np.ndarray | None:
        """The interleaved gate, as an element of ``group``."""
        return self.group.find(self.gate.unitary) if self.gate else None

    @property
    def uncalibrated(self) -> dict[str, np.ndarray]:
        """The matrix of each native gate for which there is no pulse, by name."""
        matrices = {}
        for gate in (*self.generators, self.gate):
            if gate is not None:
                matrices |= gate.uncalibrated
        return matrices

    @cached_property
    def variants(self) -> dict[str, int]:
        """The position of each element of the character group, by its label."""
        labels = self.subgroup.labels if self.subgroup else pauli_labels(self.qubits)
        if not self.has_characters:
            labels = labels[:1]
        return {label: position for position, label in enumerate(labels)}

    @cached_property
    def variant_elements(self) -> np.ndarray:
        """The character group, as elements of ``group``. The first is the identity."""
        unitaries = self.subgroup.unitaries if self.subgroup else map(pauli_matrix, self.variants)
        return np.array([self.group.find(unitary) for unitary in unitaries])

    @property
    def strata(self) -> int:
        """The number of classes of variants that act differently on the start state."""
        if self._has_pauli_variants:
            # All that a Pauli does to the start state is to flip some of its qubits.
            return 2**self.qubits
        return len(self.variants)

    # The counts table.

    @property
    def counts_survival(self) -> bool:
        """Whether a row of the table needs only the shots that ``survived``, and not every outcome."""
        return not self.has_characters

    @property
    def columns(self) -> tuple[str, ...]:
        """The key columns after stage, length and sequence: the variant's, and then the probe's."""
        if not self.has_characters:
            return ()
        if self.subgroup:
            return ("element", "sector")
        if self.readout == "parity":
            return ("pauli", "parity")
        if len(self.probes) > 1:
            return ("pauli", "basis")
        return ("pauli",)

    @property
    def outcomes(self) -> tuple[str, ...]:
        """The columns of counts."""
        if self.readout == "parity":
            return ("n_even", "n_odd")
        return tuple("n" + "".join(bits) for bits in product("01", repeat=self.qubits))

    def score(self, *keys: str) -> Score:
        """Weigh the outcomes of one row of the table.

        Args:
            keys: The row's text in each of ``columns``.

        Raises:
            InputError: The protocol has no such variant or probe.
        """
        weights = np.zeros((len(self.sectors), len(self.outcomes)))
        if self.counts_survival:
            weights[0, 0] = 1
            return Score(weights, measured=np.ones(1, bool), stratum=0)

        label = self._read_variant(keys[0])
        variant = self.variants[label]
        probe = self._read_probe(keys[1]) if len(keys) > 1 else self.probes[0]
        measured = np.zeros(len(self.sectors), bool)
        for signal in probe.signals:
            weights[signal.sector] = signal.character[variant] * self._outcome_signs(signal)
            measured[signal.sector] = True
        stratum = variant if self.subgroup else _flipped_qubits(label, probe.basis)
        return Score(weights, measured, stratum)

    # The decays.

    @property
    def has_asymptote(self) -> bool:
        """Whether the signal is A f^m + B. A character cancels B."""
        return not self.has_characters

    @property
    def offset(self) -> bool:
        """Another name for ``has_asymptote``."""
        return self.has_asymptote

    @property
    def asymptote(self) -> float:
        """The survival of a fully mixed state, under a perfect readout."""
        return 1 / len(self.outcomes)

    def mixing_in(self, stage: StageKind) -> Mixing:
        """How the ideal gates of a stage mix the sectors."""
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

    @cached_property
    def entwined(self) -> frozenset[int]:
        """The sectors whose observable has a factor in another sector, as ZZ has ZI.

        A biased readout lets that factor's decay through, unless the Paulis cancel it.
        """
        if not self._has_pauli_variants:
            return frozenset()
        signals = [signal for probe in self.probes for signal in probe.signals]
        return frozenset(signal.sector for signal in signals if self._has_foreign_factor(signal))

    def fidelity(self, decays: ArrayLike, f_0: ArrayLike = 1.0) -> np.ndarray:
        """The average gate fidelity of noise with these decays.

        Args:
            decays: Shape (..., sectors).
            f_0: The decay of the trivial sector, which is the population that has not leaked.
        """
        d = 2**self.qubits
        kept = np.asarray(f_0)
        dimensions = [sector.dimension for sector in self.sectors]
        trace = np.asarray(decays) @ dimensions + kept
        return (trace / d + kept) / (d + 1)

    @property
    def _has_pauli_variants(self) -> bool:
        return self.has_characters and self.subgroup is None

    def _read_variant(self, text: str) -> str:
        """The label of the variant that a cell names."""
        label = text.strip().lower() if self.subgroup else text.strip().upper()
        if label not in self.variants:
            examples = ", ".join(list(self.variants)[:4])
            raise InputError(f"unknown {self.columns[0]} {text!r}. Use labels such as {examples}.")
        return label

    def _read_probe(self, text: str) -> Probe:
        """The probe that a cell names."""
        probes = {probe.label: probe for probe in self.probes}
        label = text.strip().upper()
        if label not in probes:
            raise InputError(f"unknown {self.columns[1]} {text!r}. {suggest(text, probes)}")
        return probes[label]

    def _outcome_signs(self, signal: SectorSignal) -> np.ndarray:
        """The value, +1 or −1, that a signal's observable has in each outcome."""
        if self.readout == "parity":
            return np.array([1.0, -1.0])
        qubits_read = _as_bits(letter != "I" for letter in signal.observable)
        ones_read = np.bitwise_count(np.arange(2**self.qubits) & qubits_read)
        return (-1.0) ** ones_read

    def _has_foreign_factor(self, signal: SectorSignal) -> bool:
        """Whether the part of a signal's observable on some of the qubits lies outside its sector."""
        is_in_sector = self.sectors[signal.sector].has_pauli
        choices = [{"I", letter} for letter in signal.observable]
        factors = [pauli_index("".join(letters)) for letters in product(*choices)]
        return any(factor != 0 and not is_in_sector[factor] for factor in factors)


def _flipped_qubits(pauli: str, basis: str) -> int:
    """The qubits whose eigenstate in this basis a Pauli flips, as bits."""
    return _as_bits(not letters_commute(*letters) for letters in zip(pauli, basis, strict=True))


def _as_bits(flags: Iterable[bool]) -> int:
    """A flag for each qubit as one number, with the first qubit as the highest bit."""
    number = 0
    for flag in flags:
        number = 2 * number + flag
    return number
