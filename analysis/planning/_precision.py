"""The errors to expect, from simulated experiments that go through the real analysis.

Such an experiment is a *pilot*. It is the design with a limited number of sequences.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...sequencer.protocols import Experiment, sample_circuits
from ..counts import Counts
from ..pipeline import analyze
from ..quantities import Floats
from ..results import Bounds, Gate, Result, gate_bounds
from ..simulation import Noise, simulate
from ..theory import predict
from ._repeats import expected_repeated_bounds

# This many sequences of each length, in all, fix a standard error to about 5 %. Larger designs are scaled.
PILOT_SEQUENCES = 150
_MOST_PILOTS = 10
# A range is meant to hold every device, and its ends are themselves estimates, so it is widened by this.
_RANGE_MARGIN = 1.1


@dataclass(frozen=True)
class Precision:
    """What an experiment is expected to report. What it could not give is ``None``.

    Attributes:
        stderr: The least and the greatest standard error of the gate's estimate, or of the reference
            fidelity if there is no gate. For one known device the two are equal.
        bounds: On the gate's fidelity, for the first device.
        bounds_with_statistics: The same, with the widest statistical margins of any device.
        warnings: Those that most of the first device's experiments get.
        repeated_bounds: Those from the repeats, for the first device.
        repeated_bounds_with_statistics: The same, with that device's statistical margins.
    """

    stderr: Bounds | None
    bounds: Bounds | None
    bounds_with_statistics: Bounds | None
    warnings: tuple[str, ...]
    repeated_bounds: Bounds | None = None
    repeated_bounds_with_statistics: Bounds | None = None

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON."""
        repeated = None
        if self.repeated_bounds is not None:
            repeated = {
                "bounds": _as_dict(self.repeated_bounds),
                "bounds_with_statistics": _as_dict(self.repeated_bounds_with_statistics),
            }
        return {
            "stderr": _as_dict(self.stderr),
            "bounds": _as_dict(self.bounds),
            "bounds_with_statistics": _as_dict(self.bounds_with_statistics),
            "repeated": repeated,
            "warnings": list(self.warnings),
        }


def expected_precision(experiment: Experiment, devices: Sequence[Noise]) -> Precision:
    """Tell what an experiment is expected to report, by simulating it.

    Args:
        experiment: Its seed plays no part.
        devices: The noise that it may meet: one device, or several that span a range.
    """
    sequences = min(experiment.sequences, PILOT_SEQUENCES)
    counts = _simulate_pilots(experiment, devices, sequences)
    pilots = [[analyze(pilot) for pilot in of_device] for of_device in counts]
    stderrs = list(map(_usual_stderrs, devices, counts, pilots))
    # A statistical error of the whole experiment is that of a pilot times this.
    shrink = (sequences / experiment.sequences) ** 0.5

    stderr = _stderr_range(stderrs, shrink)
    if stderr is None:
        # Any of the devices may be the one that gave no fidelity, so the warnings of all are shown.
        warnings = [warning for results in pilots for warning in _usual_warnings(results)]
        return Precision(None, None, None, tuple(dict.fromkeys(warnings)))

    warnings = _usual_warnings(pilots[0])
    truth = predict(experiment, devices[0])
    if truth.interleaved_fidelity is None:
        return Precision(stderr, None, None, warnings)

    bounds, widened = _expected_bounds(
        truth.reference_fidelity,
        truth.interleaved_fidelity,
        qubits=len(experiment.qubits),
        margins=shrink * _widest_margins(pilots),
    )
    plain = Gate(bounds=bounds, bounds_with_statistics=widened)
    repeated = expected_repeated_bounds(experiment, devices[0], plain, pilots[0], shrink)
    return Precision(stderr, bounds, widened, warnings, *repeated)


def _expected_bounds(
    reference: float, interleaved: float, qubits: int, margins: Floats
) -> tuple[Bounds, Bounds]:
    """Give the bounds on the gate's fidelity, without and with statistics.

    Args:
        reference, interleaved: The true fidelities of the two stages.
        qubits: How many are benchmarked.
        margins: How far statistics move the lower and the upper bound, shape (2,).
    """
    dimension = 2**qubits
    lowest = 1 / (dimension + 1)  # No channel has a lower average fidelity.
    reference, interleaved = np.clip([reference, interleaved], lowest, 1).tolist()
    bounds = gate_bounds(reference, interleaved, qubits)

    below, above = margins.tolist()
    low = max(bounds.low - below, lowest)
    high = min(bounds.high + above, 1.0)
    return bounds, Bounds(low, high)


def _simulate_pilots(experiment: Experiment, devices: Sequence[Noise], sequences: int) -> list[list[Counts]]:
    """Give the counts on each device. A small design is run several times, with other sequences."""
    count = min(math.ceil(PILOT_SEQUENCES / sequences), _MOST_PILOTS)
    pilots: list[list[Counts]] = [[] for _ in devices]
    for seed in range(count):
        circuits = sample_circuits(experiment.replace(sequences=sequences, seed=seed))
        for of_device, noise in zip(pilots, devices, strict=True):
            of_device.append(simulate(circuits, noise))
    return pilots


def _usual_stderrs(noise: Noise, counts: list[Counts], results: list[Result]) -> list[float | None]:
    """Give the standard error of each pilot on one device, from its counts and its result.

    Now and then steady noise looks slow by chance, which doubles the stated error. A plan must not take
    that for the rule, so a steady device gets the exponential's error, which is the usual one.
    """
    if not noise.slow:
        results = [analyze(pilot, method="exponential") for pilot in counts]
    return [_headline_stderr(result) for result in results]


def _stderr_range(stderrs: list[list[float | None]], shrink: float) -> Bounds | None:
    """The range of the standard error over the devices, if most pilots on each of them gave one."""
    means = []
    for of_device in stderrs:
        given = [stderr for stderr in of_device if stderr]
        if len(given) <= len(of_device) / 2:
            return None
        means.append(shrink * float(np.mean(given)))
    margin = _RANGE_MARGIN if len(stderrs) > 1 else 1
    return Bounds(min(means) / margin, max(means) * margin)


def _headline_stderr(result: Result) -> float | None:
    headline = result.gate.estimate if result.gate else result.reference.fidelity
    return None if headline is None else headline.stderr


def _widest_margins(pilots: list[list[Result]]) -> Floats:
    """The statistical margin of each bound, on the device where it is widest. Shape (2,)."""
    margins = [_mean_margins(results) for results in pilots]
    return np.max(margins, axis=0)


def _mean_margins(results: list[Result]) -> Floats:
    """How far statistics move the lower and the upper bound, on average. Shape (2,)."""
    margins = []
    for result in results:
        gate = result.gate
        if gate and gate.bounds and gate.bounds_with_statistics:
            margins.append(np.subtract(gate.bounds_with_statistics, gate.bounds))
    return np.abs(margins).mean(axis=0)


def _usual_warnings(results: list[Result]) -> tuple[str, ...]:
    """Give an example of each kind of warning that most results have. The figures in its text vary."""
    examples = {}
    tally = Counter()
    for result in results:
        texts = {(warning.code, warning.stage): warning.text for warning in result.coded_warnings}
        examples.update(texts)
        tally.update(texts.keys())
    return tuple(text for kind, text in examples.items() if tally[kind] > len(results) / 2)


def _as_dict(bounds: Bounds | None) -> dict[str, float] | None:
    return None if bounds is None else bounds._asdict()
