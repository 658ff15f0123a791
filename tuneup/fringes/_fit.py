"""The angle of one repetition, by robust phase estimation (Kimmel, Low and Yoder, 2015).

Errors of preparation and readout change a fringe's offset, its contrast and its phase at no
repetition. Opposite quadratures cancel the first, the phase ignores the second, and a straight line
with a free intercept absorbs the third.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core import InstrumentError
from ._scan import QUADRATURES, Scan, ScanBits

_Floats = NDArray[np.float64]

# Slow noise is shared by the shots of a pass, and by neighbouring passes. So errors come from the
# scatter between this many stretches of consecutive passes.
_STRETCHES = 20

# A fringe counts if its contrast, from peak to peak, is this large and this far above the shot noise.
_LEAST_CONTRAST = 0.15
_SIGMAS = 4

# Pulses that are still rough bend the line by up to this many radians.
_BEND = 0.35


class TuneError(InstrumentError):
    """A tune-up has stopped with no value changed. The message says why, and how the outputs stand."""


@dataclass(frozen=True)
class PhaseFit:
    """A straight line through the phases of a scan. Angles are in radians.

    Attributes:
        label: That of the scan.
        expected: The angle of one repetition on a tuned device.
        counts: The numbers of repetitions, up to the last whose phase could be followed.
        phases: The fringe's phase at each count, unwrapped, and less what is expected.
        phase_errors: Their standard errors.
        intercept: The line's phase at no repetition.
        excess: Its slope, which is the angle of one repetition less ``expected``.
        deviations: What each stretch of passes adds to the error of ``excess``.
    """

    label: str
    expected: float
    counts: NDArray[np.float64]
    phases: NDArray[np.float64]
    phase_errors: NDArray[np.float64]
    intercept: float
    excess: float
    deviations: NDArray[np.float64]

    @property
    def angle(self) -> float:
        """The whole angle of one repetition."""
        return self.expected + self.excess

    @property
    def stderr(self) -> float:
        """The standard error of ``angle`` and of ``excess``."""
        return stderr_of(self.deviations)

    @property
    def line(self) -> NDArray[np.float64]:
        """The fitted phase at each count."""
        return self.intercept + self.excess * self.counts

    def require_straight(self) -> None:
        """Raise ``TuneError`` if a phase is further from the line than noise and rough pulses explain."""
        misses = np.abs(self.phases - self.line)
        allowed = _BEND + _SIGMAS * self.phase_errors
        worst = np.argmax(misses - allowed)
        if misses[worst] > allowed[worst]:
            raise TuneError(
                f"{self.label}: the fit is poor, as the phase after {self.counts[worst]:g} repetitions is "
                f"{misses[worst]:.2f} rad off the line. Look for a frequency that jumps, for heating, and "
                "for pulses that disturb the next one."
            )


def stderr_of(deviations: _Floats) -> float:
    """Give the standard error of a value from what each stretch of passes adds to it."""
    stretches = len(deviations)
    return math.sqrt(np.sum(deviations**2) * stretches / (stretches - 1))


def fit_phase(scan: Scan, shots: ScanBits) -> PhaseFit:
    """Follow a fringe's phase to ever more repetitions, for as long as it cannot have wrapped round.

    Raises:
        TuneError: There is no fringe, or it is gone after one repetition.
    """
    counts = np.array(scan.counts, float)
    quarter_turns = np.exp(-0.5j * np.pi * np.arange(QUADRATURES))
    fringes = shots.probabilities @ quarter_turns
    contrasts = np.abs(fringes)
    # A bit has a variance of at most 1/4, and half of a fringe's noise lies along it.
    noise = np.sqrt(np.sum(1 / shots.kept_shots, axis=1) / 8)
    is_clear = contrasts >= np.maximum(_LEAST_CONTRAST, _SIGMAS * noise)
    clear = int(np.cumprod(is_clear).sum())
    if clear < 2:
        raise TuneError(_no_signal(scan, contrasts[clear], is_repeated=clear > 0))

    counts = counts[:clear]
    fringes = fringes[:clear]
    wrapped = np.angle(fringes) - scan.expected * counts
    phases = _unwrap(counts, wrapped, shot_errors=noise[:clear] / contrasts[:clear])

    used = len(phases)
    by_stretch = _fringe_deviations(shots) @ quarter_turns
    phase_deviations = np.imag(by_stretch[:, :used] / fringes[:used])
    to_intercept, to_slope = _line_weights(counts[:used], noise[:used] / contrasts[:used])
    return PhaseFit(
        label=scan.label,
        expected=scan.expected,
        counts=counts[:used],
        phases=phases,
        phase_errors=np.array([stderr_of(column) for column in phase_deviations.T]),
        intercept=float(to_intercept @ phases),
        excess=float(to_slope @ phases),
        deviations=phase_deviations @ to_slope,
    )


def _unwrap(counts: _Floats, wrapped: _Floats, shot_errors: _Floats) -> _Floats:
    """Give each phase the whole turns that the line through the earlier ones predicts."""
    first_step = math.remainder(wrapped[1] - wrapped[0], math.tau)
    phases = [wrapped[0], wrapped[0] + first_step]
    for index in range(2, len(counts)):
        to_intercept, to_slope = _line_weights(counts[:index], shot_errors[:index])
        to_prediction = to_intercept + counts[index] * to_slope
        uncertainty = np.linalg.norm(to_prediction * shot_errors[:index])
        if _SIGMAS * uncertainty > math.pi:
            break
        predicted = to_prediction @ phases
        phases.append(predicted + math.remainder(wrapped[index] - predicted, math.tau))
    return np.array(phases)


def _line_weights(counts: _Floats, errors: _Floats) -> _Floats:
    """Give the two rows that take phases to the intercept and the slope of their weighted line."""
    design = np.column_stack([np.ones(len(counts)), counts])
    return np.linalg.pinv(design / errors[:, None]) / errors


def _fringe_deviations(shots: ScanBits) -> _Floats:
    """Give what each stretch adds to each probability's error, shape (stretches, counts, quadratures)."""
    surprises = (shots.bits - shots.probabilities) * shots.kept
    stretches = np.array_split(surprises / shots.kept_shots, _STRETCHES)
    return np.array([stretch.sum(axis=0) for stretch in stretches])


def _no_signal(scan: Scan, contrast: float, *, is_repeated: bool) -> str:
    if not is_repeated:
        return (
            f"{scan.label}: there is no signal, as the fringe has a contrast of only {contrast:.0%}. Check "
            f"that the source is on and reaches {scan.qubit}, and that a rough π/2 pulse turns it: find its "
            "resonance and its Rabi frequency again."
        )
    return (
        f"{scan.label}: the signal is lost after one repetition, where the contrast is {contrast:.0%}. "
        f"Take more shots, or check that this pulse leaves {scan.qubit} coherent."
    )
