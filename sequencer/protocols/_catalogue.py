"""From an experiment, or from one line of text, to its protocol."""

import json
from collections.abc import Iterator
from functools import lru_cache

from ...core import InputError, naming, origin_of, validate
from ..gates import count_gates
from ..groups import Gate, ListedGroup
from ._experiment import Experiment, read_interleaved
from ._families import FAMILIES
from ._probes import pauli_probes, subgroup_probes
from ._protocol import Protocol

_DEFINING = {"protocol", "qubits", "gate", "readout", "generators", "subgroup"}


def find_protocol(experiment: Experiment) -> Protocol:
    """The protocol of an experiment. A missing readout is taken as parity.

    >>> protocol = find_protocol(Experiment())
    >>> [(sector.label, sector.dimension) for sector in protocol.sectors], protocol.shared
    ([('10', 3), ('01', 3), ('11', 9)], ((0, 1, 2),))
    """
    keys = experiment.model_dump(mode="json", include=_DEFINING, exclude_none=True)
    with naming(origin_of(experiment)):
        return read_protocol(json.dumps(keys | {"readout": experiment.readout or "parity"}, sort_keys=True))


@lru_cache(maxsize=32)
def read_protocol(description: str) -> Protocol:
    """Rebuild a protocol from its ``description``: the keys of the experiment that define it, as JSON."""
    try:
        keys = json.loads(description)
    except (ValueError, RecursionError):
        raise InputError(
            f"{description[:60]!r} is not the description of a protocol. Leave it as spinrb wrote it."
        ) from None
    experiment = validate(Experiment, keys, "protocol")
    family, readout = FAMILIES[experiment.protocol](experiment), experiment.readout or "parity"
    group, is_whole = family.hosts[0], family.is_whole
    gate = None if experiment.gate is None else read_interleaved(experiment.gate, experiment.qubits)
    if gate:
        host = next((host for host in family.hosts if host.find(gate.unitary) is not None), None)
        group, is_whole = host or ListedGroup(family.generators, gate), is_whole and host is not None
    subgroup = family.subgroup
    protocol = Protocol(
        name=experiment.protocol,
        description=description,
        readout=readout,
        group=group,
        generators=tuple(family.generators),
        is_whole=is_whole,
        sectors=family.sectors,
        subgroup=subgroup,
        probes=subgroup_probes(family.sectors, subgroup)
        if subgroup
        else pauli_probes(family.observables, readout),
        has_characters=not family.offset,
        gate=gate,
        correlations=family.correlations,
        notes=(*family.notes, *(_gate_notes(gate) if gate else ())),
    )
    if gate and protocol.transient == 1:
        raise InputError(
            f"The gate {gate.name} moves the sectors of this group round in a cycle (its mixing matrix "
            "is periodic), so they never share one decay. Use a group that has the gate, as "
            "protocol: standard does for a Clifford."
        )
    return protocol


def _gate_notes(gate: Gate) -> Iterator[str]:
    entangling, pulses = count_gates(gate.block)
    if entangling + pulses > 1:
        yield (
            f"The gate {gate.name} is a composite of {entangling} entangling gate(s) and {pulses} π/2 "
            "pulse(s), played whole. Its fidelity is that of them all."
        )
    elif gate.block and entangling + pulses == 0:
        yield f"The gate {gate.name}, played as a change of frame, has no error of its own."
