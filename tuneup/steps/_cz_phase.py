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

    def scans(self) -> list[Scan]:
        return [Scan(qubit, qubit, _COUNTS, partial(self._circuit, qubit)) for qubit in self._measurable()]

    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        assert self.pair is not None
        path, pair = self.pair
        findings = []
        for qubit, fit in zip(self._measurable(), fits, strict=True):
            is_short_form = self.calibration.exchange is not None
            finding = Finding(
                setting=f"{qubit}.cz_phase" if is_short_form else f"{path}.cz_phase.{qubit}",
                unit="rad",
                value=math.remainder(pair.cz_phase[qubit] + fit.angle, math.tau),
                stderr=math.hypot(fit.stderr, *self._inherited_errors(qubit)),
                reach=math.inf,
                angle_stderr=fit.stderr,
            )
            findings.append(finding)
        return findings

    def _measurable(self) -> tuple[str, ...]:
        if self.pair is None:
            return ()
        _, pair = self.pair
        return pair.qubits[1:] if pair.crot else self.qubits

    def _inherited_errors(self, qubit: str) -> list[float]:
        """The phase makes up for what is left wrong in the frequency and the exchange, and scatters so."""
        assert self.pair is not None
        path, pair = self.pair
        errors = []
        frequency = self.earlier.get(f"{qubit}.frequency")
        if frequency:
            errors.append(math.tau * frequency.stderr * (pair.duration + self.calibration.gap))
        exchange = self.earlier.get(f"{path}.amplitude")
        if exchange:
            errors.append(exchange.angle_stderr / 2)
        return errors

    def _circuit(self, qubit: str, count: int, quarters: int) -> list[NativeGate]:
        assert self.pair is not None
        _, pair = self.pair
        positions = [self.qubits.index(name) for name in pair.qubits]
        gate = CROT if pair.crot else CZ
        train = [gate.on(*positions)] * count
        return self.put_in(self.other(qubit), 0) + self.ramsey(qubit, train, quarters)
