"""What a tune-up has found, and what can be done with it."""

import math
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from ..acquisition.setup import ResolvedStation
from ..core import InputError, StoredFormat, StrPath
from ..drivers.link import Timing
from ..drivers.station import DotDevice, FileStation, loaded_instrument
from ..sequencer.device import Calibration
from ._settings import set_parameters, with_values
from ._station_file import write_station
from .fringes import PhaseFit

TUNE_FORMAT = StoredFormat()
"""That of tune.json, and of the metadata of a step's dataset."""

SIMULATED = "These values are simulated, not measured. Do not play them on a sample."


def difference(new: float, old: float, unit: str) -> float:
    """Subtract two values of a setting. Phases differ by at most π."""
    return math.remainder(new - old, math.tau) if unit == "rad" else new - old


@dataclass(frozen=True)
class TunedValue:
    """One setting, before and after.

    Attributes:
        setting: The path of the device's parameter, such as ``q1.frequency``.
        unit: That of the other three.
        old: What the Station had.
        new: What the last round found.
        stderr: Its standard error, from the scatter between passes.
    """

    setting: str
    unit: str
    old: float
    new: float
    stderr: float

    @property
    def change(self) -> float:
        """The new value less the old one. That of a phase is within ±π."""
        return difference(self.new, self.old, self.unit)

    def written(self, value: float) -> str:
        """Write a value to two digits of the standard error."""
        decimals = 1 - math.floor(math.log10(self.stderr)) if self.stderr else 7
        return f"{value:.{max(decimals, 0)}f}"


@dataclass(frozen=True)
class StepRecord:
    """One step of one round.

    Attributes:
        step: Its name.
        round: The round's number, from 1.
        run_id: That of the dataset with its shots.
        fits: One for each of its scans, as far as they could be fitted.
    """

    step: str
    round: int
    run_id: int
    fits: list[PhaseFit]


@dataclass(frozen=True, repr=False)
class TuneResult:
    """A tune-up that has ended well. The device is as it was until ``apply`` is called.

    Attributes:
        qubits: The names of those that were tuned.
        values: A row for each setting.
        records: Each step of each round, with its fits.
        converged: Whether the last round changed nothing by more than its error.
        simulated: Whether the spins were simulated.
        warnings: What did not converge, and what is left to tune.
        timing: The uploads, and where the time went.
        database: Holds the dataset of each record.
    """

    qubits: tuple[str, ...]
    values: tuple[TunedValue, ...]
    records: tuple[StepRecord, ...]
    converged: bool
    simulated: bool
    warnings: tuple[str, ...]
    timing: Timing
    database: Path
    _station: ResolvedStation = field(compare=False)

    def __getitem__(self, setting: str) -> TunedValue:
        return {value.setting: value for value in self.values}[setting]

    def __repr__(self) -> str:
        return self.summary()

    @property
    def rounds(self) -> int:
        """How many rounds were played."""
        return self.records[-1].round

    @property
    def calibration(self) -> Calibration:
        """The calibration that the tune-up started from, with the new values."""
        return with_values(self._station.calibration, self._new_values())

    def apply(self) -> None:
        """Set the new values on the device of the live Station that was tuned.

        Raises:
            InputError: The Station was given as files, or is real while the values are simulated.
        """
        resolved = self._station
        if isinstance(resolved.station, FileStation):
            raise InputError("The Station was read from files, so there is no live device. Use write(path).")
        if self.simulated and not resolved.simulated:
            raise InputError("The values are from a dry run, and the device is real. Tune without dry_run.")
        with loaded_instrument(resolved.station, resolved.device_name) as device:
            assert isinstance(device, DotDevice)
            set_parameters(device, self._new_values())

    def write(self, path: StrPath) -> None:
        """Write a copy of the Station file that holds the device, with the new values in it.

        Raises:
            InputError: The file exists, or no file describes the device as it was tuned.
        """
        heading = [f"Tuned by spinrb on {datetime.now():%Y-%m-%d %H:%M}: {', '.join(self.qubits)}."]
        if self.simulated:
            heading.append(SIMULATED)
        write_station(self._station, self._new_values(), Path(path), heading)

    def summary(self) -> str:
        """Give the table of old values, new values and errors as text."""
        ending = "converged" if self.converged else "not converged"
        lines = [f"Tune-up of {' and '.join(self.qubits)}: {ending} after {self.rounds} round(s)"]
        width = max(len(value.setting) for value in self.values)
        lines.append(f"{'Setting':{width}} {'Old':>13} {'New':>13} {'Error':>9}")
        for value in self.values:
            old, new, error = map(value.written, (value.old, value.new, value.stderr))
            lines.append(f"{value.setting:{width}} {old:>13} {new:>13} {error:>9} {value.unit}")
        whose = " by the simulated rack's clock" if self.simulated else ""
        lines.append(f"Time{whose}: {self.timing.summary()}")
        if self.simulated:
            lines.append(SIMULATED)
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """Give it as plain JSON, without the fits."""
        datasets = [{"step": each.step, "round": each.round, "run_id": each.run_id} for each in self.records]
        return {
            "format": TUNE_FORMAT.current,
            "qubits": list(self.qubits),
            "simulated": self.simulated,
            "converged": self.converged,
            "rounds": self.rounds,
            "values": [asdict(value) for value in self.values],
            "warnings": list(self.warnings),
            "timing": asdict(self.timing),
            "datasets": datasets,
        }

    def _new_values(self) -> dict[str, float]:
        return {value.setting: value.new for value in self.values}
