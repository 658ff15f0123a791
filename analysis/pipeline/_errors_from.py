"""Saying where a result's errors come from."""

from collections.abc import Iterator

from ..counts import Rows
from ..stages import FittedStage


def find_error_source(stages: list[FittedStage], rows: Rows, method: str) -> str:
    """Give ``Result.errors_from``. Where the lengths differ in this, most of the data decide."""
    signals = [signal for stage in stages for signal in stage.signals.values()]
    alone = sum(int(signal.is_alone.sum()) for signal in signals)
    in_all = sum(len(signal.values) for signal in signals)
    if method == "paper":
        return "residuals"
    if alone <= in_all / 2:
        return "sequences"
    return "residuals" if rows.stderr is None else "stderr"


def explain_error_source(source: str, rows: Rows) -> Iterator[str]:
    """Give a note, unless the errors are the usual ones: from the scatter of counted sequences."""
    if source == "stderr":
        yield "The errors come from the column stderr, and are widened if the residuals are larger."
    elif source == "residuals":
        yield "The errors come from the residuals of the fit, and take the lengths as independent."
        if not rows.has_shots:
            yield "If the table has standard errors, name their column with --column stderr=HEADING."
    elif rows.stderr is not None:
        yield "The errors come from the scatter of the sequences, and not from the column stderr."
    elif not rows.has_shots:
        yield "The errors come from the scatter of the sequences. The shots are not known, nor needed."
