"""The benchmarking group of each protocol, with its sectors."""

from dataclasses import dataclass, field, replace
from itertools import permutations, product
from typing import Any

import numpy as np

from ...core import InputError
from ..gates import pauli_labels
from ..groups import CnotDihedral, Gate, Group, ListedGroup, PairAndSingle, Sector, cliffords, read_generators
from ._experiment import Experiment
from ._probes import easiest_pauli


@dataclass(frozen=True)
class Family:
    """A benchmarking group. The other attributes are those of a ``Protocol``.

    Attributes:
        hosts: Groups that contain it and need no listing. The first that has the gate is used.
        is_whole: Whether those are the benchmarking group itself.
        observables: A Pauli in each sector, if the Paulis are the character group.
    """

    generators: list[Gate]
    hosts: list[Group]
    is_whole: bool
    sectors: tuple[Sector, ...]
    observables: list[str] = field(default_factory=list)
    subgroup: ListedGroup | None = None
    offset: bool = False
    correlations: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def simultaneous(experiment: Experiment) -> Family:
    """Single-qubit Cliffords: a sector for each set of qubits, labelled by its bits."""
    count = len(experiment.qubits)
    labels = sorted(("".join(bits) for bits in product("10", repeat=count)), key=lambda b: b.count("1"))[1:]
    supports = np.array([p.translate(str.maketrans("IXYZ", "0111")) for p in pauli_labels(count)])
    singles = labels[:count]
    return Family(
        generators=read_generators(["S", "SX"], experiment.qubits),
        hosts=[cliffords(count)] if count < 3 else [PairAndSingle(single) for single in (2, 1, 0)],
        is_whole=count == 1,
        sectors=tuple(Sector(label, supports == label) for label in labels),
        observables=[label.translate(str.maketrans("01", "IZ")) for label in labels],
        correlations={
            label: tuple(single for single, bit in zip(singles, label, strict=True) if bit == "1")
            for label in labels[count:]
        },
    )


def standard(experiment: Experiment) -> Family:
    """All Cliffords: one sector, and survival in place of a character."""
    count = len(experiment.qubits)
    return Family(
        generators=read_generators(["S", "SX", "CZ"][: count + 1], experiment.qubits),
        hosts=[cliffords(count)],
        is_whole=True,
        sectors=(Sector("all", np.arange(4**count) > 0),),
        observables=["Z" * count],
        offset=True,
    )


def cnot_dihedral(experiment: Experiment) -> Family:
    """⟨CNOT, T, X⟩: the Paulis made of I and Z are one sector, and the rest another."""
    count = len(experiment.qubits)
    diagonal = np.array([set(label) <= {"I", "Z"} for label in pauli_labels(count)])
    cnots = [f"CNOT {control} {target}" for control, target in permutations(experiment.qubits, 2)]
    return Family(
        generators=read_generators(["T", "X", *cnots], experiment.qubits),
        hosts=[CnotDihedral(count)],
        is_whole=True,
        sectors=(Sector("2", diagonal & (np.arange(4**count) > 0)), Sector("3", ~diagonal)),
        observables=["Z" * count, "X" * count],
        notes=(
            "A T played as a change of frame has no error of its own: on such a device this fidelity is "
            "that of the pulses around it.",
        ),
    )


def custom(experiment: Experiment) -> Family:
    """Any listed group. The characters are the named subgroup's, else the Paulis', else its own."""
    generators = read_generators(experiment.generators, experiment.qubits)
    group = ListedGroup(generators)
    family = Family(generators, [group], is_whole=True, sectors=group.sectors[1:])

    def outside(written: Any) -> list[str]:
        return [g.name for g in read_generators(written, experiment.qubits) if group.find(g.unitary) is None]

    if experiment.subgroup is not None:
        if strangers := outside(experiment.subgroup):
            raise InputError(
                f"subgroup: {', '.join(strangers)} is not in the benchmarking group. Name gates that the "
                "generators can make."
            )
        subgroup = ListedGroup(read_generators(experiment.subgroup, experiment.qubits))
        return replace(family, subgroup=subgroup)
    if outside(["Paulis"]):
        return replace(family, subgroup=group)
    observables = [easiest_pauli(sector, group.qubits) for sector in family.sectors]
    sectors = (Sector(pauli, s.support > 0.5) for pauli, s in zip(observables, family.sectors, strict=True))
    return replace(family, sectors=tuple(sectors), observables=observables)


FAMILIES = {
    "two-for-one": simultaneous,
    "simultaneous": simultaneous,
    "standard": standard,
    "cnot-dihedral": cnot_dihedral,
    "custom": custom,
}
