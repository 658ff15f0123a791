import json

import numpy as np
import pytest
from devices import ARRAY, SETTINGS, calibration, changed
from qcodes.instrument import Instrument

from spinrb.drivers import DotDevice
from spinrb.sequencer import Calibration, InputError


@pytest.fixture
def device():
    device = DotDevice("test_device", **SETTINGS)
    yield device
    device.close()


def test_the_parameters_are_the_calibration(device):
    before = device.calibration()
    device.q1.frequency(np.float64(11.994e9))
    device.gates.barrier.virtual({"detuning": -0.08})
    assert before == calibration()
    assert device.calibration() == calibration(
        {"qubits.q1.frequency": 11.994e9, "gates.barrier.virtual": {"detuning": -0.08}}
    )


def test_the_snapshot_names_the_class_as_a_station_file_does(device):
    snapshot = device.snapshot()
    assert snapshot["__class__"] == "spinrb.drivers.DotDevice"
    assert snapshot["parameters"]["format"]["instrument"] == "spinrb.drivers.DotDevice"


def test_the_snapshot_has_values_and_units(device):
    amplitude = device.snapshot()["submodules"]["exchange"]["parameters"]["amplitude"]
    assert (amplitude["value"], amplitude["unit"]) == (0.212, "V")


@pytest.mark.parametrize("value", [-1e-9, float("nan"), "100 ns", None, True])
def test_a_bad_value_is_refused_and_the_old_one_kept(device, value):
    with pytest.raises(InputError, match="test_device_q1_duration"):
        device.q1.duration(value)
    assert device.q1.duration() == 100e-9


def test_a_parameter_refuses_the_wrong_unit_as_a_file_does(device):
    with pytest.raises(InputError, match="If you mean degrees"):
        device.q2.crosstalk_phase(-15)


def test_a_labs_own_parameter_is_no_part_of_the_calibration(device):
    device.q1.add_parameter("t2", set_cmd=None, initial_value=20e-6)
    assert device.calibration() == calibration()


def test_an_unquoted_state_keeps_its_zero():
    assert calibration({"preparation.state": 1}).preparation.state == "01"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exchange.gate": "barier"}, "exchange.gate: unknown gate 'barier'. Did you mean 'barrier'"),
        ({"qubits.q1.source": "lo"}, "q1.source: unknown source 'lo'"),
        ({"reads": {"left": {"point": {}}}}, "reads.left: it does not say what it reads"),
        ({"qubits": {"q1": SETTINGS["qubits"]["q1"], "close": SETTINGS["qubits"]["q2"]}}, "'close' is taken"),
        ({"gates.barrier.limit": 250}, "gates.barrier.limit: 250 V .* millivolts, write 0.25"),
        ({"qubits.q1.cz_phase": 90}, "q1.cz_phase: 90 rad .* degrees, write 1.570796. .* 2.035406"),
        ({"format": 2}, "Upgrade spinrb"),
    ],
)
def test_a_bad_calibration_makes_no_instrument(changes, message):
    with pytest.raises(InputError, match=message):
        DotDevice("refused", **changed(SETTINGS, changes))
    assert not Instrument.exist("refused")


def test_an_array_has_a_parameter_for_each_value():
    crot = {"frequency": 12e9, "amplitude": 0.1, "duration": 50e-9}
    extras = {
        "pairs.right.recipe": "crot",
        "pairs.right.crot": crot,
        "gates.b23.tails": [{"amplitude": 0.03, "time": "300 ns"}],
        "preparation.via": [{"point": {"e12": 0.01}, "wait": 1e-6}],
    }
    settings = changed(ARRAY, extras)
    device = DotDevice("array_device", **settings)
    try:
        assert device.calibration() == Calibration(**settings)
        assert not hasattr(device, "exchange")
        json.dumps(device.snapshot())

        device.pairs.inner.cz_phase.q3(1.2)
        device.pairs.right.crot.phase(0.3)
        device.gates.b23.tails([{"amplitude": 0.05, "time": 1e-6}])
        device.q4.envelope([0.5, 1, 0.5])
        device.preparation.state("0110")
        found = device.calibration()
        assert found.pairs["inner"].cz_phase == {"q2": 0, "q3": 1.2}
        assert found.pairs["right"].crot.phase == 0.3
        assert found.gates["b23"].tails[0].time == 1e-6
        assert found.qubits["q4"].envelope == (0.5, 1, 0.5)
        assert device.pairs.inner.cz_phase.q3.unit == "rad"
        with pytest.raises(InputError, match="If you mean degrees"):
            device.pairs.inner.cz_phase.q3(90)
        with pytest.raises(InputError, match="state"):
            device.preparation.state("0120")
    finally:
        device.close()
