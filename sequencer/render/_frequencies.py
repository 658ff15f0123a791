"""Whether each microwave pulse can be made from its carrier, and reaches only the qubit that it is for."""

from collections.abc import Iterator

from ..device import Calibration, Device, MicrowavePulse, Qubit


def sideband_problems(device: Device, calibration: Calibration) -> Iterator[str]:
    """Say which pulses the AWG cannot reach from their carrier, or cannot play on one qubit alone.

    Args:
        device: Has the pulses and the qubits.
        calibration: Has the carriers.
    """
    nyquist = device.sample_rate / 2
    for pulse in device.microwaves:
        carrier = calibration.sources[pulse.source].frequency
        sideband = pulse.frequency - carrier
        if abs(sideband) >= nyquist:
            yield (
                f"{pulse.setting}.frequency is {sideband / 1e6:+,.1f} MHz from its carrier, beyond half the "
                f"sample rate, {nyquist / 1e6:,.0f} MHz. Move sources.{pulse.source}.frequency closer."
            )
        for position, other in enumerate(device.qubits):
            if position != pulse.qubit:
                yield from _clashes(pulse, other, carrier)


def neighbour_clashes(whole: Calibration, part: Calibration) -> Iterator[str]:
    """Say which pulses of a part would drive a qubit outside it.

    Such a qubit may be in one of the part's reads, which is right only while it stays as prepared.
    """
    neighbours = [qubit for qubit in whole.device.qubits if qubit.name not in part.qubits]
    for pulse in part.device.microwaves:
        carrier = part.sources[pulse.source].frequency
        for neighbour in neighbours:
            yield from _clashes(pulse, neighbour, carrier)


def _clashes(pulse: MicrowavePulse, other: Qubit, carrier: float) -> Iterator[str]:
    """Say whether a pulse, or its image, would drive a qubit that it is not for."""
    # The burst is long and so is narrow, but it turns a qubit about as fast as that qubit's own pulse.
    is_burst = pulse.qubit is None
    duration = other.duration if is_burst else pulse.duration
    bandwidth = 1 / duration
    rabi_frequency = bandwidth / 4
    name = pulse.setting

    detuning = abs(other.frequency - pulse.frequency)
    if other.source == pulse.source and detuning < rabi_frequency:
        yield (
            f"{name}.frequency and {other.name}.frequency are within {rabi_frequency / 1e6:.3g} MHz "
            f"on one source, so a pulse of {name} would drive {other.name} too. "
            "Correct the one that is wrong, or lengthen the pulses."
        )

    # A modulator always leaks a little into the opposite sideband.
    image = 2 * carrier - pulse.frequency
    if abs(other.frequency - image) < bandwidth:
        yield (
            f"sources.{pulse.source}.frequency is {carrier:.9g} Hz, midway between the qubits, so "
            f"the image of a pulse on {name} would drive {other.name}. Move it by at least "
            f"{bandwidth / 1e6:.3g} MHz."
        )
