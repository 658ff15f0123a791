"""Does the installed spinrb give what an earlier one gave, for the same seeds?

    python benchmarks/compare_release.py 957dcfb            # a git revision
    python benchmarks/compare_release.py old/bin/python     # or another environment's interpreter

Both sides check, export and run the three shipped stations, and simulate each protocol. Exports and counts
must agree byte for byte, and figures to the last digit. A JSON key that only the installed side has is
listed, and is no difference. What the earlier side gave is kept under build/, so it is computed once.
"""

import argparse
import contextlib
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
STATIONS = ("default", "watson", "lab")
DEFAULT_SIZE = "seed: 1\n"
SMALL_SIZE = "lengths: [1, 3, 8, 20]\nsequences: 4\nshots: 10\nseed: 1\n"
PROTOCOLS = {
    "two-for-one": "readout: spins\n",
    "per-shot": "paulis: per-shot\n",
    "simultaneous": "protocol: simultaneous\n",
    "standard": "protocol: standard\ngate: CZ\n",
    "cnot-dihedral": "protocol: cnot-dihedral\nqubits: 3\nreadout: spins\n",
    "custom": "protocol: custom\nqubits: 1\ngenerators: [T, X]\n",
}
NOISE = "sx: {random_unitary: 0.997}\nlayer: {depolarizing: 0.02}\nreadout: 0.03\n"


def commands() -> Iterator[str]:
    """Write the input files into the current folder, and give each command to compare."""
    Path("noise.yaml").write_text(NOISE, encoding="utf-8")
    for station in STATIONS:
        yield f"station {station}"
        given = f"experiment.yaml --station {station}.yaml"
        yield f"check {given} --dry-run --json"
        yield f"export {given} --format awg --out out"
        yield f"export {given} --format pulses --out out"
        yield f"run {given} --dry-run --out out --json"
    for name, keys in PROTOCOLS.items():
        Path(f"{name}.yaml").write_text(SMALL_SIZE + keys, encoding="utf-8")
        yield f"export {name}.yaml --format qasm3 --out out"
        yield f"simulate {name}.yaml --noise noise.yaml --out out --json"
        yield "analyze counts.csv --method paper --json"
        yield "analyze counts.csv"


def outcome_of(command: str) -> dict[str, Any]:
    """Call the command line in this process. Give what it printed, and a hash of each file it exported."""
    from spinrb.cli import main

    sys.argv = ["spinrb", *command.split()]
    printed, errors = io.StringIO(), io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(errors):
            main()
    except SystemExit as stopped:
        if stopped.code:
            raise RuntimeError(f"spinrb {command} failed: {errors.getvalue()}") from None
    # Datasets, reports and plots hold the date or the libraries' versions.
    files = sorted(Path("out").rglob("*") if command.startswith("export") else Path("out").glob("counts.csv"))
    hashes = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files if file.is_file()}
    if Path("out").exists():
        Path("out/counts.csv").replace("counts.csv")
        shutil.rmtree("out")
    text = printed.getvalue()
    return {"printed": json.loads(text) if "--json" in command else text.splitlines(), "files": hashes}


def record(experiment: str, destination: Path) -> None:
    """Store the outcome of every command, as this interpreter's spinrb gives it in the current folder."""
    Path("experiment.yaml").write_text(experiment, encoding="utf-8")
    outcomes = {f"{number}. {command}": outcome_of(command) for number, command in enumerate(commands(), 1)}
    destination.write_text(json.dumps(outcomes), encoding="utf-8")


def outcomes_from(python: str, experiment: str, revision: str | None = None) -> dict[str, Any]:
    """Record in a new process. With a revision, its source takes the place of the installed one."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = dict(os.environ)
        if revision:
            environment["PYTHONPATH"] = str(unpack(revision, folder))
        arguments = [python, str(Path(__file__).resolve()), "--record", experiment]
        subprocess.run(arguments, cwd=folder, env=environment, check=True)
        return json.loads((folder / "outcomes.json").read_text(encoding="utf-8"))


def unpack(revision: str, folder: Path) -> Path:
    """Lay a revision's packages out as they are installed, and give the folder to import them from."""
    source, packages = folder / "source", folder / "packages"
    with tarfile.open(fileobj=io.BytesIO(git("archive", revision))) as archive:
        archive.extractall(source, filter="data")
    project = tomllib.loads((source / "pyproject.toml").read_text(encoding="utf-8"))
    for package, path in project["tool"]["setuptools"]["package-dir"].items():
        shutil.copytree(source / path, packages.joinpath(*package.split(".")))
    return packages


def git(*arguments: str) -> bytes:
    """Give what git prints."""
    return subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout


def earlier_outcomes(earlier: str, experiment: str, *, refresh: bool) -> dict[str, Any]:
    """Give the outcomes of a revision or of an interpreter, from the cache if it has them."""
    if Path(earlier).is_file():
        python, revision = str(Path(earlier).absolute()), None
    else:
        python, revision = (
            sys.executable,
            git("rev-parse", "--verify", f"{earlier}^{{commit}}").decode().strip(),
        )
    key = hashlib.sha256(f"{python} {revision} {experiment}".encode() + Path(__file__).read_bytes())
    cache = ROOT / "build" / "compare_release" / f"{key.hexdigest()[:16]}.json"
    if refresh or not cache.exists():
        cache.parent.mkdir(parents=True, exist_ok=True)
        cache.write_text(json.dumps(outcomes_from(python, experiment, revision)), encoding="utf-8")
    return json.loads(cache.read_text(encoding="utf-8"))


def leaves(value: Any, path: tuple[str, ...] = ()) -> dict[tuple[str, ...], str]:
    """Give each number or text inside JSON by its path. A list's length is one of them."""
    if isinstance(value, list):
        value = {"length": len(value)} | dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: repr(value)}
    found = {}
    for key, item in value.items():
        found |= leaves(item, (*path, str(key)))
    return found


def compare(earlier: dict[str, Any], installed: dict[str, Any]) -> int:
    """Print what differs, and count it."""
    before, after = leaves(earlier), leaves(installed)
    added = [path for path in after if path not in before]
    different = [path for path in before if before[path] != after.get(path)]
    different += [path for path in added if path[1] == "files"]
    for path in different:
        print(f"{' / '.join(path)}\n  was {before.get(path, 'missing')}\n  is  {after.get(path, 'missing')}")
    if new_keys := sorted({path[2] for path in added if path[1] == "printed"}):
        print(f"New JSON keys, or more within: {', '.join(new_keys)}")
    files = sum(path[1] == "files" for path in before)
    print(
        f"{len(earlier)} commands, {files:,} files, {len(before) - files:,} values: {len(different)} differ"
    )
    return len(different)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("earlier", nargs="?", default="957dcfb", help="a git revision, or an interpreter")
    parser.add_argument("--small", action="store_true", help="a small experiment in place of the default one")
    parser.add_argument("--refresh", action="store_true", help="compute the earlier side again")
    parser.add_argument("--record", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.record:
        record(options.record, Path("outcomes.json"))
    else:
        size = SMALL_SIZE if options.small else DEFAULT_SIZE
        old = earlier_outcomes(options.earlier, size, refresh=options.refresh)
        sys.exit(1 if compare(old, outcomes_from(sys.executable, size)) else 0)
