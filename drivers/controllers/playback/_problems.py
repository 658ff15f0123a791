"""What the sources and the digitizer cannot do of a calibration, whatever the pulses."""

from collections.abc import Iterator

from ....sequencer.device import Calibration, SourceSettings
from ...roles import SourceLimits


def source_problems(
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


def sideband_problems(name: str, calibration: Calibration, limits: SourceLimits) -> Iterator[str]:
    """Hold a qubit's distance from its carrier against the bandwidth of the source's IQ inputs.

    Args:
        name: The qubit.
        calibration: Has its frequency, and its source's.
        limits: Those of that source's instrument.
    """
    qubit = calibration.qubits[name]
    carrier = calibration.sources[qubit.source].frequency
    sideband = qubit.frequency - carrier
    if abs(sideband) > limits.max_sideband:
        yield (
            f"{name}.frequency is {sideband / 1e6:+,.1f} MHz from its carrier, beyond the IQ "
            f"bandwidth of the {limits.model}, ±{limits.max_sideband / 1e6:,.0f} MHz. "
            f"Move sources.{qubit.source}.frequency closer, or see iq_inputs in docs/instruments.md."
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
