"""A qubit's frequency, from Ramsey fringes after ever longer waits."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...sequencer.gates import NativeGate
from ..fringes import PhaseFit, Scan, stderr_of
from ._step import Finding, TuneStep

# The shortest wait is a quarter of a π/2 pulse. A detuning that it would alias is one that the pulse
# cannot drive.
_WAITS_IN_PULSE = 4
_COUNTS = (0, 1, 4, 12, 40, 128)

# The largest change, in turns of phase during one π/2 pulse.
_REACH = 0.3


class FrequencyStep(TuneStep):
    """Residual exchange splits the line, so a pair's qubit is measured with the other in 0 and in 1."""

    name = "frequency"
    repeated = "Waits of a quarter of a π/2 pulse"

    def settings(self) -> list[str]:
        return [f"{qubit}.frequency" for qubit in self.qubits]

    def scans(self) -> list[Scan]:
        scans = []
        for qubit in self.qubits:
            for label, before in self._surroundings(qubit).items():
                circuit = partial(self._circuit, qubit, before)
                scans.append(Scan(label, qubit, _COUNTS, circuit))
        return scans

    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        by_label = {fit.label: fit for fit in fits}
        findings = []
        for qubit in self.qubits:
            own = [by_label[label] for label in self._surroundings(qubit)]
            angle = float(np.mean([fit.angle for fit in own]))
            # The scans share their passes, and so their slow noise.
            deviations = np.mean([fit.deviations for fit in own], axis=0)
            stderr = stderr_of(deviations)
            hertz_per_radian = 1 / (math.tau * self._shortest_wait(qubit))
            settings = self.calibration.qubits[qubit]
            # State 1 is the upper one, so its phase falls behind if the qubit is above its frame.
            detuning = -angle * hertz_per_radian
            finding = Finding(
                setting=f"{qubit}.frequency",
                unit="Hz",
                value=settings.frequency + detuning,
                stderr=stderr * hertz_per_radian,
                reach=_REACH / settings.duration,
                angle_stderr=stderr,
            )
            findings.append(finding)
        return findings

    def _surroundings(self, qubit: str) -> dict[str, list[NativeGate]]:
        """The gates that come before each of a qubit's scans, by the scan's label."""
        if not self.is_coupled:
            return {qubit: []}
        other = self.other(qubit)
        return {f"{qubit} with {other} in {bit}": self.put_in(other, bit) for bit in (0, 1)}

    def _shortest_wait(self, qubit: str) -> float:
        duration = self.calibration.qubits[qubit].duration
        return self.on_grid(duration / _WAITS_IN_PULSE)

    def _circuit(self, qubit: str, before: list[NativeGate], count: int, quarters: int) -> list[NativeGate]:
        wait = self.wait(qubit, count * self._shortest_wait(qubit))
        return before + self.ramsey(qubit, wait, quarters)
