"""A calibration for tests that need no station."""

import copy

from spinrb.sequencer import Calibration

# The pulse numbers are the noiseless check values of the simulated spins: Δ = +63 and −40 MHz.
SETTINGS = {
    "awg": {"instrument": "awg", "sample_rate": 1.2e9},
    "digitizer": {"instrument": "dmm", "trigger_channel": 1, "trigger_marker": 2},
    "sources": {
        "mw": {
            **{"instrument": "mw", "frequency": 11.93e9, "power": 10, "power_limit": 15},
            **{"i_channel": 1, "q_channel": 2, "marker_channel": 1, "marker": 1},
        }
    },
    "gates": {"barrier": {"channel": 3, "limit": 0.3}, "detuning": {"channel": 4, "limit": 0.05}},
    "qubits": {
        "q1": {
            "source": "mw",
            "frequency": 11.993e9,
            "amplitude": 0.2,
            "duration": 100e-9,
            "cz_phase": 1.514,
        },
        "q2": {
            "source": "mw",
            "frequency": 11.890e9,
            "amplitude": 0.2,
            "duration": 100e-9,
            "cz_phase": 1.628,
        },
    },
    "exchange": {"gate": "barrier", "amplitude": 0.212, "duration": 100e-9, "alpha": 12.1},
    "preparation": {"point": {"detuning": 0.02}, "duration": 10e-6, "ramp": 100e-9},
    "readout": {"duration": 20e-6, "ramp": 100e-9, "settle": 1e-6},
    "reads": {"parity": {"point": {"detuning": 0.01}}},
}


def changed(settings, changes):
    """A copy of nested settings with values replaced at dotted paths."""
    settings = copy.deepcopy(settings)
    for path, value in changes.items():
        *parents, key = path.split(".")
        target = settings
        for parent in parents:
            target = target[parent]
        target[key] = value
    return settings


def calibration(changes=None):
    return Calibration(**changed(SETTINGS, changes or {}))
