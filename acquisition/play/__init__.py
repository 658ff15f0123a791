"""Acquiring shots of any compiled pulses: batches, retries, and the safe state.

A client enters a ``SafeState``, hands it an open controller, and gets a ``Session`` to play in::

    with SafeState(...) as safe_state, station.open(dry_run=dry_run) as opened:
        with safe_state.driving(opened.controller, compiled) as session:
            for batch, records in session.play(compiled, plan_batches(compiled, played, shots)):
                ...

One session can play several sets of pulses, one after another. Nothing here knows what the shots
are for, or where they are stored.
"""

from ._batches import Batch, plan_batches
from ._safe_state import SafeState, StationOutputs
from ._session import Session

__all__ = ["Batch", "SafeState", "Session", "StationOutputs", "plan_batches"]
