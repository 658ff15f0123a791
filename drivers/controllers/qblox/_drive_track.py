"""The tracks of the microwaves: an envelope that is stored once, turned by the sequencer's oscillator."""

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ....core import InputError
from ....sequencer.device import SourceSettings
from ....sequencer.render import DriveLine, Lines, Segment
from ....sequencer.schedule import microwave_envelope
from ._modules import MODULATION_GAIN, QCM, QCM_RF, SAMPLE_RATE, is_built_in, marker_bit, port_of, rf_output
from ._routine import SHORTEST_WAIT, RoutineWriter
from ._track import Track

_PHASE_STEPS = 10**9
_STEPS_PER_HERTZ = 4


def drive_tracks(lines: Lines) -> Iterator["DriveTrack"]:
    """Give a track for each kind of pulse, and a second one where its mixer has an image to cancel."""
    for drive in lines.drives:
        direct, image = _mixer_weights(drive.settings)
        for number, kind in enumerate(drive.pulses):
            yield DriveTrack(lines, drive, kind, direct, has_marker=number == 0)
            if drive.settings.iq_phase or drive.settings.iq_gain != 1:
                yield DriveTrack(lines, drive, kind, image, is_image=True)


def _mixer_weights(source: SourceSettings) -> tuple[complex, complex]:
    """For the mixer to give z, I + iQ must be a z + b z*. Give a and b.

    A sequencer has a correction of its own, but only hardware could confirm its signs and its scale.
    A second sequencer, at the opposite frequency, depends on neither.
    """
    to_i = 1 - 1j * math.tan(source.iq_phase)
    to_q = -1j / (source.iq_gain * math.cos(source.iq_phase))
    direct = to_i + 1j * to_q
    image = to_i.conjugate() + 1j * to_q.conjugate()
    return direct / 2, image / 2


class DriveTrack(Track):
    """One kind of microwave pulse, such as a qubit's π/2 pulse.

    Args:
        lines: The device and its wiring.
        drive: The lines to the pulse's source.
        kind: The pulse's position in ``Device.microwaves``.
        weight: What the pulse is multiplied by.
        is_image: Whether it plays the pulse's complex conjugate.
        has_marker: Whether it works the source's switch.
    """

    def __init__(
        self,
        lines: Lines,
        drive: DriveLine,
        kind: int,
        weight: complex,
        *,
        is_image: bool = False,
        has_marker: bool = False,
    ) -> None:
        source = drive.settings
        pulse = lines.device.microwaves[kind]
        name = f"{pulse.setting}.image" if is_image else pulse.setting
        slot, i_index = port_of(source.i_channel)
        if is_built_in(source, lines.calibration):
            super().__init__(name, slot, QCM_RF, connectors=2)
            output = rf_output(source).position
            self.settings[f"connect_out{output}"] = "IQ"
        else:
            super().__init__(name, slot, QCM, connectors=4)
            self.settings[f"connect_out{i_index}"] = "I"
            self.settings[f"connect_out{port_of(source.q_channel).position}"] = "Q"

        self._marker = marker_bit(source, lines.calibration) if has_marker else 0
        self._kind = kind
        self._lead = drive.lead
        self._sign = -1 if is_image else 1
        self._added_turns = cmath.phase(weight) / math.tau
        sideband = round((pulse.frequency - source.frequency) * _STEPS_PER_HERTZ) / _STEPS_PER_HERTZ
        self._turns_per_sample = sideband / SAMPLE_RATE
        self.settings.update(mod_en_awg=True, nco_freq=self._sign * sideband)

        full_scale = MODULATION_GAIN * self.kind.full_scale
        envelope = microwave_envelope(pulse, SAMPLE_RATE) * abs(weight) / full_scale
        if np.abs(envelope).max() > 1:
            raise InputError(
                f"{pulse.setting}.amplitude is {pulse.amplitude:g} V, but a {self.kind.name} modulates at "
                f"most {full_scale / abs(weight):.4g} V. Lower it, and lengthen the duration."
            )
        # No instruction is as short as a wait of 1 to 3 ns, so such a wait is a part of the waveform.
        self.waveforms = [np.pad(envelope, (zeros, 0)) for zeros in range(SHORTEST_WAIT)]

    def _write(self, writer: RoutineWriter, segments: Sequence[Segment], first_record: int) -> None:
        marker = None
        for segment in segments:
            wanted = self._marker if segment.microwaves else 0
            if self._marker and wanted != marker:
                writer.latch(f"set_mrk {wanted}")
                marker = wanted
            pulses = segment.pulses[segment.kinds == self._kind]
            if len(pulses):
                self._write_pulses(writer, pulses, segment.duration)
            else:
                writer.wait(segment.duration)

    def _write_pulses(self, writer: RoutineWriter, pulses: np.ndarray, duration: int) -> None:
        """The oscillator starts anew at the first pulse, so the routine needs nothing of those before it."""
        starts = pulses["start"] + self._lead
        first = int(starts[0])
        zeros = first if first < SHORTEST_WAIT else 0
        reset_at = first - zeros

        # The oscillator's phase is that at a sample's start, and the table's that at its middle.
        precession = self._turns_per_sample * (starts - reset_at - 0.5)
        turns = self._sign * (pulses["phase"] - precession) + self._added_turns
        phases = np.round(turns * _PHASE_STEPS).astype(np.int64) % _PHASE_STEPS
        durations = np.diff([reset_at, *starts[1:], duration])

        writer.wait(reset_at)
        writer.latch("reset_ph")
        for phase, until_next in zip(phases.tolist(), durations.tolist(), strict=True):
            writer.latch(f"set_ph {phase}")
            writer.play(zeros, until_next)
            zeros = 0
