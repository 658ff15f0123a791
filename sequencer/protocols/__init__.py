"""The experiment file, and the seeded circuits that it describes.

An ``Experiment`` names a ``Protocol``, which holds as data all that the sampler and the analysis need to
know of it. ``sample_circuits`` draws the ``Circuits`` of any protocol, and ``qasm_programs`` writes them out.
"""

from ._catalogue import find_protocol, read_protocol
from ._circuits import Circuits, Role
from ._experiment import MAX_SEQUENCES, MAX_SHOTS, Experiment
from ._fields import is_matrix, matrix_text, qubit_names
from ._for_device import fit_to_device, readout_problems
from ._mixing import Mixing, mixing_matrix
from ._probes import Probe, SectorSignal
from ._protocol import Protocol, Score
from ._qasm import qasm_programs, qasm_sizes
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
    "STAGE_NAMES",
    "Circuits",
    "Experiment",
    "Mixing",
    "Probe",
    "Protocol",
    "Role",
    "Score",
    "SectorSignal",
    "StageKind",
    "check_experiment",
    "count_variants",
    "find_protocol",
    "find_stage",
    "fit_to_device",
    "is_matrix",
    "matrix_text",
    "mixing_matrix",
    "qasm_programs",
    "qasm_sizes",
    "qubit_names",
    "read_protocol",
    "readout_problems",
    "sample_circuits",
]
