"""The result of a run so far, worked out beside the playing."""

import logging
import threading
from collections.abc import Callable
from typing import Self

import numpy as np

from ...analysis import Result, analyze
from ...core import InputError
from ..dataset import StoppedBy
from ..readout import Tally
from ._display import Display
from ._goal import is_precise_enough
from ._ration import Ration

_log = logging.getLogger(__name__)

OnBatch = Callable[[Result], object]
"""A user's function, which gets the result so far and returns ``True`` to stop the run."""


def check_on_batch(on_batch: object) -> None:
    """Refuse before the run what would otherwise fail after its first batch."""
    if on_batch is not None and not callable(on_batch):
        raise InputError(f"on_batch is {on_batch!r}. Give a function that takes the result so far.")


class LiveResult:
    """Analyses the newest shots in a thread, shows the result, and says when the run should stop.

    Nobody waits for the thread while the run plays. If it falls behind, it skips to the newest shots.
    The end of the ``with`` block waits for it to deal with the last, unless an exception is on its way.

    Args:
        display: Shows each result.
        on_batch: Gets each result, until it returns ``True`` or raises.
        until_stderr: The standard error at which the run may stop.

    Attributes:
        is_wanted: Whether anything has a use for the results. If not, no shots need be offered.
    """

    def __init__(self, display: Display, on_batch: OnBatch | None, until_stderr: float | None) -> None:
        self._display = display
        self._on_batch = on_batch
        self._goal = until_stderr
        self._needs_each_batch = on_batch is not None or until_stderr is not None
        self.is_wanted = display.shown or self._needs_each_batch

        self._changed = threading.Condition()
        self._newest: Tally | None = None
        self._is_ending = False
        self._is_abandoned = False
        self._fitting = Ration()

        self._seems_precise = False
        self._was_asked_to_stop = False
        self._error: BaseException | None = None
        # A user's function that hangs must not keep the process alive after Ctrl-C.
        self._thread = threading.Thread(target=self._watch, name="spinrb-live", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        with self._changed:
            self._is_ending = True
            self._is_abandoned = error is not None
            self._changed.notify()
        if error is None:
            self._thread.join()
            self._raise_users_error()

    def offer(self, tally: Tally) -> None:
        """Take a copy of the shots so far, in place of any that has not been looked at."""
        newest = tally.copy()
        with self._changed:
            self._newest = newest
            self._changed.notify()

    def reason_to_stop(self, wait_until_offered: Callable[[], object]) -> StoppedBy | None:
        """Say, between two batches, why the run should stop. Raise what ``on_batch`` has raised.

        The thread's verdict is a batch old. So a run that seems precise enough is judged once more, with
        all its shots, and the result that it ends with is one that meets the goal.

        Args:
            wait_until_offered: Returns once every batch that was played has been offered.
        """
        self._raise_users_error()
        if self._was_asked_to_stop:
            return "on_batch"
        if not self._seems_precise:
            return None
        wait_until_offered()
        tally = self._newest
        assert tally is not None
        self._seems_precise = self._is_precise(tally, _result_of(tally))
        return "until_stderr" if self._seems_precise else None

    def _raise_users_error(self) -> None:
        if self._error is not None:
            raise self._error

    def _is_precise(self, tally: Tally, result: Result) -> bool:
        return self._goal is not None and is_precise_enough(self._goal, result, tally.circuits, tally.played)

    def _watch(self) -> None:
        """Look at the newest shots whenever there are some, and show the last result at the end."""
        offered = None
        analysed = None
        result = None
        is_last = False
        while not is_last:
            with self._changed:
                while self._newest is offered and not self._is_ending:
                    self._changed.wait()
                offered = self._newest
                is_last = self._is_ending
            if offered is None or self._is_abandoned:
                return
            if not (is_last or self._needs_each_batch or self._fitting.is_due):
                continue
            try:
                if result is None or offered is not analysed:
                    result = self._look_at(offered)
                    analysed = offered
                self._display.show_result(result, is_last=is_last)
            except Exception:
                # The shots are stored, and a fault in showing them must not cost the night.
                _log.exception("The result so far could not be worked out or shown. The run goes on.")

    def _look_at(self, tally: Tally) -> Result:
        with self._fitting.spending():
            result = _result_of(tally)
        self._seems_precise = self._is_precise(tally, result)
        if self._on_batch is None or self._is_abandoned:
            return result
        try:
            answer = self._on_batch(result)
        except BaseException as error:
            self._error = error
            self._on_batch = None
            return result
        # Only True itself stops the run, and not the axes that a function which plots happens to return.
        if answer is True or answer is np.True_:
            self._was_asked_to_stop = True
            self._on_batch = None
        return result


def _result_of(tally: Tally) -> Result:
    circuits = tally.circuits
    shots = int(tally.played.sum())
    planned = len(circuits) * circuits.shots
    run = {"seed": circuits.experiment.seed, "shots": shots, "planned_shots": planned}
    return analyze(tally.counts()).extended(run=run)
