"""Playing scans with trial values, each of which is held against every limit first."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..acquisition.play import Session, plan_batches
from ..acquisition.readout import ReadShots, read_shots, to_readings
from ..acquisition.setup import ResolvedStation
from ..core import noting, refuse
from ..drivers.controllers import CompiledPulses
from ..drivers.station import DotDevice
from ..sequencer.device import Calibration
from ..sequencer.gates import SX
from ..sequencer.render import neighbour_problems
from ..sequencer.schedule import schedule_gates
from ._settings import station_limit_problems, with_values
from .fringes import QUADRATURES, Scan, ScanBits


@dataclass(frozen=True)
class PlayedScan:
    """A scan with its shots.

    Attributes:
        scan: What was played.
        readings: Those of the scan's qubit in volts, shape (shots, counts, quadratures).
        shots: Their bits, or None if no threshold could be found.
    """

    scan: Scan
    readings: NDArray[np.float32]
    shots: ScanBits | None


@dataclass(frozen=True)
class Trials:
    """Compiles and plays the pulses of some qubits, with other values than the Station has.

    Attributes:
        station: Has the calibration to start from, and the controller.
        device: Its dot device, whose parameters may have limits. It is never changed.
        qubits: The names of those that are tuned.
        shots: Of each circuit.
    """

    station: ResolvedStation
    device: DotDevice
    qubits: tuple[str, ...]
    shots: int

    def check(self, values: Mapping[str, float]) -> CompiledPulses:
        """Compile each native gate as a run would play it with these values.

        Raises:
            InputError: Lists every limit that they are beyond.
        """
        whole = with_values(self.station.calibration, values)
        part = whole.part(self.qubits)
        device = part.device
        gates = [SX.on(position) for position in range(len(device.qubits))]
        for pair in device.pairs:
            gates.append(pair.entangler.on(*pair.qubits))

        problems = list(station_limit_problems(self.device, values))
        problems += neighbour_problems(whole, part)
        compiled = None
        with noting(problems):
            pulses = schedule_gates([gates], device)
            compiled = self.station.controller.compile(pulses, part)
        refuse(problems)
        assert compiled is not None
        return compiled

    def play(self, session: Session, values: Mapping[str, float], scans: Sequence[Scan]) -> list[PlayedScan]:
        """Play scans in one upload if it holds them, and threshold their shots.

        Args:
            session: Plays them, with its retries.
            values: Those to use in place of the Station's, by the paths of their parameters.
            scans: The result has one entry for each, in this order.

        Raises:
            InputError: A pulse would be beyond a limit. None was played.
        """
        self.check(values)
        whole = with_values(self.station.calibration, values)
        part = whole.part(self.qubits)
        trial = _for_trials(part, self.qubits)
        device = trial.device
        positions = [device.qubit_names.index(name) for name in self.qubits]
        circuits = []
        for scan in scans:
            circuits += scan.circuits()
        pulses = schedule_gates(circuits, device, positions, group_size=QUADRATURES)
        compiled = self.station.controller.compile(pulses, trial)
        readings = self._readings(session, compiled)
        shots = read_shots(readings, part, self.qubits)

        played = []
        start = 0
        for scan in scans:
            stop = start + scan.copies * len(scan.counts) * QUADRATURES
            played.append(self._shots_of(scan, shots, slice(start, stop)))
            start = stop
        return played

    def _readings(self, session: Session, compiled: CompiledPulses) -> NDArray[np.complex64]:
        """Play every circuit, and give the readings in the shape (records, passes, circuits)."""
        calibration = compiled.calibration
        circuits = len(compiled.pulses)
        shape = (len(calibration.records), self.shots, circuits)
        readings = np.empty(shape, np.complex64)
        none_played = np.zeros(circuits, np.int64)
        batches = plan_batches(compiled, none_played, self.shots)
        with closing(session.play(compiled, batches)) as played:
            for batch, records in played:
                by_shot = records.reshape(len(batch), -1, *records.shape[1:])
                new = to_readings(by_shot, calibration, compiled.capture.point_duration)
                passes = slice(batch.shots.start, batch.shots.stop)
                in_upload = slice(batch.circuits.start, batch.circuits.stop)
                readings[:, passes, in_upload] = new.reshape(-1, len(batch.shots), len(batch.circuits))
        return readings

    def _shots_of(self, scan: Scan, shots: ReadShots, circuits: slice) -> PlayedScan:
        shape = (self.shots * scan.copies, len(scan.counts), QUADRATURES)
        readings = shots.readings[scan.qubit][:, circuits].reshape(shape)
        if not shots.bits:
            return PlayedScan(scan, readings, None)
        bits = shots.bits[scan.qubit][:, circuits].reshape(shape)
        kept = shots.prepared[:, circuits].reshape(shape)
        return PlayedScan(scan, readings, ScanBits(bits, kept))


def _for_trials(part: Calibration, qubits: tuple[str, ...]) -> Calibration:
    """Keep every pulse as it is, but leave their order to the circuits.

    None of these qubits is flipped before the gates, no two pulses overlap, and a CZ is one bare
    exchange pulse. Any other qubit is treated as in a run.
    """
    content = part.model_dump()
    prepared = dict(zip(part.qubits, part.preparation.state, strict=True))
    to_flip = prepared | dict.fromkeys(qubits, "0")
    content["preparation"]["state"] = "".join(to_flip.values())
    content["drive"] = "in-turn"
    for pair in [content["exchange"], *content["pairs"].values()]:
        if pair and pair["recipe"] == "decoupled-cz":
            pair["recipe"] = "cz"
    return Calibration(**content)
