"""Print the table of docs/performance.md. Name parts to measure only those."""

import argparse
import os
import platform
from importlib import import_module
from importlib.metadata import version

PARTS = ("sequences", "pulses", "fitting", "acquiring", "commands")
PACKAGES = ("numpy", "qcodes", "qiskit-experiments", "stim", "broadbean", "pygsti")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
parts = parser.parse_args().parts or PARTS
if unknown := set(parts) - set(PARTS):
    parser.error(f"unknown parts: {', '.join(unknown)}")

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
print(", ".join(f"{package} {version(package)}" for package in PACKAGES))
print("\n| Work | spinrb | Compared with | Ratio | Goal |\n|---|---|---|---|---|")
for part in parts:
    for row in import_module(f".{part}", __package__).measure():
        goal = row.goal if row.met else f"**missed:** {row.goal}"
        print(f"| {row.work} | {row.ours} | {row.other} | {row.ratio} | {goal} |", flush=True)
