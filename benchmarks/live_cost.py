"""What does the live result add to a run, on a simulated rack that takes real time?

    python benchmarks/live_cost.py [ROUNDS]

Each round plays the default experiment with 14 sequences, in about two minutes, with nothing shown, as in a
terminal, and as in a notebook. The last two also have ``on_batch`` and a goal that is never reached, so
every batch is fitted.

Two figures are given. The wall time, as the least of all rounds, needs a quiet machine. The processor time
of the thread that fits and draws does not, and is the most by which it can hold up the others.
"""

import sys
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import Mock, patch

from qcodes.dataset import initialised_database_at, new_experiment

from spinrb.acquisition import run
from spinrb.acquisition.live import LiveResult, _display
from spinrb.sequencer import Experiment
from spinrb.station_configs import station_copy

_MODES = ("nothing shown", "terminal", "notebook")


def write_station(folder: Path) -> Path:
    """Copy the default station, with a rack that takes real time."""
    for name, text in station_copy("default").items():
        addition = "\nreal_time: true\n" if name.endswith("-model.yaml") else ""
        (folder / name).write_text(text + addition, encoding="utf-8")
    return folder / "default.yaml"


def play(station: Path, mode: str) -> tuple[float, float, float]:
    """Give the seconds of a run by the wall and by the rack's clock, and those of its live thread."""
    options = {"on_batch": lambda result: None, "until_stderr": 1e-9}
    if mode == "nothing shown":
        options = {"progress": False}
    picture = Mock() if mode == "notebook" else None
    spent = []
    watch = LiveResult._watch

    def timed_watch(live: LiveResult) -> None:
        watch(live)
        spent.append(time.thread_time())

    with (
        patch.object(LiveResult, "_watch", timed_watch),
        patch.object(_display, "_place_in_notebook", return_value=picture),
    ):
        began = time.perf_counter()
        finished = run(Experiment(sequences=14, seed=1), station, **options)
        return time.perf_counter() - began, finished.timing.duration, sum(spent)


def main() -> None:
    """Print the table."""
    rounds = int(sys.argv[1]) if len(sys.argv) > 1 else 2
    times = {mode: [] for mode in _MODES}
    with (
        TemporaryDirectory() as folder,
        initialised_database_at(Path(folder) / "lab.db"),
        closing(new_experiment("live", "simulated").conn),
    ):
        # A first run pays for the imports, which every run with a report needs.
        run(Experiment(lengths=[1, 4, 16], sequences=2, seed=1), out=Path(folder) / "first", progress=False)
        station = write_station(Path(folder))
        for mode in _MODES * rounds:
            times[mode].append(play(station, mode))

    unwatched, _, _ = min(times["nothing shown"])
    print("| Run | Wall time | Added | Rack's time | Live thread's processor time, of the rack's time |")
    print("|---|---|---|---|---|")
    for mode, own in times.items():
        wall, rack, live = min(own)
        added = wall / unwatched - 1
        print(f"| {mode} | {wall:.1f} s | {added:+.1%} | {rack:.1f} s | {live:.2f} s, {live / rack:.1%} |")


if __name__ == "__main__":
    main()
