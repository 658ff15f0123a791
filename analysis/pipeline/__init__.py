"""From counts to a result: :func:`analyze` fits the stages, checks them, and gathers what they give."""

from ._analyze import analyze

__all__ = ["analyze"]
