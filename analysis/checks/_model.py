"""Do the data follow the model? These warnings leave the numbers in the result."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import special

from ...sequencer.protocols import INTERLEAVED, REFERENCE
from ..fidelities import stage_fidelity
from ..fitting import FittedCurve
from ..quantities import Quantity, Sampling, difference
from ..results import CodedWarning, WarningCode
from ..stages import LEAKAGE, FittedStage
from ._false_alarms import FALSE_ALARM
from ._words import place


def check_shape(stage: FittedStage) -> Iterator[CodedWarning]:
    """Test whether the means lie on their fitted curves."""
    curves = stage.sector_curves
    bent = [label for label in curves if _misfit_p_value(curves[label]) < FALSE_ALARM]
    if not bent:
        return
    suspects = "leakage, heating or slow noise"
    if stage.fixed_asymptote is not None:
        suspects += ", and that a fixed asymptote is right"
    yield CodedWarning(
        WarningCode.NOT_EXPONENTIAL,
        f"The decay is not one exponential in {place(stage.name, bent)}, so one fidelity does not "
        f"describe it and the interval may not hold. Look at the residuals, and check for {suspects}.",
        stage.name,
    )


def check_shared_decays(stage: FittedStage, sampling: Sampling) -> Iterator[CodedWarning]:
    """Test whether the sectors that the gate mixes give the same decay when each is fitted by itself."""
    for block in stage.joint:
        labels = [stage.protocol.sectors[position].label for position in block]
        decays = {label: stage.own[label].decay for label in labels if label in stage.own}
        gaps = [difference(first, second) for first, second in combinations(decays.values(), 2)]
        if any(sampling.p_value(gap) < FALSE_ALARM for gap in gaps):
            values = ", ".join(f"{label}: {sampling.estimate(decay)}" for label, decay in decays.items())
            yield CodedWarning(
                WarningCode.SECTORS_DISAGREE,
                f"The sectors disagree in the {stage.name} stage ({values}), though the gate should give "
                "them one decay. Check that the gate is the one named, and the order of the qubits, and "
                "look for leakage.",
                stage.name,
            )


def check_leakage(stage: FittedStage, sampling: Sampling) -> Iterator[CodedWarning]:
    """Test whether population is lost."""
    if LEAKAGE not in stage.own:
        return
    population = stage.own[LEAKAGE].decay
    loss = Quantity(1 - population.value, -population.influence)
    if loss.value > 0 and sampling.p_value(loss) < FALSE_ALARM:
        yield CodedWarning(
            WarningCode.LEAKAGE,
            f"Population leaks in the {stage.name} stage: {sampling.estimate(loss)} of it with each "
            "layer. The fidelity counts that loss, but bounds on a gate assume none. Quote the leakage "
            "with them.",
            stage.name,
        )


def check_gate_adds_error(stages: list[FittedStage], sampling: Sampling) -> Iterator[CodedWarning]:
    """Test whether playing the gate once after each layer seems to remove errors."""
    by_kind = {stage.kind: stage for stage in stages}
    if INTERLEAVED not in by_kind:
        return
    reference = stage_fidelity(by_kind[REFERENCE])
    interleaved = stage_fidelity(by_kind[INTERLEAVED])
    if reference is None or interleaved is None:
        return
    gain = difference(interleaved, reference)
    # Only a nearly perfect gate can fail this by chance, so the test can afford to be keen.
    if gain.value > 0 and sampling.p_value(gain) < 20 * FALSE_ALARM:
        yield CodedWarning(
            WarningCode.INTERLEAVED_BETTER,
            "The interleaved stage is better than the reference, so the estimate exceeds 1. Coherent "
            "errors may cancel, the device may have drifted, or the stages may be swapped. Quote the "
            "bounds, not the estimate.",
        )


def _misfit_p_value(curve: FittedCurve) -> float:
    """Give the probability of so large a χ², if the model is right."""
    data = curve.data
    signal = data.signal
    # The scatter of one or two sequences is too poorly known to test anything.
    is_testable = curve.used & (signal.sizes > 2)
    freedom = is_testable.sum() - curve.parameter_count
    if freedom <= 0:
        return 1.0

    # Scatter that is underestimated would pose as misfit, so take the larger of the two that we have.
    modelled = 1 / data.weights
    observed = signal.add_up(data.shares**2) * signal.scatter
    variances = np.maximum(modelled, observed)
    # A length that is known to be off pulls the whole curve, and the interval has allowed for that.
    variances += np.mean(curve.stray[curve.used] ** 2)

    residuals = data.means - curve.function(curve.lengths)
    terms = residuals**2 / variances
    return float(special.chdtrc(freedom, terms[is_testable].sum()))
