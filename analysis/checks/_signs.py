"""What the signs of the curves show, though their decays cannot."""

from collections.abc import Iterator

from ..results import CodedWarning, WarningCode
from ..stages import FittedStage


def check_sector_signs(reference: FittedStage) -> Iterator[CodedWarning]:
    """Test whether the gate that is played is CZ·ZZ, which is CZ with 0 and 1 exchanged on both qubits.

    It gives the same decays. But a parity readout maps ZI and IZ onto ZZ with that gate, and so gives both
    the sign opposite to that of ZZ. An odd start state flips just one of them, and swapped outcomes flip
    all three.
    """
    labels = ("10", "01", "11")
    # A sector has a curve only if its signal stands far out of the noise, so its sign is certain.
    if reference.protocol.readout != "parity" or not all(label in reference.own for label in labels):
        return
    first, second, both = (reference.own[label].function.amplitude > 0 for label in labels)
    if first == second != both:
        yield CodedWarning(
            WarningCode.SECTOR_SIGNS,
            "Sectors 10 and 01 have the sign opposite to that of 11. Unless the qubits started in 11, the "
            "gate that was played is CZ·ZZ and not CZ, and the fidelity is that of CZ·ZZ. Add π to both "
            "cz_phase values, and measure each with the other spin in 0.",
        )
