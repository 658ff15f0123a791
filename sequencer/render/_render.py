"""Timed pulses to a pulse table that has passed every check."""

from ...core import InputError, noting, refuse
from ..device import Calibration, Device
from ..schedule import TimedPulses
from ._frequencies import sideband_problems
from ._limits import table_problems
from ._lines import Lines
from ._program import IDEAL_AWG, AwgLimits
from ._shots import ShotWriter
from ._table import PulseTable
from ._wiring import rewired, wiring_problems


def render_pulses(
    pulses: TimedPulses,
    calibration: Calibration,
    limits: AwgLimits = IDEAL_AWG,
    trigger_interval: float = 0.0,
) -> PulseTable:
    """Lay timed pulses out for an AWG, and check every sample against every limit.

    Args:
        pulses: From ``schedule_circuits`` or ``schedule_gates``. Their device may have other pulses
            than the calibration's, but not other lines, other sources or another grid of time.
        calibration: Gives the wiring, the sources and the limits of the lines.
        limits: Those of the AWG. By default an ideal one.
        trigger_interval: The least time between two triggers of the digitizer, in seconds.

    Raises:
        InputError: With every problem that was found.
    """
    device = pulses.device
    _require_same_lines(device, calibration)
    miswired = list(wiring_problems(calibration, limits))
    if miswired:
        refuse(miswired + _problems_once_rewired(pulses, calibration, trigger_interval))

    lines = Lines(device, calibration, limits)
    writer = ShotWriter(pulses, lines, trigger_interval)
    steps, shot_starts = writer.write_shots()
    table = PulseTable(pulses, lines, writer.segments, steps, shot_starts)

    # Dividing the table refuses a shot that is too large, before any memory is spent on its samples.
    all_records = len(pulses) * len(pulses.path.records)
    table.uploads(max_records=all_records)

    problems = list(sideband_problems(device, calibration))
    problems += table_problems(table.segments, lines)
    refuse(problems)
    return table


def _require_same_lines(device: Device, calibration: Calibration) -> None:
    """Pulses that were timed for other lines would be corrected wrongly, and held to the wrong limits."""
    wired = calibration.device
    sources = {pulse.source for pulse in device.microwaves}
    same_grid = device.sample_rate == wired.sample_rate
    if device.lines != wired.lines or not same_grid or not sources.issubset(calibration.sources):
        raise InputError(
            "The pulses were timed for other gates, other sources or another sample rate than the "
            "calibration has. Schedule them for calibration.device."
        )


def _problems_once_rewired(pulses: TimedPulses, calibration: Calibration, interval: float) -> list[str]:
    """What else a miswired device would be refused for, so that one attempt shows every mistake.

    The sample's own limits do not depend on the AWG or on its channels, and can be checked on any.
    """
    calibration = rewired(calibration)
    problems: list[str] = []
    if any(wiring_problems(calibration, IDEAL_AWG)):
        problems += sideband_problems(pulses.device, calibration)
        problems.append("The voltages can be checked only once that is mended.")
    else:
        with noting(problems):
            render_pulses(pulses, calibration, IDEAL_AWG, interval)
    return problems
