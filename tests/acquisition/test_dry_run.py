"""Twins and simulated spins for any station, and the true fidelity of its gate."""

import socket
from contextlib import closing

import numpy as np
import pytest
from devices import calibration
from hypothesis import given, settings
from hypothesis import strategies as st
from qcodes.instrument import Instrument
from qcodes.station import Station
from stations import run_dry, write_station

from spinrb.acquisition.dry_run import find_model, perfect_calibration
from spinrb.acquisition.dry_run._derive import derive_model
from spinrb.acquisition.setup import resolve_station
from spinrb.core._errors import InputError
from spinrb.drivers.adapters._sgs100a import Sgs100aAdapter
from spinrb.drivers.sim import rack_of
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.station_configs import station_copy, station_file


@pytest.fixture(autouse=True)
def no_sockets(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("a dry run opened a socket"))


def fidelity(station, **experiment):
    resolved = resolve_station(station)
    circuits = sample_circuits(resolved.complete(Experiment(lengths=[1], sequences=1, seed=0, **experiment)))
    with resolved.open(dry_run=True) as opened:
        opened.controller.configure(resolved.calibration)
        found = opened.true_fidelity(circuits, resolved.compile_circuits(circuits))
        assert rack_of(opened.controller.pulse_generator.instrument).outputs_on == []
    return found


def test_the_true_fidelity_of_a_wrong_phase_is_the_closed_form(tmp_path):
    right = resolve_station().calibration.qubits["q2"].cz_phase
    station = write_station(tmp_path, device={"qubits.q2.cz_phase": right + 0.2}, noise=False)
    assert fidelity(station) == pytest.approx(1 - 0.8 * np.sin(0.1) ** 2, abs=2e-5)


def test_the_true_fidelity_leaves_out_the_padding(tmp_path):
    station = write_station(tmp_path, sample={"spins.q1.t2": 2e-6}, noise=False)
    assert fidelity(station) == pytest.approx(1 - 0.4 * (1 - np.exp(-100e-9 / 2e-6)), abs=2e-5)


@pytest.mark.parametrize(
    ("experiment", "expected"),
    [
        ({"gate": "CNOT", "qubits": ["q2", "q1"]}, None),
        ({"protocol": "standard", "gate": "SX", "qubits": ["q1"]}, 1),
        ({"protocol": "standard", "gate": "SX", "qubits": ["q2"]}, 1 - 2 / 3 * np.sin(np.pi / 40) ** 2),
    ],
)
def test_the_true_fidelity_follows_the_experiments_qubits(tmp_path, experiment, expected):
    sample = {"spins.q2.rabi": 14e6 * (1.1 if expected else 1)}
    found = fidelity(write_station(tmp_path, sample=sample, noise=False), **experiment)
    assert found == pytest.approx(expected or 1, abs=2e-4 if expected else 1e-3)


def test_without_an_interleaved_gate_there_is_no_true_fidelity():
    assert fidelity(None, protocol="simultaneous") is None


@pytest.mark.parametrize(
    "changes",
    [
        {"qubits.q1.cz_phase": -2.5, "qubits.q2.crosstalk_phase": 0.3, "qubits.q1.duration": 80.3e-9},
        {"exchange": {"gate": "detuning", "amplitude": -0.01, "duration": 93.1e-9, "taper": 0.4}},
    ],
)
def test_derived_spins_suit_the_compilers_gates(tmp_path, changes):
    station = write_station(tmp_path, "lab", device=changes)
    assert fidelity(station) == pytest.approx(0.9972, abs=3e-4)
    assert fidelity(station, protocol="standard", gate="SX q1") > 0.9985


@pytest.mark.parametrize(
    "changes",
    [
        {"preparation.point": {}},
        {"preparation.point": {"detuning": 0.018}, "preparation.post_select": True},
        {"preparation.state": "11", "reads.parity.one_reads": "low", "reads.parity.threshold": -0.09},
        {"reads": {"q1": {"point": {"detuning": 0.018}}, "q2": {"point": {"detuning": -0.018}}}},
    ],
    ids=str,
)
def test_derived_spins_are_prepared_and_read_as_the_lab_does_it(tmp_path, changes):
    experiment = Experiment(protocol="simultaneous", lengths=[2], sequences=4, shots=10, seed=1)
    curves = run_dry(tmp_path, experiment, "lab", device=changes).result.reference.curves
    assert [curve.means[0] > 0.85 for curve in curves.values()] == [True] * 3


