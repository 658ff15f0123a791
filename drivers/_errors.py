"""The error for a fault of an instrument."""


class InstrumentError(RuntimeError):
    """An instrument failed or did not confirm. The message says which, and what to do."""
