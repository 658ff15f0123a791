"""The bound from a repeated gate, against exact channels, closed forms and simulated counts."""

import json
import math
import runpy
from pathlib import Path

import numpy as np
import pytest

from spinrb.analysis import Gate, Noise, analyze, gate_bounds, predict, simulate
from spinrb.analysis.planning import expected_precision, propose_repeats, rough_devices
from spinrb.analysis.quantities import Quantity, Sampling
from spinrb.analysis.repeats import Losses, exact_losses, repeated_gate
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.sequencer.protocols import find_protocol

CHANNELS = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "exact_channels.py"))


def protocol_with(repeats, **keys):
    return find_protocol(Experiment(repeats=[number for number in repeats if number > 1], **keys))


def bound(fidelities, **keys):
    """The bound from exact average fidelities, by the number of repeats."""
    plain = gate_bounds(fidelities[0], fidelities[1])
    protocol = protocol_with(fidelities, **keys)
    return repeated_gate(protocol, exact_losses(fidelities, 2), Gate(None, plain, plain))


def from_losses(losses):
    return {repeats: (4 * math.exp(-loss) + 1) / 5 for repeats, loss in losses.items()}


def parabola(repeats, layer=0.002, stochastic=0.005, coherent=1e-4):
    return {n: layer + stochastic * n + coherent * n**2 for n in repeats}


def rotation(axis, angle):
    return {"rotation": {"axis": axis, "angle": angle}}


@pytest.mark.parametrize("slow_noise", ["STILL", "GAUSSIAN"])
def test_it_holds_for_random_exact_channels(slow_noise):
    rng = np.random.default_rng(5)
    widths = []
    for _ in range(120):
        device = CHANNELS["random_device"](rng)
        repeats = [0, 1, 2, 4, int(rng.choice([6, 12, 20]))]
        truth, stages = CHANNELS["fidelities"](device, repeats, CHANNELS[slow_noise])
        found = bound(stages)
        if found.bounds is None:
            assert "wrap round" in found.reason
            continue
        assert found.bounds.low <= truth <= found.bounds.high
        plain = gate_bounds(stages[0], stages[1])
        assert plain.low <= found.bounds.low <= found.bounds.high <= plain.high
        widths.append(np.ptp(found.bounds) / np.ptp(plain))
    assert len(widths) > 80
    assert np.median(widths) < 0.8


@pytest.mark.parametrize("sign", [1, -1])
def test_aligned_rotations_reach_the_ends(sign):
    layer, gate, stochastic = 0.01, sign * 0.005, 1e-4
    losses = {n: n * stochastic - math.log(math.cos(layer + n * gate) ** 2) for n in (0, 1, 2, 8)}
    truth = (4 * math.exp(-stochastic) * math.cos(gate) ** 2 + 1) / 5
    low, high = bound(from_losses(losses)).bounds
    assert low < truth < high
    assert min(truth - low, high - truth) < 0.01 * (high - low)


def test_the_formula_in_plain_numbers():
    x = parabola([0, 1, 2, 12])
    psi = {n: math.exp(-loss) for n, loss in x.items()}
    e0, e1 = 1 - psi[0], 1 - psi[1]
    b = math.sqrt(1e-4 + x[1] ** 2) / psi[12]
    h = 2 * math.sqrt(e0) * b + e0 * (math.sqrt(e0) + math.sqrt(e1)) ** 2
    found = bound(from_losses(x))
    assert found.bounds == pytest.approx([(4 * (psi[1] + side * h) / psi[0] + 1) / 5 for side in (-1, 1)])
    assert found.bounds_with_statistics == pytest.approx(found.bounds)
    assert found.coherent_error.value == pytest.approx(0.8e-4)
    assert (found.repeats, found.reason) == (12, None)
    assert any("same error at each repeat" in each for each in found.assumptions)


def test_the_longest_stage_within_reach_is_used():
    assert bound(from_losses(parabola([0, 1, 2, 4, 7, 12, 40]))).repeats == 12


