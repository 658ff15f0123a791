"""The path of a shot: where the gate voltages go before the native gates, and after them."""

from dataclasses import dataclass

from ..device import Device, Levels


@dataclass(frozen=True)
class Move:
    """A straight ramp of the gate voltages to a point, a stay there, and perhaps a record.

    A controller may stay longer than it is asked to, or wait before a move, but it keeps the ramp.

    Attributes:
        levels: Volts at each gate electrode, from the operating point.
        ramp: Seconds to get there.
        stay: Seconds to wait there, before any record.
        record: Seconds for which the sensor is then recorded, or None.
        setting: The field of the calibration that gives the point, for messages. None for the
            operating point.
    """

    levels: Levels
    ramp: float
    stay: float = 0.0
    record: float | None = None
    setting: str | None = None


@dataclass(frozen=True)
class ShotPath:
    """What every shot does around its native gates. Both of its halves start and end at the operating point.

    Attributes:
        before: The preparation, and with post-selection the reads that check it.
        after: The reads.
        compensation: Seconds at the very end in which to cancel the shot's area, on lines with a bias tee.
        records: The name of the read behind each record, in order of time.
    """

    before: tuple[Move, ...]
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
    reads = _reads(device)
    if preparation.post_select:
        before = (prepare, *reads)
    else:
        before = (prepare, _to_operating_point(device, preparation.ramp))
    return ShotPath(
        before=before,
        after=reads,
        compensation=device.readout.compensation,
        records=device.records,
    )


def _reads(device: Device) -> tuple[Move, ...]:
    readout = device.readout
    moves = []
    for name, read in device.reads.items():
        to_read_point = Move(
            levels=device.levels(read.point),
            ramp=readout.ramp,
            stay=readout.settle,
            record=readout.duration,
            setting=f"reads.{name}.point",
        )
        moves.append(to_read_point)
        moves.append(_to_operating_point(device, readout.ramp))
    return tuple(moves)


def _to_operating_point(device: Device, ramp: float) -> Move:
    return Move(levels=device.levels({}), ramp=ramp)
