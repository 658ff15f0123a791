"""Benchmarking as a QCoDeS parameter."""

import math
from typing import Any

from qcodes.parameters import MultiParameter

from ..sequencer import Experiment
from ._run import run
from ._stored_run import Run
from .setup import StationLike


class GateFidelity(MultiParameter):
    """A parameter whose every reading is a whole run, for ``dond`` to sweep a calibration against.

    It gives ``fidelity`` (the estimate) and its ``stderr``, the bounds with statistics ``low`` and
    ``high``, and the ``run_id`` of that point's own dataset in the lab's database. Each name has
    the parameter's in front, as in ``gate_fidelity``. What the data cannot give is NaN.

    Args:
        experiment: What to play at each point. With a seed, all points play the same sequences, so
            that their differences scatter less.
        station: The live Station whose device is swept.
        name: The parameter's name.
        dry_run: As for ``run``. The simulated spins stay the same from point to point.

    Attributes:
        last_run: The latest point, with its warnings.
    """

    def __init__(
        self, experiment: Experiment, station: StationLike, name: str = "gate", *, dry_run: bool = False
    ) -> None:
        labels = {
            "fidelity": "Gate fidelity, estimate",
            "stderr": "Standard error of the estimate",
            "low": "Gate fidelity, lower bound",
            "high": "Gate fidelity, upper bound",
            "run_id": "Run",
        }
        super().__init__(
            name,
            names=[f"{name}_{key}" for key in labels],
            shapes=[()] * len(labels),
            setpoints=[()] * len(labels),
            labels=list(labels.values()),
            units=[""] * len(labels),
            # A snapshot must never drive the sample.
            snapshot_get=False,
        )
        self._experiment = experiment
        self._station = station
        self._dry_run = dry_run
        self.last_run: Run | None = None

    def get_raw(self) -> tuple[Any, ...]:
        """Play one run."""
        self.last_run = run(self._experiment, self._station, self._dry_run, progress=False)
        gate = self.last_run.result.gate
        fidelity = stderr = low = high = math.nan
        if gate and gate.estimate:
            fidelity = gate.estimate.value
            stderr = gate.estimate.stderr
        if gate and gate.narrowest:
            low, high = gate.narrowest
        return fidelity, stderr, low, high, self.last_run.run_id
