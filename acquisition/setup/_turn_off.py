"""The safe state for a run that cannot begin, since one that was killed may have left its outputs on."""

from collections.abc import Callable, Generator
from contextlib import contextmanager
from threading import Event

from ...core import InputError, InstrumentError
from ...drivers.roles import Adapter
from ...drivers.station import loaded_instrument
from ..dry_run import station_racks
from ..play._safe_state import Signals, make_safe
from ._bench import Bench, Member


@contextmanager
def turning_off(
    describe: Callable[[], Bench], *, after: type[BaseException], dry_run: bool
) -> Generator[Event]:
    """Turn the outputs off after such an exception or signal, and add a note that says so.

    Set the event once the run has begun, and keeps the safe state itself.
    """
    begun = Event()
    with Signals() as signals:
        try:
            yield begun
        except after as error:
            if not begun.is_set() and not dry_run:
                signals.holding = True
                error.add_note(turn_off(describe))
            raise


def turn_off(describe: Callable[[], Bench]) -> str:
    """Turn off each source and the AWG that can be reached, and say in a sentence how things stand."""
    try:
        bench = describe()
        with station_racks(bench):
            left = [m.name for m in (*bench.sources.values(), bench.awg) if not _turned_off(bench, m)]
    except InputError:
        left = ["each source and the AWG"]
    if left:
        return f"If a run was killed, its outputs are still on. Check the front panel of {', '.join(left)}."
    return "The microwaves and the AWG's outputs are off."


def _turned_off(bench: Bench, member: Member[Adapter]) -> bool:
    try:
        with loaded_instrument(bench.station, member.name) as instrument:
            adapter = member.adapter(instrument)
            adapter.identify()
            make_safe([adapter])
    except (InputError, InstrumentError):
        return False
    return True
