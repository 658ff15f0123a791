"""The Cluster itself: its modules, and the passes that their sequencers play together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cables import Pass, Playback, Response, Tone
from ._qblox_inputs import integrate
from ._qblox_outputs import ClusterOutputs
from ._qblox_processor import Levels, SequencerFault
from ._qblox_sequencer import NANOSECOND, TwinSequencer, connector_number
from ._qblox_stand_in import ClusterStandIn
from ._twin import AwgTwin, Bay, DigitizerTwin

_SEQUENCERS = 6
_MARKER_VOLTS = (0.0, 3.3)
_SHORTEST_INTERVAL = 300  # ns between two records
_CORRECTIONS_OFF = {"fir_config": "bypassed", "ihp_config": "bypassed", "net_zero_pulse_en": False}


class ClusterTwin(AwgTwin, DigitizerTwin):
    """Plays pulses and takes records. Which modules it has is said by the rack's model.

    Attributes:
        instruction_set: 1 or 2. It refuses the other's branches.
        kinds: The name of each module, by its slot.
        modules: Each module's settings, by its slot.
        sequencers: By their slot and index.
    """

    def __init__(self, name: str, bay: Bay) -> None:
        super().__init__(name, bay)
        self.instruction_set = 2
        self.kinds: dict[int, str] = {}
        self.modules: dict[int, dict[str, Any]] = {}
        self.sequencers: dict[tuple[int, int], TwinSequencer] = {}
        self._playback: Playback | None = None
        self._pass = Pass(0.0, real_time=False)
        self._passes_begun = 0
        self._is_playing = False

    def install(self, modules: dict[int, str]) -> None:
        for slot, kind in modules.items():
            self.kinds[slot] = kind
            self.modules[slot] = _module_settings(kind)
            for index in range(_SEQUENCERS):
                self.sequencers[slot, index] = TwinSequencer(kind)

    def open(self, driver: type | None, name: str, address: str, visalib: str) -> Any:
        return ClusterStandIn(name, self)

    @property
    def output_on(self) -> bool:
        for sequencer in self.sequencers.values():
            is_held = bool(sequencer.routes) and any(sequencer.held.offsets)
            if sequencer.state in ("ARMED", "RUNNING") or is_held or sequencer.markers_for(sequencer.held):
                return True
        for settings in self.modules.values():
            if any(value for name, value in settings.items() if "offset" in name or name.endswith("lo_en")):
                return True
        return False

    def marker_levels(self, channel: int, marker: int) -> tuple[float, float]:
        return _MARKER_VOLTS

    def carriers(self) -> dict[int, Tone]:
        tones = {}
        for slot, settings in self.modules.items():
            if self.kinds[slot] != "QCM-RF":
                continue
            for connector in (0, 1):
                out = f"out{connector}"
                # Each connector has a mixer, whose I and Q count as two outputs.
                i_channel = connector_number(slot, 2 * connector)
                tones[i_channel] = Tone(
                    frequency=settings[f"{out}_lo_freq"],
                    power=-settings[f"{out}_att"],
                    on=settings[f"{out}_lo_en"],
                    iq_modulated=True,
                    pulse_modulated=False,
                )
        return tones

    def receive(self, command: str, upload: int = 0) -> None:
        """Take one message, of so many bytes if it is an upload, unless a fault of the link strikes."""
        self.log.append(command)
        self.bay.clock.carry(messages=1, upload=upload)
        faults = self.bay.faults
        if faults.strike("dropped link", self.name, command):
            raise ConnectionResetError("The connection was reset.")
        is_late = faults.strike("timeout", self.name, command)
        if faults.strike("cut reply", self.name, command) or is_late:
            raise TimeoutError("timed out")

    def change(self, settings: dict[str, Any], name: str, value: Any) -> None:
        """Change a setting of a module or of a sequencer."""
        if settings[name] != value:
            settings[name] = value
            self._playback = None

    def load(self, sequencer: TwinSequencer, sequence: dict[str, Any]) -> None:
        """Give a sequencer a program."""
        if self.bay.faults.strike("rejected upload", self.name):
            raise RuntimeError("Assembly failed.")
        if self.bay.faults.strike("stale sequence", self.name):
            return
        with self.bay.clock.simulating():
            sequencer.load(sequence, self.instruction_set)
        self._playback = None

    def playback(self) -> Playback:
        if self._playback is None:
            players = [(slot, each) for slot, each in self._in_step() if each.kind != "QRM"]
            self._refuse_filters(players)
            self._playback = ClusterOutputs(players, self.modules).playback()
        return self._playback

    def start(self, sequencer: TwinSequencer) -> None:
        """Let a sequencer run. None gets past its ``wait_sync`` until all that wait for each other do."""
        if sequencer.state != "ARMED":
            raise RuntimeError("The sequencer is not armed.")
        if not sequencer.settings["sync_en"]:
            sequencer.run_alone()
            return
        sequencer.state = "RUNNING"
        self._passes_begun = 0
        self._is_playing = all(each.state == "RUNNING" for _, each in self._in_step())
        self.advance()

    def stop(self, sequencer: TwinSequencer) -> None:
        """Stop a sequencer. In mid-pass it is taken to be left at the worst levels of its program."""
        if sequencer.state == "RUNNING":
            sequencer.flags.append("FORCED_STOP")
            sequencer.held = Levels(offsets=(1, 0), markers=1)
            self._pass.stop()
            self._is_playing = False
        sequencer.state = "STOPPED"

    def advance(self) -> None:
        """Begin each pass whose turn has come, and stop after the last."""
        if not self._is_playing:
            return
        sequencers = [each for _, each in self._in_step()]
        try:
            with self.bay.clock.simulating():
                self._play_due_passes(sequencers)
        except SequencerFault as fault:
            self._is_playing = False
            for sequencer in sequencers:
                sequencer.flags.append(str(fault))
                sequencer.state = "STOPPED"

    def triggers(self, response: Response) -> NDArray[np.float64]:
        """A QRM needs no trigger. These are the times of its sequencers' own acquisitions."""
        times = [each.time for _, own in self._in_step() for each in own.performance.acquisitions]
        return np.sort(times) * NANOSECOND

    def measure(
        self, triggers: NDArray[np.float64], response: Response
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """In place of each record's end, give its start in nanoseconds, by which ``store`` finds its bin."""
        times = set(np.rint(triggers / NANOSECOND).astype(int).tolist())
        starts, means = [], [np.zeros((0, 2))]
        for slot, sequencer in self._in_step():
            taken = [each for each in sequencer.performance.acquisitions if each.time in times]
            if not taken:
                continue
            if np.any(np.diff([each.time for each in taken]) < _SHORTEST_INTERVAL):
                raise SequencerFault("ACQ_BINNING_FIFO_ERROR")
            starts += [each.time for each in taken]
            means.append(integrate(sequencer, slot, self.modules[slot], taken, response))
        return np.array(starts, float), np.concatenate(means)

    def store(self, played: Pass, ends: NDArray[np.float64], volts: NDArray[np.float64]) -> None:
        for _, sequencer in self._in_step():
            performance = sequencer.performance
            shift = self._passes_begun * performance.bins_per_pass
            bin_at = {each.time: each.bin + shift for each in performance.acquisitions}
            is_own = np.isin(ends, list(bin_at))
            bins = np.array([bin_at[time] for time in ends[is_own].tolist()], int)
            if np.any(bins >= len(sequencer.counts)):
                raise SequencerFault("ACQ_BIN_INDEX_INVALID")
            if np.any(np.abs(volts[is_own]) > 1):
                sequencer.flags.append("ACQ_INTEGRATOR_OUT_OF_RANGE_PATH_0")
            length = sequencer.settings.get("integration_length_acq", 0)
            np.add.at(sequencer.sums.T, bins, length * volts[is_own].clip(-1, 1))
            np.add.at(sequencer.counts, bins, 1)

    def _play_due_passes(self, sequencers: list[TwinSequencer]) -> None:
        counts = {each.performance.passes for each in sequencers}
        durations = {sum(phrase.duration for phrase in each.performance.phrases) for each in sequencers}
        if len(counts) != 1 or len(durations) != 1:
            raise SequencerFault("NOT_SIMULATED_SEQUENCERS_OUT_OF_STEP")
        (passes,) = counts
        (duration,) = durations
        while self._passes_begun < passes and not self._pass.running:
            self._pass = self.bay.play(self.playback(), duration * NANOSECOND)
            self._passes_begun += 1
        if self._pass.running:
            return
        self._is_playing = False
        for sequencer in sequencers:
            sequencer.state = "STOPPED"
            sequencer.held = sequencer.performance.last_levels

    def _in_step(self) -> list[tuple[int, TwinSequencer]]:
        """The sequencers that wait for each other, each after its slot."""
        return [(slot, each) for (slot, _), each in self.sequencers.items() if each.settings["sync_en"]]

    def _refuse_filters(self, players: list[tuple[int, TwinSequencer]]) -> None:
        for slot, sequencer in players:
            for _, output in sequencer.routes:
                for name, off in _CORRECTIONS_OFF.items():
                    if self.modules[slot].get(f"out{output}_{name}", off) != off:
                        raise SequencerFault("NOT_SIMULATED_FILTER")


def _module_settings(kind: str) -> dict[str, Any]:
    if kind == "QRM":
        return {"in0_gain": 0, "in1_gain": 0, "out0_offset": 0.0, "out1_offset": 0.0}
    settings: dict[str, Any] = {}
    if kind == "QCM":
        for index in range(4):
            settings[f"out{index}_offset"] = 0.0
            for name, off in _CORRECTIONS_OFF.items():
                settings[f"out{index}_{name}"] = off
            settings[f"marker{index}_inv_en"] = False
        return settings
    for index in range(2):
        for name, value in (("lo_freq", 0.0), ("lo_en", False), ("att", 0)):
            settings[f"out{index}_{name}"] = value
        for path in range(2):
            settings[f"out{index}_offset_path{path}"] = 0.0
    return settings
