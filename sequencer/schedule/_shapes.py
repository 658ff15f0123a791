"""The shapes of pulses on the grid of time. This is where seconds become whole samples."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..device import ExchangeSettings, MicrowavePulse, Qubit


def whole_samples(seconds: float, sample_rate: float) -> int:
    """The fewest samples that cover a duration, ignoring the last digits of a float.

    >>> whole_samples(100e-9, 1.2e9), whole_samples(100.1e-9, 1.2e9)
    (120, 121)
    """
    return math.ceil(round(seconds * sample_rate, 6))


def tukey_window(duration: float, taper: float, sample_rate: float) -> NDArray[np.float64]:
    """A Tukey window of height 1, averaged over each sample.

    SciPy's window is read at points, and so needs a whole number of samples. Averaging keeps the
    area, ``duration`` (1 − ``taper``/2), for any duration, and never raises the peak.

    Args:
        duration: In seconds.
        taper: The fraction of the duration that is spent in the two cosine edges.
        sample_rate: Samples a second.
    """
    width = duration * sample_rate
    edge = taper * width / 2
    boundaries = np.arange(whole_samples(duration, sample_rate) + 1)
    boundaries = np.minimum(boundaries, width)

    # The window is symmetric, so it is integrated from whichever end is nearer to each boundary.
    from_end = np.minimum(boundaries, width - boundaries)
    within_edge = np.minimum(from_end, edge)
    area_from_end = from_end - within_edge / 2
    if edge > 1e-9:
        area_from_end -= edge / (2 * np.pi) * np.sin(np.pi * within_edge / edge)

    whole_area = width - edge
    in_first_half = boundaries <= width / 2
    area_so_far = np.where(in_first_half, area_from_end, whole_area - area_from_end)
    return np.clip(np.diff(area_so_far), 0, 1)


def sliced_window(duration: float, heights: Sequence[float], sample_rate: float) -> NDArray[np.float64]:
    """A window of equal slices with these heights, averaged over each sample, which keeps its area.

    >>> sliced_window(3e-9, [0, 1], 1e9).tolist()
    [0.0, 0.5, 1.0]
    """
    width = duration * sample_rate
    slice_edges = np.linspace(0, width, len(heights) + 1)
    area_at_edges = np.cumsum([0, *heights]) * width / len(heights)
    boundaries = np.arange(whole_samples(duration, sample_rate) + 1)
    area_so_far = np.interp(boundaries, slice_edges, area_at_edges)
    # Rounding must not take a sample beyond the heights, where a logarithm of it would fail.
    return np.clip(np.diff(area_so_far), min(0, *heights), max(0, *heights))


def _window(pulse: Qubit | MicrowavePulse | ExchangeSettings, sample_rate: float) -> NDArray[np.float64]:
    if pulse.envelope is None:
        return tukey_window(pulse.duration, pulse.taper, sample_rate)
    return sliced_window(pulse.duration, pulse.envelope, sample_rate)


def microwave_envelope(pulse: Qubit | MicrowavePulse, sample_rate: float) -> NDArray[np.float64]:
    """Volts of √(I² + Q²), for each sample of a microwave pulse, such as a qubit's π/2 pulse."""
    return pulse.amplitude * _window(pulse, sample_rate)


def exchange_pulse(exchange: ExchangeSettings, sample_rate: float) -> NDArray[np.float64]:
    """Volts on the virtual gate, for each sample of one exchange pulse.

    The exchange grows with the voltage v as J = J₀ exp(2αv). For it to follow the window w up to the
    amplitude A, the voltage must give J/J₀ = (1 − w) + w exp(2αA). Without α, v follows the window.
    """
    window = _window(exchange, sample_rate)
    alpha = exchange.alpha or 0.0
    log_peak = 2 * alpha * exchange.amplitude
    if abs(log_peak) < 1e-6:  # J is linear in so small a pulse
        return exchange.amplitude * window

    # The sum is taken in logarithms, so that no amplitude overflows.
    with np.errstate(divide="ignore"):
        log_off = np.log1p(-window)
        log_on = np.log(window) + log_peak
        log_exchange = np.logaddexp(log_off, log_on)
    return exchange.amplitude * log_exchange / log_peak
