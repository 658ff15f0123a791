"""QCoDeS Station files that ship with spinrb."""

from pathlib import Path

from ..core import InputError, suggest

STATIONS = {
    "default": "Simulated: an AWG5014C, an SGS100A and a 34465A; parity readout; a CZ near 99.5 %.",
    "watson": "Simulated: an AWG5208, two E8267Ds and an ATS9360; each spin read; a CZ near 90 %.",
    "array": "Simulated: four dots and three pairs, read by reflectometry with a sensor at each end.",
    "decoupled": "Simulated: the default rack, with a decoupled CZ against slow detuning noise.",
    "crot": "Simulated: the default rack, with a CROT as its two-qubit gate.",
    "qblox": "Simulated: the default station's spins, on a Qblox Cluster with a QCM and a QRM.",
    "lab": "A commented template for real instruments.",
    "lab-array": "A commented template for a real array.",
    "lab-qblox": "A commented template for a real Qblox Cluster.",
}
"""What each shipped station is, by its name."""


def station_file(name: str) -> Path:
    """Give the path of a shipped Station file.

    Args:
        name: One of ``STATIONS``.
    """
    if name not in STATIONS:
        raise InputError(f"There is no shipped station {name!r}. {suggest(name, STATIONS)}")
    return Path(__file__).with_name(f"{name}.yaml")


def station_copy(name: str) -> dict[str, str]:
    """Give the files of a shipped station, ready to be saved in a folder and edited there.

    Args:
        name: One of ``STATIONS``.

    Returns:
        Each file's text by the file's name: the Station file, and then its model if it has one.
    """
    station = station_file(name)
    station_text = station.read_text(encoding="utf-8")
    model = station.with_stem(f"{name}-model")
    if not model.is_file():
        return {station.name: station_text}

    # A bare name selects the shipped model. With its ending, it selects the copy beside the Station file.
    station_text = station_text.replace(f"{model.stem}@spinrb", f"{model.name}@spinrb")
    return {station.name: station_text, model.name: model.read_text(encoding="utf-8")}
