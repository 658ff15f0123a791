"""Acquiring shots of plain lists of gates, with no experiment and no dataset."""

import subprocess
import sys
from contextlib import closing, contextmanager

import numpy as np
import pytest
from devices import changed
from labs import open_lab
from ruamel.yaml import YAML
from scipy.stats import binom

from spinrb.acquisition import load_run
from spinrb.acquisition.play import SafeState, plan_batches
from spinrb.acquisition.setup import resolve_station
from spinrb.drivers import InstrumentError
from spinrb.drivers.sim import Rack, RackModel, serve
from spinrb.sequencer import InputError
from spinrb.sequencer.device import Calibration
from spinrb.sequencer.gates import SX
from spinrb.sequencer.schedule import schedule_gates
from spinrb.station_configs import station_copy

COPIES = 20
PASSES = 10
SHOTS = COPIES * PASSES
THRESHOLD = 0.025
WRONG = 0.002  # Even without noise, the ramps scramble a few shots.


@pytest.fixture
def lab(tmp_path):
    """Spins that are prepared in 00, so that no pulse is needed to flip one."""
    in_zero = {"preparation.state": "00"}
    with open_lab(tmp_path, device=in_zero, sample=in_zero) as opened:
        yield opened


def compile_trial(station, changes):
    """Nothing, one π/2 pulse and two of them on the first qubit, with some values changed."""
    calibration = Calibration(**changed(station.calibration.model_dump(), changes))
    pulses = schedule_gates([[SX.on(0)] * count for count in range(3)] * COPIES, calibration.device)
    return station.controller.compile(pulses, calibration)


@contextmanager
def session_on(station):
    with (
        SafeState(lambda: station, turn_off_after=InstrumentError, dry_run=False) as safe_state,
        station.open(dry_run=False) as opened,
        safe_state.driving(opened.controller, compile_trial(station, {})) as session,
    ):
        yield session


def batches_of(compiled):
    return plan_batches(compiled, np.zeros(3 * COPIES, np.int64), PASSES)


def odd_fractions(session, compiled):
    records = np.concatenate([records for _, records in session.play(compiled, batches_of(compiled))])
    return (records.reshape(SHOTS, 3) > THRESHOLD).mean(axis=0)


def test_one_session_plays_rounds_with_different_calibrations(lab):
    station = resolve_station(lab.station)
    amplitude = station.calibration.qubits["q1"].amplitude
    power = station.calibration.sources["microwaves"].power
    rounds = [
        (1, {}),
        (0.5, {"qubits.q1.amplitude": amplitude / 2}),
        (0.1, {"sources.microwaves.power": power - 20}),
    ]
    with session_on(station) as session:
        for strength, changes in rounds:
            found = odd_fractions(session, compile_trial(station, changes))
            rabi = np.sin(strength * np.arange(3) * np.pi / 4) ** 2
            least, most = binom.interval(1 - 1e-6, SHOTS, rabi + WRONG * (1 - 2 * rabi))
            odd = np.round(found * SHOTS)
            assert ((least <= odd) & (odd <= most)).all()
    assert lab.rack.outputs_on == []


def test_a_trial_beyond_a_limit_is_refused_and_the_outputs_go_off(lab):
    station = resolve_station(lab.station)

    def tune():
        with session_on(station) as session:
            odd_fractions(session, compile_trial(station, {}))
            assert lab.rack.outputs_on
            compile_trial(station, {"qubits.q1.amplitude": 5.0})

    with pytest.raises(InputError, match="beyond its limit"):
        tune()
    assert lab.rack.outputs_on == []


@pytest.mark.usefixtures("small_batches")
def test_a_client_that_stops_early_gets_no_further_pass(lab):
    station = resolve_station(lab.station)
    compiled = compile_trial(station, {})
    batches = batches_of(compiled)
    progress = []
    with session_on(station) as session, closing(session.play(compiled, batches, progress.append)) as played:
        batch, records = next(played)
    assert len(batches) > 1
    assert progress[-1] == len(records) == len(batch)
    assert lab.rack.clock.playing == pytest.approx(len(batch.shots) * compiled.durations.sum(), rel=0.01)
    assert lab.rack.outputs_on == []


REAL_PATH = """
import sys
from spinrb.acquisition import run
from spinrb.sequencer import Experiment

run(Experiment(lengths=[1, 2], sequences=2, shots=4, seed=1), "station.yaml", out="run", progress=False)
print([name for name in sys.modules if "drivers.sim" in name or "dry_run" in name or "pyvisa_s" in name])
"""


@pytest.mark.slow
def test_a_run_over_a_real_link_does_not_import_the_simulator(tmp_path):
    yaml = YAML(typ="safe")
    config, model = map(yaml.load, station_copy("default").values())
    with Rack(RackModel.model_validate(model)) as rack, serve(rack) as addresses:
        for instrument, address in addresses.items():
            link = {"address": address, "init": {"visalib": "@py", "terminator": "\n"}}
            config["instruments"][instrument] |= link
        yaml.dump(config, tmp_path / "station.yaml")
        command = [sys.executable, "-c", REAL_PATH]
        process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert process.stdout.strip() == "[]", process.stderr
    assert load_run(tmp_path / "run").complete
