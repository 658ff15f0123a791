"""The model of a link's speed, which the plan of a run, the time-outs and the rack's clock all use.

Uploads follow the one public measurement, QCoDeS's "Benchmark of waveform upload to Tektronix AWG5014C":
an .awg file with 40 waveforms of 10,000 points, in 40 steps, was sent and loaded in 6.2 s. It does not
show whether that time goes by bytes, waveforms or steps. Estimates take it to go by bytes, on any AWG.
The figures for other messages are round ones for VISA over a lab's Ethernet, and were not measured.
"""

_MEASURED_SECONDS = 6.2
_MEASURED_BYTES = 800_000
_MEASURED_WAVEFORMS = 40
_MEASURED_STEPS = 40
_TIMEOUT_MARGIN = 2

UPLOAD_BYTES_PER_SECOND = _MEASURED_BYTES / _MEASURED_SECONDS
_BYTES_PER_SECOND = 10e6
_SECONDS_PER_MESSAGE = 1e-3


def transfer_time(*, messages: int = 0, size: int = 0, upload: int = 0) -> float:
    """Estimate the seconds that a link takes.

    Args:
        messages: How many are sent, each with its reply.
        size: The bytes of their text and of their replies.
        upload: The bytes of a file that an AWG takes and loads.

    >>> transfer_time(messages=500, size=20_000_000), round(transfer_time(upload=40_000_000))
    (2.5, 310)
    """
    return messages * _SECONDS_PER_MESSAGE + size / _BYTES_PER_SECOND + upload / UPLOAD_BYTES_PER_SECOND


def upload_timeout(*, size: int, waveforms: int, steps: int) -> float:
    """Give the seconds to allow for an upload of ``size`` bytes, whichever of the three its time goes by.

    >>> upload_timeout(size=6_000_000, waveforms=2000, steps=8000)
    2480.0
    """
    times_the_measured = max(size / _MEASURED_BYTES, waveforms / _MEASURED_WAVEFORMS, steps / _MEASURED_STEPS)
    return _TIMEOUT_MARGIN * _MEASURED_SECONDS * times_the_measured
