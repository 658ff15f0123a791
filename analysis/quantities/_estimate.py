"""A number with its error, as it is published."""

import math
from dataclasses import dataclass

CONFIDENCE = 0.95
"""The probability with which an interval holds the truth."""


@dataclass(frozen=True)
class Estimate:
    """A fitted number.

    Attributes:
        value: The best estimate.
        stderr: Its statistical standard error, taken over random sequences.
        low: The lower end of the 95 % confidence interval. The interval need not be symmetric,
            and allows for the known limits of the model as well as for the statistics.
        high: The upper end.

    >>> print(Estimate(0.995312, 0.00042, 0.9944, 0.9961))
    0.99531(42)
    >>> f"{Estimate(0.995312, 0.00042, 0.9944, 0.9961):.4f}"
    '0.9953'
    """

    value: float
    stderr: float
    low: float
    high: float

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        """A number's format, such as ``.4f``, gives the value. A text's, such as ``>12``, keeps the error."""
        is_for_number = "." in spec or spec.endswith(tuple("eEfFgGn%"))
        return format(self.value if is_for_number else str(self), spec)

    def __str__(self) -> str:
        digits = decimals(self.stderr)
        if self.stderr >= 1:
            return f"{self.value:.{digits}f}({self.stderr:.{digits}f})"
        in_last_digits = round(self.stderr * 10**digits)
        return f"{self.value:.{digits}f}({in_last_digits})"


def decimals(error: float) -> int:
    """Count the decimal places that show two digits of an error: from 1 to 9, or 6 if there is no error."""
    if not error > 0:
        return 6
    first_digit = -math.floor(math.log10(error))
    return min(max(first_digit + 1, 1), 9)
