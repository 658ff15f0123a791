"""Circuits to a pulse table in one call: scheduling, and then rendering."""

from dataclasses import dataclass

from ...core import InputError, refuse, require
from ..device import Calibration
from ..protocols import Circuits
from ..schedule import readout_problems, schedule_circuits
from ._program import IDEAL_AWG, AwgLimits
from ._render import render_pulses
from ._table import PulseTable


@dataclass(frozen=True, eq=False, repr=False)
class CircuitTable(PulseTable):
    """A pulse table with one shot of each circuit of an experiment.

    Attributes:
        circuits: What was compiled.
    """

    circuits: Circuits


def compile_pulses(
    circuits: Circuits,
    calibration: Calibration,
    limits: AwgLimits = IDEAL_AWG,
    trigger_interval: float = 0.0,
) -> CircuitTable:
    """Compile one shot of each circuit, and check every sample against every limit.

    Args:
        circuits: From ``sample_circuits``.
        calibration: From ``DotDevice.calibration``.
        limits: Those of the AWG. By default an ideal one.
        trigger_interval: The least time between two triggers of the digitizer, in seconds.

    Raises:
        InputError: With every problem that was found.
    """
    require(circuits, Circuits, "use sample_circuits(experiment)")
    require(calibration, Calibration, "use the calibration of the dot device")
    device = calibration.device
    pulses = schedule_circuits(circuits, device)

    unreadable = readout_problems(circuits.experiment, device)
    try:
        table = render_pulses(pulses, calibration, limits, trigger_interval)
    except InputError as error:
        raise InputError(*unreadable, *error.args) from None
    refuse(unreadable)

    return CircuitTable(
        pulses=pulses,
        lines=table.lines,
        segments=table.segments,
        steps=table.steps,
        shot_starts=table.shot_starts,
        circuits=circuits,
    )
