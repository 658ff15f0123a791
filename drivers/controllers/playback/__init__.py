"""Sample playback: an AWG plays rendered samples, sources add the carrier, and a digitizer reads.

Each of the three is driven through an adapter: an ``Awg``, a ``Source`` or a ``Digitizer``. A lab can
write its own. An upload is one file in the AWG's format, and the computer triggers each pass of it.

The checks of sources and the views of a pulse table serve other controllers too.
"""

from ._controller import PlaybackController
from ._problems import microwave_problems, threshold_problems
from ._scope import scope_views, typical_circuit
from ._usage import AwgUsage

__all__ = [
    "AwgUsage",
    "PlaybackController",
    "microwave_problems",
    "scope_views",
    "threshold_problems",
    "typical_circuit",
]
