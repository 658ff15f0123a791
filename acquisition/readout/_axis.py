"""The line between the two clouds of complex readings."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._peaks import Peaks, project

_REFINEMENTS = 2
# This fraction of the readings, those furthest from the middle, has no say in the axis.
_OUTLIERS = 1e-3

_Complex = NDArray[np.complexfloating[Any, Any]]


def fit_clouds(readings: _Complex, fit: Callable[[NDArray[Any]], Peaks | None]) -> Peaks | None:
    """Find the axis through two clouds, and fit the peaks along it. None if no axis shows two.

    The axis points away from the origin, so that the higher peak is the cloud of the greater amplitude.

    Args:
        readings: I + iQ, shape (shots,).
        fit: Fits two peaks to real readings.
    """
    if len(readings) == 0:
        return None
    typical = _without_spikes(readings)
    for guess in _likely_axes(typical):
        angle = guess
        peaks = fit(project(readings, angle))
        for _ in range(_REFINEMENTS):
            if peaks is None:
                break
            angle = _axis_between(typical, project(typical, angle) > peaks.threshold)
            peaks = fit(project(readings, angle))
        if peaks is not None:
            return replace(peaks, angle=angle)
    return None


def longest_axis(readings: _Complex) -> float:
    """Give the angle along which readings spread most, pointing away from the origin."""
    if len(readings) == 0:
        return 0.0
    middle = readings.mean()
    doubled = np.angle(np.mean((readings - middle) ** 2))
    return _outwards(np.exp(0.5j * doubled), middle)


def _without_spikes(readings: _Complex) -> _Complex:
    distances = np.abs(readings - readings.mean())
    limit = 2 * np.quantile(distances, 1 - _OUTLIERS)
    return readings[distances <= limit].astype(complex)


def _likely_axes(readings: _Complex) -> Iterator[float]:
    longest = longest_axis(readings)
    yield longest
    # A small cloud hardly lengthens the whole, but it makes it lopsided.
    centred = readings - readings.mean()
    yield float(np.angle(np.mean(centred * np.abs(centred) ** 2)))
    # Noise, such as that of the phase, may stretch both clouds further than they are apart.
    yield longest + np.pi / 2


def _axis_between(readings: _Complex, is_above: NDArray[np.bool_]) -> float:
    if is_above.all() or not is_above.any():
        return longest_axis(readings)
    above = readings[is_above].mean()
    below = readings[~is_above].mean()
    return _outwards(above - below, middle=(above + below) / 2)


def _outwards(direction: complex, middle: complex) -> float:
    """Of a line's two angles, give the one along which ``middle`` lies on the positive side."""
    is_inwards = (middle * direction.conjugate()).real < 0
    return float(np.angle(-direction if is_inwards else direction))
