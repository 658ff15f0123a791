"""The phrase with which a warning says where the trouble is."""

from collections.abc import Iterable


def place(stage: str, sectors: Iterable[str]) -> str:
    """Name a stage and some of its sectors. The one sector of standard benchmarking goes unnamed.

    >>> place("reference", ["10", "01"]), place("interleaved", ["all"])
    ('the reference stage (sectors 10, 01)', 'the interleaved stage')
    """
    named = [sector for sector in sectors if sector != "all"]
    if not named:
        return f"the {stage} stage"
    noun = "sector" if len(named) == 1 else "sectors"
    return f"the {stage} stage ({noun} {', '.join(named)})"
