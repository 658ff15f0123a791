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


def _qubit(frequency):
    return {"source": "mw", "frequency": frequency, "amplitude": 0.2, "duration": 100e-9}


def _pair(first, second, amplitude):
    pulse = {"gate": f"b{first}{second}", "amplitude": amplitude, "duration": 100e-9, "alpha": 12.1}
    return {"qubits": [f"q{first}", f"q{second}"], **pulse}


# Four dots with a parity read at each end. The first two qubits are those above.
ARRAY = {key: SETTINGS[key] for key in ("awg", "digitizer", "sources", "readout")} | {
    "gates": {
        "b12": {"channel": 3, "limit": 0.3},
        "b23": {"channel": 5, "limit": 0.3},
        "b34": {"channel": 6, "limit": 0.3},
        "e12": {"channel": 4, "limit": 0.05},
        "e34": {"channel": 7, "limit": 0.05},
    },
    "qubits": {"q1": _qubit(11.993e9), "q2": _qubit(11.89e9), "q3": _qubit(12.04e9), "q4": _qubit(11.78e9)},
    "pairs": {"left": _pair(1, 2, 0.212), "inner": _pair(2, 3, 0.2), "right": _pair(3, 4, 0.19)},
    "preparation": {"point": {"e12": 0.02}, "duration": 10e-6, "ramp": 100e-9},
    "reads": {
        "left": {"qubits": ["q1", "q2"], "point": {"e12": 0.01}},
        "right": {"qubits": ["q3", "q4"], "point": {"e34": 0.01}, "input": 2},
    },
}


def array(changes=None):
    return Calibration(**changed(ARRAY, changes or {}))
