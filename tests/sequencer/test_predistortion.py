"""What is sent down a line with tails, held against a plain filter that has those tails."""

import numpy as np
import pytest
from devices import calibration
from programs import played, through_line

from spinrb.sequencer import AwgLimits, Experiment, InputError, compile_pulses, sample_circuits

CIRCUITS = sample_circuits(Experiment(lengths=[1, 2, 12], sequences=2, seed=1))
AWG = AwgLimits(min_samples=250)
TAILS = {
    "overshoot": [(0.1, 300e-9)],
    "creep": [(-0.1, 300e-9)],
    "three": [(0.05, 40e-9), (-0.03, 1e-6), (0.02, 20e-6)],
    "ringing inverse": [(0.25, 100e-9), (-0.25, 130e-9)],
    "equal times": [(0.04, 300e-9), (0.06, 300e-9), (0, 300e-9)],
}


def with_tails(tails, changes=None):
    written = [{"amplitude": amplitude, "time": time} for amplitude, time in tails]
    return calibration({"gates.barrier.tails": written, "gates.detuning.tails": written} | (changes or {}))


def intended(table, circuit, position):
    """The levels and pulses that a shot's segments describe."""
    line = table.lines.gates[position]
    pieces = []
    for segment in (table.segments[step] for step in table.shot(circuit)):
        times = np.arange(segment.samples) - line.lead - 0.5
        volts = np.interp(times, [0, segment.ramp + 1e-9], [segment.start[position], segment.end[position]])
        for start in segment.exchanges + line.lead:
            volts[start : start + len(line.exchange)] += line.exchange
        pieces.append(np.tile(volts, segment.repeats))
    return np.concatenate(pieces)


@pytest.mark.parametrize("tee", [None, 1e-3])
@pytest.mark.parametrize("name", TAILS)
def test_the_gates_see_what_was_intended_shot_after_shot(name, tee):
    line = {"attenuation": 6, "bias_tee": tee, "delay": 5e-9}
    changes = {f"gates.detuning.{key}": value for key, value in line.items()}
    changes |= {"gates.barrier.bias_tee": tee, "readout.compensation": 30e-6}
    wired = with_tails(TAILS[name], changes)
    table = compile_pulses(CIRCUITS, wired, AWG)
    shots = np.argsort(table.durations)[-2:]
    outputs = [played(table, shot) for shot in shots]
    in_gates = np.concatenate([markers[1] & 1 for _, markers in outputs]) == 1

    for position, gate in enumerate(wired.gates.values()):
        sent = np.concatenate([volts[gate.channel] for volts, _ in outputs])
        wanted = np.concatenate([intended(table, shot, position) for shot in shots])
        error = abs(through_line(sent, gate) - wanted) / gate.limit
        uncorrected = abs(through_line(wanted * 10 ** (gate.attenuation / 20), gate) - wanted) / gate.limit
        assert error[in_gates].max() < 5e-4
        assert error.max() < 5e-3  # holds are corrected in stairs
        assert uncorrected.max() > 10 * error[in_gates].max()
        assert sent[0] == sent[-1] == 0


def test_variants_still_share_their_body():
    def distinct_samples(wired):
        table = compile_pulses(CIRCUITS, wired, AWG)
        return sum(segment.samples for segment in table.segments if len(segment.exchanges) > 5)

    assert distinct_samples(with_tails(TAILS["three"])) == distinct_samples(calibration())


def test_the_overshoot_that_is_sent_is_held_to_the_limit():
    square = {"exchange.taper": 0, "exchange.amplitude": 0.28}
    compile_pulses(CIRCUITS, calibration(square))
    with pytest.raises(InputError, match=r"gates.barrier: a pulse of 0\.31\d* V is beyond its limit"):
        compile_pulses(CIRCUITS, with_tails(TAILS["creep"], square))


@pytest.mark.parametrize(
    ("tails", "changes", "message"),
    [
        ([(3, 300e-9)], {}, "0.03 for 3 %"),
        ([(0.03, 300)], {}, r"tails.*time"),
        ([(0.03, 1e-4)], {"gates.barrier.bias_tee": 1e-5}, "no faster than the bias tee"),
    ],
)
def test_a_tail_in_the_wrong_unit_is_refused(tails, changes, message):
    with pytest.raises(InputError, match=message):
        with_tails(tails, changes)
