"""From an experiment, or from one line of text, to its protocol."""

import json
from functools import lru_cache

from ...core import InputError, naming, origin_of, validate
from ..gates import IDLE, count_gates
from ..groups import CompiledGate, Group, ListedGroup
from ._experiment import Experiment
from ._families import PROTOCOLS, Family
from ._gates import implied_own_gates, read_interleaved, read_own_gates
from ._probes import pauli_probes, subgroup_probes
from ._protocol import Protocol
from ._stages import INTERLEAVED

_DEFINING_KEYS = {
    "protocol",
    "qubits",
    "gate",
    "repeats",
    "readout",
    "generators",
    "subgroup",
    "native_gates",
    "parity_of",
}


def find_protocol(experiment: Experiment) -> Protocol:
    """The protocol of an experiment. A missing readout is taken as parity.

    >>> protocol = find_protocol(Experiment())
    >>> [(sector.label, sector.dimension) for sector in protocol.sectors], protocol.shared
    ([('10', 3), ('01', 3), ('11', 9)], ((0, 1, 2),))
    """
    keys = experiment.model_dump(mode="json", include=_DEFINING_KEYS, exclude_none=True)
    keys.setdefault("readout", "parity")
    with naming(origin_of(experiment)):
        return read_protocol(json.dumps(keys, sort_keys=True))


@lru_cache(maxsize=32)
def read_protocol(description: str) -> Protocol:
    """Rebuild a protocol.

    Args:
        description: A protocol's ``description``: the keys of the experiment that define it, as JSON.

    Raises:
        InputError: The text is no such description, or its group and gate cannot be benchmarked.
    """
    experiment = _read_description(description)
    entry = PROTOCOLS[experiment.protocol]
    group_values = {key: getattr(experiment, key) for key in entry.group_keys}
    if experiment.native_gates:
        own_gates = read_own_gates(experiment.native_gates, experiment.qubits)
    else:
        own_gates = implied_own_gates(experiment.gate, experiment.qubits)
    family = entry.family(experiment.qubits, own_gates, **group_values)

    gate = None
    notes = family.notes
    if experiment.gate is not None:
        gate = read_interleaved(experiment.gate, experiment.qubits, own_gates)
        notes += _gate_notes(gate)
    group = _working_group(family, gate)

    readout = experiment.readout or "parity"
    if family.subgroup:
        probes = subgroup_probes(family.sectors, family.subgroup)
    else:
        probes = pauli_probes(family.observables, readout)

    unread = []
    for position, name in enumerate(experiment.qubits):
        if experiment.parity_of and name not in experiment.parity_of:
            unread.append(position)

    protocol = Protocol(
        name=experiment.protocol,
        description=description,
        readout=readout,
        group=group,
        generators=tuple(family.generators),
        is_whole=family.is_whole and group in family.hosts,
        sectors=family.sectors,
        subgroup=family.subgroup,
        probes=probes,
        has_characters=entry.has_characters,
        gate=gate,
        repeats=experiment.repeats or (),
        correlations=family.correlations,
        notes=notes,
        own_gates=own_gates,
        unread=tuple(unread),
    )
    _refuse_cycles(protocol)
    return protocol


def _read_description(description: str) -> Experiment:
    try:
        keys = json.loads(description)
    except (ValueError, RecursionError):
        raise InputError(
            f"{description[:60]!r} is not the description of a protocol. Leave it as spinrb wrote it."
        ) from None
    return validate(Experiment, keys, "protocol")


def _working_group(family: Family, gate: CompiledGate | None) -> Group:
    """A group that has both the layers and the gate, and so every recovery gate."""
    for host in family.hosts:
        if gate is None or host.find(gate.unitary) is not None:
            return host
    return ListedGroup(family.generators, last_resort=gate)


def _refuse_cycles(protocol: Protocol) -> None:
    """Refuse a gate under which the signal never settles into one exponential."""
    if protocol.gate is None:
        return
    cyclic = [stage for stage in protocol.stages if protocol.mixing_in(stage).transient == 1]
    if not cyclic:
        return
    if cyclic[0] == INTERLEAVED:
        played = protocol.gate.name
        remedy = "Use a group that has the gate, as protocol: standard does for a Clifford."
    else:
        played = f"{protocol.gate.name}, played {cyclic[0].repeats} times,"
        remedy = f"Remove {cyclic[0].repeats} from repeats."
    raise InputError(
        f"The gate {played} moves the sectors of this group round in a cycle (its mixing "
        f"matrix is periodic), so they never share one decay. {remedy}"
    )


def _gate_notes(gate: CompiledGate) -> tuple[str, ...]:
    """What the reader of a result should know about a gate that is not played as one pulse."""
    entangling, pulses = count_gates(gate.block)
    if entangling + pulses > 1:
        return (
            f"The gate {gate.name} is a composite of {entangling} entangling gate(s) and {pulses} π/2 "
            "pulse(s), played whole. Its fidelity is that of them all.",
        )
    waits = any(native.name == IDLE.name for native in gate.block)
    if gate.block and entangling + pulses == 0 and not waits:
        return (f"The gate {gate.name}, played as a change of frame, has no error of its own.",)
    return ()
