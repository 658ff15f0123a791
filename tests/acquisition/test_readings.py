"""Histograms of any normalisation, complex readings, and a state that relaxes during the record."""

import numpy as np
import pytest

from spinrb.acquisition import fit_peaks

NORMALISED = {
    "fractions": lambda counts: counts / counts.sum(),
    "density": lambda counts: counts / counts.sum() / 0.0173,
    "to the highest": lambda counts: (counts / counts.max()).astype(np.float32),
    "rounded per cent": lambda counts: np.round(100 * counts / counts.sum(), 2),
}


def _histogram(readings, bins=100):
    counts, edges = np.histogram(readings, bins)
    return (edges[1:] + edges[:-1]) / 2, counts


@pytest.mark.parametrize("normalise", NORMALISED.values(), ids=NORMALISED)
def test_a_normalised_histogram_gives_what_its_counts_give(normalise):
    rng = np.random.default_rng(1)
    centres, counts = _histogram(rng.normal(rng.integers(2, size=20_000), 0.15))
    peaks = fit_peaks(centres, normalise(counts))
    assert peaks.threshold == pytest.approx(fit_peaks(centres, counts).threshold, abs=2e-3)
    assert peaks.means == pytest.approx((0, 1), abs=0.01)
    for one_peak in (rng.normal(size=300), rng.uniform(size=2000), rng.gumbel(size=20_000)):
        centres, counts = _histogram(one_peak)
        assert fit_peaks(centres, normalise(counts)) is None


def test_a_small_wide_peak_keeps_its_tail():
    rng = np.random.default_rng(1)
    peaks = fit_peaks(np.append(rng.normal(0, 1, 2_000_000), rng.normal(12, 2, 10_000)))
    # The width of 10,000 readings is known to 0.014. A range that cut the tail would give 1.85.
    assert peaks.widths[1] == pytest.approx(2, abs=0.06)
    assert peaks.threshold == pytest.approx(4, abs=0.09)


@pytest.mark.parametrize(
    ("angle", "fraction", "stretch"), [(0.3, 0.5, 1), (np.pi / 2, 0.5, 1), (-2.5, 0.02, 1), (2.0, 0.4, 6)]
)
def test_complex_readings_are_projected_on_the_line_between_the_clouds(angle, fraction, stretch):
    rng = np.random.default_rng(1)
    states = rng.random(40_000) < fraction
    noise = rng.normal(0, 0.12, states.size) + 1j * rng.normal(0, 0.12 * stretch, states.size)
    readings = (2 + 1j + states + noise) * np.exp(1j * angle)
    peaks = fit_peaks(readings)
    assert peaks.angle == pytest.approx(angle, abs=0.04)
    assert np.diff(peaks.means) == pytest.approx(1, abs=0.02)
    assert np.mean((peaks.project(readings) > peaks.threshold) != states) < 1e-3
    assert fit_peaks(2 + noise) is None


def _relaxing(rate, shots=200_000, noise=0.12):
    """Give states, and readings in which state 1 lasts an exponential time."""
    rng = np.random.default_rng(1)
    states = rng.integers(2, size=shots).astype(bool)
    lasted = rng.exponential(1 / rate, shots).clip(max=1)
    return states, rng.normal(states * lasted, noise)


def _counted_visibility(states, readings, threshold):
    return np.mean(readings[states] > threshold) - np.mean(readings[~states] > threshold)


@pytest.mark.parametrize(("rate", "best"), [(0.1, 0.966), (0.3, 0.912)])
def test_relaxation_counts_in_the_threshold_and_the_visibility(rate, best):
    states, readings = _relaxing(rate)
    peaks = fit_peaks(readings)
    assert peaks.relaxation == pytest.approx((0, rate), rel=0.08)
    assert peaks.visibility() == pytest.approx(best, abs=0.004)
    assert _counted_visibility(states, readings, peaks.threshold) == pytest.approx(best, abs=0.004)
    assert peaks.visibility(0.47) == pytest.approx(_counted_visibility(states, readings, 0.47), abs=0.005)


@pytest.mark.parametrize("shots", [200, 20_000])
@pytest.mark.parametrize("noise", [0.003, 0.03])
def test_a_quiet_sensor_with_a_bridge_shows_two_peaks(shots, noise):
    states, readings = _relaxing(0.2, shots, noise)
    peaks = fit_peaks(readings)
    assert peaks.means == pytest.approx((0, 1), abs=0.02)
    assert _counted_visibility(states, readings, peaks.threshold) > 0.92


def test_either_state_may_be_the_one_that_relaxes():
    _, few = _relaxing(0.1, shots=10_000)
    assert fit_peaks(-few, relaxes="low").threshold == pytest.approx(-fit_peaks(few).threshold, abs=0.01)
    _, many = _relaxing(0.6)
    assert fit_peaks(-many).relaxation == pytest.approx((0.6, 0), rel=0.08)
