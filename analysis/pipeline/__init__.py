"""From counts to a result."""

from ._analyze import analyze

__all__ = ["analyze"]
