"""The experiment file, and the seeded circuits that it describes."""

from ._catalogue import find_protocol, read_protocol
from ._circuits import Circuits, Role
from ._experiment import MAX_SEQUENCES, MAX_SHOTS, STAGES, Experiment
from ._fields import is_matrix, matrix_text, qubit_names
from ._mixing import Mixing, mixing_matrix
from ._protocol import Protocol
from ._qasm import qasm_programs
from ._sampler import MAX_CIRCUITS, MAX_LAYERS, check_experiment, sample_circuits
from ._stages import INTERLEAVED, REFERENCE, STAGE_NAMES, StageKind, find_stage
from ._variants import count_variants

__all__ = [
    "INTERLEAVED",
    "MAX_CIRCUITS",
    "MAX_LAYERS",
    "MAX_SEQUENCES",
    "MAX_SHOTS",
    "REFERENCE",
    "STAGES",
    "STAGE_NAMES",
    "Circuits",
    "Experiment",
    "Mixing",
    "Protocol",
    "Role",
    "StageKind",
    "check_experiment",
    "count_variants",
    "find_protocol",
    "find_stage",
    "is_matrix",
    "matrix_text",
    "mixing_matrix",
    "qasm_programs",
    "qubit_names",
    "read_protocol",
    "sample_circuits",
]
