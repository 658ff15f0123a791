"""The whole simulated sample: its spins, their cabling, and the names that tie these together."""

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import Any, Self

from pydantic import Field, model_validator

from ._cable_models import Frozen, GateModel, MarkerModel, SensorModel, SourceModel
from ._spin_models import (
    DestinationModel,
    ExchangeModel,
    HeatingModel,
    PairModel,
    PreparationModel,
    ReadModel,
    SpinModel,
    ZoneModel,
)

_PARITY = "parity"


class SampleModel(Frozen):
    """Some spins and their cabling.

    Attributes:
        seed: Chooses the noise.
        trigger: The marker that leads to the digitizer, unless that needs none.
        sources: By the name of each source's twin.
        gates: By name.
        spins: By name. The first is the first bit of a state.
        exchange: How J depends on the barrier, if there are just two spins.
        pairs: In its place, the same for each coupled pair of any number of spins.
        heating: How the microwaves warm the sample, if they do.
        preparation: Where and how the spins are prepared.
        reads: By name.
        sensors: By name. Without any, there is one whose volts are on every input of the digitizer.
        sensor_noise: The standard deviation of the volts on each input, averaged over one microsecond.
    """

    seed: int = Field(default=0, ge=0)
    trigger: MarkerModel | None = None
    sources: dict[str, SourceModel] = Field(min_length=1)
    gates: dict[str, GateModel] = Field(min_length=1)
    spins: dict[str, SpinModel] = Field(min_length=1)
    exchange: ExchangeModel | None = None
    pairs: dict[str, PairModel] = Field(default_factory=dict)
    heating: HeatingModel | None = None
    preparation: PreparationModel
    reads: dict[str, ReadModel] = Field(min_length=1)
    sensors: dict[str, SensorModel] = Field(default_factory=dict)
    sensor_noise: float = Field(default=0.0, ge=0)

    @property
    def couplings(self) -> dict[str, PairModel]:
        """Each coupled pair by its name, whichever way it is written."""
        if self.exchange is None:
            return self.pairs
        first, second = self.spins
        return {"exchange": PairModel(spins=(first, second), **self.exchange.model_dump())}

    @property
    def destinations(self) -> tuple[DestinationModel, ...]:
        """The preparation, and then each read."""
        return (self.preparation, *self.reads.values())

    @property
    def zones(self) -> tuple[ZoneModel, ...]:
        """The destinations, and then the zones on the ways to them and back."""
        zones: list[ZoneModel] = list(self.destinations)
        for destination in self.destinations:
            zones += destination.via + destination.back
        return tuple(zones)

    @property
    def prepared_bits(self) -> dict[str, int]:
        """The state in which the preparation is meant to leave each spin."""
        state = self.preparation.state or "0" * len(self.spins)
        return {name: int(bit) for name, bit in zip(self.spins, state, strict=True)}

    def spins_read_by(self, read: str) -> tuple[str, ...]:
        """Give the names of the spins whose parity the read of this name measures."""
        if self.reads[read].spins:
            return self.reads[read].spins
        return tuple(self.spins) if read == _PARITY else (read,)

    @model_validator(mode="before")
    @classmethod
    def _keep_leading_zeros(cls, values: Any) -> Any:
        # YAML reads an unquoted 01 as the number 1.
        match values:
            case {"spins": dict(spins), "preparation": {"state": int(number)} as preparation}:
                state = str(number).zfill(len(spins))
                return values | {"preparation": {**preparation, "state": state}}
        return values

    @model_validator(mode="after")
    def _counts_fit(self) -> Self:
        """The short form of a pair, and the prepared state, each fit only one number of spins."""
        count = len(self.spins)
        if self.exchange and (count != 2 or self.pairs):
            raise ValueError("exchange: is for two spins and no pairs. List each coupled pair under pairs.")
        state = self.preparation.state
        if state and len(state) != count:
            raise ValueError(f"preparation.state: is {state!r}. Give {count} digits, one for each spin.")
        return self

    @model_validator(mode="after")
    def _gates_exist(self) -> Self:
        """Whatever is given by a gate's name must name one of the model's gates."""
        if self.exchange:
            _check_names("exchange.gate", [self.exchange.gate], self.gates)
        for name, pair in self.pairs.items():
            _check_names(f"pairs.{name}.gate", [pair.gate], self.gates)

        _check_points("preparation", self.preparation, self.gates)
        for name, read in self.reads.items():
            _check_points(f"reads.{name}", read, self.gates)

        for name, gate in self.gates.items():
            _check_names(f"gates.{name}.feels", gate.feels, self.gates)
        for name, spin in self.spins.items():
            _check_names(f"spins.{name}.stark", spin.stark, self.gates)
        return self

    @model_validator(mode="after")
    def _spins_are_whole(self) -> Self:
        """Each spin needs its source, the neighbours that it names, and a sample that can warm up."""
        for name, spin in self.spins.items():
            _check_names(f"spins.{name}.source", [spin.source], self.sources)
            if isinstance(spin.crosstalk, dict):
                _check_names(f"spins.{name}.crosstalk", spin.crosstalk, self.spins)
            if spin.heating and self.heating is None:
                raise ValueError(f"spins.{name}.heating: needs the section heating, with energy and cooling.")
        return self

    @model_validator(mode="after")
    def _spins_differ(self) -> Self:
        """No pulse could tell two spins apart that share a source and a frequency."""
        for first, second in combinations(self.spins.values(), 2):
            if (first.source, first.warm_frequency) == (second.source, second.warm_frequency):
                raise ValueError(f"spins: two are at {first.frequency:g} Hz on one source. Move one.")
        return self

    @model_validator(mode="after")
    def _pairs_differ(self) -> Self:
        """Two spins have at most one exchange."""
        coupled: list[set[str]] = []
        for name, pair in self.pairs.items():
            _check_names(f"pairs.{name}.spins", pair.spins, self.spins)
            spins = set(pair.spins)
            if len(spins) < 2 or spins in coupled:
                raise ValueError(f"pairs.{name}.spins: name two spins that no other pair couples.")
            coupled.append(spins)
        return self

    @model_validator(mode="after")
    def _reads_are_whole(self) -> Self:
        """Each read must make plain which spins it measures, and which sensor sees it."""
        for name, read in self.reads.items():
            if not read.spins and name not in (_PARITY, *self.spins):
                raise ValueError(f"reads.{name}: give its spins, or name it parity or after one spin.")
            _check_names(f"reads.{name}.spins", read.spins, self.spins)
            if read.sensor is not None:
                _check_names(f"reads.{name}.sensor", [read.sensor], self.sensors)
            elif len(self.sensors) > 1:
                raise ValueError(f"reads.{name}: give its sensor. Valid: {', '.join(self.sensors)}.")
        return self


def _check_points(field: str, destination: DestinationModel, gates: Collection[str]) -> None:
    """Check the gates of a destination's own point, and of each point on its two ways."""
    _check_names(f"{field}.point", destination.point, gates)
    for zone in destination.via:
        _check_names(f"{field}.via", zone.point, gates)
    for zone in destination.back:
        _check_names(f"{field}.back", zone.point, gates)


def _check_names(field: str, names: Iterable[str], valid: Collection[str]) -> None:
    for name in names:
        if name not in valid:
            raise ValueError(f"{field}: the model has no {name!r}. Valid: {', '.join(valid) or 'none'}.")
