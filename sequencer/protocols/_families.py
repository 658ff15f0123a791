"""The protocols, each with its benchmarking group and that group's sectors.

``PROTOCOLS``, at the end, is the one list of them. A new protocol is a function that gives its ``Family``,
and an entry there.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import permutations, product
from typing import Any

import numpy as np

from ...core import InputError
from ..gates import pauli_labels
from ..groups import (
    CnotDihedral,
    CompiledGate,
    Group,
    ListedGroup,
    OwnGates,
    PairAndSingle,
    Sector,
    cliffords,
    entangler_of,
    read_generators,
)
from ._probes import easiest_pauli

_PAULI_TO_BITS = str.maketrans("IXYZ", "0111")
_BITS_TO_PAULI = str.maketrans("01", "IZ")


@dataclass(frozen=True)
class Family:
    """A benchmarking group on some qubits, before a gate and a readout are chosen.

    Attributes:
        generators: Generate the benchmarking group.
        hosts: Groups that contain it and are quick to work in. The first that has the gate is used.
        is_whole: Whether the hosts are the benchmarking group itself.
        sectors: Those of the benchmarking group, without the trivial one.
        observables: A Pauli in each sector, if the Paulis are the character group.
        subgroup: The character group, or None for the Paulis.
        correlations: For a sector, those whose decays multiply to its own if nothing is correlated.
        notes: Sentences that belong with every result.
    """

    generators: list[CompiledGate]
    hosts: list[Group]
    is_whole: bool
    sectors: tuple[Sector, ...]
    observables: list[str] = field(default_factory=list)
    subgroup: ListedGroup | None = None
    correlations: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ProtocolEntry:
    """What an experiment needs to know of a protocol.

    Attributes:
        family: Gives the benchmarking group, from the qubits' names, the pairs' own gates, and the values
            of ``group_keys``.
        fewest_qubits: The smallest number of qubits on which it works.
        most_qubits: The largest.
        group_keys: The keys of the experiment that describe its group.
        has_characters: Whether each sequence has variants, weighted by a character.
        default_gate: For a protocol that needs a gate, the one to interleave if none is given.
    """

    family: Callable[..., Family]
    fewest_qubits: int
    most_qubits: int
    group_keys: tuple[str, ...] = ()
    has_characters: bool = True
    default_gate: str | None = None


def _simultaneous(qubits: tuple[str, ...], own_gates: OwnGates) -> Family:
    """Single-qubit Cliffords. Each set of qubits has a sector, labelled by a 1 for each qubit in it."""
    count = len(qubits)
    labels = ["".join(bits) for bits in product("10", repeat=count) if "1" in bits]
    labels.sort(key=lambda label: label.count("1"))
    label_of_pauli = np.array([pauli.translate(_PAULI_TO_BITS) for pauli in pauli_labels(count)])

    of_one_qubit = labels[:count]
    correlations = {}
    for label in labels[count:]:
        members = [qubit for qubit in range(count) if label[qubit] == "1"]
        correlations[label] = tuple(of_one_qubit[qubit] for qubit in members)

    if count == 3:
        hosts: list[Group] = [PairAndSingle(single) for single in (2, 1, 0)]
    else:
        hosts = [cliffords(count, entangler_of(own_gates, (0, 1)))]
    return Family(
        generators=read_generators(["S", "SX"], qubits),
        hosts=hosts,
        is_whole=count == 1,
        sectors=tuple(Sector(label, label_of_pauli == label) for label in labels),
        observables=[label.translate(_BITS_TO_PAULI) for label in labels],
        correlations=correlations,
    )


def _standard(qubits: tuple[str, ...], own_gates: OwnGates) -> Family:
    """All Cliffords, which have one sector."""
    count = len(qubits)
    generators = ["S", "SX"] if count == 1 else ["S", "SX", "CZ"]
    is_not_identity = np.arange(4**count) > 0
    return Family(
        generators=read_generators(generators, qubits, own_gates),
        hosts=[cliffords(count, entangler_of(own_gates, (0, 1)))],
        is_whole=True,
        sectors=(Sector("all", is_not_identity),),
        observables=["Z" * count],
    )


def _cnot_dihedral(qubits: tuple[str, ...], own_gates: OwnGates) -> Family:
    """⟨CNOT, T, X⟩. The Paulis made of I and Z are one sector, and the rest another."""
    count = len(qubits)
    is_diagonal = np.array([set(pauli) <= {"I", "Z"} for pauli in pauli_labels(count)])
    is_not_identity = np.arange(4**count) > 0
    cnots = [f"CNOT {control} {target}" for control, target in permutations(qubits, 2)]
    return Family(
        generators=read_generators(["T", "X", *cnots], qubits, own_gates),
        hosts=[CnotDihedral(count)],
        is_whole=True,
        sectors=(Sector("2", is_diagonal & is_not_identity), Sector("3", ~is_diagonal)),
        observables=["Z" * count, "X" * count],
        notes=(
            "A T played as a change of frame has no error of its own: on such a device this fidelity is "
            "that of the pulses around it.",
        ),
    )


def _custom(qubits: tuple[str, ...], own_gates: OwnGates, generators: Any, subgroup: Any) -> Family:
    """Any listed group. The character group is the named subgroup, else the Paulis, else the group itself."""
    gates = read_generators(generators, qubits, own_gates)
    group = ListedGroup(gates)
    family = Family(gates, hosts=[group], is_whole=True, sectors=group.sectors[1:])

    if subgroup is not None:
        subgroup_gates = read_generators(subgroup, qubits, own_gates)
        strangers = _names_outside(group, subgroup_gates)
        if strangers:
            raise InputError(
                f"subgroup: {', '.join(strangers)} is not in the benchmarking group. Name gates that the "
                "generators can make."
            )
        return replace(family, subgroup=ListedGroup(subgroup_gates))

    if _names_outside(group, read_generators(["Paulis"], qubits)):
        return replace(family, subgroup=group)

    # In a group that has the Paulis, whole Paulis span each sector, and one of them gives it its name.
    sectors = []
    for sector in family.sectors:
        sectors.append(Sector(easiest_pauli(sector, group.qubits), sector.has_pauli))
    return replace(family, sectors=tuple(sectors), observables=[sector.label for sector in sectors])


def _names_outside(group: Group, gates: list[CompiledGate]) -> list[str]:
    """The names of those gates that the group lacks."""
    return [gate.name for gate in gates if group.find(gate.unitary) is None]


PROTOCOLS = {
    "two-for-one": ProtocolEntry(_simultaneous, fewest_qubits=2, most_qubits=2, default_gate="CZ"),
    "simultaneous": ProtocolEntry(_simultaneous, fewest_qubits=1, most_qubits=3),
    "standard": ProtocolEntry(_standard, fewest_qubits=1, most_qubits=2, has_characters=False),
    "cnot-dihedral": ProtocolEntry(_cnot_dihedral, fewest_qubits=1, most_qubits=6),
    "custom": ProtocolEntry(_custom, fewest_qubits=1, most_qubits=3, group_keys=("generators", "subgroup")),
}
