"""The track of a read: one integration on a QRM for each of its records."""

import math
from collections.abc import Sequence

from ....core import InputError
from ....sequencer.device import Calibration
from ....sequencer.render import Segment
from ._modules import DAC_STEPS, MODULATION_GAIN, QRM, SAMPLE_RATE, port_of
from ._routine import SHORTEST_WAIT, RoutineWriter
from ._track import Track

_LOWEST_GAIN = -6  # dB
_HIGHEST_GAIN = 26


def input_gain(calibration: Calibration) -> int:
    """The highest gain of a QRM's inputs, in dB, at which they can read ``digitizer.input_range``."""
    volts = calibration.digitizer.input_range or QRM.full_scale
    gain = math.floor(round(20 * math.log10(QRM.full_scale / volts), 1))
    if gain < _LOWEST_GAIN:
        raise InputError(f"digitizer.input_range is {volts:g} V, but a QRM reads at most 1 V. Lower it.")
    return min(gain, _HIGHEST_GAIN)


def input_range(calibration: Calibration) -> float:
    """The largest volts, of either sign, that the inputs then read."""
    return QRM.full_scale * 10 ** (-input_gain(calibration) / 20)


class ReadTrack(Track):
    """One read. At an intermediate frequency it also plays the probe, for as long as each record lasts.

    Args:
        calibration: Has the read.
        name: The read's.
    """

    def __init__(self, calibration: Calibration, name: str) -> None:
        assert calibration.cluster is not None
        read = calibration.full_reads[name]
        slot, index = port_of(read.input)
        super().__init__(name, slot, QRM, connectors=2)
        shot_records = enumerate(calibration.shot_records)
        self.records = tuple(position for position, record in shot_records if record.read == name)

        # An integration lasts a multiple of 4 ns.
        length = round(read.duration * SAMPLE_RATE) // 4 * 4
        self.settings.update(connect_acq_I=f"in{index}", integration_length_acq=length, demod_en_acq=False)
        if read.q_input is not None:
            self.settings["connect_acq_Q"] = f"in{port_of(read.q_input).position}"

        self._probe = 0
        if read.intermediate_frequency is not None:
            self.settings.update(nco_freq=read.intermediate_frequency, mod_en_awg=True, demod_en_acq=True)
            self.settings[f"connect_out{index}"] = "I"
            volts = calibration.cluster.probes[name]
            self._probe = int(DAC_STEPS * volts / (MODULATION_GAIN * QRM.full_scale))

    def _write(self, writer: RoutineWriter, segments: Sequence[Segment], first_record: int) -> None:
        record = first_record
        was_recording = False
        is_probing = False
        for segment in segments:
            duration = segment.duration
            if segment.trigger and not was_recording:
                if record in self.records:
                    is_probing = self._begin_record(writer)
                    duration -= SHORTEST_WAIT
                record += 1
            if is_probing and not segment.trigger:
                writer.latch("set_awg_offs 0,0")
                is_probing = False
            was_recording = segment.trigger
            writer.wait(duration)

    def _begin_record(self, writer: RoutineWriter) -> bool:
        """Say whether the probe was turned on."""
        if self._probe:
            writer.latch("reset_ph")
            writer.latch(f"set_awg_offs {self._probe},0")
        writer.acquire(SHORTEST_WAIT)
        return bool(self._probe)
