"""The shots of each step as a QCoDeS dataset."""

import json
import re
from collections.abc import Generator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qcodes.dataset import InterDependencies_, ParamSpec, get_default_experiment_id, new_experiment
from qcodes.dataset.data_set import DataSet
from qcodes.dataset.sqlite.connection import AtomicConnection
from qcodes.dataset.sqlite.queries import get_last_experiment

from ..acquisition.dataset import database_at, open_database, writing
from ._result import TUNE_FORMAT
from ._trials import PlayedScan
from .fringes import QUADRATURES, Scan
from .steps import TuneStep

_TAG = "spinrb_tuneup"


@dataclass
class StepDatasets:
    """Adds one dataset to a database for each step that is played.

    Attributes:
        path: The database.
        connection: Is open on it.
        experiment_id: The experiment that the datasets belong to.
        snapshot: That of the Station, which each dataset keeps.
        simulated: Whether the spins are.
    """

    path: Path
    connection: AtomicConnection
    experiment_id: int
    snapshot: dict[str, Any]
    simulated: bool

    def store(self, step: TuneStep, number: int, played: list[PlayedScan]) -> int:
        """Store the shots of a step in the round of this number, and give the run's id."""
        about = {
            "format": TUNE_FORMAT.current,
            "step": step.name,
            "round": number,
            "simulated": self.simulated,
            "calibration": step.calibration.model_dump(mode="json"),
            "scans": [_describe(each.scan) for each in played],
        }
        variables = _shots(played) | _fringes(step, played)
        axes = {spec: tuple(columns)[:-1] for spec, columns in variables.items()}
        name = f"spinrb tune {step.name}, round {number}"
        if self.simulated:
            name += " (dry run)"
        with writing(self.path):
            dataset = DataSet(
                conn=self.connection,
                exp_id=self.experiment_id,
                name=name,
                metadata={_TAG: json.dumps(about)},
                in_memory_cache=False,
            )
            snapshot = {"station": self.snapshot}
            dataset.prepare(snapshot=snapshot, interdeps=InterDependencies_(dependencies=axes))
            for columns in variables.values():
                dataset.add_results([{spec.name: values for spec, values in columns.items()}])
            dataset.mark_completed()
        return dataset.run_id


@contextmanager
def open_experiment(path: Path, sample: str) -> Generator[tuple[AtomicConnection, int]]:
    """Give a connection to a database, and the id of the experiment that QCoDeS is set to there.

    Args:
        path: The database, which is made if need be.
        sample: The sample's name, if the database has no experiment yet.
    """
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with database_at(path) as connection:
            if get_last_experiment(connection) is None:
                new_experiment("spinrb", sample, conn=connection)
    with closing(open_database(path)) as connection:
        yield connection, get_default_experiment_id(connection)


_Variables = dict[Any, dict[Any, np.ndarray]]
"""For each variable, the values of its two axes and then its own, by their specifications."""


def _describe(scan: Scan) -> dict[str, Any]:
    return {"label": scan.label, "counts": scan.counts, "copies": scan.copies, "changes": dict(scan.changes)}


def _spec(name: str, label: str, unit: str = "") -> Any:
    return ParamSpec(name, "array", label, unit).base_version()


def _shots(played: Sequence[PlayedScan]) -> _Variables:
    """Every shot, by its circuit and its pass. The circuits of one scan follow those of the one before."""
    passes = len(played[0].readings) // played[0].scan.copies

    def joined(arrays: list[np.ndarray]) -> np.ndarray:
        return np.hstack([array.reshape(passes, -1) for array in arrays]).T

    values = {_spec("reading", "Reading", "V"): joined([each.readings for each in played])}
    shots = [each.shots for each in played if each.shots]
    if len(shots) == len(played):
        bits = [np.where(each.kept, each.bits, np.nan).astype(np.float32) for each in shots]
        values[_spec("bit", "Bit")] = joined(bits)

    variables = {}
    for spec, array in values.items():
        circuit, shot = np.indices(array.shape, np.int32)
        variables[spec] = {_spec("circuit", "Circuit"): circuit, _spec("shot", "Shot"): shot, spec: array}
    return variables


def _fringes(step: TuneStep, played: Sequence[PlayedScan]) -> _Variables:
    """The share of 1s in each scan, by its count and its quadrature."""
    variables = {}
    for each in played:
        if each.shots is None:
            continue
        name = re.sub(r"\W", "_", each.scan.label)
        spec = _spec(f"ones_{name}", f"Share of 1s, {each.scan.label}")
        counts, quarters = np.meshgrid(each.scan.counts, range(QUADRATURES), indexing="ij")
        variables[spec] = {
            _spec("repetitions", step.repeated): counts,
            _spec("quarter_turns", "Quarter turns"): quarters,
            spec: each.shots.probabilities,
        }
    return variables
