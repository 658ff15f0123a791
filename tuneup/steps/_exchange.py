"""The amplitude of the exchange pulse, from its conditional phase."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...sequencer.device import PairSettings
from ...sequencer.gates import CZ, NativeGate
from ...sequencer.schedule import exchange_pulse
from ..fringes import PhaseFit, Scan, TuneError
from ._step import Finding, TuneStep

_COUNTS = (0, 1, 2, 4, 12)

# That of one exchange pulse in radians, for each recipe that is made of exchange alone.
_CONDITIONAL_PHASES = {"cz": -math.pi, "decoupled-cz": -math.pi / 2}

# Without alpha, a pulse that is lower by this share shows how fast the exchange grows. A lower pulse is
# within every limit that the present one is within.
_LOWERED = 0.2
_SIGMAS = 3
_SLIGHTLY = 1e-3

# The most by which the pulse's area may be off, and by which its amplitude may change, as shares.
_AREA_REACH = 0.5
_REACH = 0.2


class ConditionalPhaseStep(TuneStep):
    """Both qubits are flipped between two equal trains of pulses, which leaves only the conditional phase."""

    name = "exchange"
    repeated = "Exchange pulses in each half of the echo"
    needs = ("frequency", "amplitude")

    def scans(self) -> list[Scan]:
        if self.pair is None or self.pair[1].recipe not in _CONDITIONAL_PHASES:
            return []
        path, pair = self.pair
        scan = Scan(path, self.qubits[0], _COUNTS, self._circuit, _CONDITIONAL_PHASES[pair.recipe])
        if pair.alpha:
            return [scan]
        lowered = {f"{path}.amplitude": pair.amplitude * (1 - _LOWERED)}
        return [scan, replace(scan, label=f"{path} lowered", changes=lowered)]

    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        assert self.pair is not None
        path, pair = self.pair
        fit = fits[0]
        area = fit.angle / fit.expected
        if abs(area - 1) > _AREA_REACH:
            raise TuneError(
                f"{path}: the conditional phase is {area:.0%} of what the gate needs, and only "
                f"{1 - _AREA_REACH:.0%} to {1 + _AREA_REACH:.0%} is tuned. Measure the exchange again, and "
                f"correct {path}.amplitude or {path}.duration."
            )

        # The exchange is close to exponential in the voltage, so its logarithm is interpolated.
        growth = self._stated_growth(pair) if pair.alpha else _measured_growth(*fits)
        volts_per_log = pair.amplitude / growth
        finding = Finding(
            setting=f"{path}.amplitude",
            unit="V",
            value=pair.amplitude - volts_per_log * math.log(area),
            stderr=abs(volts_per_log * fit.stderr / fit.angle),
            reach=_REACH * abs(pair.amplitude),
            angle_stderr=fit.stderr,
        )
        return [finding]

    def _circuit(self, count: int, quarters: int) -> list[NativeGate]:
        qubit, other = self.qubits
        train = [CZ.on(0, 1)] * count
        flip_both = self.pulses(other, 2) + self.pulses(qubit, 2)
        echo = train + flip_both + train
        return self.put_in(other, 0) + self.ramsey(qubit, echo, quarters)

    def _stated_growth(self, pair: PairSettings) -> float:
        """The slope of the area's logarithm against the amplitude's, by the pair's alpha."""
        assert pair.alpha is not None
        lowered = pair.model_copy(update={"amplitude": pair.amplitude * (1 - _SLIGHTLY)})
        log_areas = []
        for pulse in (pair, lowered):
            volts = exchange_pulse(pulse, self.calibration.awg.sample_rate)
            log_areas.append(np.logaddexp.reduce(2 * pair.alpha * volts))
        growth = float(log_areas[0] - log_areas[1]) / _SLIGHTLY
        if growth <= 0:
            raise TuneError("By its alpha, the pulse lowers the exchange. Give alpha the amplitude's sign.")
        return growth


def _measured_growth(present: PhaseFit, lowered: PhaseFit) -> float:
    """The slope of the area's logarithm against the amplitude's, by the two conditional phases."""
    stderr = math.hypot(present.stderr, lowered.stderr)
    # Both phases are negative.
    if not present.angle + _SIGMAS * stderr < lowered.angle < 0:
        raise TuneError(
            f"{present.label}: a lower pulse does not show how the exchange grows, as its conditional phase "
            f"is {lowered.angle:.2f} rad beside {present.angle:.2f} rad. Give {present.label}.alpha, or "
            "take more shots."
        )
    return math.log(present.angle / lowered.angle) / _LOWERED
