"""The errors to expect, from simulated experiments that go through the real analysis."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...sequencer.protocols import Experiment, sample_circuits
from ..pipeline import analyze
from ..results import Bounds, Result, gate_bounds
from ..simulation import Noise, simulate
from ..theory import predict

# This many sequences of each length, in all, fix a standard error to about 5 %. Larger designs are scaled.
PILOT_SEQUENCES = 150
_MOST_PILOTS = 10
_PILOT_MARGIN = 1.1


@dataclass(frozen=True)
class Precision:
    """What an experiment is expected to report. What it could not give is ``None``.

    Attributes:
        stderr: The least and the greatest standard error of the gate's estimate, or of the reference
            fidelity if there is no gate. For one known device the two are equal.
        bounds: On the gate's fidelity, for the first device.
        bounds_with_statistics: The same, with the widest statistical margins of any device.
        warnings: Those that most of the first device's experiments get.
    """

    stderr: Bounds | None
    bounds: Bounds | None
    bounds_with_statistics: Bounds | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON."""
        ranges = {name: value and value._asdict() for name, value in vars(self).items() if name != "warnings"}
        return ranges | {"warnings": list(self.warnings)}


def expected_precision(experiment: Experiment, devices: Sequence[Noise]) -> Precision:
    """Simulate the experiment on each of the devices that it may meet."""
    sequences = min(experiment.sequences, PILOT_SEQUENCES)
    shrink = (sequences / experiment.sequences) ** 0.5
    seeds = range(min(-(-PILOT_SEQUENCES // sequences), _MOST_PILOTS))
    drawn = [sample_circuits(experiment.replace(sequences=sequences, seed=seed)) for seed in seeds]
    pilots = [[analyze(simulate(circuits, noise)) for circuits in drawn] for noise in devices]

    warnings = _usual_warnings(pilots[0])
    errors = [[error for result in results if (error := _stderr(result))] for results in pilots]
    if min(map(len, errors)) <= len(seeds) / 2:
        return Precision(
            None, None, None, tuple(dict.fromkeys(w for p in pilots for w in _usual_warnings(p)))
        )
    means = [shrink * float(np.mean(found)) for found in errors]
    # A range is meant to hold every device, and its ends are themselves estimates.
    margin = _PILOT_MARGIN if len(devices) > 1 else 1
    stderr = Bounds(min(means) / margin, max(means) * margin)

    truth, qubits = predict(experiment, devices[0]), len(experiment.qubits)
    if truth.interleaved_fidelity is None:
        return Precision(stderr, None, None, warnings)
    floor = 1 / (2**qubits + 1)
    fidelities = np.clip([truth.reference_fidelity, truth.interleaved_fidelity], floor, 1).tolist()
    bounds = gate_bounds(fidelities[0], fidelities[1], qubits)
    below, above = shrink * np.max([_margins(results) for results in pilots], axis=0)
    widened = Bounds(float(max(bounds.low - below, floor)), float(min(bounds.high + above, 1)))
    return Precision(stderr, bounds, widened, warnings)


def _stderr(result: Result) -> float | None:
    headline = result.gate.estimate if result.gate else result.reference.fidelity
    return headline and headline.stderr


def _margins(results: list[Result]) -> np.ndarray:
    pairs = [(result.gate.bounds, result.gate.bounds_with_statistics) for result in results if result.gate]
    return np.mean([np.abs(np.subtract(wide, plain)) for plain, wide in pairs if plain and wide], axis=0)


def _usual_warnings(results: list[Result]) -> tuple[str, ...]:
    def kind(warning: str) -> str:
        return warning.partition(" stage")[0]  # the figures, which vary, come after the stage's name

    tally = Counter(kind(warning) for result in results for warning in result.warnings)
    examples = {kind(warning): warning for result in results for warning in result.warnings}
    return tuple(examples[key] for key, count in tally.items() if count > len(results) / 2)
