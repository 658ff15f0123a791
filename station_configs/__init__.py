"""QCoDeS Station files that ship with spinrb."""

from pathlib import Path

from ..core import InputError, suggest

STATIONS = {
    "default": "Simulated: an AWG5014C, an SGS100A and a 34465A; parity readout; a CZ near 99.5 %.",
    "watson": "Simulated: an AWG5208, two E8267Ds and an ATS9360; each spin read; a CZ near 90 %.",
    "lab": "A commented template for real instruments.",
}
"""What each shipped station is, by its name."""


def station_file(name: str) -> Path:
    """Give the path of a shipped Station file."""
    if name not in STATIONS:
        raise InputError(f"There is no shipped station {name!r}. {suggest(name, STATIONS)}")
    return Path(__file__).with_name(f"{name}.yaml")


def station_copy(name: str) -> dict[str, str]:
    """Give the text of each file of a shipped station by its name, the Station file first.

    In a folder of their own, the Station file selects the model beside it and not the shipped one.
    """
    station = station_file(name)
    model = station.with_stem(f"{name}-model")
    files = {path.name: path.read_text(encoding="utf-8") for path in (station, model) if path.is_file()}
    files[station.name] = files[station.name].replace(f"{model.stem}@spinrb", f"{model.name}@spinrb")
    return files
