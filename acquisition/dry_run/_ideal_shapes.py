"""The shapes of a calibration's pulses, over perfect lines.

They follow the calibration's definitions and share no code with the compiler, so that a mistake of the
compiler's is not calibrated away.
"""

import math
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from ...drivers.sim.sample import SampleModel
from ...sequencer.device import Calibration, CrotSettings, ExchangeSettings, QubitSettings

_POINTS_IN_SAMPLE = 16

PERIODS_OF_EXCHANGE = {"cz": 0.5, "decoupled-cz": 0.25}
"""The integral of J over one exchange pulse, by the recipe. That of a CROT is the lab's choice."""


def virtual_matrix(calibration: Calibration) -> NDArray[np.float64]:
    """Give the volts on each gate, in rows, for one volt on each virtual gate, in columns.

    The shape is (gates, gates), in the order of the calibration, and the diagonal is 1.
    """
    names = list(calibration.gates)
    matrix = np.eye(len(names))
    for column, gate in enumerate(calibration.gates.values()):
        for row, name in enumerate(names):
            if row != column:
                matrix[row, column] = gate.virtual.get(name, 0.0)
    return matrix


def window_of(pulse: QubitSettings | CrotSettings | ExchangeSettings, rate: float) -> NDArray[np.float64]:
    """Give the mean of a pulse's window over each sample, shape (samples,).

    Args:
        pulse: Its duration need not be a whole number of samples.
        rate: Samples a second.
    """
    # Rounding first keeps a float's last digit from adding a sample.
    samples = math.ceil(round(pulse.duration * rate, 6))
    points = np.arange(samples * _POINTS_IN_SAMPLE) + 0.5
    progress = points / (_POINTS_IN_SAMPLE * pulse.duration * rate)
    if pulse.envelope is None:
        from_nearer_end = np.minimum(progress, 1 - progress)
        edge = max(pulse.taper / 2, 1e-12)
        rise = np.clip(from_nearer_end / edge, 0, 1)
        window = np.sin(np.pi / 2 * rise) ** 2
    else:
        slices = (progress * len(pulse.envelope)).astype(int)
        heights_then_silence = np.array([*pulse.envelope, 0.0])
        window = heights_then_silence.take(slices, mode="clip")
    return window.reshape(samples, -1).mean(axis=1)


def exchange_volts(pulse: ExchangeSettings, rate: float) -> NDArray[np.float64]:
    """Give each sample of an exchange pulse, in volts on its virtual gate, shape (samples,).

    Args:
        pulse: For a decoupled CZ, that is one half.
        rate: Samples a second.
    """
    window = window_of(pulse, rate)
    if not pulse.alpha:
        return pulse.amplitude * window
    # With an alpha it is J, which grows as exp(2 alpha V), that follows the window.
    growth_at_peak = math.expm1(2 * pulse.alpha * pulse.amplitude)
    return np.log1p(window * growth_at_peak) / (2 * pulse.alpha)


def drive_area(calibration: Calibration, qubit: str, pulse: QubitSettings | CrotSettings) -> float:
    """Give the seconds for which a microwave pulse's amplitude acts.

    An AWG holds each sample until the next, which weakens the sideband a little. That is included.

    Args:
        calibration: Has the carriers and the sample rate.
        qubit: The name of the qubit that the pulse drives.
        pulse: Its π/2 pulse, or that of a CROT.
    """
    sideband = pulse.frequency - carrier_of(calibration, qubit)
    turns_per_sample = sideband / calibration.awg.sample_rate
    loss_by_holding = float(np.sinc(turns_per_sample))
    mean_of_window = 1 - pulse.taper / 2
    if pulse.envelope:
        mean_of_window = fmean(pulse.envelope)
    return pulse.duration * mean_of_window * loss_by_holding


def power_gain(model: SampleModel, calibration: Calibration, qubit: str) -> float:
    """Give the factor by which a qubit's drive is stronger than at the power that the model states.

    Args:
        model: Gives each Rabi frequency for one power of the source.
        calibration: Has the power that is really set.
        qubit: Its name in both.
    """
    calibrated_source = calibration.sources[calibration.qubits[qubit].source]
    modelled_source = model.sources[model.spins[qubit].source]
    decibels = calibrated_source.power - modelled_source.power
    return 10 ** (decibels / 20)


def carrier_of(calibration: Calibration, qubit: str) -> float:
    """Give the frequency of the source that drives the qubit of this name."""
    source = calibration.qubits[qubit].source
    return calibration.sources[source].frequency
