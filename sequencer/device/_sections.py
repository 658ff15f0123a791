"""The keys of a calibration, and one view of what it lets a lab write in short."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from ...core import Versioned, match, validate
from ._fields import Name, Point, setting
from ._rack_settings import AwgSettings, ClusterSettings, DigitizerSettings, SourceSettings
from ._reads import Read, fill_read
from ._sample_settings import ExchangeSettings, GateSettings, PairSettings, QubitSettings
from ._shot_settings import BurstSettings, PreparationSettings, ReadoutSettings, ReadSettings, state_as_text

_MAX_QUBITS = 256
_ONLY_PAIR = "exchange"
_CLUSTER_RATE = 1e9


class Sections(Versioned):
    """The sections of a ``Calibration``, each valid by itself."""

    awg: AwgSettings
    digitizer: DigitizerSettings
    cluster: ClusterSettings | None = None
    sources: dict[Name, SourceSettings] = Field(min_length=1)
    gates: dict[Name, GateSettings] = Field(min_length=1)
    qubits: dict[Name, QubitSettings] = Field(min_length=1, max_length=_MAX_QUBITS)
    drive: Literal["in-turn", "together"] = "in-turn"
    gap: float = setting(0.0, unit="s", ge=0, le=1e-5)
    exchange: ExchangeSettings | None = None
    pairs: dict[Name, PairSettings] = Field(default={})
    preparation: PreparationSettings
    burst: BurstSettings | None = None
    readout: ReadoutSettings
    reads: dict[Name, ReadSettings] = Field(min_length=1)

    @property
    def couplings(self) -> dict[str, PairSettings]:
        """Every pair by its name. That of a device with the key ``exchange`` is named ``exchange``."""
        if self.exchange is None:
            return self.pairs
        phases = {name: qubit.cz_phase for name, qubit in self.qubits.items()}
        pair = PairSettings.model_construct(qubits=tuple(self.qubits), cz_phase=phases, **dict(self.exchange))
        return {_ONLY_PAIR: pair}

    @property
    def full_reads(self) -> dict[str, Read]:
        """Every read by its name, with all that it leaves out filled in."""
        qubits = list(self.qubits)
        reads = {}
        for name, read in self.reads.items():
            reads[name] = fill_read(name, read, qubits, self.readout, self.digitizer.input)
        return reads

    def path_of_pair(self, name: str) -> str:
        """Where one of ``couplings`` is written, which is also the path of its parameters."""
        return f"pairs.{name}" if self.exchange is None else _ONLY_PAIR

    @model_validator(mode="before")
    @classmethod
    def _cluster_fills_both_roles(cls, values: Any) -> Any:
        """A Cluster is the AWG and the digitizer, so neither need be written. It uses no trigger."""
        if not isinstance(values, Mapping):
            return values
        keys = {match(key, cls.model_fields): key for key in values}
        if "cluster" not in keys or values[keys["cluster"]] is None:
            return values
        cluster = validate(ClusterSettings, values[keys["cluster"]], "cluster")
        readers = [slot for slot, kind in cluster.modules.items() if kind == "QRM"]
        first_input = 10 * min(readers, default=0) + 1
        implied = {
            "awg": {"sample_rate": _CLUSTER_RATE},
            "digitizer": {"trigger_channel": 1, "trigger_marker": 1, "input": first_input},
        }
        filled = dict(values)
        for role, settings in implied.items():
            key = keys.get(role, role)
            written = filled.get(key) or {}
            if isinstance(written, Mapping):
                filled[key] = {"instrument": cluster.instrument, **settings, **written}
        return filled

    @field_validator("preparation", mode="before")
    @classmethod
    def _state_of_every_qubit(cls, preparation: Any, info: Any) -> Any:
        """The state's default, and the zeros that YAML takes off its front, depend on the qubits."""
        if not isinstance(preparation, Mapping) or "qubits" not in info.data:
            return preparation
        spellings = [key for key in preparation if match(key, ["state"]) == "state"]
        key = spellings[0] if spellings else "state"
        state = preparation.get(key, 0)
        if isinstance(state, bool):
            return preparation  # refused with the other keys
        return {**preparation, key: state_as_text(state, len(info.data["qubits"]))}


def points_of(sections: Sections) -> Iterator[tuple[str, Point]]:
    """Every point to which the gates are pulsed, with the field that gives it."""
    for name, pair in sections.couplings.items():
        yield f"{sections.path_of_pair(name)}.gate", {pair.gate: pair.amplitude}
    yield from _points_on_path("preparation", sections.preparation)
    for name, read in sections.reads.items():
        yield from _points_on_path(f"reads.{name}", read)
        if read.reference is not None:
            yield f"reads.{name}.reference", read.reference


def _points_on_path(field: str, path: PreparationSettings | ReadSettings) -> Iterator[tuple[str, Point]]:
    yield f"{field}.point", path.point
    for waypoint in path.via:
        yield f"{field}.via", waypoint.point
    for waypoint in path.back:
        yield f"{field}.back", waypoint.point
