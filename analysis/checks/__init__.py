"""Tests of the data, and the warnings that they give. Healthy data rarely trigger any."""

from ._drift import check_drift, check_mixing
from ._fits import (
    check_asymptote,
    check_fixed_asymptote,
    check_leakage,
    check_order,
    check_paulis,
    check_stage,
)
from ._independence import check_independence

__all__ = [
    "check_asymptote",
    "check_drift",
    "check_fixed_asymptote",
    "check_independence",
    "check_leakage",
    "check_mixing",
    "check_order",
    "check_paulis",
    "check_stage",
]
