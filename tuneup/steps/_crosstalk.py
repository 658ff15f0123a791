"""The phase that a qubit picks up in a π/2 pulse on the other, from an echo."""

import math
from collections.abc import Sequence
from functools import partial

from ...sequencer.gates import NativeGate
from ..fringes import PhaseFit, Scan
from ._step import Finding, TuneStep

_COUNTS = (0, 1, 4, 12)


class CrosstalkStep(TuneStep):
    """The other qubit is driven in one half of the echo, and waits as long in the other half.

    The echo cancels the detuning. The other qubit spends as long in 0 as in 1 in each half, which cancels
    the residual exchange. Its pulses come in twos, so that it is in 0 or 1 whenever this one is pulsed.
    That gives the phase up to a multiple of π, and the one nearest to zero is taken.
    """

    name = "crosstalk"
    repeated = "π pulses on the other qubit"
    needs = ("frequency", "amplitude")

    def settings(self) -> list[str]:
        if len(self.qubits) < 2:
            return []
        return [self._setting(qubit) for qubit in self.qubits]

    def scans(self) -> list[Scan]:
        scans = []
        for qubit in self.qubits:
            label = f"{qubit} from {self.other(qubit)}"
            circuit = partial(self._circuit, qubit)
            scans.append(Scan(label, qubit, _COUNTS, circuit))
        return scans

    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        findings = []
        for qubit, fit in zip(self.qubits, fits, strict=True):
            other = self.other(qubit)
            settings = self.calibration.qubits[qubit]
            present = settings.crosstalk_phases.get(other, settings.crosstalk_phase)
            phase = present + fit.angle / 2
            finding = Finding(
                setting=self._setting(qubit),
                unit="rad",
                value=math.remainder(phase, math.pi),
                stderr=fit.stderr / 2,
                reach=math.inf,
                angle_stderr=fit.stderr,
            )
            findings.append(finding)
        return findings

    def _setting(self, qubit: str) -> str:
        """A phase needs the other qubit's name if it has it already, or if there are more qubits."""
        other = self.other(qubit)
        qubits = self.calibration.qubits
        if len(qubits) > 2 or other in qubits[qubit].crosstalk_phases:
            return f"{qubit}.crosstalk_phases.{other}"
        return f"{qubit}.crosstalk_phase"

    def _circuit(self, qubit: str, count: int, quarters: int) -> list[NativeGate]:
        other = self.other(qubit)
        duration = self.calibration.qubits[other].duration
        one_pulse = self.on_grid(duration) + self.on_grid(self.calibration.gap)
        wait_before = self.wait(qubit, count * one_pulse)
        wait_after = self.wait(other, count * one_pulse)
        flip_other = self.pulses(other, 2)

        quiet_half = wait_before + flip_other + wait_after
        driven_half = flip_other * (count + 1)
        echo = quiet_half + self.pulses(qubit, 2) + driven_half
        # A read of the parity needs the other qubit to end alike at every count.
        flip_back = flip_other * (count % 2)
        return self.ramsey(qubit, echo, quarters) + flip_back
