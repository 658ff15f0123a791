"""A track: all that one sequencer plays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....sequencer.render import Segment
from ._modules import QRM, ModuleKind
from ._routine import Routine, RoutineWriter

# What another program may have left on a sequencer, and would change its output.
_NEUTRAL = {
    "marker_ovr_en": False,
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
    "real_mode_en": False,
    "mod_en_awg": False,
    "nco_freq": 0.0,
}


class Track(ABC):
    """Writes one sequencer's routines, and keeps the waveforms that they play.

    Args:
        name: What it plays, for people.
        slot: That of its module.
        kind: That of its module.
        connectors: How many outputs that module's sequencers can be connected to.

    Attributes:
        settings: The sequencer's parameters, by the driver's names for them.
        waveforms: Fractions of full scale, for every routine so far.
        records: The positions among a shot's records of those that it takes.
    """

    def __init__(self, name: str, slot: int, kind: ModuleKind, connectors: int) -> None:
        self.name = name
        self.slot = slot
        self.kind = kind
        self.settings: dict[str, Any] = dict(_NEUTRAL)
        for index in range(connectors):
            self.settings[f"connect_out{index}"] = "off"
        if kind is QRM:
            self.settings["connect_acq_Q"] = "off"
        # The safe state finds a sequencer by its connections, so those are made before it can hold others up.
        self.settings["sync_en"] = True
        self.waveforms: list[NDArray[np.float64]] = []
        self.records: tuple[int, ...] = ()
        self._routines: dict[str, Routine] = {}

    def routine(self, segments: Sequence[Segment], first_record: int) -> Routine:
        """Give this track's share of some segments. Equal routines are one object.

        Args:
            segments: A part of a shot, which may be empty.
            first_record: How many records the shot has taken before it.
        """
        writer = RoutineWriter()
        self._write(writer, segments, first_record)
        routine = writer.finish()
        return self._routines.setdefault(routine.text, routine)

    @abstractmethod
    def _write(self, writer: RoutineWriter, segments: Sequence[Segment], first_record: int) -> None:
        """Write instructions that last exactly as long as the segments."""
