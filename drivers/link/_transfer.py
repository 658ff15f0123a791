"""The model of a link's speed, which both the plan of a run and the simulated rack's clock use.

The figures are round ones for VISA over a lab's Ethernet. They were not measured on an instrument.
"""

SECONDS_PER_MESSAGE = 1e-3
BYTES_PER_SECOND = 10e6


def transfer_time(*, messages: int = 0, size: int = 0) -> float:
    """Seconds for some messages, each with its reply, that carry ``size`` bytes in all.

    >>> transfer_time(messages=500, size=20_000_000)
    2.5
    """
    return messages * SECONDS_PER_MESSAGE + size / BYTES_PER_SECOND
