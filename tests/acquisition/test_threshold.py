import numpy as np
import pytest
from scipy.stats import norm

from spinrb.acquisition import fit_peaks
from spinrb.sequencer import InputError


def mixture(size, fraction, low=(0.0, 1.0), high=(5.0, 1.0), seed=1):
    rng = np.random.default_rng(seed)
    return np.where(rng.random(size) < fraction, rng.normal(*high, size), rng.normal(*low, size))


def test_measured_histogram(samples):
    signal, counts = np.loadtxt(samples / "sensor-histogram.csv", delimiter=",", skiprows=1).T
    peaks = fit_peaks(signal, counts)
    assert peaks.means == pytest.approx((-1.23, -0.77), abs=0.01)
    assert peaks.widths == pytest.approx((0.077, 0.127), abs=0.005)
    assert peaks.weights[0] == pytest.approx(0.05, abs=0.01)
    assert peaks.threshold == pytest.approx(-1.05, abs=0.015)


@pytest.mark.parametrize("fraction", [0.02, 0.5, 0.97])
def test_threshold_treats_both_states_alike_however_often_each_occurs(fraction):
    peaks = fit_peaks(mixture(4_000_000, fraction, high=(7.5, 2.0)))
    assert peaks.threshold == pytest.approx(2.5, abs=0.02)
    assert peaks.visibility() == pytest.approx(1 - 2 * norm.sf(2.5), abs=0.003)
    assert peaks.visibility(5.0) == pytest.approx(norm.cdf(5) - norm.cdf(-1.25), abs=0.01)


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e-4, -3.0), (1e6, 0)])
def test_units_and_offset_do_not_matter(scale, offset):
    peaks = fit_peaks(mixture(20_000, 0.5) * scale + offset)
    assert (peaks.threshold - offset) / scale == pytest.approx(2.5, abs=0.1)


def test_spikes_do_not_move_it():
    readings = mixture(20_000, 0.5)
    readings[:4] = 1e4, -1e4, 500, 80
    assert fit_peaks(readings).threshold == pytest.approx(2.5, abs=0.1)


def test_a_sensor_without_noise():
    peaks = fit_peaks(np.repeat([0.02, 0.03], [30, 70]))
    assert peaks.threshold == pytest.approx(0.025, abs=1e-3)
    assert peaks.visibility() == 1


def test_a_poor_sensor_and_a_small_run_are_still_resolved():
    assert fit_peaks(mixture(100_000, 0.5, high=(2.6, 1.0))).threshold == pytest.approx(1.3, abs=0.1)
    assert fit_peaks(mixture(200, 0.5, high=(6, 1.0))).threshold == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("fraction", [0.04, 0.96])
def test_a_small_peak_on_the_shoulder_of_a_large_one(fraction):
    # No unbiased fit of 8,000 such readings can place the threshold better than to 0.11 (Cramér-Rao),
    # so one draw says little. The test by χ² also turns down one sound fit in a thousand, by design.
    fits = [fit_peaks(mixture(8000, fraction, high=(4.0, 1.0), seed=seed)) for seed in range(16)]
    thresholds = [peaks.threshold for peaks in fits if peaks]
    assert len(thresholds) >= 14
    assert np.mean(thresholds) == pytest.approx(2, abs=0.14)
    assert np.std(thresholds) < 2 * 0.11


@pytest.mark.parametrize("size", [30, 1000, 8000, 300_000])
@pytest.mark.parametrize("shape", ["normal", "gumbel", "exponential", "laplace", "uniform", "lognormal"])
def test_one_peak_gives_no_threshold(shape, size):
    assert fit_peaks(getattr(np.random.default_rng(2), shape)(size=size)) is None


@pytest.mark.parametrize("readings", [[], [0.3], [0.3] * 100, [0.0] * 100])
def test_nothing_to_fit(readings):
    assert fit_peaks(readings) is None


@pytest.mark.parametrize("arguments", [([1, np.nan],), ([1, 2], [1]), ([1, 2], [1, -1])])
def test_bad_input(arguments):
    with pytest.raises(InputError, match="A histogram needs"):
        fit_peaks(*arguments)
