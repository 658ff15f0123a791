"""Finite groups of gates, their sectors and their characters.

A ``Group`` draws, multiplies, inverts and compiles its elements. The Cliffords and the CNOT-dihedral group
have fast forms of their own, and a ``ListedGroup`` serves for any other. The gates that users write are
compiled here too, since that takes these groups.
"""

from ._clifford import cliffords
from ._compiled import CompiledGate, read_gates, read_generators
from ._dihedral import CnotDihedral
from ._generate import generate_group
from ._group import Group
from ._listed import ListedGroup
from ._own_gates import OwnGates, entangler_of, find_own_gate, with_own_gates, write_own_gate
from ._pair_and_single import PairAndSingle
from ._sectors import Sector, isotypic_pieces, projecting_weights

__all__ = [
    "CnotDihedral",
    "CompiledGate",
    "Group",
    "ListedGroup",
    "OwnGates",
    "PairAndSingle",
    "Sector",
    "cliffords",
    "entangler_of",
    "find_own_gate",
    "generate_group",
    "isotypic_pieces",
    "projecting_weights",
    "read_gates",
    "read_generators",
    "with_own_gates",
    "write_own_gate",
]
