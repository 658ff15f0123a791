"""What the sources and the digitizer cannot do of a calibration, whatever the pulses."""

from collections.abc import Callable, Iterator

from ....core import naming, noting
from ....sequencer.device import Calibration, MicrowavePulse, SourceSettings
from ...roles import Capture, SourceLimits


def microwave_problems(
    calibration: Calibration, limits_of: Callable[[str, Calibration], SourceLimits], instruments: list[str]
) -> list[str]:
    """Hold each source, and the sideband of each microwave pulse, against the source's limits.

    Args:
        calibration: Has the sources and the pulses.
        limits_of: Gives the limits of a source from its name. It may raise an ``InputError``.
        instruments: The instrument that fills each of the controller's roles.
    """
    problems: list[str] = []
    limits = {}
    for name, source in calibration.sources.items():
        with noting(problems), naming(f"sources.{name}"):
            limits[name] = limits_of(name, calibration)
            problems += _source_problems(name, source, limits[name], instruments)
    for pulse in calibration.device.microwaves:
        if pulse.source in limits:
            problems += _sideband_problems(pulse, calibration, limits[pulse.source])
    return problems


def _source_problems(
    name: str, source: SourceSettings, limits: SourceLimits, instruments: list[str]
) -> Iterator[str]:
    """Hold a source's settings against the sample's limit and the instrument's range.

    Args:
        name: The source's name in the calibration.
        source: Its settings.
        limits: Those of its instrument.
        instruments: The instrument that fills each of the controller's roles.
    """
    field = f"sources.{name}"
    if instruments.count(source.instrument) > 1:
        yield f"{field}.instrument: {source.instrument!r} has more than one role. Name another."
    if source.power > source.power_limit:
        yield (
            f"{field}.power is {source.power:g} dBm, beyond its limit of {source.power_limit:g} dBm. "
            "Lower it, or raise power_limit if the sample can take it."
        )
    ranges = (
        ("frequency", source.frequency, limits.min_frequency, limits.max_frequency, "Hz"),
        ("power", source.power, limits.min_power, limits.max_power, "dBm"),
        ("limit", source.limit, 0, limits.max_iq, "V"),
    )
    for key, value, low, high, unit in ranges:
        if not low <= value <= high:
            yield (
                f"{field}.{key} is {value:g} {unit}, outside the range of the {limits.model}. "
                f"Choose from {low:g} to {high:g} {unit}."
            )


def _sideband_problems(
    pulse: MicrowavePulse, calibration: Calibration, limits: SourceLimits
) -> Iterator[str]:
    """Hold a pulse's distance from its carrier against the bandwidth of the source's IQ inputs.

    Args:
        pulse: One of the device's.
        calibration: Has its source's frequency.
        limits: Those of that source's instrument.
    """
    carrier = calibration.sources[pulse.source].frequency
    sideband = pulse.frequency - carrier
    if abs(sideband) > limits.max_sideband:
        yield (
            f"{pulse.setting}.frequency is {sideband / 1e6:+,.1f} MHz from its carrier, beyond the IQ "
            f"bandwidth of the {limits.model}, ±{limits.max_sideband / 1e6:,.0f} MHz. "
            f"Move sources.{pulse.source}.frequency closer, or see iq_inputs in docs/instruments.md."
        )


def record_problems(calibration: Calibration, capture: Capture) -> Iterator[str]:
    """Find reads that need a finer trace than the digitizer takes.

    Args:
        calibration: Has the reads.
        capture: How the longest of them is recorded. The others are cut from records of that length.
    """
    longest = calibration.record_duration
    step = capture.point_duration
    only_averages = capture.points == 1
    too_coarse = f"but the digitizer gives one value for every {step:g} s"
    for name, read in calibration.full_reads.items():
        duration = read.duration
        cannot_be_cut = only_averages or duration < step
        if duration < longest and cannot_be_cut:
            yield (
                f"reads.{name} lasts {duration:g} s and another read {longest:g} s, {too_coarse}. "
                "Give the reads one duration, or use a digitizer that takes finer traces."
            )

        frequency = read.intermediate_frequency
        if frequency is None:
            continue
        nyquist = 0.5 / step
        if only_averages or frequency >= nyquist:
            yield (
                f"reads.{name}.intermediate_frequency is {frequency:g} Hz, {too_coarse}. Raise "
                "digitizer.sample_rate above twice that frequency, or demodulate first and give q_input."
            )


def threshold_problems(calibration: Calibration, input_range: float) -> Iterator[str]:
    """Find thresholds that no reading can reach, such as one that was given in millivolts.

    Args:
        calibration: Has the thresholds that were set by hand.
        input_range: The largest volts that the digitizer can read, of either sign.
    """
    for name, read in calibration.reads.items():
        threshold = read.threshold
        if threshold is not None and abs(threshold) > input_range:
            yield (
                f"reads.{name}.threshold is {threshold:g} V, which no reading can cross within the "
                f"digitizer's range, ±{input_range:g} V. Give it in volts, or remove it."
            )
