"""The stages as the paper would fit them."""

from ..fitting import fit_plainly
from ._fitted_stage import FittedStage, StageSector
from ._scores import Scores


def refit_plainly(stages: list[FittedStage], scores: Scores) -> list[FittedStage]:
    """Fit the same sectors again as the paper does: each by itself, at every length.

    Args:
        stages: From ``fit_stages``. What has no decay there gets none here.
        scores: The counts, scored as the paper does.
    """
    plain_stages = []
    groups: list[list[StageSector]] = []
    with_free_asymptote: list[StageSector] = []
    for stage in stages:
        signals = scores.signals(stage.kind.repeats)
        plain = FittedStage.unfitted(stage.protocol, stage.kind, stage.labels, signals, stage.fixed_asymptote)
        plain_stages.append(plain)
        for label in stage.own:
            sector = StageSector(plain, label)
            if sector.known_asymptote is not None:
                groups.append([sector])
                continue
            # The sectors with a free asymptote share it, and so form one group.
            if not with_free_asymptote:
                groups.append(with_free_asymptote)
            with_free_asymptote.append(sector)

    to_fit = []
    for group in groups:
        signals = [sector.signal for sector in group]
        to_fit.append((signals, group[0].known_asymptote))

    for group, fit in zip(groups, fit_plainly(to_fit), strict=True):
        for (plain, label), curve in zip(group, fit.curves, strict=True):
            plain.own[label] = curve
            plain.final[label] = curve
            if fit.asymptote is not None:
                plain.asymptote = fit.asymptote
    return plain_stages
