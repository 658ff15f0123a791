"""Do the fits deserve trust? These warnings leave the numbers in the result."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import special

from ...sequencer.protocols import Protocol
from ..counts import Rows
from ..fitting import FittedCurve
from ..quantities import Quantity, Sampling, difference
from ..results import CodedWarning, WarningCode
from ..stages import LEAKAGE, Fault, FittedStage, place

FALSE_ALARM = 0.001
"""For each test. A result has about twenty, so that healthy data seldom fail any."""

FEWEST_SEQUENCES = 8
_LEAST_FALL = 0.1
_LOOSE_ASYMPTOTE = 0.05
_WRONG_ASYMPTOTE = 0.15


def check_stage(stage: FittedStage, protocol: Protocol, sampling: Sampling) -> Iterator[CodedWarning]:
    """Test the design of a stage, and the shape of its curves."""
    curves = {label: curve for label, curve in stage.own.items() if label != LEAKAGE}
    if not curves:
        return
    signals = [curve.data.signal for curve in curves.values()]
    if (typical := int(min(np.median(signal.sizes) for signal in signals))) < FEWEST_SEQUENCES:
        yield CodedWarning(
            WarningCode.FEW_SEQUENCES,
            f"There are too few sequences in the {stage.name} stage: {typical} at a typical length. The "
            "errors come from their scatter, and may be too small. Measure 10 or more, with fewer shots if "
            "need be.",
            stage.name,
        )
    parameters = 2 + (stage.asymptote is not None)
    if min(len(signal.lengths) for signal in signals) <= parameters:
        yield CodedWarning(
            WarningCode.FEW_LENGTHS,
            f"There are too few lengths in the {stage.name} stage to test that the decay is one exponential. "
            "Measure five or more.",
            stage.name,
        )
    if (fall := max(map(_fall, curves.values()))) < _LEAST_FALL:
        yield CodedWarning(
            WarningCode.DECAY_BARELY_BEGUN,
            f"The decay has barely begun in the {stage.name} stage: the signal falls by "
            f"{100 * max(fall, 0):.1f} % over all lengths. Add longer sequences, until it has fallen to "
            "about a third."
            + " Qubits that are not driven at all look the same: check that they are."
            * protocol.offset,
            stage.name,
        )
    if bent := [
        label for label, curve in curves.items() if _chance_of_misfit(curve, parameters) < FALSE_ALARM
    ]:
        yield CodedWarning(
            WarningCode.NOT_EXPONENTIAL,
            f"The decay is not one exponential in {place(stage.name, bent)}, so one fidelity does not "
            "describe it and the interval may not hold. Look at the residuals, and check for leakage, "
            "heating or slow noise"
            + (", and that a fixed asymptote is right." if protocol.offset and not stage.asymptote else "."),
            stage.name,
        )
    for block in stage.joint:
        decays = {
            s.label: curves[s.label].decay
            for s in map(protocol.sectors.__getitem__, block)
            if s.label in curves
        }
        if any(sampling.chance(difference(*pair)) < FALSE_ALARM for pair in combinations(decays.values(), 2)):
            values = ", ".join(f"{label}: {sampling.estimate(decay)}" for label, decay in decays.items())
            yield CodedWarning(
                WarningCode.SECTORS_DISAGREE,
                f"The sectors disagree in the interleaved stage ({values}), though the gate should give "
                "them one decay. Check that the gate is the one named, and the order of the qubits, and "
                "look for leakage.",
                stage.name,
            )


def check_asymptote(stages: list[FittedStage], protocol: Protocol) -> Iterator[CodedWarning]:
    """Test whether the curves come near enough to a free asymptote to fix it."""
    asymptote = next((stage.asymptote for stage in stages if stage.asymptote), None)
    if asymptote is None:
        return
    falls = [_fall(curve) for stage in stages for label, curve in stage.own.items() if label != LEAKAGE]
    if falls and (asymptote.stderr > _LOOSE_ASYMPTOTE or max(falls) < 0.5):
        yield CodedWarning(
            WarningCode.LOOSE_ASYMPTOTE,
            "The curve stops far above its asymptote, so a fit with a free asymptote says little. Add "
            f"longer sequences, or fix it with --asymptote: {0.5**protocol.qubits:g} if every qubit is "
            "read, 0.5 for a parity, if the readout has no bias.",
        )


def check_fixed_asymptote(asymptote: float | None, rows: Rows) -> Iterator[CodedWarning]:
    """Hold a fixed asymptote against the readout, where the counts say which that is."""
    ideal = rows.protocol.asymptote
    if asymptote is not None and not rows.inferred and abs(asymptote - ideal) > _WRONG_ASYMPTOTE:
        yield CodedWarning(
            WarningCode.WRONG_ASYMPTOTE,
            f"The asymptote {asymptote:g} does not suit the readout, {rows.protocol.readout}, under which a "
            f"fully mixed state survives with about {ideal:g}. A wrong one gives a wrong fidelity with a "
            "small error. Correct it, or leave it out.",
        )


def check_paulis(stage: FittedStage, lacks_a_variant: bool) -> Iterator[CodedWarning]:
    """Say so if the Paulis do not cancel the readout's bias by themselves."""
    if lacks_a_variant and stage.own and Fault.NOT_ISOLATED not in stage.faults:
        yield CodedWarning(
            WarningCode.PAULI_MISSING,
            f"A Pauli is missing from every sequence of the {stage.name} stage, so the readout's bias does "
            "not cancel. It was estimated and taken off, but a bias that depends on the other qubit's state "
            "would remain. Play every combination of flips, such as II, IX, XI and XX.",
            stage.name,
        )


