"""The part of a device that an experiment uses.

A stored run keeps the whole calibration, and finds from this what its shots recorded. So a change to
the choice of reads is a change of the dataset's format.
"""

from collections.abc import Collection, Sequence
from typing import TypeVar

from ...core import InputError, refuse, suggest
from ._rack_settings import ClusterSettings
from ._reads import Read
from ._sample_settings import GateSettings, QubitSettings
from ._sections import Sections, points_of
from ._shot_settings import PARITY, ReadSettings

SectionsT = TypeVar("SectionsT", bound=Sections)

_OTHER_SIDE = {"high": "low", "low": "high"}


def take_part(whole: SectionsT, names: Sequence[str], asked_by: str) -> SectionsT:
    """Keep some qubits, and the pairs, reads, gates and sources that they need. See ``Calibration.part``."""
    refuse(
        f"the device has no qubit {name!r}, which {asked_by} lists under qubits. "
        f"{suggest(name, whole.qubits)}"
        for name in names
        if name not in whole.qubits
    )
    if _is_a_lone_pair(whole):
        return whole

    qubits = {name: _among(qubit, names) for name, qubit in whole.qubits.items() if name in names}
    pairs = {name: pair for name, pair in whole.couplings.items() if set(pair.qubits) <= set(names)}
    prepared = _prepared_bits(whole)
    state = "".join(str(prepared[name]) for name in qubits)
    reads = _serving_reads(whole, list(qubits))
    changes = {
        "qubits": qubits,
        "exchange": None,
        "pairs": pairs,
        "preparation": whole.preparation.model_copy(update={"state": state}),
        "reads": reads,
        "cluster": whole.cluster and _probing_only(whole.cluster, reads),
    }
    return _without_idle_lines(whole.model_copy(update=changes))


def _is_a_lone_pair(whole: Sections) -> bool:
    """A device that is one pair with its reads has nothing to leave out, and all its lines are driven."""
    has_own_names = set(whole.reads) in ({PARITY}, set(whole.qubits))
    lists_no_qubits = not any(read.qubits for read in whole.reads.values())
    return whole.exchange is not None and has_own_names and lists_no_qubits


def _among(qubit: QubitSettings, names: Collection[str]) -> QubitSettings:
    """A qubit's settings in a part, whose pairs have their own ``cz_phase``."""
    phases = {other: phase for other, phase in qubit.crosstalk_phases.items() if other in names}
    return qubit.model_copy(update={"crosstalk_phases": phases, "cz_phase": 0.0})


def _prepared_bits(whole: Sections) -> dict[str, int]:
    return dict(zip(whole.qubits, map(int, whole.preparation.state), strict=True))


def _serving_reads(whole: Sections, qubits: list[str]) -> dict[str, ReadSettings]:
    """A read for each qubit if there are such, and else the one that sees most of them.

    Of reads that see the same of these qubits, the one with the fewest others is taken, since each of
    those adds its errors of preparation.
    """
    reads = whole.full_reads
    best_by_seen: dict[tuple[str, ...], str] = {}
    for name in sorted(reads, key=lambda name: len(reads[name].qubits)):
        seen = tuple(qubit for qubit in qubits if qubit in reads[name].qubits)
        if seen:
            best_by_seen.setdefault(seen, name)
    if not best_by_seen:
        raise InputError(_unseen(qubits, reads))

    chosen = [(qubit,) for qubit in qubits]
    if not set(chosen) <= set(best_by_seen):
        chosen = [max(best_by_seen, key=len)]
    seen_by_name = {best_by_seen[seen]: seen for seen in chosen}
    return {name: _narrowed(whole, name, seen_by_name[name]) for name in reads if name in seen_by_name}


def _narrowed(whole: Sections, name: str, seen: tuple[str, ...]) -> ReadSettings:
    """A read as one of fewer qubits. The others stay as prepared, so an odd number of 1s swaps its sides."""
    read = whole.full_reads[name]
    prepared = _prepared_bits(whole)
    ones_outside = sum(prepared[qubit] for qubit in read.qubits if qubit not in seen)
    one_reads = _OTHER_SIDE[read.one_reads] if ones_outside % 2 else read.one_reads
    changes = {"qubits": seen, "signal": read.signal, "one_reads": one_reads}
    return whole.reads[name].model_copy(update=changes)


def _probing_only(cluster: ClusterSettings, reads: Collection[str]) -> ClusterSettings:
    probes = {name: volts for name, volts in cluster.probes.items() if name in reads}
    return cluster.model_copy(update={"probes": probes})


def _unseen(qubits: list[str], reads: dict[str, Read]) -> str:
    sights = [f"{name} sees {' and '.join(read.qubits)}" for name, read in reads.items()]
    return (
        f"reads: none of them sees {' or '.join(qubits)}, so no outcome would depend on the gates: "
        f"{'; '.join(sights)}. Benchmark qubits of which one is read, or add a read."
    )


def _without_idle_lines(part: SectionsT) -> SectionsT:
    """Drop the sources and gates that are never pulsed, unless their channel carries a needed marker."""
    sources = {qubit.source for qubit in part.qubits.values()}
    if part.burst:
        sources.add(part.burst.source)
    sources = _with_carriers_of_markers(part, sources)
    marker_channels = _marker_channels(part, sources)

    gates = {name for name, gate in part.gates.items() if gate.channel in marker_channels}
    for _, point in points_of(part):
        for name in point:
            shares = part.gates[name].virtual
            gates.add(name)
            gates.update(other for other in shares if shares[other])

    changes = {
        "sources": {name: source for name, source in part.sources.items() if name in sources},
        "gates": {name: _within(gate, gates) for name, gate in part.gates.items() if name in gates},
    }
    return part.model_copy(update=changes)


def _with_carriers_of_markers(part: Sections, needed: set[str]) -> set[str]:
    """A marker plays only while its channel is on. The source on that channel has a marker in its turn."""
    channels = _marker_channels(part, needed)
    carriers = set()
    for name, source in part.sources.items():
        if source.i_channel in channels or source.q_channel in channels:
            carriers.add(name)
    if carriers <= needed:
        return needed
    return _with_carriers_of_markers(part, needed | carriers)


def _marker_channels(part: Sections, sources: set[str]) -> set[int | None]:
    of_sources = {part.sources[name].marker_channel for name in sources}
    return {part.digitizer.trigger_channel, *of_sources}


def _within(gate: GateSettings, gates: set[str]) -> GateSettings:
    """A gate that only compensates for another may itself name lines that are left out."""
    shares = {name: share for name, share in gate.virtual.items() if name in gates}
    return gate.model_copy(update={"virtual": shares})