@settings(max_examples=5)
@given(*[st.floats(-3, 3)] * 2, st.floats(-0.3, 0.3), st.floats(0.15, 0.25), st.floats(-0.3, 0.3))
def test_tuning_up_derived_spins_gives_the_calibration_back(first, second, crosstalk, amplitude, virtual):
    phases = {
        "qubits.q1.cz_phase": first,
        "qubits.q2.cz_phase": second,
        "qubits.q1.crosstalk_phase": crosstalk,
    }
    given = calibration(
        phases | {"exchange.amplitude": amplitude, "gates.barrier.virtual": {"detuning": virtual}}
    )
    found = perfect_calibration(derive_model(given, "test"), given)
    assert found.exchange.amplitude == pytest.approx(amplitude)
    assert found.gates["barrier"].virtual.get("detuning", 0) == pytest.approx(virtual)
    for name, qubit in given.qubits.items():
        keys = {"frequency", "amplitude", "cz_phase", "crosstalk_phase"}
        expected = qubit.model_dump(include=keys)
        assert found.qubits[name].model_dump(include=keys) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"exchange.amplitude": 0}, "exchange.amplitude is 0"),
        ({"preparation.point": {"detuning": 0.01}}, "sooner than a read ends"),
        ({"exchange.alpha": -12}, "change J by"),
        ({"exchange.alpha": 1200}, "change J by"),
        ({"reads.parity.point": {}}, "is the operating point"),
        ({"reads.parity.point": {"barrier": 0.1}}, "passes through"),
        (
            {"gates.barrier.virtual": {"detuning": 1}, "gates.detuning.virtual": {"barrier": 1}},
            "not independent",
        ),
    ],
)
def test_a_calibration_that_fits_no_sample_is_refused(changes, reason):
    with pytest.raises(InputError, match=f"lab.yaml: no simulated sample can be derived.*{reason}"):
        derive_model(calibration(changes), "lab.yaml")


def test_later_changes_do_not_reach_derived_spins():
    station = Station(config_file=str(station_file("lab")), default=False, use_monitor=False)
    with closing(station.load_instrument("device")) as device:
        before = fidelity(station)
        device.exchange.amplitude(device.exchange.amplitude() * 1.05)
        assert fidelity(station) < before - 0.02
        assert list(station.components) == ["device"]


def test_a_live_stations_instruments_are_left_alone():
    station = Station(config_file=str(station_file("default")), default=False, use_monitor=False)
    try:
        instruments = [
            station.load_instrument(name, update_snapshot=False) for name in ("awg", "microwaves", "dmm")
        ]
        twins = rack_of(instruments[0]).twins.values()
        sent = [len(twin.log) for twin in twins]
        assert fidelity(station) == fidelity(None)
        assert [len(twin.log) for twin in twins] == sent
        assert all(map(Instrument.is_valid, instruments))
    finally:
        station.close_all_registered_instruments()


def lab_with_model(folder, edit):
    text = station_copy("default")["default-model.yaml"]
    (folder / "spins.yaml").write_text(edit(text[text.index("\nsample:") :]), encoding="utf-16")
    return write_station(folder, "lab", device={"model": "spins.yaml"})


def test_a_devices_own_model_is_used(tmp_path):
    model, _ = find_model(resolve_station(lab_with_model(tmp_path, str)))
    assert model.sample == find_model(resolve_station())[0].sample


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rabi: 16e6", "rabbi: 16e6", r"spins.yaml: sample.spins.q1: unknown key 'rabbi'"),
        ("microwaves", "vector", "has no source 'microwaves'"),
        ("\nsample:", "format: 2\nsample:", "Upgrade spinrb"),
        ("\nsample:", "format: yaml\nsample:", "not 'yaml'.* write 1"),
    ],
)
def test_a_wrong_model_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        fidelity(lab_with_model(tmp_path, lambda text: text.replace(old, new)))


def test_a_dry_run_keeps_the_models_upload_rate_and_real_time(tmp_path):
    station = lab_with_model(tmp_path, lambda text: f"real_time: true\nupload_rate: 5e7\n{text}")
    with resolve_station(station).open(dry_run=True) as opened:
        clock = rack_of(opened.controller.pulse_generator.instrument).clock
    assert (clock.real_time, clock.upload_rate) == (True, 5e7)


def test_a_models_version_may_be_saved_as_a_decimal(tmp_path):
    station = lab_with_model(tmp_path, lambda text: text.replace("\nsample:", "format: 1.0\nsample:"))
    assert find_model(resolve_station(station))[0].format == 1


def test_spins_in_another_order_than_the_qubits_are_refused(tmp_path):
    station = lab_with_model(
        tmp_path, lambda text: text.replace("q1:", "q3:").replace("q2:", "q1:").replace("q3:", "q2:")
    )
    with pytest.raises(InputError, match="lists its spins in another order"):
        fidelity(station)


def test_an_adapter_without_a_twin_is_refused(monkeypatch):
    monkeypatch.setattr(Sgs100aAdapter, "twin", None)
    with pytest.raises(InputError, match="microwaves has no simulated twin"):
        fidelity(None)
