"""The simulated counts of the coverage study, which can be kept on disk for the next change to the fit."""

import hashlib
from pathlib import Path

import numpy as np
from coverage_devices import Device

from spinrb.analysis import Counts, simulate
from spinrb.analysis.counts import from_periods, rows_of
from spinrb.sequencer import Circuits, sample_circuits

_BATCHES = 10


def measure(device: Device, seed: int, cache: Path | None = None) -> Counts:
    """Simulate one experiment, with the order in time that a run would record.

    Args:
        device: The noise and the design.
        seed: Draws the sequences and the shots.
        cache: A folder in which outcomes are kept. Empty it when the sampler or the simulator changes.
    """
    circuits = sample_circuits(device.experiment.replace(seed=seed))
    periods = _outcomes(device, circuits) if cache is None else _cached_outcomes(device, circuits, cache)
    if len(periods) > 1:
        # Shots that share their noise were simulated as a single upload.
        return from_periods(circuits, periods, np.zeros(len(circuits), int))

    batch = np.arange(len(circuits)) * _BATCHES // len(circuits)
    counts = Counts.from_circuits(circuits, periods[0], batch)
    if not device.ragged:
        return counts
    has_shots = counts.shots > 0
    return Counts.from_table({name: column[has_shots] for name, column in counts.columns.items()})


def _outcomes(device: Device, circuits: Circuits) -> np.ndarray:
    """Give the outcomes in the shape (periods, circuits, outcomes)."""
    rows = rows_of(simulate(circuits, device.noise))
    if rows.periods is not None:
        return rows.periods

    # Standard benchmarking keeps two outcomes of the four that Counts.from_circuits takes.
    missing = len(circuits.protocol.outcomes) - rows.outcomes.shape[1]
    outcomes = np.pad(rows.outcomes, [(0, 0), (0, missing)])
    if device.ragged:
        rng = np.random.default_rng([circuits.experiment.seed, 2])
        kept = rng.integers(5, circuits.shots, len(circuits)) * (rng.random(len(circuits)) > 0.1)
        outcomes = [rng.multivariate_hypergeometric(*row) for row in zip(outcomes, kept, strict=True)]
    return np.array([outcomes])


def _cached_outcomes(device: Device, circuits: Circuits, cache: Path) -> np.ndarray:
    # Keys that are not given are left out, so that a new key of either file does not empty the cache.
    noise = device.noise.model_dump_json(exclude_unset=True)
    design = device.experiment.model_dump_json(exclude_unset=True)
    name = hashlib.sha256(f"{noise} {design} {device.ragged}".encode()).hexdigest()[:16]
    path = cache / f"{name}-{circuits.experiment.seed}.npy"
    if path.exists():
        return np.load(path).astype(np.int64)

    outcomes = _outcomes(device, circuits)
    cache.mkdir(parents=True, exist_ok=True)
    # Under another name until it is whole, so that an interrupted study leaves no broken file.
    partial = path.with_suffix(".partial.npy")
    np.save(partial, outcomes.astype(np.min_scalar_type(circuits.shots)))
    partial.replace(path)
    return outcomes
