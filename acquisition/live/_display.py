"""What a run shows while it plays: a progress line, and in Jupyter the decays."""

import sys
from base64 import b64encode
from io import BytesIO
from typing import Any

from tqdm import tqdm

from ...analysis import Result, plot_decays
from ._goal import main_estimate
from ._ration import Ration

_FIGURE_INCHES = (6, 4)


class Display:
    """The progress line on standard error, and a picture in the notebook's cell if there is one.

    Args:
        stored: The shots that the run has already.
        total: Those that it is to have.
        shown: Whether to show anything.
    """

    def __init__(self, stored: int, total: int, *, shown: bool) -> None:
        self.shown = shown
        self._stored = stored
        self._picture = _place_in_notebook() if shown else None
        self._drawing = Ration()
        # A log file gets a line now and then, and not ten a second.
        seconds_per_line = 0.1 if sys.stderr.isatty() else 3
        self._bar = tqdm(
            total=total, initial=stored, unit="shot", mininterval=seconds_per_line, disable=not shown
        )

    def show_shots(self, played: int) -> None:
        """Move the bar to so many shots beyond those that the run had already."""
        self._bar.update(self._stored + played - self._bar.n)

    def show_result(self, result: Result, *, is_last: bool) -> None:
        """Put the estimate on the line, and draw the decays if it is time to. Any thread may call this."""
        if not self.shown:
            return
        headline = _headline(result)
        # The estimate comes first, since a narrow terminal cuts off the end of the line.
        self._bar.set_description_str(headline)
        if self._picture is not None and (is_last or self._drawing.is_due):
            with self._drawing.spending():
                png = b64encode(_draw(result)).decode()
                self._picture.update({"image/png": png, "text/plain": headline}, raw=True)

    def close(self) -> None:
        """Leave the line as it stands."""
        self._bar.close()


def _headline(result: Result) -> str:
    estimate = main_estimate(result)
    if estimate is None:
        return "No estimate yet"
    name = "Reference" if result.gate is None else "Gate"
    return f"{name} fidelity {estimate}"


def _place_in_notebook() -> Any:
    """Give IPython's handle of a new, empty output of the cell that is running, or None outside Jupyter."""
    # A notebook has imported IPython already, and nothing else needs it.
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return None
    return ipython.display.display({"text/plain": ""}, raw=True, display_id=True)


def _draw(result: Result) -> bytes:
    """Draw the decays as PNG. This avoids pyplot, which belongs to the main thread."""
    from matplotlib.figure import Figure

    figure = Figure(_FIGURE_INCHES, layout="constrained")
    plot_decays(result, figure.subplots())
    figure.suptitle(_headline(result))
    png = BytesIO()
    figure.savefig(png, format="png")
    return png.getvalue()
