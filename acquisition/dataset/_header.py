"""What a run stores beside its shots, as the dataset's metadata. docs/dataset.md describes it for users."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, TypeAdapter
from qcodes.utils import NumpyJSONEncoder

from ...core import InputError, StoredFormat, naming
from ...drivers.link import Timing
from ...sequencer.device import Calibration
from ...sequencer.protocols import Circuits
from ._changes import calibration_changes


def _from_format_1(metadata: Mapping[str, Any]) -> Mapping[str, Any]:
    """Format 1 has one row for each batch. Rows of any length can be read, so nothing needs to change."""
    return metadata


DATASET_FORMAT: StoredFormat[Mapping[str, Any]] = StoredFormat(
    migrations=[_from_format_1],
    refusal=(
        "the run was stored by a newer spinrb, in format {found}. "
        "This one reads format {current}. Upgrade spinrb."
    ),
)
"""A migration gets all the metadata, by tag. The circuits, the experiment and each calibration within
them carry versions of their own, so a change to one of those needs no migration here."""

FORMAT_TAG = "spinrb_format"
DECAYS_TAG = "spinrb_decays_of"
_EXPERIMENT_TAG = "spinrb_experiment"
_CIRCUITS_TAG = "spinrb_circuits"
_STARTS_TAG = "spinrb_starts"
_THRESHOLDS_TAG = "spinrb_thresholds"
TIMING_TAG = "spinrb_timing"

StoppedBy = Literal["until_stderr", "on_batch"]
"""What can end a run before it has every shot, named as the argument of ``run``."""


class Options(BaseModel):
    """How a run was asked for, which a resume keeps to.

    Attributes:
        dry_run: Whether twins take the place of the instruments.
        traces: Whether whole traces are stored.
        own_folder: Whether the database is the run's own, with its other files beside it.
        station_files: The Station's files. There are none if a script made the device or an instrument.
        until_stderr: The standard error at which it may stop early.
    """

    model_config = ConfigDict(frozen=True)

    dry_run: bool
    traces: bool
    own_folder: bool
    station_files: list[str]
    until_stderr: float | None = None


class Start(BaseModel):
    """How things stood when a run was started or resumed.

    Attributes:
        first_batch: The number of the first batch that it played.
        time: In ISO 8601, with the time zone.
        options: How it was asked for.
        calibration: What it played with. One of an older format is migrated as it is read.
        station: The Station's entries for the device and the instruments in use.
        identities: What each instrument said that it is.
        versions: Those of Python and of the packages that matter.
        simulated: Whether the instruments were twins in this process, by a dry run or by the Station.
        gate_fidelity: The true value, on simulated spins.
        derived_model: Whether those spins were made to fit the calibration.
        snapshot: The Station at a resume. That of the first start is the dataset's own.
        stopped_by: What stopped it early, if it ended so.
    """

    model_config = ConfigDict(frozen=True)

    first_batch: int
    time: str
    options: Options
    calibration: Calibration
    station: dict[str, Any]
    identities: dict[str, str]
    versions: dict[str, str]
    simulated: bool
    gate_fidelity: float | None
    derived_model: bool = False
    snapshot: dict[str, Any] | None = None
    stopped_by: StoppedBy | None = None


class Thresholds(BaseModel):
    """The thresholds of the batches that were played under one calibration.

    Attributes:
        first_batch: They hold from this batch until that of the next entry.
        volts: The threshold of each read. It is None until all that the experiment needs are known.
        angles: For each read with two quadratures, the axis that its threshold is on, in radians.
    """

    model_config = ConfigDict(frozen=True)

    first_batch: int
    volts: dict[str, float] | None
    angles: dict[str, float] = {}


@dataclass(frozen=True)
class Header:
    """All that a dataset holds beside its shots.

    Attributes:
        circuits: What is to be played.
        starts: The start of the run, and then each resume.
        thresholds: One entry for each calibration, in order of time.
        timing: How long the stored batches took. It is all zero for those that were stored without it.
    """

    circuits: Circuits
    starts: tuple[Start, ...] = ()
    thresholds: tuple[Thresholds, ...] = ()
    timing: Timing = field(default_factory=Timing)

    @classmethod
    def from_metadata(cls, metadata: Mapping[str, Any], source: str) -> Self:
        """Read a header of any format so far.

        Args:
            metadata: That of a dataset, or the attributes of its netCDF export.
            source: The file, for messages.
        """
        if FORMAT_TAG not in metadata:
            raise InputError(f"{source}: this holds no run of spinrb. Check that it is the right file.")
        try:
            with naming(source):
                metadata = DATASET_FORMAT.upgrade(metadata, int(metadata[FORMAT_TAG]))
            circuits = Circuits.loads(metadata[_CIRCUITS_TAG])
            starts = TypeAdapter(tuple[Start, ...]).validate_json(metadata[_STARTS_TAG])
            thresholds = TypeAdapter(tuple[Thresholds, ...]).validate_json(metadata[_THRESHOLDS_TAG])
            timing = TypeAdapter(Timing).validate_json(metadata.get(TIMING_TAG, "{}"))
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{source}: the run's metadata are damaged ({error}). Use a backup.") from error
        return cls(circuits, starts, thresholds, timing)

    def to_metadata(self) -> dict[str, Any]:
        """Give the metadata in the current format. JSON text is the one form that netCDF keeps as it is."""
        return {
            FORMAT_TAG: DATASET_FORMAT.current,
            _EXPERIMENT_TAG: self.circuits.experiment.model_dump_json(),
            _CIRCUITS_TAG: self.circuits.dumps(),
            **self.changing_metadata(),
        }

    def changing_metadata(self) -> dict[str, Any]:
        """Give the metadata that a run writes again as it goes.

        The format is among them, since a run that is resumed may have been migrated as it was read.
        """
        return {
            FORMAT_TAG: DATASET_FORMAT.current,
            _STARTS_TAG: _to_json(self.starts),
            _THRESHOLDS_TAG: _to_json(self.thresholds),
            TIMING_TAG: json.dumps(asdict(self.timing)),
        }

    @property
    def calibration(self) -> Calibration:
        """What is played of the latest calibration. The records of a shot are the same in all of them."""
        return self._part_of(self.starts[-1])

    @property
    def options(self) -> Options:
        """The latest options."""
        return self.starts[-1].options

    @property
    def stopped_by(self) -> StoppedBy | None:
        """What stopped the run early, if it has not been taken further since. Such a run is finished."""
        return self.starts[-1].stopped_by

    @property
    def planned_shots(self) -> int:
        """The shots of the whole run, over all circuits."""
        return len(self.circuits) * self.circuits.shots

    def calibration_of(self, batch: int) -> Calibration:
        """The part of the calibration that a batch was played with."""
        starts_so_far = [start for start in self.starts if start.first_batch <= batch]
        return self._part_of(starts_so_far[-1])

    def with_start(self, start: Start) -> Self:
        """Add a start. Under a new calibration the sensor may have moved, so its thresholds are its own."""
        thresholds = self.thresholds
        if not self.starts or calibration_changes(self.calibration, self._part_of(start)):
            with_shots = [entry for entry in thresholds if entry.first_batch < start.first_batch]
            unknown = Thresholds(first_batch=start.first_batch, volts=None)
            thresholds = (*with_shots, unknown)
        return replace(self, starts=(*self.starts, start), thresholds=thresholds)

    def with_thresholds(self, known: Thresholds) -> Self:
        """Replace the entry of the thresholds that begins at the same batch."""
        entries = {entry.first_batch: entry for entry in self.thresholds}
        entries[known.first_batch] = known
        return replace(self, thresholds=tuple(entries.values()))

    def _part_of(self, start: Start) -> Calibration:
        return start.calibration.part(self.circuits.experiment.qubits)


def _to_json(entries: tuple[BaseModel, ...]) -> str:
    plain = [entry.model_dump() for entry in entries]
    return json.dumps(plain, cls=NumpyJSONEncoder)
