"""Periods: the equal parts into which each circuit's shots are divided, in order of time.

A rack plays one shot of every circuit of an upload, and then the next. So one period of all those circuits
is one stretch of time, and noise that they share in it shows as scatter between the periods.
"""

# Each is the most circuits that get so many periods. Quarters, which the test for drift needs, must fit in.
_PERIODS_UP_TO = ((2**14, 16), (2**16, 4))


def count_periods(circuits: int) -> int:
    """Tell into how many periods to divide the shots of so many circuits.

    Very many circuits get one. They take many uploads, whose order in time then shows the same.
    """
    for most_circuits, periods in _PERIODS_UP_TO:
        if circuits <= most_circuits:
            return periods
    return 1
