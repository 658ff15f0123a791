"""Derive a simulated station's calibration from its model, as a perfect tune-up would.

    python examples/calibrate_from_model.py [STATION_FILE]

Prints what belongs under the device's ``init:``. Without a file, it takes the default station.
"""

import sys

from ruamel.yaml import YAML

from spinrb.acquisition.dry_run import find_model, perfect_calibration
from spinrb.acquisition.setup import resolve_station
from spinrb.sequencer import InputError


def rounded(value: object) -> object:
    """Keep seven digits, and whole hertz."""
    if isinstance(value, dict):
        return {key: rounded(member) for key, member in value.items()}
    if isinstance(value, tuple):
        return [rounded(member) for member in value]
    if isinstance(value, float):
        return round(value) if abs(value) > 1e6 else float(f"{value:.7g}")
    return value


if __name__ == "__main__":
    try:
        resolved = resolve_station(sys.argv[1:])
        rack, _ = find_model(resolved)
        calibration = perfect_calibration(rack.sample, resolved.calibration)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    YAML().dump(rounded(calibration.model_dump(exclude_defaults=True)), sys.stdout)
