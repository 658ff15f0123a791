"""A QCoDeS instrument that stands in for Qblox's driver, with the part of it that spinrb uses."""

import json
from functools import partial
from types import SimpleNamespace
from typing import Any, Protocol

import numpy as np
from qcodes.instrument import Instrument, InstrumentBase, InstrumentModule

from ._qblox_sequencer import TwinSequencer

_SLOTS = range(1, 21)
_BYTES_PER_BIN = 24


class _Cluster(Protocol):
    """The twin, which explains each of these."""

    bay: Any
    instruction_set: int
    kinds: dict[int, str]
    modules: dict[int, dict[str, Any]]
    sequencers: dict[tuple[int, int], TwinSequencer]

    def receive(self, command: str, upload: int = 0) -> None: ...
    def change(self, settings: dict[str, Any], name: str, value: Any) -> None: ...
    def load(self, sequencer: TwinSequencer, sequence: dict[str, Any]) -> None: ...
    def start(self, sequencer: TwinSequencer) -> None: ...
    def stop(self, sequencer: TwinSequencer) -> None: ...
    def advance(self) -> None: ...


class ClusterStandIn(Instrument):
    """The driver of a simulated Cluster. It reports each error at once, so its queue stays empty.

    Args:
        name: The instrument's name in QCoDeS.
        twin: The Cluster.
        kwargs: As for any QCoDeS instrument.
    """

    def __init__(self, name: str, twin: _Cluster, **kwargs: Any) -> None:
        super().__init__(name, **kwargs)
        self.twin = twin
        for slot in _SLOTS:
            self.add_submodule(f"module{slot}", _ModuleStandIn(self, twin, slot))

    def get_idn(self) -> dict[str, str | None]:
        """Say what it is."""
        return {"manufacturer": "qblox", "model": "cluster_mm", "serial_number": "simulated"}

    def get_num_system_error(self) -> int:
        """Count the errors in the queue."""
        self.twin.receive("get_num_system_error")
        return 0


class _ModuleStandIn(InstrumentModule):
    """A slot, which may be empty."""

    def __init__(self, parent: Instrument, twin: _Cluster, slot: int) -> None:
        super().__init__(parent, f"module{slot}")
        self._twin = twin
        self._slot = slot
        self.add_parameter("present", get_cmd=lambda: slot in twin.kinds)
        if slot not in twin.kinds:
            return
        name, _, band = twin.kinds[slot].partition("-")
        self.module_type = SimpleNamespace(name=name)
        self.is_rf_type = bool(band)
        _add_settings(self, twin, twin.modules[slot])
        self.sequencers = []
        for (own_slot, index), sequencer in twin.sequencers.items():
            if own_slot == slot:
                stand_in = _SequencerStandIn(self, twin, sequencer, index)
                self.sequencers.append(self.add_submodule(stand_in.short_name, stand_in))

    def arm_sequencer(self, index: int) -> None:
        self._ask("arm_sequencer", index).state = "ARMED"

    def start_sequencer(self, index: int) -> None:
        self._twin.start(self._ask("start_sequencer", index))

    def clear_sequencer_flags(self, index: int) -> None:
        self._ask("clear_sequencer_flags", index).flags.clear()

    def get_sequencer_status(self, index: int) -> SimpleNamespace:
        sequencer = self._ask("get_sequencer_status", index)
        self._twin.advance()
        errors = [SimpleNamespace(name=flag) for flag in dict.fromkeys(sequencer.flags)]
        state = SimpleNamespace(name=sequencer.state)
        return SimpleNamespace(state=state, err_flags=errors, warn_flags=[], info_flags=[])

    def get_waveforms(self, index: int) -> dict[str, Any]:
        return dict(self._ask("get_waveforms", index).waveforms_by_name)

    def delete_acquisition_data(self, index: int, *, all: bool) -> None:
        sequencer = self._ask("delete_acquisition_data", index)
        sequencer.clear_bins(len(sequencer.counts))

    def get_acquisitions(self, index: int) -> dict[str, Any]:
        """A bin has the mean of its records, each summed over its samples. An empty one has NaN."""
        sequencer = self._ask("get_acquisitions", index)
        counts = sequencer.counts
        self._twin.bay.clock.carry(size=_BYTES_PER_BIN * len(counts))
        first, second = sequencer.sums / np.where(counts, counts, np.nan)
        bins = {"integration": {"path0": first, "path1": second}, "avg_cnt": counts.copy()}
        return {"records": {"index": 0, "acquisition": {"bins": bins}}}

    def _ask(self, command: str, index: int) -> TwinSequencer:
        self._twin.receive(f"{self.short_name}.{command} {index}")
        return self._twin.sequencers[self._slot, index]


class _SequencerStandIn(InstrumentModule):
    def __init__(self, parent: InstrumentBase, twin: _Cluster, sequencer: TwinSequencer, index: int) -> None:
        super().__init__(parent, f"sequencer{index}")
        self._twin = twin
        self._sequencer = sequencer
        _add_settings(self, twin, sequencer.settings)
        self.add_parameter("isa_version", get_cmd=lambda: (twin.instruction_set, 0))
        self.add_parameter("sequence", set_cmd=self._upload, snapshot_exclude=True)

    def stop_sequencer(self) -> None:
        self._twin.receive(f"{self.name}.stop_sequencer")
        self._twin.stop(self._sequencer)

    def _upload(self, sequence: dict[str, Any]) -> None:
        text = json.dumps(sequence, allow_nan=False)
        self._twin.receive(f"{self.name}.sequence", upload=len(text))
        self._twin.load(self._sequencer, json.loads(text))


def _add_settings(owner: InstrumentBase, twin: _Cluster, settings: dict[str, Any]) -> None:
    def get(name: str) -> Any:
        twin.receive(f"{owner.name}.{name}?")
        return settings[name]

    def change(name: str, value: Any) -> None:
        twin.receive(f"{owner.name}.{name} {value}")
        twin.change(settings, name, value)

    for name in settings:
        owner.add_parameter(name, get_cmd=partial(get, name), set_cmd=partial(change, name))
