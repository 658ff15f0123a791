"""The decay curves of a run, in small datasets of their own that grow as it plays."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from qcodes.dataset import InterDependencies_, ParamSpec
from qcodes.dataset.data_set import DataSet

from ._database import columns_of_runs
from ._header import DECAYS_TAG

_SHOTS = "shots"


class CurveName(NamedTuple):
    """Names one decay curve, by its stage and the label of its sector."""

    stage: str
    sector: str

    @property
    def variable(self) -> str:
        """Its name in the dataset, such as ``interleaved_12_ZZ``."""
        return re.sub(r"\W", "_", f"{self.stage}_{self.sector}", flags=re.ASCII)


class DecayWriter:
    """Finds or makes the datasets with a run's curves, and adds to them. Both need a transaction.

    Curves with the same lengths share a dataset, since QCoDeS exports only variables with the same axis
    to one table. For most experiments there is just one.

    Args:
        run: The dataset of the shots, which those of the curves name as their parent.
        lengths: Those that each curve will have in the end.
    """

    def __init__(self, run: DataSet, lengths: Mapping[CurveName, Sequence[int]]) -> None:
        self._curves: dict[tuple[int, ...], list[CurveName]] = defaultdict(list)
        for curve, own_lengths in lengths.items():
            self._curves[tuple(own_lengths)].append(curve)
        self._datasets = find_decays(run) or [_create(run, curves) for curves in self._curves.values()]
        for dataset in self._datasets:
            # A lab may have marked it as completed when tidying up.
            dataset.completed = False

    def add(self, shots: int, means: Mapping[CurveName, Mapping[int, float]]) -> None:
        """Add the curves as they stand. Rows are only ever added, since a live plot looks for nothing else.

        Args:
            shots: How many the run has stored.
            means: Each curve's mean at each length, as far as it has one yet.
        """
        for dataset, (lengths, curves) in zip(self._datasets, self._curves.items(), strict=True):
            rows = []
            for length in lengths:
                row = {curve.variable: means.get(curve, {}).get(length, np.nan) for curve in curves}
                rows.append({"length": length, _SHOTS: shots, **row})
            dataset.add_results(rows)


def find_decays(run: DataSet) -> list[DataSet]:
    """Give the datasets with a run's curves, on the run's own connection."""
    connection = run.conn
    if DECAYS_TAG not in columns_of_runs(connection):
        return []
    query = f"SELECT run_id FROM runs WHERE {DECAYS_TAG} = ? ORDER BY run_id"
    run_ids = connection.execute(query, (run.guid,)).fetchall()
    return [DataSet(conn=connection, run_id=run_id, in_memory_cache=False) for (run_id,) in run_ids]


def _create(run: DataSet, curves: list[CurveName]) -> DataSet:
    length = ParamSpec("length", "numeric", "Sequence length").base_version()
    axes = {}
    for curve in curves:
        label = f"Mean of sector {curve.sector}, {curve.stage}"
        axes[ParamSpec(curve.variable, "numeric", label).base_version()] = (length,)
    axes[ParamSpec(_SHOTS, "numeric", "Shots of the run so far").base_version()] = (length,)

    dataset = DataSet(
        conn=run.conn,
        exp_id=run.exp_id,
        name=f"{run.name}: decays",
        metadata={DECAYS_TAG: run.guid},
        in_memory_cache=False,
    )
    link = {"tail": run.guid, "edge_type": "analysis", "description": "The shots behind these curves"}
    dataset.prepare(snapshot={}, interdeps=InterDependencies_(dependencies=axes), parent_datasets=[link])
    # QCoDeS would otherwise bar background writing to this database until the run is completed.
    dataset._ensure_dataset_written()
    return dataset
