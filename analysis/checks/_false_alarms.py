"""How often a check may warn of healthy data."""

FALSE_ALARM = 0.001
"""The probability for each test. A result has about twenty, so that healthy data seldom fail any."""
