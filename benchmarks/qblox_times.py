"""The default experiment on the AWG's rack and on the Cluster's, side by side.

    python benchmarks/qblox_times.py

Compiling is in CPU seconds, from the circuits to every upload, with all checks. The other times are by
the simulated rack's clock. Of its link speeds only the AWG's uploads follow a measurement.
"""

import tempfile
import time

from spinrb.acquisition import run
from spinrb.acquisition.setup import resolve_station
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.station_configs import station_file

EXPERIMENT = Experiment(seed=1)


def measure(name: str) -> dict[str, float]:
    """Compile the experiment for a shipped station, and run it dry."""
    resolved = resolve_station(station_file(name))
    circuits = sample_circuits(resolved.complete(EXPERIMENT))
    start = time.process_time()
    compiled = resolved.compile_circuits(circuits)
    checked = time.process_time()
    for upload in compiled.uploads:
        compiled.encode(upload)
    encoded = time.process_time()

    with tempfile.TemporaryDirectory() as folder:
        timing = run(EXPERIMENT, station_file(name), out=f"{folder}/run", dry_run=True, progress=False).timing
    return {
        "Uploads": timing.uploads,
        "Megabytes": timing.upload_bytes / 1e6,
        "Compiling, before the run (s)": checked - start,
        "Encoding, during the run (s)": encoded - checked,
        "Playing (s)": timing.playing,
        "Both over playing": (encoded - start) / timing.playing,
        "Loading (s)": timing.loading,
        "Reading (s)": timing.reading,
        "The whole run, with compiling (s)": timing.duration + checked - start,
    }


def main() -> None:
    """Print the table."""
    awg = measure("default")
    cluster = measure("qblox")
    print("| | AWG5014C | Cluster |\n|---|---|---|")
    for label in awg:
        print(f"| {label} | {awg[label]:.3g} | {cluster[label]:.3g} |")


if __name__ == "__main__":
    main()
