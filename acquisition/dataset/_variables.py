"""The variables of a run's dataset, with their axes and units. docs/dataset.md describes them for users."""

from typing import Any, Literal, NamedTuple

from qcodes.dataset import InterDependencies_, ParamSpec

from ...sequencer.device import Calibration

VariableKind = Literal["reading", "bit", "trace"]

_FLOAT_BYTES = 4
_BIT_BYTES = 1
_AXES_BYTES = 5  # the numbers of the circuit and of the shot together, in a typical run


class Record(NamedTuple):
    """What the digitizer takes at one trigger of a shot.

    Attributes:
        read: ``"parity"``, or a qubit's name.
        before: Whether it precedes the gates, as the reads for post-selection do.
    """

    read: str
    before: bool


def records_of(calibration: Calibration) -> list[Record]:
    """List a shot's records in order of time."""
    reads = calibration.records
    first_after_gates = len(reads) - len(calibration.reads)
    return [Record(read, before=index < first_after_gates) for index, read in enumerate(reads)]


def variable(kind: VariableKind, record: Record) -> str:
    """Name the variable that holds a record's reading, bit or trace.

    >>> variable("bit", Record("parity", before=False))
    'bit_parity'
    >>> variable("reading", Record("q1", before=True))
    'prereading_q1'
    """
    prefix = "pre" if record.before else ""
    return f"{prefix}{kind}_{record.read}"


def variables(kind: VariableKind, calibration: Calibration) -> list[str]:
    """Name one variable for each of a shot's records, in order of time."""
    return [variable(kind, record) for record in records_of(calibration)]


def bytes_per_shot(calibration: Calibration, trace_points: int) -> int:
    """Estimate what a shot adds to the database, its axes included.

    Args:
        calibration: Says how many records a shot has.
        trace_points: The points of each record that are stored, which is 0 in a run without traces.
    """
    records = len(calibration.records)
    without_traces = records * (_FLOAT_BYTES + _BIT_BYTES) + _AXES_BYTES
    # Each point of a trace is stored with its time.
    per_point = (records + 1) * _FLOAT_BYTES + _AXES_BYTES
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
        label = f"{record.read} before the gates" if record.before else record.read
        reading = _array(variable("reading", record), f"Reading of {label}", "V")
        axes[reading] = each_shot
        bit = _array(variable("bit", record), f"Bit of {label}")
        axes[bit] = each_shot
        if traces:
            trace = _array(variable("trace", record), f"Trace of {label}", "V")
            axes[trace] = (circuit, shot, trace_time)
    axes[_array("batch", "Batch")] = each_shot
    axes[_array("time", "Unix time at the end of the batch", "s")] = each_shot
    for key in keys:
        axes[_array(key, key.capitalize())] = (circuit,)
    return InterDependencies_(dependencies=axes)


def _array(name: str, label: str, unit: str = "") -> Any:
    return ParamSpec(name, "array", label, unit).base_version()
