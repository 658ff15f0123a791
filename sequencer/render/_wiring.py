"""Whether a calibration can be wired to an AWG and played by it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from ..device import Calibration
from ._program import AwgLimits


def wiring_problems(calibration: Calibration, limits: AwgLimits) -> Iterator[str]:
    """Say what is wrong with the channels, markers and clock. No sample can be rendered until nothing is."""
    yield from _shared_trigger_problems(calibration)
    yield from _channel_problems(calibration, limits)
    yield from _marker_problems(calibration, limits)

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


def shared_channel_problems(whole: Calibration, part: Calibration) -> Iterator[str]:
    """Say which lines of a part have the channel of a line outside it, whose limit might be exceeded."""
    used = _channels_by_field(part)
    field_on_channel = {channel: field for field, channel in used.items()}
    for field, channel in _channels_by_field(whole).items():
        if field not in used and channel in field_on_channel:
            yield _both_on(channel, [field_on_channel[channel], field])


def _both_on(channel: int, fields: list[str]) -> str:
    return f"{' and '.join(fields)} are both channel {channel}. Give each its own output."


def rewired(calibration: Calibration) -> Calibration:
    """Give each line of a device a channel of its own, and each marker an output of its own."""
    values = calibration.model_dump()
    free_channels = count(1)
    values["digitizer"].update(trigger_channel=1, trigger_marker=2)
    for source in values["sources"].values():
        i_channel = next(free_channels)
        q_channel = next(free_channels)
        source.update(i_channel=i_channel, q_channel=q_channel, marker_channel=i_channel, marker=1)
    for gate in values["gates"].values():
        gate.update(channel=next(free_channels))
    return Calibration(**values)


def _channels_by_field(calibration: Calibration) -> dict[str, int]:
    channels = {}
    for name, gate in calibration.gates.items():
        channels[f"gates.{name}.channel"] = gate.channel
    for name, source in calibration.sources.items():
        channels[f"sources.{name}.i_channel"] = source.i_channel
        channels[f"sources.{name}.q_channel"] = source.q_channel
    return channels


def _shared_trigger_problems(calibration: Calibration) -> Iterator[str]:
    """Sources may share a marker with each other, but not with the digitizer."""
    digitizer = calibration.digitizer
    for name, source in calibration.sources.items():
        if source.marker_channel == digitizer.trigger_channel and source.marker == digitizer.trigger_marker:
            yield (
                f"sources.{name}.marker and digitizer.trigger_marker are both marker {source.marker} of "
                f"channel {source.marker_channel}. Give each its own output."
            )


def _channel_problems(calibration: Calibration, limits: AwgLimits) -> Iterator[str]:
    fields_of_channel = defaultdict(list)
    for field, channel in _channels_by_field(calibration).items():
        fields_of_channel[channel].append(field)
        if channel > limits.channels:
            yield f"{field} is {channel}, but the {limits.model} has only {limits.channels}. Use another."
    for channel, fields in fields_of_channel.items():
        if len(fields) > 1:
            yield _both_on(channel, fields)


def _marker_problems(calibration: Calibration, limits: AwgLimits) -> Iterator[str]:
    digitizer = calibration.digitizer
    markers = [("digitizer.trigger_marker", digitizer.trigger_channel, digitizer.trigger_marker)]
    for name, source in calibration.sources.items():
        if source.marker_output:
            markers.append((f"sources.{name}.marker", *source.marker_output))

    channels_in_use = set(_channels_by_field(calibration).values())
    choices = " or ".join(str(channel) for channel in sorted(channels_in_use))
    for field, channel, marker in markers:
        if marker > limits.markers:
            yield f"{field} is {marker}, but the {limits.model} has only {limits.markers}. Use another."
        if channel not in channels_in_use:
            yield (
                f"{field} is on channel {channel}, which carries no line of the device and stays off. "
                f"Use a marker of channel {choices}."
            )
