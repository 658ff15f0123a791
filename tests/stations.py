"""Shipped stations with changes to the device or to the simulated sample."""

from contextlib import closing

from devices import changed
from qcodes.dataset import initialised_database_at, load_or_create_experiment
from ruamel.yaml import YAML

from spinrb.acquisition import run
from spinrb.acquisition.setup import resolve_station
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.station_configs import station_copy


def write_station(folder, name="default", *, device=None, sample=None, noise=True):
    """Copy a station into a folder, with values replaced at dotted paths. Return the Station file."""
    folder.mkdir(parents=True, exist_ok=True)
    yaml = YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False
    for file, text in station_copy(name).items():
        content = yaml.load(text)
        if "sample" in content:
            content["sample"] = changed(
                content["sample"] if noise else quiet(content["sample"]), sample or {}
            )
        else:
            entry = content["instruments"]["device"]
            entry["init"] = changed(entry["init"], device or {})
        yaml.dump(content, folder / file)
    return folder / f"{name}.yaml"


def run_dry(folder, experiment, name="default", **changes):
    """Run on a changed station, into a database in the folder, and with no report."""
    station = write_station(folder, name, **changes)
    with initialised_database_at(folder / "lab.db"), closing(load_or_create_experiment("dry", "sample").conn):
        return run(experiment, station, dry_run=True, progress=False)


def true_fidelity(station, **experiment):
    """The fidelity of an experiment's gate on a station's simulated spins, with no shot played."""
    resolved = resolve_station(station)
    circuits = sample_circuits(resolved.complete(Experiment(lengths=[1], sequences=1, seed=0, **experiment)))
    compiled = resolved.compile_circuits(circuits)
    with resolved.open(dry_run=True) as opened:
        opened.controller.configure(compiled.calibration)
        return opened.true_fidelity(circuits, compiled)


def quiet(sample):
    """A model with no noise in the spins or the preparation, and next to none in the sensor."""
    noise = {"slow_noise", "t1", "t2", "quality", "error", "lifetime"}
    kept = {k: quiet(v) if isinstance(v, dict) else v for k, v in sample.items() if k not in noise}
    return kept | ({"sensor_noise": sample["sensor_noise"] / 10} if "sensor_noise" in sample else {})
