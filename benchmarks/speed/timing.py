"""How a piece of work is timed, and how a figure is reported."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

# A child inherits its parent's peak memory, so commands are started from a small process of their own.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Row:
    """One line of the table: what was measured, the two sides' figures, their ratio, and the goal."""

    work: str
    ours: str
    other: str
    ratio: str
    goal: str
    met: bool


def seconds(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The median time of one call of each piece of work.

    They take turns, so that a drifting machine slows all alike. In its turn each is called for at
    least 0.2 s, as ``timeit`` does, so that a quick one is not timed on caches that another has filled.
    """
    times: list[list[float]] = [[] for _ in works]
    for _ in range(1 + rounds):
        for work, taken in zip(works, times, strict=True):
            gc.collect()
            start, calls = time.perf_counter(), 0
            while (elapsed := time.perf_counter() - start) < 0.2:
                work()
                calls += 1
            taken.append(elapsed / calls)
    return [median(taken[1:]) for taken in times]  # the first round warms up


def faster(work: str, ours: float, peer: str, theirs: float, goal: float) -> Row:
    """Compare two times, where we are to be ``goal`` times as fast."""
    ratio = theirs / ours
    return Row(work, clock(ours), f"{peer}: {clock(theirs)}", f"{ratio:,.1f}×", f"{goal:g}×", ratio >= goal)


def clock(time: float) -> str:
    """Seconds or milliseconds, to three digits."""
    return f"{time:.3g} s" if time >= 1 else f"{time * 1e3:.3g} ms"


def whole_process(command: Sequence[str]) -> tuple[float, float]:
    """The seconds and the peak bytes of a command, from start to exit. Needs Linux."""
    printed = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command], capture_output=True, check=True
    ).stdout
    taken, kibibytes = map(float, printed.split())
    return taken, kibibytes * 1024
