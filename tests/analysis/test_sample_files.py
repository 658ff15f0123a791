"""Counts that others simulated or measured, with known answers."""

import pytest
from synthetic import near

from spinrb.analysis import analyze, read_counts


@pytest.mark.parametrize(
    ("name", "decays", "reference", "interleaved", "gate"),
    [
        ("spins", (0.99, 0.97, 0.9603), 0.976135, 0.877381, 0.898),
        ("parity", (0.998700, 0.995701, 0.994805), 0.996822, 0.991615, 0.995726),
    ],
)
def test_two_for_one(samples, name, decays, reference, interleaved, gate):
    result = analyze(read_counts(samples / f"two-for-one-{name}.csv"))
    assert list(result.reference.decays) == ["10", "01", "11"]
    assert all(map(near, result.reference.decays.values(), decays))
    assert near(result.correlation, decays[2] - decays[0] * decays[1])
    assert near(result.reference.fidelity, reference)
    assert near(result.interleaved.fidelity, interleaved)
    plain, wide = result.gate.bounds, result.gate.bounds_with_statistics
    assert wide.low < plain.low < gate < plain.high < wide.high
    assert not result.warnings


def test_zz_alone_gives_the_interleaved_fidelity_and_no_bounds(samples):
    result = analyze(read_counts(samples / "two-for-one-zz-only.csv"))
    assert near(result.reference.decays["11"], 0.994805)
    assert near(result.interleaved.fidelity, 0.991615)
    data = result.to_dict()
    assert data["reference"]["decays"]["10"] is data["reference"]["fidelity"] is data["correlation"] is None
    numbers = ("estimate", "bounds", "bounds_with_statistics", "repeated")
    assert [data["gate"][key] for key in numbers] == [None] * 4
    assert result.warning_codes[0] == "not-measured"


@pytest.mark.parametrize(
    ("name", "decay", "published", "error"),
    [("h2-1-2024-05-20", 0.99744, 1.28e-3, 0.08e-3), ("h1-1-2023-07-17", 0.99725, 1.38e-3, 0.07e-3)],
)
def test_quantinuum(samples, name, decay, published, error):
    counts = read_counts(samples / f"quantinuum-{name}.csv")
    fixed = analyze(counts, asymptote=0.25)
    fitted = fixed.reference.decays["all"]
    assert fitted.value == pytest.approx(decay, abs=fitted.stderr)
    assert 0.75 * (1 - fitted.value ** (1 / 1.5)) == pytest.approx(published, abs=error)
    assert not fixed.warnings

    free = analyze(counts)
    assert free.reference.decays["all"].stderr > 10 * fitted.stderr
    assert "loose-asymptote" in free.warning_codes


def ibm_estimate(samples, **options):
    return analyze(read_counts(samples / "ibmq-athens-interleaved.csv"), qubits=1, **options).gate.estimate


@pytest.mark.parametrize(("asymptote", "known", "error"), [(None, 3.0e-4, 0.3e-4), (0.5, 2.6e-4, 0.2e-4)])
def test_ibm_unweighted_as_the_known_values_are(samples, asymptote, known, error):
    estimate = ibm_estimate(samples, asymptote=asymptote, method="paper")
    assert 1 - estimate.value == pytest.approx(known, abs=error)


def test_ibm_lengths_are_not_independent(samples):
    result = analyze(read_counts(samples / "ibmq-athens-interleaved.csv"), qubits=1)
    assert "correlated-sequences" in result.warning_codes


def test_ibm_default_fit_with_a_free_asymptote(samples):
    assert 1 - ibm_estimate(samples).value == pytest.approx(3.0e-4, abs=0.3e-4)


def test_ibm_default_fit_with_a_fixed_asymptote_only_overlaps_the_known_range(samples):
    """It gives 3.0e-4, from 2.7e-4 to 3.9e-4, which just misses the centre of the unweighted 2.6(2)e-4."""
    estimate = ibm_estimate(samples, asymptote=0.5)
    assert 1 - estimate.high < 2.8e-4
    assert 1 - estimate.low > 2.4e-4
