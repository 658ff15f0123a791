"""Faults of a rack that the decays alone do not show, and repeats from the pulses to the result."""

import math
from contextlib import closing

import pytest
from qcodes import Station
from stations import run_dry, true_fidelity

from spinrb.acquisition import run
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_file

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("shift", [0, -math.pi])
def test_both_cz_phases_off_by_pi(tmp_path, shift):
    phases = {"qubits.q1.cz_phase": 1.715558 + shift, "qubits.q2.cz_phase": 1.324963 + shift}
    result = run_dry(tmp_path, Experiment(lengths=[1, 4, 16], sequences=8, seed=1), device=phases).result
    assert (result.sections["simulation"]["gate_fidelity"] < 0.3) == bool(shift)
    assert ("sector-signs" in result.warning_codes) == bool(shift)


@pytest.mark.parametrize("drive", ["in-turn", "together"])
def test_pulses_in_turn_are_said_not_to_overlap(tmp_path, drive):
    experiment = Experiment(protocol="simultaneous", lengths=[1, 4, 16], sequences=3, seed=1)
    result = run_dry(tmp_path, experiment, device={"drive": drive}).result
    assert ("never overlap" in result.summary()) == (drive == "in-turn")


def test_a_miscalibrated_qubit_that_flatters_the_estimate_is_named(tmp_path):
    station = Station(config_file=str(station_file("lab")), default=False, use_monitor=False)
    with closing(station.load_instrument("device")) as device:
        true_fidelity(station)  # The spins are derived from the calibration as it is now.
        q1 = device.q1
        q1.frequency(q1.frequency() + 100e3)
        q1.amplitude(q1.amplitude() * 1.03)
        q1.cz_phase(q1.cz_phase() + 0.1)
        result = run(Experiment(seed=1), station, dry_run=True, out=tmp_path / "run", progress=False).result
    assert [(suspect.code, suspect.qubits) for suspect in result.budget.suspects] == [
        ("qubit-pulses", ("q1",))
    ]
    assert "q1 has a coherent error" in result.summary()


def test_repeats_on_the_rack_find_a_wrong_cz_phase(tmp_path):
    experiment = Experiment(repeats=[2, 6], lengths=[1, 4, 12, 32], sequences=40, shots=5, seed=1)
    result = run_dry(tmp_path, experiment, device={"qubits.q2.cz_phase": 1.324963 + 0.085}).result
    low, high = result.gate.repeated.bounds_with_statistics
    assert low < result.sections["simulation"]["gate_fidelity"] < high
    parts = result.budget.gate.coherent_by_qubits
    assert max(parts, key=lambda qubits: parts[qubits].value) == "q2"
