"""What a QRM's sequencer makes of the sensor's volts."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cables import Response
from ._qblox_processor import Acquisition, SequencerFault
from ._qblox_sequencer import NANOSECOND, TwinSequencer, connector_number

_INPUT_VOLTS = 0.5
_POINTS_PER_PERIOD = 4
_POINTS_AT_ONCE = 2**21


def integrate(
    sequencer: TwinSequencer,
    slot: int,
    module: Mapping[str, Any],
    acquisitions: list[Acquisition],
    response: Response,
) -> NDArray[np.float64]:
    """Give the means of both paths as fractions of the inputs' range, shape (records, 2).

    Args:
        sequencer: Has the inputs, the length of a record and the oscillator.
        slot: That of its module.
        module: Its module's settings, which have the gains.
        acquisitions: The records to take.
        response: Gives the sensor's volts.
    """
    settings = sequencer.settings
    starts = np.array([each.time for each in acquisitions]) * NANOSECOND
    seconds = settings["integration_length_acq"] * NANOSECOND
    frequency = settings["nco_freq"] if settings["demod_en_acq"] else None

    means = np.zeros(len(starts), complex)
    for path, axis in (("I", 1), ("Q", 1j)):
        connection = settings[f"connect_acq_{path}"]
        if connection == "off":
            continue
        number = connector_number(slot, int(connection.removeprefix("in")))
        per_volt = 10 ** (module[f"{connection}_gain"] / 20) / _INPUT_VOLTS
        means += axis * per_volt * _mean_volts(response, number, starts, seconds, frequency)

    if frequency is not None:
        if any(each.update.reset_at != each.update.time for each in acquisitions):
            raise SequencerFault("NOT_SIMULATED_DEMODULATION_WITHOUT_RESET")
        # The sensor reflects the sequencer's own tone, and nothing while that is off.
        has_tone = settings["mod_en_awg"] and bool(sequencer.routes)
        means *= [has_tone and any(each.update.levels.offsets) for each in acquisitions]
    return np.column_stack([means.real, means.imag])


def _mean_volts(
    response: Response, number: int, starts: NDArray[np.float64], seconds: float, frequency: float | None
) -> NDArray[Any]:
    if frequency is None:
        return response.sensor(starts, seconds, 1, number)[:, 0]
    points = max(math.ceil(_POINTS_PER_PERIOD * abs(frequency) * seconds), 1)
    step = seconds / points
    turns = frequency * step * (np.arange(points) + 0.5)
    # Each point is a mean, which weakens the tone. The instrument's own points are too short for that.
    weights = math.sqrt(2) * np.exp(-2j * np.pi * turns) / (points * np.sinc(frequency * step))
    portions = np.array_split(starts, math.ceil(len(starts) * points / _POINTS_AT_ONCE) or 1)
    return np.concatenate([response.sensor(own, step, points, number) @ weights for own in portions])
