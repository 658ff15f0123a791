"""The modules of a Cluster, and the connectors that a calibration's numbers stand for.

The figures are those of Qblox's manual and driver, and of the constants in qblox-scheduler.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ....sequencer.device import Calibration, SourceSettings

SAMPLE_RATE = 1e9
SEQUENCERS = 6
WAVEFORM_SAMPLES = 16_384
WAVEFORMS = 1024
DAC_STEPS = 2**15
"""From zero to full scale."""

BINS = 60_000
"""For one sequencer. Qblox's documents disagree on the number, and this is within all of them."""

MODULATION_GAIN = math.sqrt(0.5)
"""What a sequencer multiplies its waveforms by when it modulates them."""

SHORTEST_PULSE = 16
"""Nanoseconds. A sequencer needs 8 to work through a pulse, and the rest makes up for its jumps."""


@dataclass(frozen=True)
class ModuleKind:
    """What one kind of module has.

    Attributes:
        name: As on its front panel.
        channels: Its outputs. A QCM-RF has two for each connector: the I and the Q of its mixer.
        full_scale: Volts from zero to peak. For a QCM-RF, 1 stands for its full scale.
        instructions: That each sequencer holds.
    """

    name: str
    channels: int
    full_scale: float
    instructions: int


QCM = ModuleKind("QCM", channels=4, full_scale=2.5, instructions=16_384)
QCM_RF = ModuleKind("QCM-RF", channels=4, full_scale=1.0, instructions=16_384)
QRM = ModuleKind("QRM", channels=2, full_scale=0.5, instructions=12_288)
_KINDS = {kind.name: kind for kind in (QCM, QCM_RF, QRM)}


class Port(NamedTuple):
    """An output or an input: its module's slot, and its position there from 0, as the driver counts."""

    slot: int
    position: int


def port_of(channel: int) -> Port:
    """Read a calibration's number: ten times the slot, plus the number on the front panel.

    >>> port_of(23)
    Port(slot=2, position=2)
    """
    slot, number = divmod(channel, 10)
    return Port(slot, number - 1)


def modules_of(calibration: Calibration) -> dict[int, ModuleKind]:
    """The modules that a calibration lists, by their slots."""
    assert calibration.cluster is not None
    return {slot: _KINDS[name] for slot, name in calibration.cluster.modules.items()}


def is_built_in(source: SourceSettings, calibration: Calibration) -> bool:
    """Whether a source is an output of a QCM-RF, and not an instrument of its own."""
    return source.instrument == calibration.awg.instrument


def rf_output(source: SourceSettings) -> Port:
    """The connector of a QCM-RF that a built-in source is."""
    slot, index = port_of(source.i_channel)
    return Port(slot, index // 2)


def marker_bit(source: SourceSettings, calibration: Calibration) -> int:
    """The bit, among its module's markers, of the one that works a source's switch, or 0 if none does."""
    if is_built_in(source, calibration):
        # The lowest markers of a QCM-RF are the switches of its outputs.
        return 1 << rf_output(source).position
    return 1 << (source.marker - 1) if source.marker else 0
