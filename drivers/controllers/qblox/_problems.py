"""What a Cluster cannot do of a calibration, whatever the pulses."""

from collections.abc import Iterator

from ....sequencer.device import Calibration, Read, SourceSettings
from ....sequencer.schedule import whole_samples
from ...roles import SourceLimits
from ._modules import (
    MODULATION_GAIN,
    QCM,
    QCM_RF,
    QRM,
    SAMPLE_RATE,
    SHORTEST_PULSE,
    WAVEFORM_SAMPLES,
    ModuleKind,
    is_built_in,
    modules_of,
    port_of,
)

_HIGHEST_FREQUENCY = 500e6  # of an oscillator
_SHORTEST_RECORD = 300e-9
_LONGEST_RECORD = 16.7e-3
_RF_OFFSETS = (-0.084, 0.073)
_MARKERS = 4

RF_LIMITS = SourceLimits(
    model="QCM-RF",
    min_frequency=2e9,
    max_frequency=18e9,
    min_power=-60,
    max_power=0,
    max_sideband=_HIGHEST_FREQUENCY,
    max_iq=MODULATION_GAIN * QCM_RF.full_scale,
)


def connector_problems(calibration: Calibration) -> Iterator[str]:
    """Say which channels, markers and inputs the listed modules do not have."""
    for name, gate in calibration.gates.items():
        yield from _port_problems(f"gates.{name}.channel", gate.channel, QCM, calibration)
    for name, source in calibration.sources.items():
        field = f"sources.{name}"
        kind = QCM_RF if is_built_in(source, calibration) else QCM
        yield from _port_problems(f"{field}.i_channel", source.i_channel, kind, calibration)
        if kind is QCM_RF:
            yield from _built_in_problems(field, source)
        else:
            yield from _port_problems(f"{field}.q_channel", source.q_channel, kind, calibration)
            yield from _external_problems(field, source)
    for name, read in calibration.full_reads.items():
        yield from _port_problems(f"reads.{name}.input", read.input, QRM, calibration)
        if read.q_input is not None:
            yield from _port_problems(f"reads.{name}.q_input", read.q_input, QRM, calibration)
            yield from _apart(f"reads.{name}.q_input", read.q_input, "input", read.input)


def pulse_problems(calibration: Calibration) -> Iterator[str]:
    """Say which pulses a sequencer is too slow for, or has no room for."""
    if calibration.awg.sample_rate != SAMPLE_RATE:
        yield f"awg.sample_rate is {calibration.awg.sample_rate:g} S/s, but a Cluster plays 1e9. Remove it."
    device = calibration.device
    durations = {pair.setting: pair.exchange.duration for pair in device.pairs}
    for pulse in device.microwaves:
        durations[pulse.setting] = pulse.duration
        if pulse.duration * SAMPLE_RATE > WAVEFORM_SAMPLES:
            yield (
                f"{pulse.setting}.duration is {pulse.duration:g} s, but a sequencer holds only "
                f"{WAVEFORM_SAMPLES:,} ns of waveforms. Shorten the pulse."
            )
    for setting, seconds in durations.items():
        if whole_samples(seconds, SAMPLE_RATE) < SHORTEST_PULSE:
            yield (
                f"{setting}.duration is {seconds:g} s, but a sequencer cannot keep up with pulses of "
                f"less than {SHORTEST_PULSE} ns. Lengthen the pulse."
            )


def read_problems(calibration: Calibration) -> Iterator[str]:
    """Say which reads one integration on a QRM cannot take."""
    trace_settings = {
        "readout.blip_width": calibration.readout.blip_width,
        "digitizer.sample_rate": calibration.digitizer.sample_rate,
    }
    for field, value in trace_settings.items():
        if value is not None:
            yield (
                f"{field} asks for traces, but spinrb takes one mean of each record from a QRM. "
                "Remove it, and choose a duration over which the mean tells the states apart."
            )
    for name, read in calibration.full_reads.items():
        if not _SHORTEST_RECORD <= read.duration <= _LONGEST_RECORD:
            yield (
                f"reads.{name} lasts {read.duration:g} s, outside the range of a QRM. "
                f"Choose a duration from {_SHORTEST_RECORD:g} to {_LONGEST_RECORD:g} s."
            )
        yield from _probe_problems(name, read, calibration)


def _probe_problems(name: str, read: Read, calibration: Calibration) -> Iterator[str]:
    assert calibration.cluster is not None
    has_probe = name in calibration.cluster.probes
    frequency = read.intermediate_frequency
    if frequency is None:
        if has_probe:
            yield f"cluster.probes.{name} has no frequency. Give reads.{name}.intermediate_frequency."
        return
    if frequency >= _HIGHEST_FREQUENCY:
        yield f"reads.{name}.intermediate_frequency is {frequency:g} Hz. A QRM needs less than 500 MHz."
    if not has_probe:
        yield (
            f"reads.{name} has an intermediate_frequency, and a QRM keeps in phase only with a tone "
            f"of its own. Give that tone's volts as cluster.probes.{name}."
        )


def _port_problems(field: str, channel: int, kind: ModuleKind, calibration: Calibration) -> Iterator[str]:
    modules = modules_of(calibration)
    slot, index = port_of(channel)
    if modules.get(slot) is kind and 0 <= index < kind.channels:
        return
    slots = [slot for slot in modules if modules[slot] is kind]
    ranges = [f"{slot}1 to {slot}{kind.channels}" for slot in slots]
    remedy = f"Choose from {', '.join(ranges)}." if slots else f"List a {kind.name} under cluster.modules."
    yield (
        f"{field} is {channel}, which is no connector of a {kind.name}. The number is ten times the "
        f"slot, plus that of the connector. {remedy}"
    )


def _apart(field: str, channel: int, other_key: str, other: int) -> Iterator[str]:
    if port_of(channel).slot != port_of(other).slot:
        yield f"{field} is {channel}, on another module than {other_key}, {other}. Wire both to one."


def _external_problems(field: str, source: SourceSettings) -> Iterator[str]:
    yield from _apart(f"{field}.q_channel", source.q_channel, "i_channel", source.i_channel)
    if source.marker_output is None:
        return
    channel, marker = source.marker_output
    yield from _apart(f"{field}.marker_channel", channel, "i_channel", source.i_channel)
    if marker > _MARKERS:
        yield f"{field}.marker is {marker}, but a QCM has only {_MARKERS}. Use another."


def _built_in_problems(field: str, source: SourceSettings) -> Iterator[str]:
    slot, index = port_of(source.i_channel)
    if index % 2 or source.q_channel != source.i_channel + 1:
        yield (
            f"{field}: i_channel and q_channel are not those of one output of the QCM-RF. "
            f"Give {slot}1 and {slot}2 for its first, or {slot}3 and {slot}4 for its second."
        )
    for key in ("marker", "iq_inputs", "adapter"):
        if getattr(source, key) is not None:
            yield f"{field}.{key} is for a source of its own, and this one is a QCM-RF. Remove it."
    if source.power % 2:
        yield f"{field}.power is {source.power:g} dB, but a QCM-RF attenuates in steps of 2. Round it."
    low, high = _RF_OFFSETS
    for key, volts in (("i_offset", source.i_offset), ("q_offset", source.q_offset)):
        if not low <= volts <= high:
            yield f"{field}.{key} is {volts:g} V. A QCM-RF takes from {low:g} to {high:g} V."
