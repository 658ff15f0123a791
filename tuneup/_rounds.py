"""The order of the steps, repeated until no value changes by more than its error."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from ..core import InputError
from ..sequencer.device import Calibration
from ._result import StepRecord, TunedValue, difference
from ._settings import value_of, with_values
from ._trials import PlayedScan
from .fringes import PhaseFit, Scan, TuneError, fit_phase
from .steps import STEPS, Finding, TuneStep

Play = Callable[[dict[str, float], list[Scan]], list[PlayedScan]]
"""Plays scans with some values in place of the Station's."""

Store = Callable[[TuneStep, int, list[PlayedScan]], int]
"""Stores the shots of a step and the number of its round, and gives the id of their dataset."""

# A change is within its error up to so many standard errors of the difference between two rounds.
_SIGMAS = 3

# A fringe that dies after a few repetitions amplifies little. The next round makes up for that with more
# shots, to bring the angle's error down to so many radians.
_ANGLE_STDERR = 0.04
_MOST_COPIES = 12

_ONE_PEAK = (
    "There is no signal in the readout: its histogram shows one peak. Check that the source is on, the I "
    "and Q cables, the qubits' frequencies, the readout point and the sensor."
)


class Rounds:
    """The state of a tune-up. It knows only the shots that ``play`` gives it.

    Args:
        start: The calibration of the whole device.
        qubits: The names of those to tune.
        steps: The names of the steps to take, in order.

    Attributes:
        records: Each step that has been played, a failed one included.
    """

    def __init__(self, start: Calibration, qubits: tuple[str, ...], steps: Sequence[str]) -> None:
        self.records: list[StepRecord] = []
        self._start = start
        self._qubits = qubits
        self._findings: dict[str, Finding] = {}
        self._reaches: dict[str, float] = {}
        self._last_played: dict[tuple[str, str], tuple[Scan, PhaseFit]] = {}
        self._steps = [name for name in steps if self._step(name).settings()]

    @property
    def steps(self) -> list[str]:
        """The names of the steps that have something to tune on these qubits."""
        return self._steps

    @property
    def settings(self) -> list[str]:
        """The paths of all that those steps tune."""
        settings = []
        for name in self._steps:
            settings += self._step(name).settings()
        return settings

    @property
    def values(self) -> dict[str, float]:
        """The latest value of each setting that has been measured."""
        return {setting: finding.value for setting, finding in self._findings.items()}

    def table(self) -> tuple[TunedValue, ...]:
        """Give each of those beside the value that the tune-up started from."""
        rows = []
        for setting, finding in self._findings.items():
            old = value_of(setting, self._start)
            rows.append(TunedValue(setting, finding.unit, old, finding.value, finding.stderr))
        return tuple(rows)

    def take_round(self, number: int, play: Play, store: Store) -> list[str]:
        """Take every step once, and name the settings that need another round.

        Args:
            number: The round's, from 1.
            play: Is called once for each upload.
            store: Is called once for each step, before its shots are fitted.

        Raises:
            TuneError: A step failed.
        """
        unsettled = []
        for names in self._groups(is_first_round=number == 1):
            steps = [self._step(name) for name in names]
            scans = [self._scans_of(step) for step in steps]
            played = self._play(play, scans)

            # All shots are stored before any fit can fail.
            stored = []
            for step, own in zip(steps, played, strict=True):
                run_id = store(step, number, own)
                stored.append((step, own, run_id))

            for step, own, run_id in stored:
                record = StepRecord(step.name, number, run_id, fits=[])
                self.records.append(record)
                findings = self._measure(step, own, record.fits)
                unsettled += self._accept(findings, step.calibration)
        return unsettled

    def _step(self, name: str) -> TuneStep:
        calibration = with_values(self._start, self.values)
        earlier = dict(self._findings)
        return STEPS[name](calibration, self._qubits, earlier)

    def _scans_of(self, step: TuneStep) -> list[Scan]:
        scans = []
        for scan in step.scans():
            last = self._last_played.get((step.name, scan.label))
            scans.append(_adapted(scan, *last) if last else scan)
        return scans

    def _groups(self, *, is_first_round: bool) -> list[list[str]]:
        """Put steps into one upload unless one waits for another. After a round, few need to."""
        groups: list[list[str]] = [[]]
        for name in self._steps:
            waits_for = STEPS[name].needs if is_first_round else STEPS[name].follows
            if set(waits_for) & set(groups[-1]):
                groups.append([])
            groups[-1].append(name)
        return groups

    def _play(self, play: Play, scans_by_step: list[list[Scan]]) -> list[list[PlayedScan]]:
        """Play together all scans that follow each other with the same values."""
        scans = [scan for own in scans_by_step for scan in own]
        played = []
        for changes, alike in groupby(scans, key=lambda scan: scan.changes):
            values = {**self.values, **changes}
            try:
                played += play(values, list(alike))
            except InputError as error:
                raise beyond_limits(error) from None

        by_step = []
        for own in scans_by_step:
            by_step.append(played[: len(own)])
            del played[: len(own)]
        return by_step

    def _measure(self, step: TuneStep, played: list[PlayedScan], fits: list[PhaseFit]) -> list[Finding]:
        """Find a step's values. Each fit is added to ``fits`` at once, so that a poor one is reported."""
        try:
            for each in played:
                if each.shots is None:
                    raise TuneError(_ONE_PEAK)
                fit = fit_phase(each.scan, each.shots)
                fits.append(fit)
                fit.require_straight()
                self._last_played[step.name, fit.label] = (each.scan, fit)
            findings = step.findings(fits)
            for finding in findings:
                self._require_within_reach(finding)
        except TuneError as error:
            raise TuneError(f"The {step.name} step stopped the tune-up. {error}") from None
        return findings

    def _accept(self, findings: list[Finding], played_with: Calibration) -> list[str]:
        """Take the new values, and name those that need another round."""
        unsettled = []
        for finding in findings:
            setting = finding.setting
            present = value_of(setting, played_with)
            change = difference(finding.value, present, finding.unit)
            before = self._findings.get(setting, finding)
            noise = math.hypot(finding.stderr, before.stderr)
            has_moved = abs(change) > _SIGMAS * noise

            is_first = before is finding
            needs_more_shots = is_first and finding.angle_stderr > _ANGLE_STDERR
            if has_moved or needs_more_shots:
                unsettled.append(setting)
            self._findings[setting] = finding
        return unsettled

    def _require_within_reach(self, finding: Finding) -> None:
        # The first reach stays, so that many small changes cannot add up to a large one.
        reach = self._reaches.setdefault(finding.setting, finding.reach)
        change = finding.value - value_of(finding.setting, self._start)
        if abs(change) > reach:
            raise TuneError(
                f"{finding.setting} would change by {change:+.3g} {finding.unit}, and a tune-up changes it "
                f"by at most {reach:.3g} {finding.unit}. Measure it roughly again, and enter that value."
            )


def _adapted(scan: Scan, last: Scan, fit: PhaseFit) -> Scan:
    """Give a scan more shots if its last fit was imprecise, and then only the counts that had a fringe."""
    shortfall = fit.stderr / _ANGLE_STDERR
    wanted = math.ceil(last.copies * shortfall**2)
    if wanted <= 1:
        return scan
    followed = len(fit.counts)
    copies = min(wanted, _MOST_COPIES)
    return replace(scan, counts=scan.counts[:followed], copies=copies)


def beyond_limits(error: InputError) -> TuneError:
    """Explain that the values which the steps have found are refused."""
    return TuneError(
        f"The tuned pulses would be beyond a limit, and were not played: {error}\n"
        "The gate needs that much area, so lengthen its duration as you lower its amplitude, and tune again."
    )
