"""The amplitude of a qubit's π/2 pulse, from ever longer trains of it."""

import math
from collections.abc import Sequence
from functools import partial

from ...sequencer.gates import NativeGate
from ..fringes import PhaseFit, Scan, TuneError
from ._step import Finding, TuneStep

_COUNTS = (0, 1, 4, 12, 32)
_QUARTER_TURN = math.pi / 2

# The largest change, as a share of the amplitude.
_REACH = 0.3


class AmplitudeStep(TuneStep):
    """Further pulses give the quadratures. Their own error shrinks with the one that is measured."""

    name = "amplitude"
    repeated = "π/2 pulses"
    needs = ("frequency",)

    def settings(self) -> list[str]:
        return [f"{qubit}.amplitude" for qubit in self.qubits]

    def scans(self) -> list[Scan]:
        scans = []
        for qubit in self.qubits:
            circuit = partial(self._circuit, qubit)
            scans.append(Scan(qubit, qubit, _COUNTS, circuit, expected=_QUARTER_TURN))
        return scans

    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        findings = []
        for qubit, fit in zip(self.qubits, fits, strict=True):
            if fit.angle <= 0:
                raise TuneError(f"{qubit}: its pulse is far from π/2. Measure its Rabi frequency again.")
            present = self.calibration.qubits[qubit].amplitude
            amplitude = present * _QUARTER_TURN / fit.angle
            finding = Finding(
                setting=f"{qubit}.amplitude",
                unit="V",
                value=amplitude,
                stderr=amplitude * fit.stderr / fit.angle,
                reach=_REACH * present,
                angle_stderr=fit.stderr,
            )
            findings.append(finding)
        return findings

    def _circuit(self, qubit: str, count: int, quarters: int) -> list[NativeGate]:
        return self.pulses(qubit, count + quarters)
