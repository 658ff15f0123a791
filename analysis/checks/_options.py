"""Do the options of the analysis suit what the counts say of themselves?"""

import json
from collections.abc import Iterator

from ...sequencer.protocols import Protocol
from ..results import CodedWarning, WarningCode

# A readout's bias moves the asymptote by less than this.
_WRONG_ASYMPTOTE = 0.15


def check_overrides(stated: Protocol, chosen: Protocol) -> Iterator[CodedWarning]:
    """Name each difference between the protocol that the counts state and the one that the options chose."""
    before = json.loads(stated.description)
    after = json.loads(chosen.description)
    changes = []
    for key in ("protocol", "qubits", "gate"):
        if before.get(key) != after.get(key):
            changes.append(f"{key} {after.get(key)} in place of {before.get(key, 'none')}")
    if changes:
        yield CodedWarning(
            WarningCode.OPTIONS_OVERRIDE,
            f"The options override what the counts say of themselves: {', '.join(changes)}. "
            "Leave them out, unless the counts are mislabelled.",
        )


def check_fixed_asymptote(asymptote: float, protocol: Protocol) -> Iterator[CodedWarning]:
    """Compare a fixed asymptote with the one that a perfect readout of this kind would give."""
    if abs(asymptote - protocol.asymptote) > _WRONG_ASYMPTOTE:
        yield CodedWarning(
            WarningCode.WRONG_ASYMPTOTE,
            f"The asymptote {asymptote:g} does not suit the readout, {protocol.readout}, under which a "
            f"fully mixed state survives with about {protocol.asymptote:g}. A wrong one gives a wrong "
            "fidelity with a small error. Correct it, or leave it out.",
        )
