"""What the twins and the simulated sample share: the signals on the cables, a clock, and faults.

The rack gives a ``Sample`` a ``Playback`` from the AWG and a ``Tone`` from each source, and gets back a
``Response`` for the digitizer. Any twin that can say this much of its outputs drives the same spins.
"""

from ._cables import Output, Playback, Response, Sample, Tone
from ._clock import Clock, Pass
from ._faults import FAULTS, LINK_FAULTS, Fault, FaultKind, Faults

__all__ = [
    "FAULTS",
    "LINK_FAULTS",
    "Clock",
    "Fault",
    "FaultKind",
    "Faults",
    "Output",
    "Pass",
    "Playback",
    "Response",
    "Sample",
    "Tone",
]
