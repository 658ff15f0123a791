"""Try to break the bound from a repeated gate, with exact channels. Prints a table of docs/repeats.md.

    python benchmarks/break_repeated_bound.py [--devices 4000] [--searches 12] [--steps 3000] [--seed 0]

For each kind of slow noise it draws random devices, and then climbs from some of them towards a violation.
The *strain* is the distance of the true fidelity from the middle of the bounds, over their half width:
above 1 the bound is broken. The plain bounds and the tests for contradictions could hide a violation, and
are left out of it.

Exits with 1 if the bound is broken within its assumptions. Rare large jumps are outside them.
"""

import argparse
import sys
from typing import NamedTuple

import numpy as np
from exact_channels import GAUSSIAN, RARE_JUMPS, STILL, Draws, fidelities, random_device

from spinrb.analysis.repeats import contradiction, exact_losses, is_within_reach, process_fidelity_range

_REPEATS = (4, 6, 8, 12, 20, 40)
_NOISES = {"none": STILL, "Gaussian": GAUSSIAN, "jumps of 5 units in 4 % of shots": RARE_JUMPS}


class Trial(NamedTuple):
    """A device, how often its gate is repeated, and how near that comes to breaking the bound."""

    device: np.ndarray
    repeats: int
    gate_error: float
    strain: float


def try_device(device: np.ndarray, repeats: int, draws: Draws) -> Trial:
    """Judge one device. Its strain is 0 if the bound makes no claim."""
    truth, stages = fidelities(device, [0, 1, 2, repeats], draws)
    losses = exact_losses(stages, qubits=2)
    strain = 0.0
    if is_within_reach(losses, repeats):
        least, most = process_fidelity_range(losses, repeats)
        distance = abs((5 * truth - 1) / 4 - (least + most) / 2)
        # The floor keeps rounding from posing as a violation.
        strain = distance / max((most - least) / 2, 1e-9)
    return Trial(device, repeats, 1 - truth, strain)


def is_noticed(trial: Trial, draws: Draws) -> bool:
    """Tell whether the analysis, given exact data, would find a contradiction and give no bound."""
    _, stages = fidelities(trial.device, [0, 1, 2, trial.repeats], draws)
    return contradiction(exact_losses(stages, qubits=2), [trial.repeats]) is not None


def climb(start: Trial, draws: Draws, steps: int, rng: np.random.Generator) -> Trial:
    """Change a few amplitudes at a time, and keep each change that strains the bound more.

    The bound is exact for vanishing errors, where every search would end. So the gate's error may not fall.
    """
    best = start
    for _ in range(steps):
        trial = try_device(_changed(best.device, rng), best.repeats, draws)
        if trial.strain > best.strain and trial.gate_error >= start.gate_error:
            best = trial
    return best


def _changed(device: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    size = 10 ** rng.uniform(-2.5, 0)
    noise = size * rng.normal(size=device.shape)
    chance = rng.random(device.shape)
    move = rng.integers(3)
    if move == 0:  # Scale whole processes.
        return device * np.exp(noise[:, :, :1])
    if move == 1:  # Scale some of the amplitudes that are there.
        return device * (1 + noise * (chance < 0.3))
    return device + np.abs(device).max() * noise * (chance < 0.01)


def main() -> None:
    """Print a row for each kind of slow noise."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=4000)
    parser.add_argument("--searches", type=int, default=12)
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)

    print(
        "| Slow noise | Devices within reach | Broken | Of those, noticed | Strain where the searches end |"
    )
    print("|---" * 5 + "|")
    is_broken = False
    for name, draws in _NOISES.items():
        trials = []
        for _ in range(arguments.devices):
            trials.append(try_device(random_device(rng), int(rng.choice(_REPEATS)), draws))
        claimed = [trial for trial in trials if trial.strain > 0]
        broken = [trial for trial in claimed if trial.strain > 1]
        noticed = sum(is_noticed(trial, draws) for trial in broken)

        # Each search starts from the most strained among devices with about the same error.
        claimed.sort(key=lambda trial: trial.gate_error)
        ends = []
        for alike in np.array_split(np.arange(len(claimed)), arguments.searches):
            start = max((claimed[index] for index in alike), key=lambda trial: trial.strain)
            ends.append(climb(start, draws, arguments.steps, rng).strain)

        cells = (name, len(claimed), len(broken), noticed, f"{min(ends):.4f} to {max(ends):.4f}")
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        if draws is not RARE_JUMPS and max(ends) > 1:
            is_broken = True
    sys.exit("The bound is broken within its assumptions." if is_broken else 0)


if __name__ == "__main__":
    main()
