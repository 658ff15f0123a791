"""The precision that a design will give, and the design that gives the most."""

from ._design import count_circuits, count_shots, propose
from ._precision import Precision, expected_precision
from ._rough import rough_devices

__all__ = ["Precision", "count_circuits", "count_shots", "expected_precision", "propose", "rough_devices"]
