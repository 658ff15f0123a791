"""A lab for tests of whole runs: a live Station on a simulated rack, and a database of its own."""

import signal
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from devices import changed
from qcodes.dataset import connect, initialised_database_at, load_by_id, new_experiment
from qcodes.station import Station
from ruamel.yaml import YAML
from stations import quiet

from spinrb.acquisition import resume, run
from spinrb.drivers import DotDevice
from spinrb.drivers.controllers.playback._open import OpenPlayback
from spinrb.drivers.roles._roles import import_class
from spinrb.drivers.sim import Rack, RackModel, serve
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_copy

SMALL = Experiment(lengths=[1, 3], sequences=2, shots=6, seed=5)
CIRCUITS = 96


@dataclass
class Lab:
    rack: Rack
    station: Station
    database: Path

    def run(self, experiment=SMALL, **options):
        return run(experiment, self.station, progress=False, **options)

    def resume(self, source=1, **options):
        return resume(source, self.station, progress=False, **options)

    def data(self, run_id=1):
        return plain_xarray(self.database, run_id)


@contextmanager
def open_lab(
    folder, *, name="default", tcp=False, noise=False, device=None, sample=None, sample_name="A7", spare=False
):
    """A shipped station, without noise unless asked, and with values replaced at dotted paths."""
    config, model = map(YAML(typ="safe").load, station_copy(name).values())
    model["sample"] = changed(model["sample"] if noise else quiet(model["sample"]), sample or {})
    entries = config["instruments"]
    settings = changed(entries["device"]["init"], device or {})
    if "cluster" in settings:
        model["instruments"]["cluster"]["modules"] = settings["cluster"]["modules"]
    if spare:  # a second source, which no cable leaves
        entries["spare"], model["instruments"]["spare"] = entries["microwaves"], {"twin": "SGS100A"}
    with ExitStack() as stack:
        rack = stack.enter_context(Rack(RackModel.model_validate(model)))
        addresses = stack.enter_context(serve(rack)) if tcp else {}
        station = Station(default=False, use_monitor=False)
        stack.callback(station.close_all_registered_instruments)
        for name in rack.twins:
            driver = import_class(entries[name]["type"])
            if tcp:
                instrument = driver(name, addresses[name], visalib="@py", terminator="\n")
            else:
                instrument = rack.open(name, driver, name)
            station.add_component(instrument, update_snapshot=False)
        station.add_component(DotDevice("device", **settings))
        stack.enter_context(initialised_database_at(folder / "lab.db"))
        new_experiment("cooldown 3", sample_name).conn.close()
        yield Lab(rack, station, folder / "lab.db")


def interrupt(start, *, after_batches=1):
    """Press Ctrl-C in the middle of the next batch."""
    take, taken = OpenPlayback.play, []

    def taking(controller, upload, passes, on_pass):
        taken.append(passes)
        press = len(taken) > after_batches
        return take(
            controller,
            upload,
            passes,
            (lambda done: done and signal.raise_signal(signal.SIGINT)) if press else on_pass,
        )

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt) as caught:  # noqa: PT012
        patch.setattr(OpenPlayback, "play", taking)
        start()
    return caught.value


def plain_xarray(database, run_id=1):
    """A run as QCoDeS's own reader gives it."""
    with closing(connect(database)) as connection:
        return load_by_id(run_id, connection).to_xarray_dataset()


def ideal_populations(circuits):
    """Those of 00, 01, 10 and 11 after each circuit, by plain matrices."""
    sx = np.array([[1, -1j], [-1j, 1]]) / np.sqrt(2)
    populations = []
    for blocks in circuits:
        state = np.array([1, 0, 0, 0j])
        for name, qubits, angle in (gate for block in blocks for gate in block):
            one = sx if name == "sx" else np.diag([1, np.exp(1j * angle)])
            both = np.kron(one, np.eye(2)) if qubits == (0,) else np.kron(np.eye(2), one)
            state = (np.diag([1, 1, 1, -1]) if name == "cz" else both) @ state
        populations.append(abs(state) ** 2)
    return np.array(populations)


def assert_right_counts(finished):
    """Without noise, each circuit gives the parity that plain matrices predict for it."""
    odd = ideal_populations(finished.circuits)[:, 1:3].sum(axis=1)
    shots = finished.circuits.shots
    assert (finished.counts.shots == shots).all()
    assert 0.25 < np.mean(odd) < 0.75
    # What is left is the crosstalk of real pulses. Shots that slipped by one circuit would give 0.5.
    assert np.abs(finished.counts.columns["n_odd"] / shots - odd).mean() < 0.01
