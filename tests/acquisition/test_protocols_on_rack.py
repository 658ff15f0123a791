"""Every protocol runs on the simulated rack, on either readout, and finds what was done to the spins."""

import pytest
from stations import run_dry

from spinrb.sequencer import Experiment

# Noiseless spins may give one outcome only, to which no threshold can be fitted.
PARITY = {"sample": {}, "device": {"reads.parity.threshold": 0.025}}
_READ = {"radius": 0.003, "dwell": 100e-9, "level": 0.02}
# A charge that stays out lets the multimeter read each spin. The second is read first, and reads low.
EACH_SPIN = {
    "sample": {
        "reads": {
            "q2": {"point": {"detuning": -0.018}, "signal": -0.01, **_READ},
            "q1": {"point": {"detuning": 0.018}, "signal": 0.01, **_READ},
        }
    },
    "device": {
        "reads": {
            "q2": {"point": {"detuning": -0.018}, "one_reads": "low", "threshold": 0.015},
            "q1": {"point": {"detuning": 0.018}, "threshold": 0.025},
        }
    },
}


def measure(folder, settings, readout, sample):
    changes = EACH_SPIN if readout == "spins" else PARITY
    experiment = Experiment(**{"lengths": [1, 4, 8, 16], "sequences": 6, "shots": 8, "seed": 1} | settings)
    return run_dry(
        folder, experiment, sample=changes["sample"] | sample, device=changes["device"], noise=False
    ).result


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "readout"),
    [
        ({"protocol": "two-for-one", "gate": "CNOT", "qubits": ["q2", "q1"]}, "spins"),
        ({"protocol": "two-for-one", "gate": "iSWAP", "paulis": "per-shot"}, "parity"),
        ({"protocol": "simultaneous"}, "parity"),
        ({"protocol": "standard", "gate": "CZ"}, "parity"),
        ({"protocol": "standard", "gate": "CZ"}, "spins"),
        ({"protocol": "standard", "qubits": ["q2"], "gate": "X"}, "parity"),
        ({"protocol": "cnot-dihedral"}, "parity"),
        ({"protocol": "cnot-dihedral", "qubits": ["q1"]}, "spins"),
        ({"protocol": "custom", "qubits": ["q1"], "generators": ["H", "Z"]}, "parity"),
    ],
    ids=str,
)
def test_noiseless_spins_keep_their_signal(tmp_path, settings, readout):
    result = measure(tmp_path, settings, readout, {})
    for stage in result.stages.values():
        assert stage.curves
        for curve in stage.curves.values():
            assert abs(curve.means).min() > 0.85 * abs(curve.means).max() > 0.2


@pytest.mark.parametrize(("qubits", "own", "other"), [(["q1", "q2"], "01", "10"), (["q2", "q1"], "10", "01")])
def test_noise_on_one_spin_shows_in_its_own_sector(tmp_path, qubits, own, other):
    settings = {"protocol": "simultaneous", "qubits": qubits, "sequences": 10}
    decays = measure(tmp_path, settings, "spins", {"spins.q2.t2": 3e-6}).reference.decays
    # Dephasing for the 200 ns of a mean layer, twirled.
    assert decays[own].value == pytest.approx(1 - 2 / 3 * 0.2 / 3, abs=3 * decays[own].stderr)
    assert decays[own].high < 0.99 < decays[other].value
