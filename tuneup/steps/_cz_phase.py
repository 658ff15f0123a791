"""The phase that each qubit picks up in an exchange pulse with the other spin in 0."""

import math
from collections.abc import Sequence
from functools import partial

from ...sequencer.gates import CROT, CZ, NativeGate
from ..fringes import PhaseFit, Scan
from ._step import Finding, TuneStep

# In an even number of pulses, the shots in which the other spin was prepared wrongly shift no phase.
_COUNTS = (0, 1, 2, 6, 16)


class CzPhaseStep(TuneStep):
    """A Ramsey fringe around a train of pulses. Of a CROT only the target has one: the control entangles."""

    name = "cz-phase"
    repeated = "Exchange pulses"
    needs = follows = ("frequency", "amplitude", "exchange")

    def settings(self) -> list[str]:
        return [self._setting(qubit) for qubit in self._measurable()]

    def scans(self) -> list[Scan]:
        scans = []
        for qubit in self._measurable():
            circuit = partial(self._circuit, qubit)
            scans.append(Scan(qubit, qubit, _COUNTS, circuit))
        return scans

    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        findings = []
        for qubit, fit in zip(self._measurable(), fits, strict=True):
            phase = self.pair.cz_phase[qubit] + fit.angle
            inherited = self._inherited_errors(qubit)
            finding = Finding(
                setting=self._setting(qubit),
                unit="rad",
                value=math.remainder(phase, math.tau),
                stderr=math.hypot(fit.stderr, *inherited),
                reach=math.inf,
                angle_stderr=fit.stderr,
            )
            findings.append(finding)
        return findings

    def _measurable(self) -> tuple[str, ...]:
        if not self.is_coupled:
            return ()
        if self.pair.crot:
            _control, target = self.pair.qubits
            return (target,)
        return self.qubits

    def _setting(self, qubit: str) -> str:
        """A device that is written with ``exchange`` has the phases under its qubits."""
        if self.calibration.exchange:
            return f"{qubit}.cz_phase"
        return f"{self.pair_path}.cz_phase.{qubit}"

    def _inherited_errors(self, qubit: str) -> list[float]:
        """The phase makes up for what is left wrong in the frequency and the exchange, and scatters so."""
        errors = []
        frequency = self.earlier.get(f"{qubit}.frequency")
        if frequency:
            seconds = self.pair.duration + self.calibration.gap
            errors.append(math.tau * frequency.stderr * seconds)
        exchange = self.earlier.get(f"{self.pair_path}.amplitude")
        if exchange:
            # Each qubit picks up half of the conditional phase.
            errors.append(exchange.angle_stderr / 2)
        return errors

    def _circuit(self, qubit: str, count: int, quarters: int) -> list[NativeGate]:
        first, second = map(self.qubits.index, self.pair.qubits)
        gate = CROT if self.pair.crot else CZ
        train = [gate.on(first, second)] * count
        other_in_zero = self.put_in(self.other(qubit), 0)
        return other_in_zero + self.ramsey(qubit, train, quarters)
