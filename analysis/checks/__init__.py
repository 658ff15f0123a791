"""Tests of the data, and the warnings that they give. Healthy data rarely trigger any.

Each check is a function that yields its warnings. ``find_warnings`` runs them all.
"""

from ._all import find_warnings

__all__ = ["find_warnings"]
