"""Sample playback: an AWG plays rendered samples, sources add the carrier, and a digitizer reads.

Each of the three is driven through an adapter: an ``Awg``, a ``Source`` or a ``Digitizer``. A lab can
write its own. An upload is one file in the AWG's format, and the computer triggers each pass of it.
"""

from ._controller import PlaybackController

__all__ = ["PlaybackController"]
