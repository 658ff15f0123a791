"""How often to repeat the gate, and the bounds to expect from that."""

from collections.abc import Sequence
from statistics import fmean

from ...sequencer.protocols import Experiment, find_protocol
from ..repeats import Losses, Reach, exact_losses, is_within_reach, repeated_gate, unsuitable_gate
from ..results import Bounds, Gate, Result
from ..simulation import Noise
from ..theory import predict

# The more repeats, the better the coherent error is known. Beyond the last, little is left to gain.
_LONG_STAGES = (4, 6, 8, 10, 12, 16, 20, 24, 32)

# This keeps clear of the bound's own limits, which a measured fidelity could else cross by chance.
_SAFE_REACH = Reach(process_fidelity=0.88, angle=1.35)


def propose_repeats(experiment: Experiment, devices: Sequence[Noise]) -> tuple[int, ...] | None:
    """Choose the ``repeats`` that give the narrowest bounds.

    Args:
        experiment: Gives the protocol and the gate. Its own repeats play no part.
        devices: Those that it may meet. If they differ, there are two long stages: the analysis takes the
            longer one if the real device allows it.

    Returns:
        ``None`` if there is no gate, the bound does not cover it, or it is too poor on every device.
    """
    if experiment.gate is None or unsuitable_gate(find_protocol(experiment)):
        return None
    every_stage = experiment.replace(repeats=[2, *_LONG_STAGES], lengths=[1])
    longest = []
    for noise in devices:
        losses = _true_losses(every_stage, noise)
        safe = [repeats for repeats in _LONG_STAGES if is_within_reach(losses, repeats, _SAFE_REACH)]
        if safe:
            longest.append(safe[-1])
        elif is_within_reach(losses, _LONG_STAGES[0]):
            longest.append(_LONG_STAGES[0])
    if not longest:
        return None
    return tuple(sorted({2, min(longest), max(longest)}))


def with_repeats(experiment: Experiment, repeats: Sequence[int]) -> Experiment:
    """Give a copy of an experiment with other repeats, whose stages have the default lengths."""
    stages = list(experiment.stages.items())
    reference_and_interleaved = dict(stages[:2])
    return experiment.replace(repeats=list(repeats), lengths=reference_and_interleaved)


def expected_repeated_bounds(
    experiment: Experiment, noise: Noise, plain: Gate, pilots: Sequence[Result], shrink: float
) -> tuple[Bounds | None, Bounds | None]:
    """Give the bounds from the repeats without and with statistics, or ``None`` if there will be none.

    Args:
        experiment: What is planned.
        noise: The device.
        plain: The plain bounds to expect.
        pilots: Results of the same design on this device, perhaps with fewer sequences.
        shrink: A statistical error of the whole experiment is that of a pilot times this.
    """
    if not experiment.repeats:
        return None, None
    exact = repeated_gate(find_protocol(experiment), _true_losses(experiment, noise), plain).bounds
    repeated = [result.gate.repeated for result in pilots if result.gate and result.gate.repeated]
    found = [each.bounds_with_statistics for each in repeated if each.bounds_with_statistics]
    if exact is None or len(found) <= len(pilots) / 2:
        return None, None

    # Where the coherent error is lost in the noise, the margin goes as the square root of an error.
    low = fmean(bounds.low for bounds in found)
    high = fmean(bounds.high for bounds in found)
    below = max(exact.low - low, 0) * shrink**0.5
    above = max(high - exact.high, 0) * shrink**0.5
    return exact, Bounds(exact.low - below, exact.high + above)


def _true_losses(experiment: Experiment, noise: Noise) -> Losses:
    protocol = find_protocol(experiment)
    truth = predict(experiment, noise)
    fidelities = {}
    for stage in experiment.stage_kinds:
        curves = truth.curves[stage.name]
        decays = [curves[sector.label].decay for sector in protocol.sectors]
        fidelities[stage.repeats] = float(protocol.fidelity(decays, truth.f_0))
    return exact_losses(fidelities, protocol.qubits)
