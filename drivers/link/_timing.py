"""How long the uploads and the passes of a run really took."""

from dataclasses import astuple, dataclass


@dataclass(frozen=True)
class Timing:
    """Totals over some batches. Times are in seconds.

    Attributes:
        uploads: How many were loaded.
        upload_bytes: Of all of them together.
        passes: How many were played.
        shots: Of all passes together.
        loading: Spent on configuring the instruments, uploading and starting.
        playing: For which pulses were played.
        reading: What the passes took beyond that: arming, triggering, fetching and checking.
        waiting: All the rest: for the computer to compile or to store, and attempts that failed.
    """

    uploads: int = 0
    upload_bytes: int = 0
    passes: int = 0
    shots: int = 0
    loading: float = 0.0
    playing: float = 0.0
    reading: float = 0.0
    waiting: float = 0.0

    def __add__(self, other: "Timing") -> "Timing":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Timing(*(mine + theirs for mine, theirs in pairs))

    @property
    def duration(self) -> float:
        """Seconds in all."""
        return self.loading + self.playing + self.reading + self.waiting

    def overhead(self, upload_bytes: int, shots: int) -> float:
        """Estimate the seconds beside the playing that other work would take on the same rack.

        Loading and waiting are taken to go by bytes, and reading by shots.

        >>> timing = Timing(upload_bytes=1000, shots=100, loading=9.0, waiting=1.0, reading=0.5)
        >>> timing.overhead(upload_bytes=2000, shots=1000)
        25.0
        """
        by_bytes = (self.loading + self.waiting) * upload_bytes / self.upload_bytes
        return by_bytes + self.reading * shots / self.shots

    def summary(self) -> str:
        """Say in one line where the time went."""
        share = self.playing / self.duration
        return (
            f"{self.duration:,.1f} s, of which {share:.0%} playing, {self.loading:,.1f} s on "
            f"{self.uploads:,} upload(s) of {self.upload_bytes / 1e6:,.1f} MB, {self.reading:,.1f} s "
            f"reading and {self.waiting:,.1f} s waiting"
        )
