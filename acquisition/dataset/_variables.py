"""The variables of a run's dataset, with their axes and units. docs/dataset.md describes them for users."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qcodes.dataset import InterDependencies_, ParamSpec

from ...sequencer.device import Calibration, ShotRecord
from ._rows import Row

VariableKind = Literal["reading", "bit", "i", "q", "trace", "qtrace"]

NO_BIT = 255
"""Stands among bits for that of a read with no threshold. It is stored as NaN."""

_FLOAT_BYTES = 4
_BIT_BYTES = 1
_AXES_BYTES = 5  # the numbers of the circuit and of the shot together, in a typical run
_NOT_YET = np.array([np.nan], np.float32)


class Trace(NamedTuple):
    """A variable that holds whole records of one input.

    Attributes:
        name: The variable's.
        record: Its position in the calibration's ``shot_records``.
        input: Its position in the calibration's ``inputs``.
    """

    name: str
    record: int
    input: int


def records_of(calibration: Calibration) -> list[ShotRecord]:
    """List those of a shot's records that each give a reading, in order of time."""
    return [record for record in calibration.shot_records if not record.reference]


def variable(kind: VariableKind, record: ShotRecord) -> str:
    """Name the variable that holds something of a record.

    >>> variable("reading", ShotRecord("q1", before=True, reference=False, duration=1e-6))
    'prereading_q1'
    """
    when = "pre" if record.before else ""
    where = "ref" if record.reference else ""
    return f"{when}{where}{kind}_{record.read}"


def traces_of(calibration: Calibration) -> list[Trace]:
    """List the variables that a run with traces adds."""
    traces = []
    for position, record in enumerate(calibration.shot_records):
        read = calibration.full_reads[record.read]
        traces.append(Trace(variable("trace", record), position, calibration.inputs.index(read.input)))
        if read.q_input is not None:
            traces.append(Trace(variable("qtrace", record), position, calibration.inputs.index(read.q_input)))
    return traces


class ShotVariables:
    """Turns arrays with an entry for each record and shot into variables, and back.

    What is *measured* is stored at once: a reading, or for reflectometry its I and Q. What is *derived*
    needs a threshold and an axis, and is NaN until they are known: bits, and the projection of I and Q.

    Attributes:
        measured: The names of the measured variables.
        derived: Those of the derived ones.
    """

    def __init__(self, calibration: Calibration) -> None:
        reads = calibration.full_reads
        self._records = [(record, reads[record.read].is_complex) for record in records_of(calibration)]
        self.measured: list[str] = []
        self.derived: list[str] = []
        for record, is_complex in self._records:
            if is_complex:
                self.measured += [variable("i", record), variable("q", record)]
                self.derived.append(variable("reading", record))
            else:
                self.measured.append(variable("reading", record))
            self.derived.append(variable("bit", record))

    def to_measured(self, readings: NDArray[Any]) -> Row:
        """Name readings, real or complex, of shape (records, shots)."""
        row = {}
        for (record, is_complex), values in zip(self._records, readings, strict=True):
            if is_complex:
                row[variable("i", record)] = np.real(values)
                row[variable("q", record)] = np.imag(values)
            else:
                row[variable("reading", record)] = np.real(values)
        return row

    def from_measured(self, row: Row) -> NDArray[Any]:
        """Give the readings, shape (records, shots). They are complex if those of any read are."""
        readings = []
        for record, is_complex in self._records:
            if is_complex:
                values = row[variable("i", record)] + 1j * row[variable("q", record)]
                readings.append(values.astype(np.complex64))
            else:
                readings.append(row[variable("reading", record)].astype(np.float32, copy=False))
        return np.array(readings)

    def to_derived(self, projected: NDArray[np.float32], bits: NDArray[np.uint8]) -> Row:
        """Name real readings and their bits, both of shape (records, shots)."""
        row = {}
        for index, (record, is_complex) in enumerate(self._records):
            if is_complex:
                row[variable("reading", record)] = projected[index]
            has_bits = bits[index, 0] != NO_BIT
            row[variable("bit", record)] = bits[index] if has_bits else _NOT_YET
        return row

    def not_derived(self) -> Row:
        """Give the derived variables of shots that have no thresholds yet."""
        return dict.fromkeys(self.derived, _NOT_YET)


def bytes_per_shot(calibration: Calibration, trace_points: int) -> int:
    """Estimate what a shot adds to the database, its axes included.

    Args:
        calibration: Says how many records a shot has.
        trace_points: The points of each record that are stored, which is 0 in a run without traces.
    """
    variables = ShotVariables(calibration)
    bits = len(calibration.records)
    floats = len(variables.measured) + len(variables.derived) - bits
    without_traces = floats * _FLOAT_BYTES + bits * _BIT_BYTES + _AXES_BYTES
    # Each point of a trace is stored with its time.
    per_point = (len(traces_of(calibration)) + 1) * _FLOAT_BYTES + _AXES_BYTES
    return without_traces + trace_points * per_point


def describe_variables(calibration: Calibration, keys: list[str], traces: bool) -> InterDependencies_:
    """Give each variable its axes and its unit, in the form that QCoDeS takes.

    Args:
        calibration: Says which records a shot has.
        keys: The columns that name a circuit in counts.csv.
        traces: Whether whole traces are stored.
    """
    circuit = _array("circuit", "Circuit")
    shot = _array("shot", "Shot")
    trace_time = _array("trace_time", "Time from the trigger", "s")
    each_shot = (circuit, shot)

    axes: dict[Any, tuple[Any, ...]] = {}
    for record in records_of(calibration):
        label = _label(record)
        axes[_array(variable("reading", record), f"Reading of {label}", "V")] = each_shot
        axes[_array(variable("bit", record), f"Bit of {label}")] = each_shot
        if calibration.full_reads[record.read].is_complex:
            axes[_array(variable("i", record), f"I of {label}", "V")] = each_shot
            axes[_array(variable("q", record), f"Q of {label}", "V")] = each_shot
    if traces:
        for trace in traces_of(calibration):
            label = _label(calibration.shot_records[trace.record])
            axes[_array(trace.name, f"Trace of {label}", "V")] = (circuit, shot, trace_time)
    axes[_array("batch", "Batch")] = each_shot
    axes[_array("time", "Unix time at the end of the batch", "s")] = each_shot
    for key in keys:
        axes[_array(key, key.capitalize())] = (circuit,)
    return InterDependencies_(dependencies=axes)


def _label(record: ShotRecord) -> str:
    label = f"the reference of {record.read}" if record.reference else record.read
    return f"{label} before the gates" if record.before else label


def _array(name: str, label: str, unit: str = "") -> Any:
    return ParamSpec(name, "array", label, unit).base_version()
