"""Faults that a test can schedule on a rack."""

import re
from dataclasses import dataclass
from typing import Literal, get_args

LinkFault = Literal["timeout", "dropped link", "cut reply"]
UploadFault = Literal["rejected upload", "stale sequence"]
RecordFault = Literal["lost trigger", "extra trigger", "overload"]
FaultKind = LinkFault | UploadFault | RecordFault

LINK_FAULTS: tuple[str, ...] = get_args(LinkFault)
FAULTS: tuple[str, ...] = LINK_FAULTS + get_args(UploadFault) + get_args(RecordFault)


@dataclass
class Fault:
    """A fault that strikes at the ``at``-th occasion and at those that follow, ``times`` in all.

    Attributes:
        kind: What goes wrong.
        instrument: The twin that it strikes, or None for any.
        on: A regular expression. Only commands in which it is found, in any case, are occasions.
        at: The first occasion at which it strikes, counted from 1.
        times: How often it strikes, or None for a fault that stays.
        occasions: How often it could have struck.
        fired: How often it did.
    """

    kind: FaultKind
    instrument: str | None
    on: str
    at: int
    times: int | None
    occasions: int = 0
    fired: int = 0

    def strikes(self, kind: FaultKind, instrument: str, command: str) -> bool:
        """Count an occasion, if this is one, and say whether the fault strikes at it."""
        if kind != self.kind or self.instrument not in (None, instrument):
            return False
        if not re.search(self.on, command, re.IGNORECASE):
            return False
        self.occasions += 1
        if self.occasions < self.at or self.fired == self.times:
            return False
        self.fired += 1
        return True


class Faults(list[Fault]):
    """The faults of a rack."""

    def strike(self, kind: FaultKind, instrument: str, command: str = "") -> bool:
        """Count an occasion for every fault, and say whether any strikes."""
        # The list is made whole, so that one fault's strike does not keep the others from counting.
        strikes = [fault.strikes(kind, instrument, command) for fault in self]
        return any(strikes)
