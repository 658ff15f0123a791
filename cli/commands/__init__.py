"""One module for each command. Each imports the library only when it is called, so that ``--help`` is quick.

A command's docstring is its help, and the annotations of its arguments describe its options.
"""

from ._analyze import analyze
from ._check import check
from ._export import export
from ._plan import plan
from ._resume import resume
from ._run import run
from ._simulate import simulate
from ._station import station
from ._tune import tune

COMMANDS = (analyze, check, export, plan, resume, run, simulate, station, tune)

__all__ = ["COMMANDS"]
