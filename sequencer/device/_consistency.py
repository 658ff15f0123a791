"""Whether the sections of a calibration agree with each other."""

from collections.abc import Collection, Iterable, Iterator

from ...core import suggest
from ._sections import Sections, points_of
from ._shot_settings import PARITY


def inconsistencies(sections: Sections) -> Iterator[str]:
    """Say which names stand for nothing, and what is given twice or does not fit the qubits."""
    yield from _qubit_problems(sections)
    yield from _gate_problems(sections)
    yield from _pair_problems(sections)
    yield from _read_problems(sections)

    yield from _cluster_problems(sections)
    if sections.burst:
        yield from _unknown("burst.source", "source", [sections.burst.source], sections.sources)
    state = sections.preparation.state
    if len(state) != len(sections.qubits):
        example = "1".zfill(len(sections.qubits))
        yield (
            f"preparation.state: {state!r} is not a state of {list(sections.qubits)}. "
            f"Give a 0 or a 1 for each, in quotes, such as '{example}'."
        )


def _unknown(field: str, kind: str, names: Iterable[str], known: Collection[str]) -> Iterator[str]:
    for name in names:
        if name not in known:
            yield f"{field}: unknown {kind} {name!r}. {suggest(name, known)}"


def _cluster_problems(sections: Sections) -> Iterator[str]:
    cluster = sections.cluster
    if cluster is None:
        return
    yield from _unknown("cluster.probes", "read", cluster.probes, sections.reads)
    for key, role in (("awg", sections.awg), ("digitizer", sections.digitizer)):
        if role.instrument != cluster.instrument or role.adapter:
            yield f"{key}: the cluster takes its place. Remove its instrument and its adapter."


def _qubit_problems(sections: Sections) -> Iterator[str]:
    for name, qubit in sections.qubits.items():
        yield from _unknown(f"{name}.source", "source", [qubit.source], sections.sources)
        yield from _unknown(f"{name}.crosstalk_phases", "qubit", qubit.crosstalk_phases, sections.qubits)
        if name in qubit.crosstalk_phases:
            yield f"{name}.crosstalk_phases: these are for pulses on other qubits. Remove {name}."
        if qubit.cz_phase and sections.exchange is None:
            yield f"{name}.cz_phase: it goes with the key exchange. Move it to the cz_phase of its pair."


def _gate_problems(sections: Sections) -> Iterator[str]:
    for field, point in points_of(sections):
        yield from _unknown(field, "gate", point, sections.gates)
    for name, gate in sections.gates.items():
        yield from _unknown(f"gates.{name}.virtual", "gate", gate.virtual, sections.gates)
        own_entry = gate.virtual.get(name, 1)
        if own_entry != 1:
            yield f"gates.{name}.virtual: a gate's own entry is 1, not {own_entry}. Remove it."


def _pair_problems(sections: Sections) -> Iterator[str]:
    if sections.exchange and (sections.pairs or len(sections.qubits) != 2):
        yield (
            "exchange: it is short for the only pair of a device with two qubits. Move it under pairs, "
            "as in pairs: {left: {qubits: [q1, q2], gate: …, amplitude: …, duration: …}}."
        )
    first_of_qubits: dict[frozenset[str], str] = {}
    for name, pair in sections.pairs.items():
        yield from _unknown(f"pairs.{name}.qubits", "qubit", pair.qubits, sections.qubits)
        first = first_of_qubits.setdefault(frozenset(pair.qubits), name)
        if first != name:
            yield f"pairs.{first} and pairs.{name} both couple {' and '.join(pair.qubits)}. Keep one."


def _read_problems(sections: Sections) -> Iterator[str]:
    for name, read in sections.full_reads.items():
        field = f"reads.{name}"
        if sections.reads[name].qubits:
            yield from _unknown(f"{field}.qubits", "qubit", read.qubits, sections.qubits)
        elif name != PARITY and name not in sections.qubits:
            yield (
                f"{field}: it does not say what it reads. Give it qubits, or name it {PARITY!r} or after "
                f"one of {list(sections.qubits)}."
            )
        if len(set(read.qubits)) < len(read.qubits):
            yield f"{field}.qubits: {list(read.qubits)} has a qubit twice. Name each once."
        if read.q_input == read.input:
            yield f"{field}: I and Q are both on input {read.input}. Give q_input another."
