"""Playing an upload on a Cluster, and trusting its records only if every bin was filled exactly once."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core import InstrumentError, refuse, signals_held
from ....sequencer.device import Calibration
from ...roles import Source
from ..interface import CompiledPulses, OpenController
from ._cluster import ClusterAdapter
from ._compiled import CompiledCluster
from ._modules import Port
from ._program import SequencerProgram
from ._read_track import input_range
from ._score import ClusterUpload
from ._settings import live_settings, quiet_settings, zero_offsets

_POLL_SECONDS = 0.02
# Demodulation gives a sine wave on one input as its root mean square.
_PEAK_TO_DEMODULATED = math.sqrt(2)


class OpenCluster(OpenController):
    """The adapters of an open Cluster, and of the sources that are instruments of their own.

    Attributes:
        cluster: Plays the pulses and takes the records.
        sources: By their names in the calibration.
    """

    def __init__(self, cluster: ClusterAdapter, sources: Mapping[str, Source]) -> None:
        self.cluster = cluster
        self.sources = sources
        self.adapters = [*sources.values(), cluster]
        self.pulse_generator = cluster
        self.patience = cluster.patience
        self._calibration = cluster.wiring
        self._passes_loaded: int | None = None

    def check(self, compiled: CompiledPulses) -> None:
        """Ask the adapters what their drivers would bar."""
        assert isinstance(compiled, CompiledCluster)
        calibration = compiled.calibration
        problems = list(self.cluster.problems(quiet_settings(calibration)))
        problems += self.cluster.problems(live_settings(calibration))
        problems += self.cluster.sequencer_problems(compiled.sequencer_settings)
        # The safe state is that of the whole device, also when only a part of it is played.
        problems += self.cluster.problems(zero_offsets(self.cluster.wiring))
        for name, source in self._sources_of(calibration).items():
            settings = calibration.sources[name]
            problems += source.problems(settings.frequency, settings.power)
        refuse(dict.fromkeys(problems))

    def read_settings(self) -> None:
        """Take a snapshot, which Ctrl-C must not cut short either."""
        with signals_held(self.patience):
            super().read_settings()

    def configure(self, calibration: Calibration) -> None:
        """Turn everything off, and set the carriers, the powers and the inputs' gains."""
        self._passes_loaded = None
        self._calibration = calibration
        self.make_safe()
        for name, source in self._sources_of(calibration).items():
            settings = calibration.sources[name]
            source.set_wiring(settings)
            source.configure(settings.frequency, settings.power)
        self.cluster.apply(quiet_settings(calibration))

    def load(self, upload: ClusterUpload, calibration: Calibration) -> None:
        """Only configure. The programs hold the number of passes, so ``set_passes`` sends them."""
        self.configure(calibration)

    def set_passes(self, upload: ClusterUpload, passes: int) -> None:
        """Send the programs, unless they are there with this number, and turn the microwaves on last."""
        if passes == self._passes_loaded:
            return
        if self._passes_loaded is not None:
            self.configure(self._calibration)
        self.cluster.load(upload, passes)
        self.cluster.apply(live_settings(self._calibration))
        for source in self._sources_of(self._calibration).values():
            source.start()
        self._passes_loaded = passes

    def play(self, upload: ClusterUpload, passes: int, on_pass: Callable[[int], object]) -> NDArray[Any]:
        """Start the sequencers once for all passes, and fetch the bins at the end."""
        self.set_passes(upload, passes)
        self.cluster.arm(upload)
        on_pass(0)
        self.cluster.start(upload)
        self._wait_for(upload, passes, on_pass)
        records = self._fetch(upload, passes)
        # Someone else may have used a shared instrument meanwhile.
        for adapter in (*self._sources_of(self._calibration).values(), self.cluster):
            adapter.verify()
        on_pass(passes)
        return records

    def _sources_of(self, calibration: Calibration) -> dict[str, Source]:
        """Those that this part of the device uses."""
        return {name: source for name, source in self.sources.items() if name in calibration.sources}

    def _wait_for(self, upload: ClusterUpload, passes: int, on_pass: Callable[[int], object]) -> None:
        """A Cluster does not say which pass it is in, so the progress goes by the clock."""
        start = time.monotonic()
        allowed = 2 * passes * upload.duration + self.patience
        while not self.cluster.has_stopped(upload):
            elapsed = time.monotonic() - start
            if elapsed > allowed:
                raise InstrumentError(
                    f"{self.cluster.instrument.name}: the sequencers have not stopped after {elapsed:.0f} s. "
                    "They wait for every sequencer that has sync_en, so turn that off on all other modules."
                )
            on_pass(min(int(elapsed / upload.duration), passes - 1))
            time.sleep(_POLL_SECONDS)

    def _fetch(self, upload: ClusterUpload, passes: int) -> NDArray[Any]:
        """Put each read's bins at its own records and inputs. The other inputs of a record stay zero."""
        calibration = self._calibration
        inputs = calibration.inputs
        readers = {port: program for port, program in upload.programs.items() if program.track.records}
        shots = passes * next(iter(readers.values())).shots
        records = np.zeros((shots, len(calibration.shot_records), len(inputs)), np.complex64)
        is_demodulated = False
        for port, program in readers.items():
            read = calibration.full_reads[program.track.name]
            own = list(program.track.records)
            i, q = self._volts(port, program, shots)
            if read.intermediate_frequency is not None:
                is_demodulated = True
                i = _PEAK_TO_DEMODULATED * (i + 1j * q)
            records[:, own, inputs.index(read.input)] = i
            if read.q_input is not None:
                records[:, own, inputs.index(read.q_input)] = q
        records = records.reshape(-1, len(inputs), 1)
        return records if is_demodulated else records.real.copy()

    def _volts(self, port: Port, program: SequencerProgram, shots: int) -> NDArray[Any]:
        """Give the mean volts on both paths, shape (2, shots, the track's records)."""
        track = program.track
        bins = self.cluster.bins(port)
        counts = np.array(bins["avg_cnt"], float)
        sums = np.array([bins["integration"]["path0"], bins["integration"]["path1"]], float)
        expected = shots * len(track.records)
        right = np.count_nonzero(counts == 1)
        if not right == expected == len(counts) or not np.isfinite(sums).all():
            raise InstrumentError(
                f"{self.cluster.instrument.name}: a record of {track.name} was lost or taken twice: "
                f"{right:,} of its {len(counts):,} bins were filled once, and {expected:,} should be."
            )
        means = sums / track.settings["integration_length_acq"]
        return input_range(self._calibration) * means.reshape(2, shots, -1)
