"""How long messages and uploads take on the link to an instrument."""

from ._transfer import transfer_time

__all__ = ["transfer_time"]
