"""The error budget: where the error is, and which calibration to look at next."""

from ._budget import error_budget

__all__ = ["error_budget"]
