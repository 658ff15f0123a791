"""The fits of one stage."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from ...sequencer.protocols import Protocol, StageKind
from ..fitting import Fit, FittedCurve, Signal
from ..quantities import Quantity, propagate
from ._obstacles import Obstacle
from ._scores import LEAKAGE


@dataclass
class FittedStage:
    """The fits of one stage. Each mapping leaves out the sectors that the data cannot give.

    Attributes:
        protocol: What was measured.
        kind: Which stage of the protocol this is.
        labels: Every sector that the result lists.
        fixed_asymptote: B of standard benchmarking, if the user fixed it.
        signals: The data of each sector.
        own: Each sector fitted by itself.
        joint: The fit of each set of sectors that share a decay, by their positions in the protocol.
        final: The curve of each sector that the fidelity rests on: the joint one, if there is one.
        asymptote: B, if it was fitted.
        obstacles: What is wrong, and with which sectors.
    """

    protocol: Protocol
    kind: StageKind
    labels: list[str]
    fixed_asymptote: float | None
    signals: dict[str, Signal]
    own: dict[str, FittedCurve] = field(default_factory=dict)
    joint: dict[tuple[int, ...], Fit] = field(default_factory=dict)
    final: dict[str, FittedCurve] = field(default_factory=dict)
    asymptote: Quantity | None = None
    obstacles: dict[Obstacle, list[str]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def unfitted(
        cls,
        protocol: Protocol,
        kind: StageKind,
        labels: list[str],
        signals: Mapping[str, Signal | None],
        fixed_asymptote: float | None,
    ) -> Self:
        """Begin a stage with those of its signals that could be isolated, and no fits yet."""
        isolated = {label: signal for label, signal in signals.items() if signal is not None}
        return cls(protocol, kind, labels, fixed_asymptote, isolated)

    @property
    def name(self) -> str:
        """The stage's name, such as ``"reference"``."""
        return self.kind.name

    @property
    def sector_curves(self) -> dict[str, FittedCurve]:
        """Each sector fitted by itself, without the curve of the population that has not leaked."""
        return {label: curve for label, curve in self.own.items() if label != LEAKAGE}

    def has_obstacle(self, obstacle: Obstacle, label: str) -> bool:
        """Tell whether a sector has met this obstacle."""
        return label in self.obstacles.get(obstacle, ())

    def own_decays(self) -> dict[str, Quantity]:
        """Give the decay of each sector, fitted by itself."""
        return self._decays(self.own)

    def final_decays(self) -> dict[str, Quantity]:
        """Give the decays that the fidelity rests on."""
        return self._decays(self.final)

    def _decays(self, curves: Mapping[str, FittedCurve]) -> dict[str, Quantity]:
        fitted = {label: curve.decay for label, curve in curves.items()}
        if self.protocol.has_characters or LEAKAGE not in self.labels:
            return fitted

        # Where leakage is detected, standard benchmarking fits the survival among the shots that
        # stayed. That gives the ratio f / f_0, where f_0 is the decay of the population.
        population = fitted.pop(LEAKAGE, None)
        if population is None:
            return {}
        decays = {}
        for label, ratio in fitted.items():
            slopes = [(population.value, ratio), (ratio.value, population)]
            decays[label] = propagate(ratio.value * population.value, slopes)
        decays[LEAKAGE] = population
        return decays


class StageSector(NamedTuple):
    """One sector in one stage."""

    stage: FittedStage
    label: str

    @property
    def signal(self) -> Signal:
        """Its data."""
        return self.stage.signals[self.label]

    @property
    def known_asymptote(self) -> float | None:
        """The value that its signal falls to, or ``None`` if that is to be fitted."""
        if self.stage.protocol.has_asymptote and self.label != LEAKAGE:
            return self.stage.fixed_asymptote
        return 0.0
