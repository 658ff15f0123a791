"""From counts to a result: ``analyze`` fits the stages, checks them, and gathers what they give."""

from ._analyze import analyze

__all__ = ["analyze"]