@pytest.mark.parametrize(
    ("losses", "keys", "reason"),
    [
        (parabola([0, 1, 2, 12]), {"gate": "CNOT"}, "a diagonal gate"),
        (parabola([0, 1, 2, 12]), {"gate": "S q1"}, "whose square is the identity"),
        (parabola([0, 1, 4, 12]), {}, "the gate twice"),
        (parabola([0, 1, 2, 11]), {}, "a larger even number"),
        (parabola([0, 1, 2, 12], coherent=1e-3), {}, "process fidelity is 0.814"),
        (parabola([0, 1, 2, 24], coherent=0), {}, "may reach 1.85 rad"),
        (parabola([0, 1, 2, 4], stochastic=0.05), {}, "too poor"),
        (parabola([0, 1, 2, 12]) | {12: 0.02}, {}, "differs from one repeat to the next"),
        (parabola([0, 1, 2, 4, 12]) | {4: 0.032}, {}, "differs from one repeat to the next"),
        (parabola([0, 1, 2, 12]) | {1: 0.005}, {}, "A single gate adds less"),
    ],
)
def test_a_failed_condition_gives_no_numbers_and_says_why(losses, keys, reason):
    found = bound(from_losses(losses), **keys)
    assert reason in found.reason
    assert found.bounds is found.bounds_with_statistics is found.coherent_error is None


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("shared", [0, 0.8])
def test_with_statistics_it_covers_where_the_bound_is_reached(sign, shared):
    """The coherent error is about as large as its own error, where its square root is the least linear."""
    layer, gate, stochastic = 0.03, sign * 0.003, 5e-4
    losses = {n: n * stochastic + (layer + n * gate) ** 2 for n in (0, 1, 2, 8)}
    truth = from_losses({1: stochastic + gate**2})[1]
    influences = np.hstack([np.eye(4) * (1 - shared) ** 0.5, np.full((4, 1), shared**0.5)])
    influences *= 0.06 * np.array([*losses.values()])[:, None]
    protocol, loose = protocol_with(losses), Gate(None, gate_bounds(0.6, 0.6), gate_bounds(0.6, 0.6))

    rng = np.random.default_rng(1)
    misses = 0
    for _ in range(200):
        luck = rng.normal(size=5)
        drawn = {n: Quantity(losses[n] + row @ luck, row) for n, row in zip(losses, influences, strict=True)}
        found = repeated_gate(protocol, Losses(drawn, Sampling(None)), loose).bounds_with_statistics
        misses += found is None or not found.low <= truth <= found.high
    assert misses <= 13  # 2.5 % on the one side that is reached gives more once in a thousand studies.


CANCELLING = Noise(
    layer=[{"depolarizing": 0.001}, rotation("ZZ", 0.07)], cz=[{"depolarizing": 0.004}, rotation("ZZ", -0.07)]
)
DESIGN = Experiment(repeats=[2, 8], lengths=[1, 8, 24, 60, 120], sequences=30, shots=50, readout="spins")


@pytest.mark.parametrize("protocol", ["two-for-one", "standard"])
def test_counts_of_a_gate_that_cancels_the_layer(protocol):
    experiment = DESIGN.replace(protocol=protocol, gate="CZ", seed=3)
    if protocol == "standard":
        experiment = experiment.replace(repeats=[2, 6], lengths=[1, 4, 16, 40, 100])
    result = analyze(simulate(sample_circuits(experiment), CANCELLING))
    gate, truth = result.gate, predict(experiment, CANCELLING).gate_fidelity
    low, high = gate.narrowest
    assert gate.narrowest == gate.repeated.bounds_with_statistics
    assert gate.bounds_with_statistics.low < low < truth < high

    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))["gate"]
    assert data["repeated"]["bounds_with_statistics"] == {"low": low, "high": high}
    assert (data["name"], data["qubits"]) == ("CZ", ["q1", "q2"])
    headline = result.summary().splitlines()[0]
    assert headline.startswith(f"Fidelity of CZ on q1 and q2: {result.rows()[0][2]}")
    assert "from repeats" in result.rows()[0][0]


def test_without_a_bound_the_plain_ones_lead_and_a_warning_says_why():
    experiment = DESIGN.replace(repeats=[2, 40], sequences=10, seed=1)
    result = analyze(simulate(sample_circuits(experiment), CANCELLING))
    assert result.gate.narrowest == result.gate.bounds_with_statistics
    assert result.rows()[0][0] == "Gate fidelity, bounds"
    assert result.gate.repeated.reason in result.warnings[result.warning_codes.index("no-repeated-bound")]


def test_proposed_repeats_suit_the_device():
    def proposed(error, **keys):
        return propose_repeats(Experiment(**keys), [Noise(layer={"depolarizing": 0.002}, cz=error)])

    # Each gate takes cos²(0.04) from ψ coherently: 8 of them leave 0.90, and 10 leave 0.85.
    assert proposed(rotation("ZZ", 0.08)) == (2, 8)
    # θ_2 and θ_0 are 0.106 and 0.043, so that 16 gates may reach 1.2 rad and 20 may reach 1.49.
    assert proposed({"depolarizing": 0.005}) == (2, 16)
    assert proposed({"depolarizing": 0.1}) is None
    assert proposed({"depolarizing": 0.005}, gate="iSWAP") is None
    assert proposed({"depolarizing": 0.005}, protocol="simultaneous") is None
    assert propose_repeats(Experiment(), rough_devices(Experiment(), 0.998, 0.995)) == (2, 4, 12)


@pytest.mark.slow
def test_the_forecast_is_what_experiments_give():
    noise = Noise(layer={"depolarizing": 0.003}, cz={"depolarizing": 0.007}, readout=0.03)
    expected = expected_precision(DESIGN, [noise]).repeated_bounds_with_statistics
    results = [analyze(simulate(sample_circuits(DESIGN.replace(seed=100 + n)), noise)) for n in range(8)]
    widths = [np.ptp(result.gate.narrowest) for result in results]
    assert np.mean(widths) == pytest.approx(np.ptp(expected), rel=0.3)
