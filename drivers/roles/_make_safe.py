"""Turning several instruments off, whatever any one of them does."""

from collections.abc import Sequence
from contextlib import suppress

from ...core import InstrumentError
from ._roles import Adapter


def make_safe(adapters: Sequence[Adapter]) -> None:
    """Turn everything off, in the order given.

    An instrument that fails is tried again on a cleared link, but only after the others have had their turn.

    Raises:
        InstrumentError: Names each instrument that did not confirm.
    """
    unconfirmed = []
    for adapter in adapters:
        if _try_to_turn_off(adapter) is not None:
            unconfirmed.append(adapter)
    failures = []
    for adapter in unconfirmed:
        with suppress(Exception):
            adapter.recover()
        error = _try_to_turn_off(adapter)
        if error is not None:
            failures.append(f"{adapter.instrument.name} ({error})")
    if failures:
        raise InstrumentError(
            f"The safe state was not confirmed by {'; '.join(failures)}. "
            "An output may still be on: check the front panel now."
        )


def _try_to_turn_off(adapter: Adapter) -> Exception | None:
    try:
        adapter.make_safe()
    except Exception as error:  # A lab's own adapter may raise anything.
        return error
    return None
