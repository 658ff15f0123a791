"""Run one of the README's two commands as it is written there: ``main`` or ``tests``.

On Windows it is changed as the README says, except that Python is the one that runs this script.
"""

import os
import subprocess
import sys
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_TELLING_WORDS = {"main": "spinrb run", "tests": "-m pytest"}


def readme_command(which: str) -> str:
    """Find the first line of the README that makes an environment and does this job."""
    lines = (_ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    commands = [line for line in lines if line.startswith("python3 -m venv")]
    command = next(line for line in commands if _TELLING_WORDS[which] in line)
    if os.name == "nt":
        command = command.replace(".venv/bin/", ".venv\\Scripts\\")
    return command.replace("python3", f'"{sys.executable}"', 1)


if __name__ == "__main__":
    finished = subprocess.run(readme_command(sys.argv[1]), shell=True, cwd=_ROOT, check=False)
    sys.exit(finished.returncode)
