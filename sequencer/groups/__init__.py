"""Finite groups of gates, their sectors and their characters."""

from ._clifford import PairAndSingle, cliffords
from ._dihedral import CnotDihedral
from ._gates import NAMED, Gate, read_gates, read_matrix
from ._generate import generate_group, read_generators
from ._group import Group
from ._listed import ListedGroup
from ._sectors import Sector, isotypic_pieces, projecting_weights

__all__ = [
    "NAMED",
    "CnotDihedral",
    "Gate",
    "Group",
    "ListedGroup",
    "PairAndSingle",
    "Sector",
    "cliffords",
    "generate_group",
    "isotypic_pieces",
    "projecting_weights",
    "read_gates",
    "read_generators",
    "read_matrix",
]
