"""Sample playback: an AWG plays rendered samples, sources add the carrier, and a digitizer reads."""

from ._controller import PlaybackController

__all__ = ["PlaybackController"]
