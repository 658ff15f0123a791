"""Pulse shapes on the AWG's grid. This is where seconds become whole samples."""

import math

import numpy as np
from numpy.typing import NDArray

from ..device import ExchangeSettings


def whole_samples(seconds: float, sample_rate: float) -> int:
    """The fewest samples that cover a duration, ignoring the last digits of a float.

    >>> whole_samples(100e-9, 1.2e9), whole_samples(100.1e-9, 1.2e9)
    (120, 121)
    """
    return math.ceil(round(seconds * sample_rate, 6))


def tukey_window(duration: float, taper: float, sample_rate: float) -> NDArray[np.float64]:
    """A Tukey window of height 1, averaged over each sample.

    Averaging keeps the area, ``duration`` (1 − ``taper``/2), when the duration is no whole number
    of samples, and never raises the peak.
    """
    width = duration * sample_rate
    edge = taper * width / 2
    time = np.minimum(np.arange(whole_samples(duration, sample_rate) + 1), width)
    nearer_end = np.minimum(time, width - time)
    in_edge = np.minimum(nearer_end, edge)
    area = nearer_end - in_edge / 2
    if edge > 1e-9:
        area -= edge / (2 * np.pi) * np.sin(np.pi * in_edge / edge)
    return np.clip(np.diff(np.where(time <= width / 2, area, width - edge - area)), 0, 1)


def exchange_pulse(exchange: ExchangeSettings, sample_rate: float) -> NDArray[np.float64]:
    """Volts on the virtual gate, for each sample of one CZ."""
    window = tukey_window(exchange.duration, exchange.taper, sample_rate)
    steepness = 2 * (exchange.alpha or 0.0) * exchange.amplitude
    if abs(steepness) < 1e-6:  # J is linear in so small a pulse
        return exchange.amplitude * window
    # J/J0 = (1 − w) + w exp(2αA), in logarithms so that no amplitude overflows.
    with np.errstate(divide="ignore"):
        growth = np.logaddexp(np.log1p(-window), np.log(window) + steepness)
    return exchange.amplitude * growth / steepness
