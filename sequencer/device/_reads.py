"""Reads with all their defaults filled in, and the records that a shot takes of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ._fields import Point
from ._shot_settings import PARITY, ReadoutSettings, ReadSettings, WaypointSettings

ReadoutKind = Literal["parity", "spins"]


@dataclass(frozen=True)
class Read:
    """One read. The attributes are those of ``ReadSettings``, with no default left open."""

    qubits: tuple[str, ...]
    signal: Literal["level", "blip"]
    one_reads: Literal["high", "low"]
    threshold: float | None
    input: int
    q_input: int | None
    intermediate_frequency: float | None
    angle: float | None
    point: Point
    reference: Point | None
    via: tuple[WaypointSettings, ...]
    back: tuple[WaypointSettings, ...]
    ramp: float
    settle: float
    duration: float

    @property
    def is_complex(self) -> bool:
        """Whether it gives two quadratures."""
        return self.q_input is not None or self.intermediate_frequency is not None


class ShotRecord(NamedTuple):
    """What the digitizer takes at one trigger.

    Attributes:
        read: The name of the read.
        before: Whether it precedes the gates, for post-selection.
        reference: Whether it is taken at the read's reference point. The read itself comes next.
        duration: In seconds.
    """

    read: str
    before: bool
    reference: bool
    duration: float


def fill_read(
    name: str, read: ReadSettings, qubits: Sequence[str], readout: ReadoutSettings, default_input: int
) -> Read:
    """Take what a read leaves out from its name, the device's qubits, ``readout`` and the digitizer."""
    named_by_it = tuple(qubits) if name == PARITY else (name,)
    seen = read.qubits or named_by_it
    usual_signal = "blip" if len(seen) == 1 and name != PARITY else "level"
    return Read(
        qubits=seen,
        signal=read.signal or usual_signal,
        one_reads=read.one_reads,
        threshold=read.threshold,
        input=read.input or default_input,
        q_input=read.q_input,
        intermediate_frequency=read.intermediate_frequency,
        angle=read.angle,
        point=read.point,
        reference=read.reference,
        via=read.via,
        back=read.back,
        ramp=readout.ramp if read.ramp is None else read.ramp,
        settle=readout.settle if read.settle is None else read.settle,
        duration=read.duration or readout.duration,
    )


def readout_kind_of(reads: Mapping[str, Read], qubits: Sequence[str]) -> ReadoutKind:
    """``spins`` if each qubit has a read of its own."""
    seen = {read.qubits for read in reads.values()}
    each_has_one = all((qubit,) in seen for qubit in qubits)
    return "spins" if each_has_one else "parity"


def shot_records_of(reads: Mapping[str, Read], *, post_select: bool) -> tuple[ShotRecord, ...]:
    """The records of one shot, in order of time."""
    rounds = (True, False) if post_select else (False,)
    records = []
    for before in rounds:
        for name, read in reads.items():
            record = ShotRecord(name, before, reference=False, duration=read.duration)
            if read.reference is not None:
                records.append(record._replace(reference=True))
            records.append(record)
    return tuple(records)


def names_of_readings(records: Sequence[ShotRecord]) -> tuple[str, ...]:
    """The read behind each reading. A reference gives none of its own."""
    return tuple(record.read for record in records if not record.reference)
