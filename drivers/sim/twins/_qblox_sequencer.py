"""One sequencer of the twin: its settings, its memories, and what its two paths put out."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._qblox_assembler import assemble
from ._qblox_processor import Levels, Performance, Phrase, Processor, SequencerFault

DAC_STEPS = 2**15
NANOSECOND = 1e-9

_WAVEFORM_SAMPLES = 16_384
_BINS = 65_536

# Settings of which the twin knows one value. With any other, a sequencer stops with a flag.
_ONLY_SIMULATED = {
    "nco_freq_cal_type_default": "off",
    "nco_phase_offs": 0.0,
    "nco_prop_delay_comp_en": False,
    "mixer_corr_gain_ratio": 1.0,
    "mixer_corr_phase_offset_degree": 0.0,
    "cont_mode_en_awg_path0": False,
    "cont_mode_en_awg_path1": False,
    "upsample_rate_awg_path0": 0,
    "upsample_rate_awg_path1": 0,
    "gain_awg_path0": 1.0,
    "gain_awg_path1": 1.0,
    "offset_awg_path0": 0.0,
    "offset_awg_path1": 0.0,
}


def connector_number(slot: int, index: int) -> int:
    """Give the number by which a model knows a module's output or input, whose ``index`` counts from 0.

    >>> connector_number(slot=2, index=0)
    21
    """
    return 10 * slot + index + 1


class TwinSequencer:
    """A sequencer as it is after power-on, when it is connected to every output.

    Args:
        kind: That of its module: QCM, QCM-RF or QRM.

    Attributes:
        settings: By the driver's names for them.
        state: IDLE, ARMED, RUNNING or STOPPED.
        flags: Its errors.
        held: The levels that it puts out while it does not run.
        sums: What each bin has added up on each path, shape (2, bins).
        counts: How many records each bin has.
    """

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.settings: dict[str, Any] = dict(_ONLY_SIMULATED)
        self.settings.update(sync_en=False, mod_en_awg=False, nco_freq=0.0)
        self.settings.update(marker_ovr_en=False, marker_ovr_value=0)
        paths = {"QCM": "IQIQ", "QRM": "IQ", "QCM-RF": ("IQ", "IQ")}[kind]
        for index, path in enumerate(paths):
            self.settings[f"connect_out{index}"] = path
        if kind == "QRM":
            self.settings.update(connect_acq_I="in0", connect_acq_Q="in1")
            self.settings.update(demod_en_acq=False, integration_length_acq=1024)
        self.state = "IDLE"
        self.flags: list[str] = []
        self.held = Levels()
        self.waveforms: dict[int, NDArray[np.float64]] = {}
        self.waveforms_by_name: Mapping[str, Any] = {}
        self._program = assemble("stop", instruction_set=1)
        self._performance: Performance | None = None
        self.clear_bins(0)

    def load(self, sequence: Mapping[str, Any], instruction_set: int) -> None:
        """Take a program with its waveforms and its bins.

        Raises:
            ValueError: It does not assemble, or does not fit.
        """
        program = assemble(sequence["program"], instruction_set)
        waveforms = {each["index"]: np.array(each["data"]) for each in sequence["waveforms"].values()}
        samples = np.concatenate([[], *waveforms.values()])
        bins = sum(each["num_bins"] for each in sequence["acquisitions"].values())
        is_reader = self.kind == "QRM"
        faults = {
            "too many instructions": len(program) > (12_288 if is_reader else 16_384),
            "too many samples": len(samples) > _WAVEFORM_SAMPLES,
            "a sample beyond full scale": not np.all(np.abs(samples) <= 1),
            "too many bins": bins > (_BINS if is_reader else 0),
        }
        for fault, is_found in faults.items():
            if is_found:
                raise ValueError(f"The sequence has {fault}.")
        self._program = program
        self._performance = None
        self.waveforms = waveforms
        self.waveforms_by_name = sequence["waveforms"]
        self.clear_bins(bins)

    def clear_bins(self, bins: int) -> None:
        """Make so many empty bins."""
        self.sums = np.zeros((2, bins))
        self.counts = np.zeros(bins, int)

    def run_alone(self) -> None:
        """Run without waiting for any other. The sample sees nothing of that, so it must be disconnected."""
        self.state = "STOPPED"
        self.held = Processor(self._program).run().last_levels
        if self.routes:
            self.flags.append("NOT_SIMULATED_OUTPUT_WITHOUT_SYNC")

    @property
    def performance(self) -> Performance:
        """What its program does. It raises a ``SequencerFault`` if that cannot be played."""
        for name, value in _ONLY_SIMULATED.items():
            if self.settings[name] != value:
                raise SequencerFault(f"NOT_SIMULATED_{name.upper()}")
        if self._performance is None:
            self._performance = Processor(self._program).run()
        return self._performance

    @property
    def routes(self) -> list[tuple[int, int]]:
        """Each path that is connected, with its output. Those of a QCM-RF are the inputs of its mixers."""
        routes = []
        for index in range(4):
            connection = self.settings.get(f"connect_out{index}", "off")
            if connection == "IQ":
                routes += [(0, 2 * index), (1, 2 * index + 1)]
            elif connection != "off":
                routes.append(("IQ".index(connection), index))
        return routes

    def markers_for(self, levels: Levels) -> int:
        """The markers that it puts out, which a setting can override."""
        return self.settings["marker_ovr_value"] if self.settings["marker_ovr_en"] else levels.markers

    def bursts(self, phrase: Phrase) -> list[tuple[int, NDArray[np.complex128]]]:
        """Give each waveform that a phrase plays: its time, and path 0 + i path 1 in steps of the DAC."""
        plays = [update for update in phrase.updates if update.waveforms]
        ends = [update.time for update in plays[1:]] + [phrase.duration]
        is_modulated = self.settings["mod_en_awg"]
        if is_modulated and any(any(update.levels.offsets) for update in phrase.updates):
            raise SequencerFault("NOT_SIMULATED_MODULATED_OFFSET")

        turns_per_sample = self.settings["nco_freq"] * NANOSECOND
        shapes = {}
        bursts = []
        for update, end in zip(plays, ends, strict=False):
            key = (update.waveforms, update.levels.gains)
            if key not in shapes:
                shapes[key] = self._shape(*key)
            shape = shapes[key]
            if update.time + len(shape) > end:
                raise SequencerFault("NOT_SIMULATED_WAVEFORM_CUT_SHORT")
            if is_modulated:
                if update.reset_at is None:
                    raise SequencerFault("NOT_SIMULATED_PHASE_ACROSS_JUMP")
                turns = update.phase + turns_per_sample * (update.time - update.reset_at)
                shape = shape * complex(math.cos(math.tau * turns), math.sin(math.tau * turns))
            bursts.append((update.time, shape))
        return bursts

    def _shape(self, indices: tuple[int, ...], gains: tuple[int, ...]) -> NDArray[np.complex128]:
        """Both paths, turned by the oscillator from a phase of zero."""
        if not self.waveforms.keys() >= set(indices):
            raise SequencerFault("AWG_WAVE_PLAYBACK_INDEX_INVALID_PATH_0")
        paths = [self.waveforms[index] for index in indices]
        shape = np.zeros(max(map(len, paths)), complex)
        for waveform, gain, axis in zip(paths, gains, (1, 1j), strict=True):
            shape[: len(waveform)] += axis * gain * waveform
        if self.settings["mod_en_awg"]:
            turns = self.settings["nco_freq"] * NANOSECOND * np.arange(len(shape))
            shape *= math.sqrt(0.5) * np.exp(2j * np.pi * turns)
        return shape
