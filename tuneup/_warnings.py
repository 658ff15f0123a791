"""What a tune-up that has ended well still leaves to do."""

import math
from collections.abc import Iterator, Mapping, Sequence

from ..sequencer.device import Calibration, PairSettings
from ._result import TunedValue

# A phase that is off by so many radians costs a CZ about 1e-4 of its fidelity.
_NEGLIGIBLE_PHASE = 0.02
_SIGMAS = 3


def unsettled_warnings(unsettled: Sequence[str]) -> Iterator[str]:
    """Name the settings that still changed in the last round."""
    if unsettled:
        yield (
            f"After the last round these had not settled: {', '.join(unsettled)}. Tune again from the new "
            "values. If that goes on, the device drifts faster than it is tuned."
        )


def pair_warnings(
    calibration: Calibration, qubits: Sequence[str], steps: Sequence[str], values: Sequence[TunedValue]
) -> Iterator[str]:
    """Name each pair whose own gate is not fully tuned to the new values.

    Args:
        calibration: That of the whole device, before the tune-up.
        qubits: The names of those that were tuned.
        steps: The names of those that were played.
        values: What they found.
    """
    by_setting = {value.setting: value for value in values}
    for name, pair in calibration.couplings.items():
        path = calibration.path_of_pair(name)
        is_tuned_pair = set(pair.qubits) == set(qubits)
        has_new_phases = is_tuned_pair and "cz-phase" in steps
        causes = _changes_behind_phases(pair, path, calibration.gap, by_setting)
        if causes and not has_new_phases:
            yield (
                f"The cz_phase values of {' and '.join(pair.qubits)} were not tuned, and may not suit the "
                f"new {' and '.join(causes)}. With the new values, run `spinrb tune --qubits "
                f"{','.join(pair.qubits)} --steps cz-phase`."
            )
        if pair.crot and is_tuned_pair:
            yield (
                f"The CROT is tuned only in part. Left to tune by hand are {path}.crot's frequency, "
                f"amplitude and phase, and the cz_phase of {pair.qubits[0]}. Then repeat the cz-phase step."
            )


def _changes_behind_phases(
    pair: PairSettings, path: str, gap: float, values: Mapping[str, TunedValue]
) -> list[str]:
    """Name the settings that have changed enough to move a pair's ``cz_phase``."""
    if pair.recipe == "decoupled-cz":
        return []  # Its echo cancels any error of those phases.
    causes = []
    for qubit in pair.qubits:
        frequency = values.get(f"{qubit}.frequency")
        if frequency is None:
            continue
        # The qubit's frame now turns by this much more during one exchange pulse.
        phase = math.tau * frequency.change * (pair.duration + gap)
        if abs(phase) > _NEGLIGIBLE_PHASE:
            causes.append(frequency.setting)
    amplitude = values.get(f"{path}.amplitude")
    if amplitude and abs(amplitude.change) > _SIGMAS * amplitude.stderr:
        causes.append(amplitude.setting)
    return causes
