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

# With alpha, that growth is computed over a step of this share.
_SLIGHTLY = 1e-3

# The most by which the pulse's area may be off, and by which its amplitude may change, as shares.
_AREA_REACH = 0.5
_REACH = 0.2


class ConditionalPhaseStep(TuneStep):
    """Both qubits are flipped between two equal trains of pulses, which leaves only the conditional phase."""

    name = "exchange"
    repeated = "Exchange pulses in each half of the echo"
    needs = ("frequency", "amplitude")

    def settings(self) -> list[str]:
        if not self.is_coupled or self.pair.recipe not in _CONDITIONAL_PHASES:
            return []
        return [f"{self.pair_path}.amplitude"]

    def scans(self) -> list[Scan]:
        path = self.pair_path
        pair = self.pair
        expected = _CONDITIONAL_PHASES[pair.recipe]
        scan = Scan(path, self.qubits[0], _COUNTS, self._circuit, expected)
        if pair.alpha:
            return [scan]
        volts = pair.amplitude * (1 - _LOWERED)
        changes = {f"{path}.amplitude": volts}
        lowered = replace(scan, label=f"{path} lowered", changes=changes)
        return [scan, lowered]

    def findings(self, fits: Sequence[PhaseFit]) -> list[Finding]:
        path = self.pair_path
        pair = self.pair
        fit = fits[0]
        area = fit.angle / fit.expected
        if abs(area - 1) > _AREA_REACH:
            raise TuneError(
                f"{path}: the conditional phase is {area:.0%} of what the gate needs, and only "
                f"{1 - _AREA_REACH:.0%} to {1 + _AREA_REACH:.0%} is tuned. Measure the exchange again, and "
                f"correct {path}.amplitude or {path}.duration."
            )

        # The exchange is close to exponential in the voltage, so its logarithm is interpolated.
        if pair.alpha:
            growth = _stated_growth(pair, pair.alpha, self.calibration.awg.sample_rate)
        else:
            growth = _measured_growth(*fits)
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
        other_in_zero = self.put_in(other, 0)
        return other_in_zero + self.ramsey(qubit, echo, quarters)


def _stated_growth(pair: PairSettings, alpha: float, sample_rate: float) -> float:
    """The slope of the area's logarithm against the amplitude's, by the pair's alpha."""

    def log_area(amplitude: float) -> float:
        pulse = pair.model_copy(update={"amplitude": amplitude})
        volts = exchange_pulse(pulse, sample_rate)
        return float(np.logaddexp.reduce(2 * alpha * volts))

    lower = pair.amplitude * (1 - _SLIGHTLY)
    rise = log_area(pair.amplitude) - log_area(lower)
    if rise <= 0:
        raise TuneError("By its alpha, the pulse lowers the exchange. Give alpha the amplitude's sign.")
    return rise / _SLIGHTLY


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
