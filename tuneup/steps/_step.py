"""What a step is, and the pieces of circuit that the steps share.

A step's circuits count qubits by their position in ``qubits``. They start from the state that the device
prepares, so that no rough pulse has to flip a spin first, and their pulses are played one after another.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ...sequencer.device import Calibration, PairSettings
from ...sequencer.gates import IDLE, RZ, SX, NativeGate
from ...sequencer.schedule import whole_samples
from ..fringes import PhaseFit, Scan


@dataclass(frozen=True)
class Finding:
    """What a step has measured for one setting.

    Attributes:
        setting: The path of the device's parameter, such as ``q1.frequency``.
        unit: That of the next three.
        value: What the setting should be.
        stderr: Its standard error.
        reach: The most by which a whole tune-up may change the setting.
        angle_stderr: The standard error of the angle that was measured for it, in radians.
    """

    setting: str
    unit: str
    value: float
    stderr: float
    reach: float
    angle_stderr: float


@dataclass(frozen=True)
class TuneStep(ABC):
    """One kind of setting, for all of the qubits that are tuned.

    Attributes:
        name: What users call the step.
        repeated: What its scans repeat, for the axis of a plot.
        needs: The steps whose settings must be about right before it is played.
        follows: Those after any change of which it must be played again.
        calibration: The whole device, with the values so far.
        qubits: The names of the one or two that are tuned.
        earlier: The latest finding so far for each setting.
    """

    name: ClassVar[str]
    repeated: ClassVar[str]
    needs: ClassVar[tuple[str, ...]] = ()
    follows: ClassVar[tuple[str, ...]] = ()

    calibration: Calibration
    qubits: tuple[str, ...]
    earlier: Mapping[str, Finding]

    @abstractmethod
    def settings(self) -> list[str]:
        """List the paths of what it tunes. If there is nothing on these qubits, it is not played."""

    @abstractmethod
    def scans(self) -> list[Scan]:
        """List what is to be played."""

    @abstractmethod
    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        """Turn the fit of each scan into new values.

        Raises:
            TuneError: The fits give no value that can be trusted.
        """

    @property
    def is_coupled(self) -> bool:
        """Whether the qubits have an exchange pulse between them, without which they have no ``pair``."""
        return self._pair_name is not None

    @property
    def pair(self) -> PairSettings:
        """The settings of the qubits' exchange pulse."""
        assert self._pair_name is not None
        return self.calibration.couplings[self._pair_name]

    @property
    def pair_path(self) -> str:
        """The path of those settings, such as ``exchange`` or ``pairs.left``."""
        assert self._pair_name is not None
        return self.calibration.path_of_pair(self._pair_name)

    @cached_property
    def _pair_name(self) -> str | None:
        for name, pair in self.calibration.couplings.items():
            if set(pair.qubits) == set(self.qubits):
                return name
        return None

    def other(self, qubit: str) -> str:
        """Name the second of two qubits."""
        return self.qubits[1 - self.qubits.index(qubit)]

    def pulses(self, qubit: str, count: int) -> list[NativeGate]:
        """Give so many π/2 pulses on a qubit."""
        position = self.qubits.index(qubit)
        return [SX.on(position)] * count

    def wait(self, qubit: str, seconds: float) -> list[NativeGate]:
        """Give a wait, which begins when the last pulse on this qubit has ended."""
        position = self.qubits.index(qubit)
        return [IDLE.on(position, angle=seconds)]

    def put_in(self, qubit: str, bit: int) -> list[NativeGate]:
        """Give the pulses that take a qubit from its prepared state to 0 or 1."""
        position = list(self.calibration.qubits).index(qubit)
        prepared = int(self.calibration.preparation.state[position])
        if prepared == bit:
            return []
        return self.pulses(qubit, 2)

    def ramsey(self, qubit: str, between: list[NativeGate], quarters: int) -> list[NativeGate]:
        """Put gates between two π/2 pulses, so that the Z rotation that they cause is a fringe's phase."""
        pulse = self.pulses(qubit, 1)
        turn = RZ.on(self.qubits.index(qubit), angle=quarters * math.pi / 2)
        return [*pulse, *between, turn, *pulse]

    def on_grid(self, seconds: float) -> float:
        """Give the seconds that the scheduler allots to a duration."""
        rate = self.calibration.awg.sample_rate
        return whole_samples(seconds, rate) / rate