def check_leakage(stage: FittedStage, sampling: Sampling) -> Iterator[CodedWarning]:
    """Test whether population is lost."""
    if curve := stage.own.get(LEAKAGE):
        loss = Quantity(1 - curve.decay.value, -curve.decay.influence)
        if loss.value > 0 and sampling.chance(loss) < FALSE_ALARM:
            yield CodedWarning(
                WarningCode.LEAKAGE,
                f"Population leaks in the {stage.name} stage: {sampling.estimate(loss)} of it with each "
                "layer. The fidelity counts that loss, but bounds on a gate assume none. Quote the leakage "
                "with them.",
                stage.name,
            )


def check_order(reference: Quantity, interleaved: Quantity, sampling: Sampling) -> Iterator[CodedWarning]:
    """Test whether adding the gate seems to remove errors."""
    gain = difference(interleaved, reference)
    # Only a nearly perfect gate can fail this by chance, so the test can afford to be keen.
    if gain.value > 0 and sampling.chance(gain) < 20 * FALSE_ALARM:
        yield CodedWarning(
            WarningCode.INTERLEAVED_BETTER,
            "The interleaved stage is better than the reference, so the estimate exceeds 1. Coherent "
            "errors may cancel, the device may have drifted, or the stages may be swapped. Quote the "
            "bounds, not the estimate.",
        )


def _fall(curve: FittedCurve) -> float:
    lengths = curve.data.signal.lengths
    return 1 - min(abs(curve.decay.value), 1) ** float(lengths[-1] - lengths[0])


def _chance_of_misfit(curve: FittedCurve, parameters: int) -> float:
    data, signal = curve.data, curve.data.signal
    # Scatter that is underestimated would pose as misfit, so take the larger of the two that we have.
    variances = np.maximum(1 / data.weights, signal.add_up(data.shares**2) * signal.scatter)
    # A length that is known to be off pulls the whole curve, and the interval has allowed for that.
    variances += np.mean(curve.stray[curve.used] ** 2)
    testable = curve.used & (signal.sizes > 2)
    spare = testable.sum() - parameters
    misfit = np.sum(((data.means - curve.model(signal.lengths)) ** 2 / variances)[testable])
    return float(special.chdtrc(spare, misfit)) if spare > 0 else 1.0
