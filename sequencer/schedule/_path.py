"""The path of a shot: where the gate voltages go before the native gates, and after them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..device import Device, Levels, Point, Read, WaypointSettings
from ._schedule import EXCHANGE, PULSE, Schedule
from ._shapes import whole_samples


@dataclass(frozen=True)
class Move:
    """A straight ramp of the gate voltages to a point, a stay there, and perhaps a record.

    A controller may stay a little longer than it is asked to, but it keeps the ramp.

    Attributes:
        levels: Volts at each gate electrode, from the operating point.
        ramp: Seconds to get there.
        stay: Seconds to wait there, before any record.
        record: Seconds for which the sensor is then recorded, or None.
        setting: The field of the calibration that gives the point, for messages. None for the
            operating point.
        may_wait: Whether it sets out for a record. A controller whose digitizer is not ready waits
            before such a move, since the spins relax faster further on.
    """

    levels: Levels
    ramp: float
    stay: float = 0.0
    record: float | None = None
    setting: str | None = None
    may_wait: bool = False


@dataclass(frozen=True)
class ShotPath:
    """What every shot does around its native gates. Both of its halves start and end at the operating point.

    Attributes:
        before: The preparation, and with post-selection the reads that check it.
        burst: The off-resonant microwaves that come next, with the wait after them, or None.
        after: The reads.
        compensation: Seconds at the very end in which to cancel the shot's area, on lines with a bias tee.
        records: The name of the read behind each record, references included, in order of time.
    """

    before: tuple[Move, ...]
    burst: Schedule | None
    after: tuple[Move, ...]
    compensation: float
    records: tuple[str, ...]


def shot_path(device: Device) -> ShotPath:
    """The path that a device's shots take."""
    preparation = device.preparation
    prepare = Move(
        levels=device.levels(preparation.point),
        ramp=preparation.ramp,
        stay=preparation.duration,
        setting="preparation.point",
    )
    before = [
        *_through(device, preparation.via, "preparation.via"),
        prepare,
        *_through(device, preparation.back, "preparation.back"),
    ]

    reads = []
    for name, read in device.reads.items():
        reads += _read(device, read, f"reads.{name}")
    if preparation.post_select:
        before += reads
    else:
        before.append(_to_operating_point(device, preparation.ramp))

    return ShotPath(
        before=tuple(before),
        burst=_burst(device),
        after=tuple(reads),
        compensation=device.readout.compensation,
        records=tuple(record.read for record in device.shot_records),
    )


def _read(device: Device, read: Read, setting: str) -> list[Move]:
    """The moves of one read, after those of its reference if it has one."""

    def record_at(point: Point, key: str) -> Move:
        return Move(device.levels(point), read.ramp, read.settle, read.duration, f"{setting}.{key}")

    leave = _to_operating_point(device, read.ramp)
    moves = []
    if read.reference is not None:
        to_reference = record_at(read.reference, "reference")
        moves += [replace(to_reference, may_wait=True), leave]

    first, *onwards = (*_through(device, read.via, f"{setting}.via"), record_at(read.point, "point"))
    moves += [replace(first, may_wait=True), *onwards]
    moves += _through(device, read.back, f"{setting}.back")
    return [*moves, leave]


def _through(device: Device, waypoints: Sequence[WaypointSettings], setting: str) -> list[Move]:
    moves = []
    for waypoint in waypoints:
        moves.append(Move(device.levels(waypoint.point), waypoint.ramp, waypoint.wait, setting=setting))
    return moves


def _to_operating_point(device: Device, ramp: float) -> Move:
    return Move(levels=device.levels({}), ramp=ramp)


def _burst(device: Device) -> Schedule | None:
    if device.burst is None:
        return None
    samples = whole_samples(device.burst.duration, device.sample_rate)
    samples += whole_samples(device.burst.wait, device.sample_rate)
    # It turns no qubit, so the first one's frame serves as well as any.
    pulse = (0, 0, 0.0, device.find_microwaves("burst"))
    return Schedule(
        samples=samples,
        pulses=np.array([pulse], PULSE),
        exchanges=np.array([], EXCHANGE),
        frames=np.zeros(len(device.qubits)),
    )
