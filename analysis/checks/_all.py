"""Every check, in the order in which a user should read its warnings."""

from collections.abc import Iterator

from ...sequencer.protocols import Protocol
from ..results import CodedWarning
from ..stages import FittedStage, Scores
from ._design import (
    check_complete,
    check_design,
    check_free_asymptote,
    check_mixed_rows,
    check_order_in_time,
    check_paulis,
)
from ._drift import check_drift
from ._independence import check_independence
from ._model import check_gate_adds_error, check_leakage, check_shape, check_shared_decays
from ._options import check_fixed_asymptote, check_overrides
from ._signs import check_sector_signs
from ._unfitted import explain_obstacles


def find_warnings(
    scores: Scores, stages: list[FittedStage], stated: Protocol | None, asymptote: float | None
) -> Iterator[CodedWarning]:
    """Say what is wrong with some counts, and what to do.

    Args:
        scores: The counts, under the protocol that they were fitted with.
        stages: Their fits.
        stated: The protocol that the counts themselves name, or ``None`` if they name none.
        asymptote: The asymptote that the user fixed, if any.
    """
    rows = scores.rows
    sampling = scores.sampling
    if stated is not None:
        yield from check_overrides(stated, rows.protocol)
    yield from check_mixed_rows(rows)
    yield from check_sector_signs(stages[0])
    for stage in stages:
        yield from explain_obstacles(stage)
    yield from check_complete(rows)

    for stage in stages:
        yield from check_design(stage, rows)
        yield from check_shape(stage)
        yield from check_shared_decays(stage, sampling)
        yield from check_paulis(stage, scores)
        yield from check_leakage(stage, sampling)
    yield from check_free_asymptote(stages)
    yield from check_order_in_time(rows)

    # Drift, too, makes the sequences that were played together look alike, so it is ruled out first.
    drift = list(check_drift(scores, stages))
    yield from drift
    if not drift:
        yield from check_independence(scores, stages)

    yield from check_gate_adds_error(stages, sampling)
    # Only counts that name their protocol say for certain how they were read out.
    if stated is not None and asymptote is not None:
        yield from check_fixed_asymptote(asymptote, rows.protocol)
