"""The names of a run's variables and metadata. docs/dataset.md describes them for users."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, TypeAdapter
from qcodes.dataset import InterDependencies_, ParamSpec
from qcodes.utils import NumpyJSONEncoder

from ...core import InputError
from ...sequencer.device import Calibration
from ...sequencer.protocols import Circuits
from ..readout._readout import Record, records_of
from ._changes import calibration_changes

FORMAT = 1

FORMAT_TAG = "spinrb_format"
EXPERIMENT_TAG = "spinrb_experiment"
CIRCUITS_TAG = "spinrb_circuits"
STARTS_TAG = "spinrb_starts"
THRESHOLDS_TAG = "spinrb_thresholds"


class Options(BaseModel):
    """How a run was asked for, which a resume keeps to.

    Attributes:
        own_folder: Whether the database is the run's own, with its other files beside it.
        station_files: The Station's files. None if a script made the device or an instrument.
    """

    model_config = ConfigDict(frozen=True)

    dry_run: bool
    traces: bool
    own_folder: bool
    station_files: list[str]


class Start(BaseModel):
    """How things stood when a run was started or resumed.

    Attributes:
        first_batch: The number of the first batch that it played.
        station: The Station's entries for the device and the instruments in use.
        simulated: Whether the instruments were twins in this process, by a dry run or by the Station.
        gate_fidelity: The true value, on simulated spins.
        snapshot: The Station at a resume. That of the first start is the dataset's own.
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
    snapshot: dict[str, Any] | None = None


class Thresholds(BaseModel):
    """Each read's threshold from ``first_batch`` until the next entry. None until all are known."""

    model_config = ConfigDict(frozen=True)

    first_batch: int
    volts: dict[str, float] | None


@dataclass(frozen=True)
class Header:
    """All that a dataset holds beside its shots."""

    circuits: Circuits
    starts: tuple[Start, ...] = ()
    thresholds: tuple[Thresholds, ...] = ()

    @classmethod
    def from_metadata(cls, metadata: Mapping[str, Any], source: str) -> Self:
        """Read the metadata of a dataset, or the attributes of its export."""
        if FORMAT_TAG not in metadata:
            raise InputError(f"{source}: this holds no run of spinrb. Check that it is the right file.")
        try:
            if (found := int(metadata[FORMAT_TAG])) > FORMAT:
                raise InputError(
                    f"{source}: the run was stored by a newer spinrb, in format {found}. "
                    f"This one reads format {FORMAT}. Upgrade spinrb."
                )
            return cls(
                Circuits.loads(metadata[CIRCUITS_TAG]),
                TypeAdapter(tuple[Start, ...]).validate_json(metadata[STARTS_TAG]),
                TypeAdapter(tuple[Thresholds, ...]).validate_json(metadata[THRESHOLDS_TAG]),
            )
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{source}: the run's metadata are damaged ({error}). Use a backup.") from error

    @property
    def calibration(self) -> Calibration:
        """The latest calibration. The records of a shot are the same in all of them."""
        return self.starts[-1].calibration

    @property
    def options(self) -> Options:
        """The latest options."""
        return self.starts[-1].options

    def calibration_of(self, batch: int) -> Calibration:
        """The calibration that a batch was played with."""
        return [start for start in self.starts if start.first_batch <= batch][-1].calibration

    def with_start(self, start: Start) -> "Header":
        """Add a start. Under a new calibration the sensor may have moved, so its thresholds are its own."""
        thresholds = self.thresholds
        if not self.starts or calibration_changes(self.calibration, start.calibration):
            used = [entry for entry in thresholds if entry.first_batch < start.first_batch]
            thresholds = (*used, Thresholds(first_batch=start.first_batch, volts=None))
        return Header(self.circuits, (*self.starts, start), thresholds)


def to_json(entries: tuple[BaseModel, ...]) -> str:
    """Write metadata as JSON text, the one form that survives the export to netCDF."""
    return json.dumps([entry.model_dump() for entry in entries], cls=NumpyJSONEncoder)


def variable(kind: str, record: Record) -> str:
    """Name a record's ``reading``, ``bit`` or ``trace``.

    >>> variable("bit", Record("parity", before=False)), variable("reading", Record("q1", before=True))
    ('bit_parity', 'prereading_q1')
    """
    return f"{'pre' if record.before else ''}{kind}_{record.read}"


def bytes_per_shot(calibration: Calibration, trace_points: int) -> int:
    """Estimate what a shot adds to the database, its axes included. No traces are 0 points."""
    records, axes = len(calibration.records), 5
    return 5 * records + axes + trace_points * (4 * records + 4 + axes)


def describe_variables(calibration: Calibration, keys: list[str], traces: bool) -> InterDependencies_:
    """Give each variable its axes and unit. ``keys`` are the columns that name a circuit in counts.csv."""

    def array(name: str, label: str, unit: str = "") -> Any:
        return ParamSpec(name, "array", label, unit).base_version()

    circuit, shot = array("circuit", "Circuit"), array("shot", "Shot")
    trace_time = array("trace_time", "Time from the trigger", "s")
    axes: dict[Any, tuple[Any, ...]] = {}
    for record in records_of(calibration):
        label = f"{record.read}{' before the gates' if record.before else ''}"
        axes[array(variable("reading", record), f"Reading of {label}", "V")] = (circuit, shot)
        axes[array(variable("bit", record), f"Bit of {label}")] = (circuit, shot)
        if traces:
            axes[array(variable("trace", record), f"Trace of {label}", "V")] = (circuit, shot, trace_time)
    axes[array("batch", "Batch")] = (circuit, shot)
    axes[array("time", "Unix time at the end of the batch", "s")] = (circuit, shot)
    axes |= {array(key, key.capitalize()): (circuit,) for key in keys}
    return InterDependencies_(dependencies=axes)
