"""Kill runs at random moments, resume them, and check that nothing is lost or counted twice.

    python benchmarks/soak.py --kills 100 [--station qblox]

The simulated instruments are served on loopback TCP by this process, so they keep their state,
outputs included, when a run is killed. The data are checked with plain SQLite and NumPy.
"""

import argparse
import csv
import io
import json
import multiprocessing
import random
import sqlite3
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML
from tqdm import tqdm

from spinrb.acquisition import resume, run
from spinrb.acquisition.play import _batches
from spinrb.drivers.sim import Rack, RackModel, serve
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_copy

EXPERIMENT = Experiment(lengths=[1, 4, 16], sequences=4, shots=80, seed=1)
CIRCUITS = 288


def play(folder: Path, station: Path) -> None:
    """What a user does: start the run, or resume it if it is there."""
    # A batch for every pass, so that many kills land while one is being stored.
    _batches.BATCH_SECONDS = 0
    tqdm.set_lock(threading.RLock())  # Its own is a semaphore, which a kill would leave behind.
    if (folder / "data.db").exists():
        resume(folder, progress=False)
    else:
        run(EXPERIMENT, station, out=folder, progress=False)


def stored(folder: Path) -> tuple[bytes, np.ndarray, np.ndarray]:
    """Return the shots in order, as bytes, and how often each one's reading and its bit are stored."""
    in_order, readings, bits = b"", *np.zeros((2, CIRCUITS, EXPERIMENT.shots), int)
    if not (folder / "data.db").exists():
        return in_order, readings, bits
    # Read-only, or closing would tidy up the files that the next resume is meant to meet.
    with closing(sqlite3.connect(f"{(folder / 'data.db').as_uri()}?mode=ro", uri=True)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        ((table,),) = database.execute("SELECT result_table_name FROM runs WHERE run_id = 1").fetchall()
        query = f'SELECT circuit, shot, reading_parity, bit_parity FROM "{table}" WHERE shot IS NOT NULL'
        for row in database.execute(query):
            circuit, shot, reading, bit = [np.load(io.BytesIO(blob)) for blob in row]
            in_order += np.column_stack([circuit, shot, reading]).astype(float).tobytes()
            np.add.at(readings, (circuit, shot), 1)
            np.add.at(bits, (circuit, shot), np.isfinite(bit))
    return in_order, readings, bits


def odd_fractions(folder: Path) -> np.ndarray:
    """Check a finished run, and return each circuit's fraction of odd shots."""
    _, readings, bits = stored(folder)
    assert (readings == 1).all()
    assert (bits == 1).all()
    with (folder / "counts.csv").open(encoding="utf-8", newline="") as file:
        counts = np.array([(int(row["n_even"]), int(row["n_odd"])) for row in csv.DictReader(file)])
    assert counts.sum(axis=1).tolist() == [EXPERIMENT.shots] * CIRCUITS
    assert not json.loads((folder / "result.json").read_text("utf-8"))["run"]["partial"]
    return counts[:, 1] / EXPERIMENT.shots


def soak(kills: int, rng: random.Random, scratch: Path, station: Path, rack: Rack) -> Counter[str]:
    """Kill until there have been enough kills, and finish the run that is open then."""
    # Where it can, a server that has imported everything starts each process, so kills land in the run.
    methods = multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if "forkserver" in methods else "spawn")
    context.set_forkserver_preload(["spinrb.acquisition", "matplotlib.figure", "pyvisa_py", "jinja2"])

    def attempt(folder: Path, seconds: float = 600, once_playing: bool = False) -> tuple[bool, float]:
        process = context.Process(target=play, args=(folder, station))
        process.start()
        begun, played = time.monotonic(), rack.clock.playing
        while once_playing and process.is_alive() and rack.clock.playing == played:
            time.sleep(0.001)
        process.join(seconds)
        killed = process.is_alive()
        process.kill()
        process.join()
        assert killed or process.exitcode == 0, f"the run in {folder} failed"
        return killed, time.monotonic() - begun

    _, whole = attempt(scratch / "undisturbed")

    def moment() -> tuple[float, bool]:
        """Half count from the start and half from the first pass, so most land among the batches."""
        once_playing = rng.random() < 0.5
        return rng.uniform(0, (0.1 if once_playing else 0.6) * whole), once_playing

    expected = odd_fractions(scratch / "undisturbed")
    seen: Counter[str] = Counter()
    while seen["kills"] < kills:
        folder, before = scratch / f"run{seen['runs']}", b""
        while attempt(folder, *moment() if seen["kills"] < kills else ())[0]:
            in_order, readings, _ = stored(folder)
            assert in_order.startswith(before), "a stored batch was lost or changed"
            assert readings.max() <= 1, "a shot was stored twice"
            before = in_order
            seen.update({"kills": 1, "with outputs on": bool(rack.outputs_on)})
            if readings.all():
                seen["after the last batch"] += 1
                assert not attempt(folder)[0]
                break
        assert stored(folder)[0].startswith(before)
        assert not rack.outputs_on
        # Nearly every circuit has one outcome, so shots that went to the wrong one would show.
        assert np.abs(odd_fractions(folder) - expected).mean() < 0.08
        seen["runs"] += 1
    return seen


def main() -> None:
    """Serve a rack, and soak."""
    parser = argparse.ArgumentParser(description="Kill and resume runs, and check their data.")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1, help="of the moments")
    parser.add_argument("--station", choices=["default", "qblox"], default="default")
    arguments = parser.parse_args()
    yaml = YAML(typ="safe")
    yaml.sort_base_mapping_type_on_output = False
    config, model = map(yaml.load, station_copy(arguments.station).values())
    with (
        tempfile.TemporaryDirectory() as scratch,
        Rack(RackModel.model_validate(model)) as rack,
        serve(rack) as addresses,
        ExitStack() as stack,
    ):
        for name, address in addresses.items():
            config["instruments"][name] |= {
                "address": address,
                "init": {"visalib": "@py", "terminator": "\n"},
            }
        if "cluster" in rack.twins:
            from served_cluster import serve_cluster

            port = stack.enter_context(serve_cluster(rack, "cluster"))
            config["instruments"]["cluster"] = {"type": "served_cluster.Cluster", "init": {"port": port}}
        station = Path(scratch) / "station.yaml"
        yaml.dump(config, station)
        seen = soak(arguments.kills, random.Random(arguments.seed), Path(scratch), station, rack)
    print(", ".join(f"{what}: {number}" for what, number in seen.items()))
    print("Every shot is stored and counted once, and every integrity check passed.")


if __name__ == "__main__":
    main()
