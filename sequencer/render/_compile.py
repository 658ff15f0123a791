"""Circuits to a pulse table in one call: scheduling, and then rendering."""

from dataclasses import dataclass

from ...core import InputError, origin_of, refuse, require
from ..device import Calibration
from ..protocols import Circuits, readout_problems
from ..schedule import schedule_circuits
from ._frequencies import neighbour_clashes
from ._program import IDEAL_AWG, AwgLimits
from ._render import render_pulses
from ._table import PulseTable
from ._wiring import rewired, shared_channel_problems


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
        calibration: From ``DotDevice.calibration``. Only the part that the circuits need is driven.
        limits: Those of the AWG. By default an ideal one.
        trigger_interval: The least time between two triggers of the digitizer, in seconds.

    Raises:
        InputError: With every problem that was found.
    """
    require(circuits, Circuits, "use sample_circuits(experiment)")
    require(calibration, Calibration, "use the calibration of the dot device")
    experiment = circuits.experiment
    part = calibration.part(experiment.qubits, origin_of(experiment))
    device = part.device
    pulses = schedule_circuits(circuits, device)

    problems = readout_problems(experiment, device)
    problems += neighbour_problems(calibration, part)
    if part.cluster:
        # Its channels are not numbered as an AWG's are, and it has no trigger.
        part = rewired(part)
    try:
        table = render_pulses(pulses, part, limits, trigger_interval)
    except InputError as error:
        raise InputError(*problems, *error.args) from None
    refuse(problems)

    return CircuitTable(
        pulses=pulses,
        lines=table.lines,
        segments=table.segments,
        steps=table.steps,
        shot_starts=table.shot_starts,
        circuits=circuits,
    )


def neighbour_problems(whole: Calibration, part: Calibration) -> list[str]:
    """Say what the pulses of a part would do to the rest of the device, which rendering does not see.

    Args:
        whole: The device's calibration.
        part: From its method ``part``.
    """
    return [*shared_channel_problems(whole, part), *neighbour_clashes(whole, part)]
