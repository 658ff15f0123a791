"""The truth about a simulated experiment."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...sequencer.protocols import INTERLEAVED, REFERENCE


@dataclass(frozen=True, eq=False)
class PredictedCurve:
    """A sector's mean signal, for perfect preparation, recovery and readout.

    Attributes:
        decay: The leading decay f. Under slow noise, its mean over the shots.
        values: The signal at each of the stage's lengths.
        stray: At each length, its distance from the one exponential A f^m that it tends to.
    """

    decay: float
    values: np.ndarray
    stray: np.ndarray


@dataclass(frozen=True, eq=False)
class Prediction:
    """The truth that an analysis should find. What an experiment lacks is None or empty.

    Attributes:
        reference_fidelity: Of the noise between the random layers.
        interleaved_fidelity: Of that noise and the gate's together.
        gate_fidelity: Of the interleaved gate alone.
        f_0: The decay of the population that has not leaked, in the reference stage.
        reference: Each sector's curve, by its label.
        interleaved: The same, from the noisy mixing matrix.
        exact: False if the group is too large to list and the noise depends on the gate. The values
            then hold to first order in the infidelity, and come from random elements. Also
            False, and of first order, for slow noise on layers whose other noise depends on the gate.
        repeated: The curves of each stage that plays the gate more than once, by the stage's name.
    """

    reference_fidelity: float
    interleaved_fidelity: float | None
    gate_fidelity: float | None
    f_0: float
    reference: dict[str, PredictedCurve]
    interleaved: dict[str, PredictedCurve]
    exact: bool
    repeated: dict[str, dict[str, PredictedCurve]] = field(default_factory=dict)

    @property
    def curves(self) -> dict[str, dict[str, PredictedCurve]]:
        """The curves of every stage that the experiment has, by the stage's name and the sector's label."""
        stages = {REFERENCE.name: self.reference}
        if self.interleaved:
            stages[INTERLEAVED.name] = self.interleaved
        return stages | self.repeated

    def summary(self) -> str:
        """The true fidelities in one line."""
        named = {
            "reference": self.reference_fidelity,
            "interleaved": self.interleaved_fidelity,
            "gate": self.gate_fidelity,
        }
        values = ", ".join(f"{name} {value:.6f}" for name, value in named.items() if value is not None)
        title = "True fidelities" if self.exact else "True fidelities, to first order"
        return f"{title}: {values}"

    def to_dict(self) -> dict[str, Any]:
        """The fidelities and decays, as in a simulated result's ``simulation``."""
        return {
            "gate_fidelity": self.gate_fidelity,
            "reference_fidelity": self.reference_fidelity,
            "interleaved_fidelity": self.interleaved_fidelity,
            "reference_decays": {label: curve.decay for label, curve in self.reference.items()},
            "interleaved_decays": {label: curve.decay for label, curve in self.interleaved.items()},
            "f_0": self.f_0,
            "exact": self.exact,
        }
