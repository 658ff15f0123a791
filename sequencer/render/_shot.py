"""The segments of a shot: prepare, gates, read, compensate, rest."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..schedule import Schedule, whole_samples
from ._lines import Lines
from ._segment import Levels, Segment

_HOLD_SAMPLES = 250
_WRITTEN_OUT_SAMPLES = 4096  # a stay this short joins its ramp, which saves a step in every shot
_RECORD_MARGIN = 1e-6  # seconds: a digitizer starts a little after its trigger
_DROOP_PER_STAIR = 0.005
_MAX_STAIRS = 200
_PHASE_STEPS = 2**24  # finer than any DAC, and coarse enough that equal phases compare equal


class Timeline:
    """A stretch of a shot that starts at the operating point, built segment by segment.

    Attributes:
        segments: What has been added.
        area: What the shot has put on each gate with a bias tee, in volts times samples.
        samples: The length so far.
    """

    def __init__(self, lines: Lines, area: Levels | None = None) -> None:
        self._lines = lines
        self._calibration = lines.calibration
        self._level = self._origin = (0.0,) * len(lines.gates)
        self._last_trigger = -math.inf
        self.segments: list[Segment] = []
        self.area = area or self._origin
        self.samples = 0

    def prepare(self, trigger_interval: int) -> None:
        """Initialise the spins, read them if shots are post-selected, and go to the operating point."""
        preparation = self._calibration.preparation
        self._ramp(self._lines.levels(preparation.point), preparation.ramp, stay=preparation.duration)
        if preparation.post_select:
            self._read(trigger_interval)
            self._hold(self._until_ready(trigger_interval))
        else:
            self._ramp(self._origin, preparation.ramp)

    def finish(self, trigger_interval: int) -> None:
        """Read the spins, cancel the shot's area, and rest until the digitizer can take the next shot."""
        self._read(trigger_interval)
        if any(self.area):
            samples = self._whole(self._calibration.readout.compensation)
            length, repeats = self._hold_shape(samples)
            self._level = tuple(-area / (length * repeats) for area in self.area)
            self._hold(samples)
            self._level = self.area = self._origin
        # A shot also ends at rest, in case an AWG holds its last sample while it waits.
        preparation = self._whole(self._calibration.preparation.duration)
        self._hold(max(self._until_ready(trigger_interval) - preparation, 1))

    def play(
        self, schedule: Schedule, samples: int, *, offset: int, time: int, frames: NDArray[np.float64]
    ) -> None:
        """Add a segment in which a schedule begins at ``offset``.

        ``time`` and ``frames`` are the sample and the qubits' frames at the schedule's start, counted
        from where every sideband's phase is zero.
        """
        pulses = schedule.pulses.copy()
        qubits = pulses["qubit"]
        turns = pulses["phase"] + frames[qubits] + self._lines.sidebands[qubits] * (pulses["start"] + time)
        pulses["phase"] = np.round(turns * _PHASE_STEPS) % _PHASE_STEPS / _PHASE_STEPS
        pulses["start"] += offset
        self._add(
            Segment(
                samples,
                self._origin,
                self._origin,
                self.area,
                microwaves=True,
                packed_pulses=pulses.tobytes(),
                packed_exchanges=(schedule.exchanges + offset).tobytes(),
            )
        )

    def _read(self, trigger_interval: int) -> None:
        readout = self._calibration.readout
        for read in self._calibration.reads.values():
            self._hold(self._until_ready(trigger_interval))
            self._ramp(self._lines.levels(read.point), readout.ramp, stay=readout.settle)
            self._last_trigger = self.samples
            self._hold(self._whole(readout.duration + _RECORD_MARGIN), trigger=True)
            self._ramp(self._origin, readout.ramp)

    def _until_ready(self, trigger_interval: int) -> int:
        """Samples until the digitizer can take another trigger."""
        return int(max(self._last_trigger + trigger_interval - self.samples, 0))

    def _ramp(self, level: Levels, seconds: float, stay: float = 0.0) -> None:
        ramp, hold = self._whole(seconds), self._whole(stay)
        written_out = hold if hold <= _WRITTEN_OUT_SAMPLES else 0
        # The first sample is what the AWG holds while it waits, so no shot may begin with a jump.
        samples = self._lines.legal_length(1 + ramp + self._lines.guard + written_out)
        self._add(Segment(samples, self._level, level, self.area, ramp=ramp))
        self._level = level
        self._hold(hold - written_out)

    def _hold(self, samples: int, *, trigger: bool = False) -> None:
        if samples == 0:
            return
        length, repeats = self._hold_shape(samples)
        hold = Segment(length, self._level, self._level, self.area, trigger=trigger)
        stairs = min(self._stairs(length * repeats), repeats)
        for stair in range(stairs):
            self._add(replace(hold, area=self.area, repeats=(repeats + stair) // stairs))

    def _hold_shape(self, samples: int) -> tuple[int, int]:
        shortest = max(_HOLD_SAMPLES, math.ceil(samples / self._lines.limits.max_repeats))
        length = self._lines.legal_length(shortest)
        return length, math.ceil(samples / length)

    def _stairs(self, samples: int) -> int:
        """A repeated waveform cannot slope, so a staircase of them makes up for a bias tee's droop."""
        stairs = 1
        for gate, volts in zip(self._lines.gates, self._level, strict=True):
            if volts:
                stairs = max(stairs, math.ceil(samples * gate.droop / _DROOP_PER_STAIR))
            if stairs > _MAX_STAIRS:
                raise InputError(
                    f"gates.{gate.name}.bias_tee is {gate.settings.bias_tee:g} s, which cannot hold a level "
                    f"for {samples / self._lines.sample_rate:.3g} s. Shorten the preparation, the readout "
                    "or the compensation to less than the time constant."
                )
        return stairs

    def _add(self, segment: Segment) -> None:
        self.segments.append(segment)
        samples = segment.samples * segment.repeats
        self.samples += samples
        self.area = tuple(
            area
            + end * samples
            + (start - end) * (gate.lead + 1 + segment.ramp / 2)
            + len(segment.exchanges) * float(gate.exchange.sum())
            if gate.droop
            else 0.0
            for gate, area, start, end in zip(
                self._lines.gates, self.area, segment.start, segment.end, strict=True
            )
        )

    def _whole(self, seconds: float) -> int:
        return whole_samples(seconds, self._lines.sample_rate)
