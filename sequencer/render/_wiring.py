"""Whether a calibration can be wired to an AWG and played by it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from ..device import Calibration
from ._program import AwgLimits


def wiring_problems(calibration: Calibration, limits: AwgLimits) -> Iterator[str]:
    """Say what is wrong with the channels and markers. No sample can be rendered until nothing is."""
    channels = {f"gates.{name}.channel": gate.channel for name, gate in calibration.gates.items()}
    digitizer = calibration.digitizer
    trigger = (digitizer.trigger_channel, digitizer.trigger_marker)
    markers = {"digitizer.trigger_marker": trigger}
    for name, source in calibration.sources.items():
        channels[f"sources.{name}.i_channel"] = source.i_channel
        channels[f"sources.{name}.q_channel"] = source.q_channel
        markers[f"sources.{name}.marker"] = (source.marker_channel, source.marker)
        if (source.marker_channel, source.marker) == trigger:
            yield (
                f"sources.{name}.marker and digitizer.trigger_marker are both marker {source.marker} of "
                f"channel {source.marker_channel}. Give each its own output."
            )

    users = defaultdict(list)
    for field, channel in channels.items():
        users[channel].append(field)
        if channel > limits.channels:
            yield f"{field} is {channel}, but the {limits.model} has only {limits.channels}. Use another."
    for channel, fields in users.items():
        if len(fields) > 1:
            yield f"{' and '.join(fields)} are both channel {channel}. Give each its own output."
    for field, (channel, marker) in markers.items():
        if marker > limits.markers:
            yield f"{field} is {marker}, but the {limits.model} has only {limits.markers}. Use another."
        if channel not in users:
            yield (
                f"{field} is on channel {channel}, which carries no line of the device and stays off. "
                f"Use a marker of channel {' or '.join(map(str, sorted(users)))}."
            )

    rate = calibration.awg.sample_rate
    if not limits.min_sample_rate <= rate <= limits.max_sample_rate:
        yield (
            f"awg.sample_rate is {rate:g} S/s, outside the range of the {limits.model}. "
            f"Choose from {limits.min_sample_rate:g} to {limits.max_sample_rate:g} S/s."
        )
    for name, gate in calibration.gates.items():
        if gate.bias_tee and not calibration.readout.compensation:
            yield (
                f"gates.{name} has a bias tee, but readout.compensation is 0. Give it a time in which to "
                "cancel each shot's area, such as that of the preparation and the reads together."
            )


def rewired(calibration: Calibration) -> Calibration:
    """Give each line of a device a channel of its own, and each marker an output of its own."""
    values, channels = calibration.model_dump(), count(1)
    values["digitizer"] |= {"trigger_channel": 1, "trigger_marker": 2}
    for source in values["sources"].values():
        i, q = next(channels), next(channels)
        source |= {"i_channel": i, "q_channel": q, "marker_channel": i, "marker": 1}
    for gate in values["gates"].values():
        gate["channel"] = next(channels)
    return Calibration(**values)


def sideband_problems(calibration: Calibration) -> Iterator[str]:
    """Say which qubits the AWG cannot reach, or cannot drive alone."""
    nyquist = calibration.awg.sample_rate / 2
    for name, qubit in calibration.qubits.items():
        carrier = calibration.sources[qubit.source].frequency
        sideband = qubit.frequency - carrier
        if abs(sideband) >= nyquist:
            yield (
                f"{name}.frequency is {sideband / 1e6:+,.1f} MHz from its carrier, beyond half the sample "
                f"rate, {nyquist / 1e6:,.0f} MHz. Move sources.{qubit.source}.frequency closer."
            )
        for other_name, other in calibration.qubits.items():
            image = carrier - sideband
            if other is not qubit and abs(other.frequency - image) < 1 / qubit.duration:
                yield (
                    f"sources.{qubit.source}.frequency is {carrier:.9g} Hz, midway between the qubits, so "
                    f"the image of a pulse on {name} would drive {other_name}. Move it by at least "
                    f"{1e-6 / qubit.duration:.3g} MHz."
                )
