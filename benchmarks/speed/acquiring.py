"""Storing shots, and how much of a run the AWG spends playing."""

import time
from collections.abc import Iterator
from contextlib import closing, redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from qcodes.dataset import Measurement, initialised_database_at, new_experiment
from qcodes.station import Station

from spinrb.acquisition import run
from spinrb.acquisition.dataset import Header, Options, Start, create_run
from spinrb.acquisition.play import plan_batches
from spinrb.acquisition.readout import Recorder
from spinrb.acquisition.setup import resolve_station
from spinrb.drivers.sim import rack_of
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.station_configs import station_file

from .timing import Row, clock, seconds

SHOTS = 10_000_000


def measure() -> Iterator[Row]:
    """Both figures."""
    yield storing()
    yield playing()


def storing() -> Row:
    """Store the same batches, each flushed: we with axes, metadata, bits and curves, QCoDeS with none."""
    resolved = resolve_station()
    experiment = resolved.complete(Experiment(seed=1))
    circuits = sample_circuits(experiment.replace(shots=-(-SHOTS // len(sample_circuits(experiment)))))
    compiled, none = resolved.compile_circuits(circuits), np.zeros(len(circuits), np.int64)
    batches = plan_batches(compiled, none, circuits.shots)
    rng, longest = np.random.default_rng(1), max(map(len, batches))
    bits = rng.integers(2, size=longest, dtype=np.uint8)
    readings = rng.normal(0.02 + 0.01 * bits, 0.002).astype(np.float32)
    options = Options(dry_run=True, traces=False, own_folder=True, station_files=[])
    blank = {"time": "", "station": {}, "identities": {}, "versions": {}, "gate_fidelity": None}
    start = Start(first_batch=0, simulated=True, options=options, calibration=resolved.calibration, **blank)

    def ours() -> None:
        with TemporaryDirectory() as folder:
            header = Header(circuits).with_start(start)
            location = create_run(Path(folder) / "data.db", header, {}, "sample")
            with closing(
                Recorder(location, header, 0, compiled.capture.point_duration, decays=True)
            ) as writer:
                for batch in batches:
                    writer.store(batch.circuits, batch.shots, readings[: len(batch), None, None])

    def bare() -> None:
        with (
            TemporaryDirectory() as folder,
            initialised_database_at(Path(folder) / "data.db"),
            closing((lab := new_experiment("bare", "sample")).conn),
            redirect_stdout(StringIO()),
        ):
            measurement = Measurement(lab)
            measurement.register_custom_parameter("reading", paramtype="array")
            measurement.register_custom_parameter("bit", paramtype="array")
            with measurement.run(in_memory_cache=False) as saver:
                for batch in batches:
                    saver.add_result(("reading", readings[: len(batch)]), ("bit", bits[: len(batch)]))
                    saver.flush_data_to_database()

    mine, theirs = seconds(ours, bare)
    return Row(
        f"Storing ten million shots in {len(batches)} batches",
        clock(mine),
        f"QCoDeS, bare arrays: {clock(theirs)}",
        f"{mine / theirs:.2f} of its time",
        "at most 2",
        mine <= 2 * theirs,
    )


def playing() -> Row:
    """Set the default experiment's playing against all that its user waits for, up to the counts.

    That is the rack's own clock, with its modelled link, and all of spinrb's computing, as if none of it
    overlapped with the playing. Only the simulator's own computing is left out.
    """
    station = Station(config_file=str(station_file("default")), default=False, use_monitor=False)
    with redirect_stdout(StringIO()):
        station.load_all_instruments()
    try:
        rack = rack_of(station.awg).clock
        computing_before = rack.computing
        with TemporaryDirectory() as folder, initialised_database_at(Path(folder) / "data.db"):
            begun = time.perf_counter()
            run(Experiment(seed=1), station, progress=False)
            taken = time.perf_counter() - begun
    finally:
        station.close_all_registered_instruments()
    ours = taken - (rack.computing - computing_before)
    whole = rack.elapsed + ours
    return Row(
        "The AWG playing, in the default experiment",
        clock(rack.playing),
        f"the whole run: {clock(whole)}, with {clock(rack.transfer)} on links and {clock(ours)} in spinrb",
        f"{100 * rack.playing / whole:.0f} %",
        goal="",
        met=True,
    )
